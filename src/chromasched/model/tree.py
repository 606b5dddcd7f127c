"""The certificates of branch and price. docs/result-format.md says exactly what they claim."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar, TypeAlias

from chromasched.model.arrays import Ints


@dataclass(frozen=True)
class LoadBranch:
    """First the machine holds at most `at_most`, and then more."""

    machine: int
    at_most: int


@dataclass(frozen=True)
class CountBranch:
    """First at most `at_most` of these machines are used, and then more."""

    machines: tuple[int, ...]
    at_most: int


@dataclass(frozen=True)
class PlaceBranch:
    """First the job is on one of these machines, and then it is on another or left out."""

    job: int
    machines: tuple[int, ...]


@dataclass(frozen=True)
class PairBranch:
    """First the two jobs share a machine or are both left out, and then they share no machine."""

    first: int
    second: int


@dataclass(frozen=True, eq=False)
class Leaf:
    """A weight for each job, and a limit on the weight that each machine can hold.

    A set on machine i weighs at most `most[i]` more than it is charged. A unit of the objective is
    charged `scale`, and a unit of an earlier objective its entry of `multipliers`, by name.
    `counts` has the multiplier of each `CountBranch` above the leaf, from the root down.

    With `tables` instead, a set of load k on machine i weighs at most `tables[table_of[i]][k]`, and
    there is no set beyond the table's end. Where a list by machine is short, its last entry
    repeats; an empty one is all zeros.

    Without weights, the branches above the leaf close it by themselves.
    """

    weights: Ints | None = None
    scale: Fraction | int = 0
    most: tuple[int, ...] = ()
    tables: tuple[tuple[int, ...], ...] = ()
    table_of: tuple[int, ...] = ()
    multipliers: Mapping[str, Fraction] = field(default_factory=dict)
    counts: tuple[int, ...] = ()


Branch: TypeAlias = LoadBranch | CountBranch | PlaceBranch | PairBranch
Node: TypeAlias = Branch | Leaf


@dataclass(frozen=True, eq=False)
class Tree:
    """Proof that no schedule of `jobs` has a value below `bound`, or with `None` that none exists.

    `nodes` are in preorder, and refer to jobs by their position in `jobs`. An entry there is one
    unit of a job, or its whole group if it has one. They refer to machines by their position in
    `machines`, which lists the fleet's indices, or is `None` for the fleet's own order. For each
    pair in `ordered`, the first machine is taken to hold at least as much as the second. Leaves
    charge for sizes in whole multiples of `grain` times their greatest common divisor.
    """

    kind: ClassVar[str] = "tree"
    jobs: Ints
    bound: Fraction | None
    nodes: tuple[Node, ...]
    machines: tuple[int, ...] | None = None
    ordered: tuple[tuple[int, int], ...] = ()
    grain: int = 1


@dataclass(frozen=True, eq=False)
class Parts:
    """A floor under the total price of unit jobs, if a job costs `prices[i]` on machine i.

    The parts share no job. Each tree bounds its jobs' total price, a clique pays the lowest prices
    once each, and any other job pays the lowest. Cliques are listed as in a `CliquePartition`.
    `scale` and `shift` are the multipliers of that floor and of the number of jobs, which turn it
    into a bound on the total completion time. `machines` is as for a `Tree`, and holds for `trees`.
    """

    kind: ClassVar[str] = "parts"
    prices: tuple[int, ...]
    trees: tuple[Tree, ...]
    members: Ints
    offsets: Ints
    scale: Fraction | int = 0
    shift: Fraction | int = 0
    machines: tuple[int, ...] | None = None
