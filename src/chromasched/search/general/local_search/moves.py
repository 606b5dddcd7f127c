"""Choose the best move of one job, or its best swap with another."""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Ints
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
    overload_change,
    plan_move,
)
from chromasched.search.general.local_search.set_costs import CLASH, JobCosts, Sets, cost_change

# Jobs of an overloaded machine that are weighed.
_SAMPLE = 4


class Reach(NamedTuple):
    """How many `machines` a job weighs, and how many `partners` to swap with.

    The partners are near it in the order `by_size`, whose inverse is `size_rank`.
    """

    machines: int
    partners: int
    by_size: Ints
    size_rank: Ints


class Standard(NamedTuple):
    """A change scores its penalty, plus `price` times its cost, plus up to `blur` at random.

    It is taken only if it scores under `bar` before that, and does not move the job `frozen`.
    """

    price: float
    blur: float
    bar: float
    frozen: int


@subroutine
def plan_best_move(
    focus: int,
    standard: Standard,
    reach: Reach,
    choices: Choices,
    placement: Placement,
    loads: Loads,
    hard: Rivals,
    soft: Rivals,
    costs: JobCosts,
    sets: Sets,
) -> float:
    """Plan the best move or swap of a job, or of a few jobs of machine i if `focus` is n + i.

    Return its score, which is at least the bar if nothing is planned.
    """
    machine_of, counters = placement.machine_of, placement.counters
    best, bar = standard.bar + standard.blur, standard.bar
    nobody, steering = len(machine_of), len(sets.totals)
    source = natural(machine_of[focus] if focus < nobody else focus - nobody)
    job = natural(focus if focus < nobody else placement.first[source])
    clash_price = standard.price * sets.rates[steering, 0, CLASH]
    work_each = 2 + len(loads.surcharges) + (5 if steering else 0)
    for _ in range(1 if focus < nobody else _SAMPLE):
        _gather(placement, hard, job, 1)
        _gather(placement, soft, job, 1)
        start, length, at, moves = _machine_window(choices, counters, job, reach.machines)
        rank, stride, swaps = _partner_window(reach, loads, counters, job, focus >= nobody)
        # Two more moves are always weighed: out of the schedule, and back to a previous machine.
        turns = moves + swaps + (2 if steering else choices.optional[job])
        turns = 0 if job == standard.frozen else turns
        own = hard.burden[job] + clash_price * soft.burden[job]
        counters[WORK] += 20 + work_each * (turns + swaps)
        for turn in range(turns):
            partner = nobody
            if turn < moves:
                at = at + 1 if at + 1 < length else 0
                target = natural(choices.listed[natural(start + at)])
            elif turn < moves + swaps:
                partner, rank = natural(reach.by_size[natural(rank)]), rank + stride
                target = natural(machine_of[partner])
            elif turn == moves + swaps:
                target = len(placement.first) - 1
            else:
                target = natural(costs.homes[costs.first_home[job]])
            if target == source:
                continue
            score = hard.by_machine[target] - own - hard.burden[partner] - hard.by_job[partner]
            score += overload_change(loads, target, job, partner)
            score += overload_change(loads, source, partner, job)
            if steering:
                if turn >= moves and not allows(choices, job, target):
                    continue
                change = cost_change(costs, sets, steering, target, job, partner)
                change += cost_change(costs, sets, steering, source, partner, job)
                clashes = soft.by_machine[target] - soft.burden[partner] - soft.by_job[partner]
                score += standard.price * change + clash_price * clashes
            if score >= bar or not _may_go(choices, placement, job, target):
                continue
            if partner != nobody:
                if partner == standard.frozen or not _may_go(choices, placement, partner, source):
                    continue
                score += _met(placement, hard, partner, source, job, bar - score)
                if clash_price and score < bar:
                    enough = (bar - score) / clash_price
                    score += clash_price * _met(placement, soft, partner, source, job, enough)
            blurred = score + standard.blur * draw_share(counters)
            if score < bar and blurred < best:
                best, bar, counters[PLANNED] = blurred, min(bar, blurred), 0
                plan_move(placement, job, target)
                if partner != nobody:
                    plan_move(placement, partner, source)
        _gather(placement, hard, job, 0)
        _gather(placement, soft, job, 0)
        job = natural(placement.following[job])
        if job == placement.first[source]:
            break
    placement.first[source] = job
    return best


@subroutine
def _gather(placement: Placement, rivals: Rivals, job: int, keep: int) -> None:
    """Note the weights of a job's conflicts by job and by machine, or with `keep` 0 erase them."""
    outside = len(placement.first) - 1
    for slot in range(rivals.offsets[job], rivals.offsets[job + 1]):
        rival = natural(rivals.neighbours[natural(slot)])
        machine = natural(placement.machine_of[rival])
        if not keep:
            rivals.by_job[rival] = rivals.by_machine[machine] = 0.0
        elif machine != outside:
            rivals.by_job[rival] = rivals.weights[natural(slot)]
            rivals.by_machine[machine] += rivals.weights[natural(slot)]
    placement.counters[WORK] += rivals.offsets[job + 1] - rivals.offsets[job]


@subroutine
def _machine_window(
    choices: Choices, counters: Ints, job: int, most: int
) -> tuple[int, int, int, int]:
    """Return where a job's list starts, its length, a random place in it, and how many to weigh."""
    start = choices.list_starts[choices.list_of[job]]
    length = choices.list_starts[choices.list_of[job] + 1] - start
    return start, length, draw(counters, length), min(length, most)


@subroutine
def _partner_window(
    reach: Reach, loads: Loads, counters: Ints, job: int, unloading: bool
) -> tuple[int, int, int]:
    """Return the first rank, the stride and the number of evenly spaced partners for a job.

    Where sizes are the only dimension, none but smaller partners can unload a machine.
    """
    jobs = len(reach.by_size)
    if not reach.partners:
        return 0, 1, 0
    stride = 1 + (jobs // reach.partners >> draw(counters, 8))
    rank = reach.size_rank[job] + 1
    if not unloading or len(loads.surcharges) > 1:
        span = stride * reach.partners
        rank = max(0, min(rank - span // 2, jobs - span))
    rank += draw(counters, stride)
    return rank, stride, max(0, min(reach.partners, (jobs - 1 - rank) // stride + 1))


@subroutine
def _may_go(choices: Choices, placement: Placement, job: int, machine: int) -> bool:
    banned = placement.banned_until[job] > placement.counters[CLOCK]
    return not (banned and placement.banned_from[job] == machine) and allows(choices, job, machine)


@subroutine
def _met(
    placement: Placement, rivals: Rivals, job: int, machine: int, leaving: int, enough: float
) -> float:
    """Add up a job's conflicts on a machine that another is leaving, until that is `enough`."""
    weight, slot = 0.0, rivals.offsets[job]
    if machine == len(placement.first) - 1:
        return weight
    while slot < rivals.offsets[job + 1] and weight < enough:
        rival = natural(rivals.neighbours[natural(slot)])
        if placement.machine_of[rival] == machine and rival != leaving:
            weight += rivals.weights[slot]
        slot += 1
    placement.counters[WORK] += 10 + slot - rivals.offsets[job]
    return weight
