"""The best value under inequalities `heavy * a + light * b <= limit` on two machines' loads.

Each holds for any two machines in either order. They are applied to the two fastest, and cap
every machine by itself.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from chromasched.verification.load_bounds import (
    earliest_slots,
    first_true,
    free_slots,
    least_makespan,
    taken_slots,
)
from chromasched.verification.problem import IMPOSSIBLE, Bound, Plant


class Cut(NamedTuple):
    """heavy >= light >= 0, and heavy > 0."""

    heavy: int
    light: int
    limit: int


def flow_bound(cuts: Sequence[Cut], units: int, plant: Plant) -> Bound:
    """The machines come fastest first, and there is at least one unit."""
    most = min((cut.limit // cut.heavy for cut in cuts), default=units)
    speeds, rooms = list(plant.speeds), [min(room, most) for room in plant.capacities]
    if plant.fewest:
        rooms.sort(reverse=True)
        count = first_true(1, len(rooms) + 1, lambda k: _fits(cuts, units, [*rooms[:k], 0]))
        return Fraction(count) if count <= len(rooms) else plant.bound_if_too_few()
    if len(plant) == 1:
        speeds, rooms = speeds * 2, [*rooms, 0]
    plant = replace(plant, speeds=speeds, capacities=rooms)
    if not _fits(cuts, units, rooms):
        return IMPOSSIBLE
    if plant.makespan:
        return least_makespan(lambda rooms: _fits(cuts, units, rooms), units, plant)
    return (_least_batch_total if plant.batch else _least_total)(cuts, units, plant)


def _shares(cuts: Sequence[Cut], pair: int, rooms: Sequence[int]) -> tuple[Fraction, Fraction]:
    """Return the least and the most that the fastest machine can take of the two's `pair` jobs."""
    larger = Fraction(pair)
    for heavy, light, limit in cuts:
        if heavy > light:
            larger = min(larger, Fraction(limit - light * pair, heavy - light))
        elif heavy * pair > limit:
            larger = Fraction(-1)
    return max(pair - larger, Fraction(pair - rooms[1])), min(larger, Fraction(rooms[0]))


def _pair_fits(cuts: Sequence[Cut], pair: int, rooms: Sequence[int]) -> bool:
    least, most = _shares(cuts, pair, rooms)
    return math.ceil(least) <= most


def _fits(cuts: Sequence[Cut], units: int, rooms: Sequence[int]) -> bool:
    return _pair_fits(cuts, max(0, units - sum(rooms[2:])), rooms)


def _least_batch_total(cuts: Sequence[Cut], units: int, plant: Plant) -> Fraction:
    """With all loads but the first allowed to be fractions, the cost is convex in the first."""

    def left_over_and_cost(first: int) -> tuple[Fraction, Fraction]:
        second = Fraction(plant.capacities[1])
        for heavy, light, limit in cuts:
            second = min(second, Fraction(limit - light * first, heavy))
            if light:
                second = min(second, Fraction(limit - heavy * first, light))
        left, cost = Fraction(units), Fraction(0)
        rooms: list[Fraction | int] = [first, second, *plant.capacities[2:]]
        for room, speed in zip(rooms, plant.speeds, strict=True):
            load = min(left, Fraction(room))
            left, cost = left - load, cost + load / speed
            if not left:
                break
        return left, cost

    def rising(first: int) -> bool:
        return left_over_and_cost(first + 1) >= left_over_and_cost(first)

    return left_over_and_cost(first_true(0, plant.capacities[0], rising))[1]


def _least_total(cuts: Sequence[Cut], units: int, plant: Plant) -> Fraction:
    """Search over the number of jobs on the two fastest machines together.

    If their shares may be fractions, the cost is convex in that number. Start from its minimum,
    and walk each way until it passes the best cost in whole jobs: O(sqrt(n m)) steps.
    """
    rooms, (fast, second) = plant.capacities, plant.speeds[:2]
    rest = replace(plant, speeds=plant.speeds[2:], capacities=rooms[2:])

    def pair_cost(pair: int, *, whole: bool) -> Fraction:
        least, most = _shares(cuts, pair, rooms)
        if whole:
            least, most = Fraction(math.ceil(least)), Fraction(math.floor(most))
        share = max(least, min(most, Fraction((pair + 1) * fast // (fast + second))))
        return _triangle(share) / fast + _triangle(pair - share) / second

    def rest_loads(pair: int) -> list[int]:
        return earliest_slots(units - pair, rest.speeds, rest.capacities)

    def relaxed(pair: int) -> Fraction:
        return pair_cost(pair, whole=False) + rest.value(rest_loads(pair))

    low = max(0, units - sum(rest.capacities))
    high = first_true(low, units, lambda pair: not _pair_fits(cuts, pair + 1, rooms))
    start = first_true(low, high, lambda pair: relaxed(pair + 1) >= relaxed(pair))
    loads = rest_loads(start)
    best = pair_cost(start, whole=True) + rest.value(loads)
    for sign, pairs, slots in (
        (1, range(start - 1, low - 1, -1), free_slots(loads, rest.speeds, rest.capacities)),
        (-1, range(start + 1, high + 1), taken_slots(loads, rest.speeds)),
    ):
        rest_cost = rest.value(loads)
        for pair, (time, _) in zip(pairs, slots, strict=False):
            rest_cost += sign * time
            if pair_cost(pair, whole=False) + rest_cost >= best:
                break
            best = min(best, pair_cost(pair, whole=True) + rest_cost)
    return best


def _triangle(load: Fraction) -> Fraction:
    """Return 1 + 2 + ... + load, joined by straight lines between whole numbers."""
    whole = math.floor(load)
    return (whole + 1) * (load - Fraction(whole, 2))
