"""What a change does to the cost of a machine's set of jobs, for kernels."""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Floats, Ints
from chromasched.runtime.kernels import subroutine

# The terms of a `SetCost`.
OPENING, COMPLETION, BATCH_COMPLETION, SQUARED_LOAD, CLASH, MOVE, OMISSION = range(7)
TERMS = 7


class JobCosts(NamedTuple):
    """What the terms need to know of each job. The last job is nobody, and costs nothing.

    A job stands for `counts` of the caller's, its members. Member r, from `first_member[job]` on,
    is `member_counts[r]` jobs of about the size `level_sizes[member_levels[r]]`, largest first.
    `own_delays` adds up the smaller size over all ordered pairs of a job's members.
    From `first_home[job]` on, `home_units` of its members were on the machines `homes` before.
    """

    sizes: Floats
    counts: Floats
    values: Floats
    first_member: Ints
    member_levels: Ints
    member_counts: Floats
    level_sizes: Floats
    own_delays: Floats
    first_home: Ints
    homes: Ints
    home_units: Floats


class Sets(NamedTuple):
    """What the terms need to know of each machine's set, and the sums that are kept track of.

    `rates[k, machine, term]` are the coefficients of sum k, whose present value is `totals[k]`.
    One more row of `rates` blends them all by `multipliers`, and steers the search.
    `delays[machine, level]` adds up the smaller of that level's size and each size on the machine.
    `census` counts its jobs by level, and `top` is its highest. A table that no term needs has no
    columns.
    """

    rates: Floats
    totals: Floats
    multipliers: Floats
    loads: Floats
    held: Floats
    delays: Floats
    census: Floats
    top: Ints


@subroutine
def cost_change(
    costs: JobCosts, sets: Sets, row: int, machine: int, entering: int, leaving: int
) -> float:
    """Return the change in a sum, clashes aside, if a machine takes one job and loses another."""
    rates, held = sets.rates, sets.held[machine]
    change = 0.0
    rate = rates[row, machine, OMISSION]
    if rate != 0:
        change += rate * (costs.values[entering] - costs.values[leaving])
    rate = rates[row, machine, MOVE]
    if rate != 0:
        change += rate * (_at_home(costs, leaving, machine) - _at_home(costs, entering, machine))
    rate = rates[row, machine, OPENING]
    if rate != 0:
        now_held = held + costs.counts[entering] - costs.counts[leaving]
        change += rate * (min(now_held, 1.0) - min(held, 1.0))
    rate = rates[row, machine, SQUARED_LOAD]
    if rate != 0:
        gain = costs.sizes[entering] - costs.sizes[leaving]
        change += rate * gain * (2 * sets.loads[machine] + gain)
    rate = rates[row, machine, COMPLETION]
    if rate != 0:
        change += rate * _completion_change(costs, sets.delays, machine, entering, leaving)
    rate = rates[row, machine, BATCH_COMPLETION]
    if rate != 0:
        now_held = held + costs.counts[entering] - costs.counts[leaving]
        top = _top_without(costs, sets.census, machine, sets.top[machine], leaving)
        top = max(top, costs.member_levels[costs.first_member[entering]])
        before = held * costs.level_sizes[sets.top[machine]]
        change += rate * (now_held * costs.level_sizes[top] - before)
    return change


@subroutine
def _at_home(costs: JobCosts, job: int, machine: int) -> float:
    units = 0.0
    for at in range(costs.first_home[job], costs.first_home[job + 1]):
        if costs.homes[at] == machine:
            units += costs.home_units[at]
    return units


@subroutine
def _completion_change(
    costs: JobCosts, delays: Floats, machine: int, entering: int, leaving: int
) -> float:
    """Of two jobs on one machine the smaller delays the larger, and each job delays itself."""
    first, levels, counts = costs.first_member, costs.member_levels, costs.member_counts
    change = costs.own_delays[entering] + costs.own_delays[leaving]
    change = (change + costs.sizes[entering] - costs.sizes[leaving]) / 2
    for member in range(first[entering], first[entering + 1]):
        change += counts[member] * delays[machine, levels[member]]
    for member in range(first[leaving], first[leaving + 1]):
        delay = delays[machine, levels[member]]
        for other in range(first[entering], first[entering + 1]):
            delay += counts[other] * costs.level_sizes[min(levels[member], levels[other])]
        change -= counts[member] * delay
    return float(change)


@subroutine
def _top_without(costs: JobCosts, census: Floats, machine: int, top: int, job: int) -> int:
    """Return the highest level on a machine once a job has left it. Level 0 has size 0."""
    member, end = costs.first_member[job], costs.first_member[job + 1]
    while top:
        left = census[machine, top]
        if member < end and costs.member_levels[member] == top:
            left, member = left - costs.member_counts[member], member + 1
        if left:
            break
        top -= 1
    return top


@subroutine
def count_in(costs: JobCosts, sets: Sets, machine: int, job: int, sign: int) -> int:
    """Add a job to a machine's set, or with the sign -1 take it off. Return the work."""
    nobody, work = len(costs.sizes) - 1, 10
    entering, leaving = (job, nobody) if sign > 0 else (nobody, job)
    for row in range(len(sets.totals)):
        sets.totals[row] += cost_change(costs, sets, row, machine, entering, leaving)
        work += 15
    sets.loads[machine] += sign * costs.sizes[job]
    sets.held[machine] += sign * costs.counts[job]
    if machine == len(sets.held) - 1:  # sizes cost nothing outside
        return work
    for member in range(costs.first_member[job], costs.first_member[job + 1]):
        level, count = costs.member_levels[member], sign * costs.member_counts[member]
        size = costs.level_sizes[level]
        for other in range(sets.delays.shape[1]):
            other_size = costs.level_sizes[other]
            sets.delays[machine, other] += count * (size if size < other_size else other_size)
        work += sets.delays.shape[1] // 6
        if sets.census.shape[1]:
            sets.census[machine, level] += count
            top = max(sets.top[machine], level)
            sets.top[machine] = _top_without(costs, sets.census, machine, top, nobody)
    return work
