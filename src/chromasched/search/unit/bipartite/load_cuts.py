"""Find the best loads that inequalities on any two machines (cuts) allow."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from chromasched.model.loads import cheapest_loads, ideal_loads
from chromasched.model.machines import Machines
from chromasched.search.engine.state import Cut


class CutBound:
    """Minimise the objective under cuts, capacities, and the cuts' cap on any one machine."""

    def __init__(self, jobs: int, machines: Machines, cuts: Sequence[Cut]):
        self._jobs, self._machines, self._cuts = jobs, machines, cuts
        self._batch = machines.load_objective.batch
        most = min(cut.limit // cut.heavy for cut in cuts)
        self._caps = [min(most, capacity) for capacity in machines.capacities]

    def solve(self) -> tuple[list[int] | None, Fraction | None]:
        """Return the best loads and a lower bound, or `None` twice if no loads are possible.

        The bound is their value, except on batch machines, where all loads but the first may be
        fractions.
        """
        if self._most_balanced(self._caps) is None:
            return None, None
        if self._machines.load_objective.sums_over_jobs:
            return self._least_total()
        loads = self._earliest_finish()
        return loads, self._machines.value(loads)

    def _most_balanced(self, caps: Sequence[int]) -> list[int] | None:
        """Fill the slower machines, and share the rest evenly: that suits every cut best."""
        pair = max(0, self._jobs - sum(caps[2:]))
        if pair > caps[0] + caps[1]:
            return None
        loads = ideal_loads(pair, [1, 1], caps[:2])
        if any(
            heavy * max(loads) + light * min(loads) > limit for heavy, light, limit in self._cuts
        ):
            return None
        return loads + ideal_loads(self._jobs - pair, self._machines.rates[2:], caps[2:])

    def _earliest_finish(self) -> list[int]:
        def within(slots: int) -> list[int] | None:
            return self._most_balanced(ideal_loads(slots, self._machines.rates, self._caps))

        slots = _first(self._jobs, sum(self._caps), lambda slots: within(slots) is not None)
        return within(slots) or []

    def _least_total(self) -> tuple[list[int], Fraction]:
        # With a fractional second load the cost is convex in the first, and never above the truth.
        anchor = (self._most_balanced(self._caps) or [])[0]
        low = _first(0, anchor, self._possible)
        high = _first(anchor, self._caps[0] + 1, lambda first: not self._possible(first)) - 1
        centre = _first(low, high, lambda first: self._relaxed(first) <= self._relaxed(first + 1))
        best = self._loads(anchor, self._second(anchor))
        best_value = self._machines.value(best)
        for way in (range(centre, high + 1), range(centre - 1, low - 1, -1)):
            for first in itertools.islice(way, 64 if self._batch else None):
                if self._relaxed(first) >= best_value:
                    break
                loads = self._loads(first, self._second(first))
                if self._machines.value(loads) < best_value:
                    best, best_value = loads, self._machines.value(loads)
        return best, self._relaxed(centre) if self._batch else best_value

    def _room(self, first: int) -> Fraction:
        """Return the most that the second machine may hold beside `first` jobs."""
        rooms = [Fraction(self._caps[1])]
        for heavy, light, limit in self._cuts:
            rooms.append(Fraction(limit - light * first, heavy))
            if light:
                rooms.append(Fraction(limit - heavy * first, light))
        return min(rooms)

    def _possible(self, first: int) -> bool:
        return first <= min(self._caps[0], self._jobs) and (
            self._room(first) >= max(0, self._jobs - first - sum(self._caps[2:]))
        )

    def _cheapest(self, jobs: int, start: int) -> list[int]:
        """Return the best loads of so many jobs on the machines from `start` on."""
        return cheapest_loads(jobs, self._machines.rates[start:], self._caps[start:], self._batch)

    def _second(self, first: int) -> Fraction:
        """Return the best load of the second machine beside `first` jobs, perhaps a fraction."""
        return min(Fraction(self._cheapest(self._jobs - first, 1)[0]), self._room(first))

    def _loads(self, first: int, second: Fraction | int) -> list[int]:
        whole = math.floor(second)
        return [first, whole, *self._cheapest(self._jobs - first - whole, 2)]

    def _relaxed(self, first: int) -> Fraction:
        """Return the least total with that first load, if the second may be a fraction."""
        second = self._second(first)
        below, above = (self._loads(first, load) for load in (second, math.ceil(second)))
        value = self._machines.value(below)
        return value + second % 1 * (self._machines.value(above) - value)


def _first(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """Return the least number from `low` up for which a monotone test holds, or else `high`."""
    return low + bisect.bisect_left(range(low, high), True, key=holds)
