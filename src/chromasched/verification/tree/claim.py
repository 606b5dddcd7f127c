"""What a tree claims: some items, the machines' rooms, and what a schedule would have to beat."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from chromasched.model.arrays import Flags, Ints
from chromasched.verification.objectives.set_cost import SetCost


@dataclass(frozen=True)
class LoadCosts:
    """A sum over the loads of `target` steps or more. A unit of work takes `durations[i]` on i."""

    step: Fraction
    durations: Sequence[int]
    work: Callable[[int], int]
    target: int

    def of_load(self, machine: int, load: int) -> int:
        return self.durations[machine] * self.work(load)


class LimitedSum(NamedTuple):
    """A sum, and the most that it may be."""

    cost: SetCost
    ceiling: Fraction


@dataclass(frozen=True, eq=False, kw_only=True)
class TreeClaim:
    """No schedule of the items fits the `rooms` and keeps the ceilings on the sums.

    `needs` and `rooms` have a row for each dimension, the size first. Machine i may take the items
    of `usable[kind_of[i]]`. `own` is the tree's objective if that is a sum, and `exact` is the
    same without rounded sizes. `earlier` has the sums of earlier ranks by name.

    With `by_load`, all jobs have the size 1 and are placed, so that the tree may reason about
    loads. `load_costs` is then the tree's objective if that is a sum.
    """

    conflicts: Flags
    needs: Sequence[Ints]
    optional: Flags
    usable: Flags
    kind_of: Sequence[int]
    rooms: Sequence[Sequence[int]]
    by_load: bool
    ordered: Sequence[tuple[int, int]]
    load_costs: LoadCosts | None = None
    own: LimitedSum | None = None
    exact: SetCost | None = None
    earlier: Mapping[str, LimitedSum] = field(default_factory=dict)
    # In an open fleet, a branch may name machines beyond those that a better schedule needs.
    open_fleet: bool = False

    @property
    def machine_count(self) -> int:
        return len(self.kind_of)

    @cached_property
    def most_used(self) -> int:
        """How many machines a schedule can use without passing a ceiling."""
        sums = [*self.earlier.values(), *filter(None, [self.own])]
        affordable = (
            sum(paid <= ceiling for paid in accumulate(sorted(cost.opening)))
            for cost, ceiling in sums
            if cost.opening
        )
        return min(affordable, default=self.machine_count)
