"""Exact repacking of two machines: a subset sum over the components of their conflicts."""

from __future__ import annotations

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.runtime.kernels import subroutine
from chromasched.runtime.randomness import advance, below


@subroutine
def overload_cost(overload: int, weight: float, least: float) -> float:
    """Any overload costs `least` more than its size, so that it pays to remove the last bit."""
    return weight * (least + overload) if overload > 0 else 0.0


@subroutine
def find_components(
    offsets: Ints,
    neighbours: Ints,
    sizes: Ints,
    peaks: Ints,
    rows: Ints,
    usable: Flags,
    pins: Ints,
    ceilings: Ints,
    schedule: Ints,
    first: Ints,
    following: Ints,
    seen: Ints,
    movers: Ints,
    ends: Ints,
    shifts: Ints,
    source: int,
    target: int,
    wanted: int,
    clock: int,
) -> tuple[int, int]:
    """List up to `wanted` components that may change sides. Return their number, and the work.

    Component c is `movers[ends[c] : ends[c + 1]]`, and would shift `shifts[c]` to the target.
    """
    found = work = listed = finished = 0
    machine, other = source, target
    for _ in range(4 * wanted):
        machine, other = other, machine
        root = first[machine]
        if root >= 0:
            first[machine] = following[root]
        if root < 0 or seen[root] == clock:
            finished += 1
            if finished > 3:
                break
            continue
        seen[root], movers[listed] = clock, root
        done, listed, shift, free, finished = listed, listed + 1, 0, True, 0
        while done < listed:
            job, done = movers[done], done + 1
            across = source + target - schedule[job]
            shift += sizes[job] if across == target else -sizes[job]
            free &= pins[job] < 0 and peaks[job] <= ceilings[across] and usable[rows[job] + across]
            work += 4 + offsets[job + 1] - offsets[job]
            for slot in range(offsets[job], offsets[job + 1]):
                rival = neighbours[slot]
                if schedule[rival] == across and seen[rival] != clock:
                    seen[rival], movers[listed], listed = clock, rival, listed + 1
        if not free:
            listed = ends[found]
            continue
        shifts[found], ends[found + 1], found = shift, listed, found + 1
        if found == wanted:
            break
    return found, work


@subroutine
def best_flips(
    shifts: Ints,
    count: int,
    sums: Ints,
    masks: Ints,
    overloads: Ints,
    weights: Floats,
    least: float,
    source: int,
    target: int,
    state: int,
) -> int:
    """Return the set of components whose flips cost least, as bits. Ties fall at random.

    The sorted subset sums of two halves meet in the middle (Horowitz and Sahni, 1974). Each list
    is merged back and forth between two quarters of `sums` and `masks`.
    """
    low, high, quarter = 0, 0, len(sums) // 4
    for half in range(2):
        start, length = 2 * half * quarter, 1
        sums[start] = masks[start] = 0
        for component in range(half, count, 2):
            plain = flipped = start
            end, shift, start = start + length, shifts[component], start ^ quarter
            length *= 2
            for place in range(start, start + length):
                if flipped == end or (plain < end and sums[plain] <= sums[flipped] + shift):
                    sums[place], masks[place], plain = sums[plain], masks[plain], plain + 1
                else:
                    sums[place] = sums[flipped] + shift
                    masks[place], flipped = masks[flipped] | 1 << component, flipped + 1
        low, high = high, start
    low_end, high_end = low + (1 << (count + 1) // 2), high
    high += (1 << count // 2) - 1
    lowest = overload_cost(overloads[source], weights[source], least)
    lowest += overload_cost(overloads[target], weights[target], least)
    best = ties = 0
    while low < low_end and high >= high_end:
        shift = sums[low] + sums[high]
        cost = overload_cost(overloads[source] - shift, weights[source], least)
        cost += overload_cost(overloads[target] + shift, weights[target], least)
        if cost <= lowest:
            state, ties = advance(state), ties + 1 if cost == lowest else 1
            if below(state, ties) == 0:
                best, lowest = masks[low] | masks[high], cost
        if shift < overloads[source]:
            low += 1
        else:
            high -= 1
    return int(best)
