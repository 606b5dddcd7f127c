"""Witnesses of a lower bound, or of the fact that no schedule exists.

A certificate states facts about the instance, from which a checker derives the bound anew. Jobs are
indices in the graph's order. For a shipment they are indices of its classes, except in `Rules`,
`Tree` and `UnitPrices`, which always name jobs.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from typing import ClassVar, TypeAlias

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.tree import Parts, Tree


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


class Cause(StrEnum):
    # Two jobs of one group conflict, or one job of a group has units that do.
    TOGETHER = "together"
    # The jobs, or their groups, all conflict, and so need a machine each among those they may use.
    APART = "apart"
    # The jobs, with their groups, must share the machines that any of them may use.
    CONFINED = "confined"
    # Each job in turn has one machine that no earlier rival has taken, and the last has none.
    BLOCKED = "blocked"


@dataclass(frozen=True, eq=False)
class Rules:
    """A few jobs whose sizes, allowed machines and groups give a bound, or cannot be met."""

    kind: ClassVar[str] = "rules"
    cause: Cause
    jobs: Ints


@dataclass(frozen=True)
class CapacityPrices:
    """A price on each machine's room, which bounds a total completion time on standard machines.

    Sizes are rounded down to `levels`, in `size_unit`s, and `thresholds` has a price for each.
    All prices are whole `time_unit`s. docs/result-format.md derives the bound.
    """

    kind: ClassVar[str] = "capacity-prices"
    time_unit: Fraction
    size_unit: Fraction
    prices: tuple[int, ...]
    levels: tuple[int, ...]
    thresholds: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class UnitPrices:
    """A price on each unit and on each machine's room, which bounds a total on batch machines.

    Sizes are rounded down to `levels`, in `size_unit`s, and only conflicts among `rivals` count.
    All prices are whole `time_unit`s. docs/result-format.md derives the bound.
    """

    kind: ClassVar[str] = "unit-prices"
    jobs: Ints
    prices: Ints
    time_unit: Fraction
    size_prices: tuple[int, ...]
    size_unit: Fraction
    levels: tuple[int, ...]
    rivals: Ints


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
    | Rules
    | Tree
    | Parts
    | CapacityPrices
    | UnitPrices
    | SolverProof
)


def renamed(certificate: Certificate, names: Ints) -> Certificate:
    """Return the certificate with each job `j` called `names[j]`."""

    def renamed_rows(rows: Ints) -> Ints:
        return np.column_stack((names[rows[:, :-1]], rows[:, -1]))

    match certificate:
        case Counting() | Regularity() | Bipartition() | CapacityPrices():
            return certificate
        case Matching(pairs):
            return Matching(names[pairs])
        case Clique() | OddCycle() | Rules() | Tree():
            return replace(certificate, jobs=names[certificate.jobs])
        case CliquePartition(members, offsets):
            return CliquePartition(names[members], offsets)
        case Flows(flows):
            return Flows(
                tuple(
                    Flow(flow.weights, *map(renamed_rows, (flow.first, flow.second, flow.rungs)))
                    for flow in flows
                )
            )
        case UnitPrices():
            jobs, rivals = names[certificate.jobs], names[certificate.rivals]
            return replace(certificate, jobs=jobs, rivals=rivals)
        case Parts():
            trees = tuple(replace(tree, jobs=names[tree.jobs]) for tree in certificate.trees)
            return replace(certificate, trees=trees, members=names[certificate.members])
        case SolverProof(solver, checkable, jobs):
            return SolverProof(
                solver, renamed(checkable, names), None if jobs is None else names[jobs]
            )
