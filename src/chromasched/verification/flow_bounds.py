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

from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.load_bounds import earliest_slots, first_true, free_slots, taken_slots
from chromasched.verification.problem import Bound


class Cut(NamedTuple):
    """heavy >= light >= 0, and heavy > 0."""

    heavy: int
    light: int
    limit: int


def capped(cuts: Sequence[Cut], units: int, fleet: ScaledFleet) -> ScaledFleet:
    """Return at least two machines, with no more room than the cuts leave one machine."""
    most = min((cut.limit // cut.heavy for cut in cuts), default=units)
    rooms = [min(room, most) for room in fleet.capacities]
    if len(fleet) == 1:
        return replace(fleet.only([0, 0]), capacities=[*rooms, 0])
    return replace(fleet, capacities=rooms)


def machines_needed(cuts: Sequence[Cut], units: int, fleet: ScaledFleet) -> Bound:
    """Return how many machines one unit or more need."""
    rooms = sorted(capped(cuts, units, fleet).capacities, reverse=True)
    count = first_true(1, len(fleet) + 1, lambda k: fits(cuts, units, [*rooms[:k], 0]))
    return (
        Fraction(count) if count <= len(fleet) else fleet.machines_if_too_few(fleet.capacities[0])
    )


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


def fits(cuts: Sequence[Cut], units: int, rooms: Sequence[int]) -> bool:
    """Whether the rooms hold the units, with the cuts applied to the first two."""
    return _pair_fits(cuts, max(0, units - sum(rooms[2:])), rooms)


def least_batch_total(cuts: Sequence[Cut], units: int, fleet: ScaledFleet) -> Fraction:
    """Return the least total completion time on batch machines that are `capped` and fit.

    With all loads but the first allowed to be fractions, the cost is convex in the first.
    """

    def left_over_and_cost(first: int) -> tuple[Fraction, Fraction]:
        second = Fraction(fleet.capacities[1])
        for heavy, light, limit in cuts:
            second = min(second, Fraction(limit - light * first, heavy))
            if light:
                second = min(second, Fraction(limit - heavy * first, light))
        left, cost = Fraction(units), Fraction(0)
        rooms: list[Fraction | int] = [first, second, *fleet.capacities[2:]]
        for room, speed in zip(rooms, fleet.speeds, strict=True):
            load = min(left, Fraction(room))
            left, cost = left - load, cost + load / speed
            if not left:
                break
        return left, cost

    def rising(first: int) -> bool:
        return left_over_and_cost(first + 1) >= left_over_and_cost(first)

    return left_over_and_cost(first_true(0, fleet.capacities[0], rising))[1]


def least_total(cuts: Sequence[Cut], units: int, fleet: ScaledFleet) -> Fraction:
    """Return the least total completion time on standard machines that are `capped` and fit.

    Search over the number of jobs on the two fastest machines together. If their shares may be
    fractions, the cost is convex in that number. Start from its minimum, and walk each way until
    it passes the best cost in whole jobs: O(sqrt(n m)) steps.
    """
    rooms, (fast, second) = fleet.capacities, fleet.speeds[:2]
    rest = fleet.only(range(2, len(fleet)))

    def cost_of_rest(loads: list[int]) -> Fraction:
        times = (math.comb(load + 1, 2) / s for load, s in zip(loads, rest.speeds, strict=True))
        return sum(times, Fraction(0))

    def pair_cost(pair: int, *, whole: bool) -> Fraction:
        least, most = _shares(cuts, pair, rooms)
        if whole:
            least, most = Fraction(math.ceil(least)), Fraction(math.floor(most))
        share = max(least, min(most, Fraction((pair + 1) * fast // (fast + second))))
        return _triangle(share) / fast + _triangle(pair - share) / second

    def rest_loads(pair: int) -> list[int]:
        return earliest_slots(units - pair, rest.speeds, rest.capacities)

    def relaxed(pair: int) -> Fraction:
        return pair_cost(pair, whole=False) + cost_of_rest(rest_loads(pair))

    low = max(0, units - sum(rest.capacities))
    high = first_true(low, units, lambda pair: not _pair_fits(cuts, pair + 1, rooms))
    start = first_true(low, high, lambda pair: relaxed(pair + 1) >= relaxed(pair))
    loads = rest_loads(start)
    best = pair_cost(start, whole=True) + cost_of_rest(loads)
    for sign, pairs, slots in (
        (1, range(start - 1, low - 1, -1), free_slots(loads, rest.speeds, rest.capacities)),
        (-1, range(start + 1, high + 1), taken_slots(loads, rest.speeds)),
    ):
        rest_cost = cost_of_rest(loads)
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
