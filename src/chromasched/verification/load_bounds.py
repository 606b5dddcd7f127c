"""The best value over all load vectors that obey limits on what any k machines hold together.

The limits come as falling `steps`: any k machines hold at most `sum(steps[:k])`. With the
capacities they form a polymatroid, on which one greedy load vector is best for every objective
that depends on the loads alone.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain, islice, repeat
from typing import TypeAlias

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.problem import Bound

# Gives the best loads for so many unit jobs, from the speeds, fastest first, and the rooms.
Spread: TypeAlias = Callable[[int, Sequence[Fraction], Sequence[int]], list[int]]


def machines_needed(steps: Sequence[int], units: int, fleet: ScaledFleet) -> Bound:
    """Return how many machines the units need. `steps` has an entry for each machine."""
    # The k roomiest machines are held by their limit, and the others by their capacities.
    capacities = sorted(fleet.capacities, reverse=True)
    savings = accumulate(room - step for room, step in zip(capacities, steps, strict=True))
    saved = accumulate(savings, max, initial=0)
    held = zip(accumulate(capacities, initial=0), saved, strict=True)
    enough = (count for count, (room, loss) in enumerate(held) if room - loss >= units)
    return next(map(Fraction, enough), fleet.machines_if_too_few(capacities[0]))


def best_loads(steps: Sequence[int], fleet: ScaledFleet, spread: Spread) -> list[int]:
    """Return the best loads for `sum(steps)` units, which must fit. The fastest machine is first.

    Drop the limits and solve. The most overloaded set is full in an optimum, so split there.
    """
    loads = [0] * len(fleet)
    parts = [(list(range(len(fleet))), steps)]
    while parts:
        machines, steps = parts.pop()
        speeds = [fleet.speeds[machine] for machine in machines]
        rooms = [min(fleet.capacities[machine], steps[0]) for machine in machines]
        ranked = sorted(zip(spread(sum(steps), speeds, rooms), machines, strict=True), reverse=True)
        excess = list(
            accumulate(load - step for (load, _), step in zip(ranked, steps, strict=True))
        )
        if max(excess) > 0:
            split = excess.index(max(excess)) + 1
            order = [machine for _, machine in ranked]
            parts += [
                (sorted(order[:split]), steps[:split]),
                (sorted(order[split:]), steps[split:]),
            ]
        else:
            for load, machine in ranked:
                loads[machine] = load
    return loads


def fill_fastest(units: int, speeds: Sequence[Fraction], rooms: Sequence[int]) -> list[int]:
    """Return the best loads on batch machines that are given fastest first."""
    before = accumulate(rooms, initial=0)
    return [max(0, min(room, units - taken)) for room, taken in zip(rooms, before, strict=False)]


def earliest_slots(units: int, speeds: Sequence[Fraction], rooms: Sequence[int]) -> list[int]:
    """Return the best loads on standard machines with room enough, in O(m log m)."""
    # If jobs could be split, all machines that are not full would finish at this time.
    time, left, speed_left = Fraction(0), units, sum(speeds, Fraction(0))
    for full_at, speed, room in sorted((r / s, s, r) for s, r in zip(speeds, rooms, strict=True)):
        time = min(full_at, left / speed_left)
        if time < full_at:
            break
        left, speed_left = left - room, speed_left - speed
    loads = [min(room, int(time * speed)) for speed, room in zip(speeds, rooms, strict=True)]
    for _, machine in islice(free_slots(loads, speeds, rooms), units - sum(loads)):
        loads[machine] += 1
    return loads


def free_slots(
    loads: Sequence[int], speeds: Sequence[Fraction], rooms: Sequence[int]
) -> Iterator[tuple[Fraction, int]]:
    """Yield (completion time, machine) for one more job after another, earliest first."""
    places = [range(load + 1, room + 1) for load, room in zip(loads, rooms, strict=True)]
    return merged_slots(places, speeds)


def merged_slots(
    places: Sequence[range], speeds: Sequence[Fraction]
) -> Iterator[tuple[Fraction, int]]:
    """Yield (place / speed, machine) for each machine's rising places, lowest first."""
    return heapq.merge(*(_slots(places[m], speed, m) for m, speed in enumerate(speeds)))


def taken_slots(loads: Sequence[int], speeds: Sequence[Fraction]) -> Iterator[tuple[Fraction, int]]:
    """Yield (completion time, machine) for the jobs in `loads`, latest first."""
    slots = (_slots(range(loads[m], 0, -1), speed, m) for m, speed in enumerate(speeds))
    return heapq.merge(*slots, reverse=True)


def _slots(places: range, speed: Fraction, machine: int) -> Iterator[tuple[Fraction, int]]:
    return ((place / speed, machine) for place in places)


def largest_first(sizes: Ints, counts: Ints, most: int) -> list[int]:
    """Return the `most` largest of the sizes, each of which occurs `counts` >= 1 times."""
    top = np.argsort(-sizes)[:most]
    return list(islice(chain(*map(repeat, sizes[top].tolist(), counts[top].tolist())), most))


def first_true(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """Return the least number below `high` from which `holds` is true, or else `high`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low
