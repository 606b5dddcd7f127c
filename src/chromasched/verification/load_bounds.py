"""The best value over all load vectors that obey limits on what any k machines hold together.

The limits come as falling `steps`: any k machines hold at most `sum(steps[:k])`. With the
capacities they form a polymatroid, on which one greedy load vector is best for both objectives.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, islice

from chromasched.verification.problem import IMPOSSIBLE, Bound, Plant


def limited_bound(steps: Sequence[int], units: int, plant: Plant) -> Bound:
    """`steps` has an entry for each machine and adds up to at most `units`."""
    # The k roomiest machines are held by their limit, and the others by their capacities.
    capacities = sorted(plant.capacities, reverse=True)
    savings = accumulate(room - step for room, step in zip(capacities, steps, strict=True))
    if plant.fewest:
        saved = accumulate(savings, max, initial=0)
        held = zip(accumulate(capacities, initial=0), saved, strict=True)
        enough = (count for count, (room, loss) in enumerate(held) if room - loss >= units)
        return next(map(Fraction, enough), plant.bound_if_too_few())
    if sum(capacities) - max(0, *savings) < units:
        return IMPOSSIBLE
    return plant.value(_best_loads(steps, plant))


def _best_loads(steps: Sequence[int], plant: Plant) -> list[int]:
    """Drop the limits and solve. The most overloaded set is full in an optimum, so split there."""
    loads = [0] * len(plant)
    parts = [(list(range(len(plant))), steps)]
    while parts:
        machines, steps = parts.pop()
        speeds = [plant.speeds[machine] for machine in machines]
        rooms = [min(plant.capacities[machine], steps[0]) for machine in machines]
        spread = (fill_fastest if plant.batch else earliest_slots)(sum(steps), speeds, rooms)
        ranked = sorted(zip(spread, machines, strict=True), reverse=True)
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
    return heapq.merge(*(_slots(places[m], speed, m) for m, speed in enumerate(speeds)))


def taken_slots(loads: Sequence[int], speeds: Sequence[Fraction]) -> Iterator[tuple[Fraction, int]]:
    """Yield (completion time, machine) for the jobs in `loads`, latest first."""
    slots = (_slots(range(loads[m], 0, -1), speed, m) for m, speed in enumerate(speeds))
    return heapq.merge(*slots, reverse=True)


def _slots(places: range, speed: Fraction, machine: int) -> Iterator[tuple[Fraction, int]]:
    return ((place / speed, machine) for place in places)


def first_true(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """Return the least number below `high` from which `holds` is true, or else `high`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low


def least_makespan(fits: Callable[[list[int]], bool], units: int, plant: Plant) -> Fraction:
    """Return the first time whose rooms `fits` accepts. The machines come fastest first."""
    machines = list(zip(plant.speeds, plant.capacities, strict=True))

    def done_by(time: Fraction) -> bool:
        if plant.batch:
            return fits([room * (time * speed >= 1) for speed, room in machines])
        return fits([min(room, int(time * speed)) for speed, room in machines])

    if plant.batch:
        times = [1 / speed for speed in plant.speeds]
    else:
        # Between two completions on the fastest machine, any other has at most one.
        tick = 1 / plant.speeds[0]
        ticks = first_true(
            0, math.ceil(units / plant.speeds[-1] / tick), lambda k: done_by(k * tick)
        )
        times = sorted(int(ticks * tick * speed) / speed for speed in plant.speeds)
    return times[first_true(0, len(times) - 1, lambda index: done_by(times[index]))]
