"""Changes that divide the jobs of two machines anew: Kempe chains, exchanges and repackings.

The conflicts between the two machines join their jobs into components. Any component can change
sides without a new conflict, which is a Kempe chain, so evening out the loads is a subset sum.
"""

from __future__ import annotations

from typing import NamedTuple

from chromasched.graphs.subset_sum import HalfSums, meet_in_the_middle
from chromasched.model.arrays import Ints
from chromasched.runtime.bits import lowest_bit
from chromasched.runtime.kernels import subroutine
from chromasched.runtime.lanes import natural
from chromasched.search.general.local_search.placement import (
    CLOCK,
    PLANNED,
    WORK,
    Choices,
    Loads,
    Placement,
    Rivals,
    allows,
    draw,
    draw_share,
    plan_move,
)


class Components(NamedTuple):
    """Scratch for two machines. `seen` is the clock at which a job last joined a component.

    Component c is the planned moves from `ends[c]` up to `ends[c + 1]`, and would carry
    `shifts[dimension * (len(ends) - 1) + c]` to the second machine.
    """

    seen: Ints
    ends: Ints
    shifts: Ints
    halves: HalfSums


@subroutine
def plan_chain(
    root: int,
    target: int,
    bond: float,
    longest: int,
    seen: Ints,
    choices: Choices,
    placement: Placement,
    hard: Rivals,
    soft: Rivals,
) -> bool:
    """Add the Kempe chain that takes a job to `target` to the plan. Return whether it may move.

    Soft conflicts of at least the weight `bond` hold a chain together too.
    """
    counters, free = placement.counters, True
    done = start = counters[PLANNED]
    seen[root] = counters[CLOCK]
    plan_move(placement, root, target)
    while done < counters[PLANNED] and counters[PLANNED] - start <= longest:
        job, across, done = placement.movers[done], placement.targets[done], done + 1
        free &= allows(choices, job, across)
        _plan_rivals(placement, hard, seen, job, across, 0.0)
        _plan_rivals(placement, soft, seen, job, across, bond)
    if not free or done < counters[PLANNED]:
        counters[PLANNED] = start
    return bool(counters[PLANNED] > start)


@subroutine
def _plan_rivals(
    placement: Placement, rivals: Rivals, seen: Ints, job: int, across: int, bond: float
) -> None:
    clock = placement.counters[CLOCK]
    for slot in range(rivals.offsets[job], rivals.offsets[job + 1]):
        rival = natural(rivals.neighbours[natural(slot)])
        met = placement.machine_of[rival] == across
        if met and seen[rival] != clock and rivals.weights[slot] >= bond:
            seen[rival] = clock
            plan_move(placement, rival, placement.machine_of[job])
    placement.counters[WORK] += 4 + rivals.offsets[job + 1] - rivals.offsets[job]


@subroutine
def plan_exchange(source: int, target: int, choices: Choices, placement: Placement) -> None:
    """Plan that two machines exchange all the jobs that they may."""
    for side in range(2):
        machine, across = (target, source) if side else (source, target)
        job = placement.first[machine]
        while job >= 0:
            if allows(choices, job, across):
                plan_move(placement, job, across)
            job = placement.following[job]
            job = -1 if job == placement.first[machine] else job
            placement.counters[WORK] += 6


@subroutine
def plan_repacking(
    source: int,
    target: int,
    ideal: float,
    pull: float,
    scratch: Components,
    choices: Choices,
    placement: Placement,
    loads: Loads,
    hard: Rivals,
    soft: Rivals,
) -> None:
    """Plan the flips of some components of two machines that leave the least overload.

    A `pull` above 0 adds its multiple of the squared distance of the shifted size from `ideal`.
    """
    counters, ends, most = placement.counters, scratch.ends, len(scratch.ends) - 1
    wanted, count, misses = most - draw(counters, most // 2), 0, 0
    counters[PLANNED], bond = 0, 1e300
    for turn in range(4 * wanted):
        machine, across = (source, target) if turn & 1 else (target, source)
        root, misses = placement.first[machine], misses + 1
        if root >= 0:
            placement.first[machine] = placement.following[root]
        if root >= 0 and scratch.seen[root] != counters[CLOCK]:
            misses, longest = 0, len(scratch.seen)
            if plan_chain(
                root, across, bond, longest, scratch.seen, choices, placement, hard, soft
            ):
                ends[count + 1] = counters[PLANNED]
                _add_up_shifts(scratch, placement, loads, count, target)
                count += 1
        if count == wanted or misses > 3:
            break
    if len(loads.surcharges) > 1:
        flips = _flips_by_gray_code(scratch, count, loads, source, target, ideal, pull, counters)
    else:
        flips = _flips_by_halves(scratch, count, loads, source, target, ideal, pull, counters)
    counters[PLANNED] = 0
    for component in range(count):
        if flips >> component & 1:
            for at in range(ends[component], ends[component + 1]):
                plan_move(placement, placement.movers[at], placement.targets[at])


@subroutine
def _add_up_shifts(
    scratch: Components, placement: Placement, loads: Loads, component: int, target: int
) -> None:
    for dimension in range(len(loads.surcharges)):
        shift = 0
        for at in range(scratch.ends[component], scratch.ends[component + 1]):
            demand = loads.demands[placement.movers[at], dimension]
            shift += demand if placement.targets[at] == target else -demand
        scratch.shifts[dimension * (len(scratch.ends) - 1) + component] = shift


@subroutine
def _penalty(loads: Loads, source: int, target: int, dimension: int, shift: int) -> float:
    """Return what two machines' overloads cost in one dimension, after a shift to the second."""
    penalty, surcharge = 0.0, loads.surcharges[dimension]
    here, there = loads.excess[source, dimension] - shift, loads.excess[target, dimension] + shift
    if here > 0:
        penalty += loads.weights[source, dimension] * (surcharge + here)
    if there > 0:
        penalty += loads.weights[target, dimension] * (surcharge + there)
    return penalty


@subroutine
def _flips_by_gray_code(
    scratch: Components,
    count: int,
    loads: Loads,
    source: int,
    target: int,
    ideal: float,
    pull: float,
    counters: Ints,
) -> int:
    """Return the cheapest set of components as bits, by trying all. Ties fall at random."""
    sums, dimensions = scratch.halves.totals, len(loads.surcharges)
    for dimension in range(dimensions):
        sums[dimension] = 0
    flips, best, ties, lowest = 0, 0, 0, 1e300
    for turn in range(1, (1 << count) + 1):
        cost = pull * (sums[0] - ideal) * (sums[0] - ideal)
        component = min(lowest_bit(turn), max(0, count - 1))
        sign = -1 if flips >> component & 1 else 1
        for dimension in range(dimensions):
            cost += _penalty(loads, source, target, dimension, sums[dimension])
            sums[dimension] += (
                sign * scratch.shifts[dimension * (len(scratch.ends) - 1) + component]
            )
        if cost <= lowest:
            ties = ties + 1 if cost == lowest else 1
            if draw(counters, ties) == 0:
                best, lowest = flips, cost
        flips ^= 1 << component
    counters[WORK] += (2 + dimensions) << count
    return best


@subroutine
def _flips_by_halves(
    scratch: Components,
    count: int,
    loads: Loads,
    source: int,
    target: int,
    ideal: float,
    pull: float,
    counters: Ints,
) -> int:
    """The same in one dimension, by a subset sum that aims at a shift which overloads neither."""
    least, most = loads.excess[source, 0], -loads.excess[target, 0]
    if least > most:
        aim = least if draw(counters, 2) else most + 1
    elif pull:
        aim = int(max(least, min(ideal + 1, most)))
    else:
        aim = least + int((most - least) * draw_share(counters))
    best, lowest = 0, _penalty(loads, source, target, 0, 0) + pull * ideal * ideal
    for shift, flips in meet_in_the_middle(scratch.shifts[:count], aim, scratch.halves):
        cost = _penalty(loads, source, target, 0, shift) + pull * (shift - ideal) * (shift - ideal)
        if flips > 0 and cost <= lowest:
            best, lowest = flips, cost
    counters[WORK] += 32 << (count + 1) // 2
    return best
