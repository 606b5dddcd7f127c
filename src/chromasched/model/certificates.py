"""Witnesses of a lower bound, or of the fact that no schedule exists.

A certificate states a fact about the graph and holds no bound: a checker derives that anew. Jobs
are indices in the graph's order; for a shipment, they are indices of its classes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from chromasched.model.arrays import Ints


@dataclass(frozen=True)
class Counting:
    """The number of jobs, the speeds and the capacities give the bound, whatever the conflicts."""

    kind: ClassVar[str] = "counting"


@dataclass(frozen=True)
class Regularity:
    """Every job has `degree` >= 1 conflicts or none, so no machine holds over half the former."""

    kind: ClassVar[str] = "regularity"
    degree: int


@dataclass(frozen=True, eq=False)
class Matching:
    """Disjoint conflicts, a (k, 2) array: a machine misses one job of each."""

    kind: ClassVar[str] = "matching"
    pairs: Ints


@dataclass(frozen=True, eq=False)
class Clique:
    """Jobs that all conflict, and so need a machine each.

    An exclusive class of a shipment needs a machine for each of its units.
    """

    kind: ClassVar[str] = "clique"
    jobs: Ints


@dataclass(frozen=True, eq=False)
class CliquePartition:
    """Disjoint cliques: any k machines hold at most k jobs of each.

    Clique `c` is `members[offsets[c]:offsets[c + 1]]`. Jobs in none are left out.
    """

    kind: ClassVar[str] = "cliques"
    members: Ints
    offsets: Ints


@dataclass(frozen=True, eq=False)
class OddCycle:
    """A cycle of odd length, in order: two machines cannot hold all of it."""

    kind: ClassVar[str] = "odd-cycle"
    jobs: Ints


@dataclass(frozen=True, eq=False)
class Flow:
    """Proof that `w1 * a + w2 * b <= (w1 + w2) * n - total` for the loads a, b of two machines.

    Take two copies of the graph, with vertex weights `weights = (w1, w2)`, and join each job's
    copies by a rung. The amounts on the edges, which add up to `total`, load no vertex above its
    weight. `first` and `second` have rows (job, job, amount); `rungs` has rows (job, amount).
    """

    weights: tuple[int, int]
    first: Ints
    second: Ints
    rungs: Ints


@dataclass(frozen=True, eq=False)
class Flows:
    """Inequalities on the loads of any two machines, one for each flow."""

    kind: ClassVar[str] = "flow"
    flows: tuple[Flow, ...]


@dataclass(frozen=True)
class Bipartition:
    """On two machines each component has two colourings, and no choice among them does better."""

    kind: ClassVar[str] = "bipartition"


@dataclass(frozen=True, eq=False)
class SolverProof:
    """The word of an exact solver. `checkable` is the best weaker bound that has a witness.

    Where no schedule exists, `jobs` may be a few jobs that already have none by themselves.
    """

    kind: ClassVar[str] = "solver"
    solver: str
    checkable: Certificate = Counting()
    jobs: Ints | None = None


Certificate: TypeAlias = (
    Counting
    | Regularity
    | Matching
    | Clique
    | CliquePartition
    | OddCycle
    | Flows
    | Bipartition
    | SolverProof
)
