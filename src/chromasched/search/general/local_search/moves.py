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
_WORK_A_COST = 10
_UNPLANNED = 1e301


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


class _Partners(NamedTuple):
    """So many jobs of an order, evenly spaced."""

    order: Ints
    first: int
    stride: int
    number: int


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

    Return its score, which is huge if nothing is planned.
    """
    nobody, counters, best = len(placement.machine_of), placement.counters, _UNPLANNED
    source = natural(placement.machine_of[focus] if focus < nobody else focus - nobody)
    job = natural(focus if focus < nobody else placement.first[source])
    for _ in range(1 if focus < nobody else _SAMPLE):
        if job != standard.frozen:
            _gather(placement, hard, job, True)
            _gather(placement, soft, job, True)
            best = _weigh_moves(
                job, best, standard, reach, choices, placement, loads, hard, soft, costs, sets
            )
            partners = _partner_window(reach, loads, counters, job, focus >= nobody)
            best = _weigh_swaps(
                job, best, standard, partners, choices, placement, loads, hard, soft, costs, sets
            )
            _gather(placement, hard, job, False)
            _gather(placement, soft, job, False)
        job = natural(placement.following[job])
        if job == placement.first[source]:
            break
    placement.first[source] = job
    counters[WORK] += 20
    return best


@subroutine
def _weigh_moves(
    job: int,
    best: float,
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
    """Weigh a window of the job's list, then leaving it out, and then its previous machine."""
    counters, nobody, steering = placement.counters, len(placement.machine_of), len(sets.totals)
    source, bar = natural(placement.machine_of[job]), min(best, standard.bar)
    clash_price = standard.price * sets.rates[steering, 0, CLASH]
    leaving = overload_change(loads, source, nobody, job) - hard.burden[job]
    if steering:
        leaving += standard.price * cost_change(costs, sets, steering, source, nobody, job)
        leaving -= clash_price * soft.burden[job]
    start = choices.list_starts[choices.list_of[job]]
    length = choices.list_starts[choices.list_of[job] + 1] - start
    at, moves, work = draw(counters, length), min(length, reach.machines), 20 * steering
    for turn in range(moves + (2 if steering else choices.optional[job])):
        if turn < moves:
            at = at + 1 if at + 1 < length else 0
            target = natural(choices.listed[natural(start + at)])
        else:
            home = costs.homes[costs.first_home[job]]
            target = natural(len(placement.first) - 1 if turn == moves else home)
        score = leaving + hard.by_machine[target] + clash_price * soft.by_machine[target]
        work += 2
        # Only on its previous machine can a job cost less than nothing.
        if target == source or (score >= bar and turn <= moves):
            continue
        score += overload_change(loads, target, job, nobody)
        work += 1 + len(loads.surcharges)
        if (score >= bar and turn <= moves) or not _may_go(choices, placement, job, target):
            continue
        if steering:
            score += standard.price * cost_change(costs, sets, steering, target, job, nobody)
            work += _WORK_A_COST
        blurred = score + standard.blur * draw_share(counters)
        if score < bar and blurred < best:
            best, bar, counters[PLANNED] = blurred, min(bar, blurred), 0
            plan_move(placement, job, target)
    counters[WORK] += work
    return best


@subroutine
def _weigh_swaps(
    job: int,
    best: float,
    standard: Standard,
    partners: _Partners,
    choices: Choices,
    placement: Placement,
    loads: Loads,
    hard: Rivals,
    soft: Rivals,
    costs: JobCosts,
    sets: Sets,
) -> float:
    """The partner's conflicts on the job's machine take longest to count, and so come last."""
    counters, steering, work = placement.counters, len(sets.totals), 0
    source, bar = natural(placement.machine_of[job]), min(best, standard.bar)
    clash_price = standard.price * sets.rates[steering, 0, CLASH]
    for turn in range(partners.number):
        partner = natural(partners.order[natural(partners.first + turn * partners.stride)])
        target, work = natural(placement.machine_of[partner]), work + 2
        if target == source or partner == standard.frozen:
            continue
        score = hard.by_machine[target] - hard.by_job[partner]
        score -= hard.burden[job] + hard.burden[partner]
        score += overload_change(loads, target, job, partner)
        score += overload_change(loads, source, partner, job)
        work += 2 + 2 * len(loads.surcharges)
        if steering:
            change = cost_change(costs, sets, steering, target, job, partner)
            change += cost_change(costs, sets, steering, source, partner, job)
            clashes = soft.by_machine[target] - soft.by_job[partner]
            clashes -= soft.burden[job] + soft.burden[partner]
            score += standard.price * change + clash_price * clashes
            work += 2 * _WORK_A_COST
        if score >= bar or not _may_go(choices, placement, job, target):
            continue
        if not _may_go(choices, placement, partner, source):
            continue
        score += _met(placement, hard, partner, source, job, bar - score)
        if clash_price > 0 and score < bar:
            enough = (bar - score) / clash_price
            score += clash_price * _met(placement, soft, partner, source, job, enough)
        blurred = score + standard.blur * draw_share(counters)
        if score < bar and blurred < best:
            best, bar, counters[PLANNED] = blurred, min(bar, blurred), 0
            plan_move(placement, job, target)
            plan_move(placement, partner, source)
    counters[WORK] += work
    return best


@subroutine
def _gather(placement: Placement, rivals: Rivals, job: int, keep: bool) -> None:
    """Note the weights of a job's conflicts by job and by machine, or else erase them."""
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
def _partner_window(
    reach: Reach, loads: Loads, counters: Ints, job: int, unloading: bool
) -> _Partners:
    """Return evenly spaced partners around a job.

    Where sizes are the only dimension, none but smaller partners can unload a machine.
    """
    jobs = len(reach.by_size)
    if not reach.partners:
        return _Partners(reach.by_size, 0, 1, 0)
    stride = 1 + (jobs // reach.partners >> draw(counters, 8))
    rank = reach.size_rank[job] + 1
    if not unloading or len(loads.surcharges) > 1:
        span = stride * reach.partners
        rank = max(0, min(rank - span // 2, jobs - span))
    rank += draw(counters, stride)
    count = max(0, min(reach.partners, (jobs - 1 - rank) // stride + 1))
    return _Partners(reach.by_size, rank, stride, count)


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
