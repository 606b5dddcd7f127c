"""What a tree claims: some items, the machines' rooms, and what a schedule would have to beat."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from chromasched.model.arrays import Flags, Ints


@dataclass(frozen=True)
class Costs:
    """A total completion time of `target` steps or more. A job takes `durations[i]` steps on i."""

    step: Fraction
    durations: Sequence[int]
    batch: bool
    target: int

    def of_load(self, machine: int, load: int) -> int:
        return self.durations[machine] * (load if self.batch else load * (load + 1) // 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class TreeClaim:
    """No schedule fits the `rooms`, or does so on `machine_limit` machines, or beats `costs`.

    Machine i may take the items of `usable[kind_of[i]]`. With `by_load`, all jobs are alike in
    size, so that the tree may reason about loads.
    """

    conflicts: Flags
    sizes: Ints
    usable: Flags
    kind_of: Sequence[int]
    rooms: Sequence[int]
    by_load: bool
    ordered: Sequence[tuple[int, int]]
    machine_limit: int | None = None
    costs: Costs | None = None
