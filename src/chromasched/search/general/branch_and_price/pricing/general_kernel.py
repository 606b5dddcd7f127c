"""Exact pricing for any charges and limits: a branch and bound over the jobs of one set.

Apart from a batch's, every charge is a sum over single jobs and over pairs, and no pair gains. So a
candidate's gain only falls as the set grows, and it is dropped once it no longer pays or fits.
A batch's charge becomes such a sum once its largest job is chosen, which is done first. What the
copies of a product add is charged only as each job is taken, so the bounds are without it.
"""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Ints
from chromasched.runtime.bits import single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.search.general.branch_and_price.pricing.arrays import (
    BARRED,
    BATCH,
    CLASH,
    COMPLETION,
    MOVE,
    SQUARED,
    Found,
    Jobs,
    Machines,
    Scratch,
    Stack,
    Table,
)
from chromasched.search.general.branch_and_price.pricing.bounds import (
    fill_table,
    stop_by_clashes,
    stop_by_cliques,
    stop_by_waits,
    table_bound,
)
from chromasched.search.general.branch_and_price.products import Products

# Entries of `state`: the machine in hand and the depth, which is -1 before its search begins; the
# steps in all, and when that search and its table began; and the number of searches given up.
MACHINE, DEPTH, STEPS, BEGAN, TABLE_BEGAN, HAS_SET, GIVEN_UP = range(7)
STATE_LENGTH = 7
# Work is counted in tenths of a step.
_WORK_A_STEP = 10
# A table gets so many times more columns once the search has taken as long as filling it would.
_REFINEMENT = 4


class Patience(NamedTuple):
    """A machine's search gives up after `limit` steps, or after `with_set` if it has a set by then.

    One that took `hard` steps to find a set goes on, since only a search that ends gives a bound.
    """

    limit: int
    with_set: int
    hard: int


@stepped_kernel
def search_sets(
    steps: int,
    jobs: Jobs,
    machines: Machines,
    patience: Patience,
    stack: Stack,
    table: Table,
    scratch: Scratch,
    found: Found,
    state: Ints,
) -> None:
    """Price one machine after another, and raise each limit to the best set's value."""
    end = state[STEPS] + steps
    while state[MACHINE] < len(machines.limits) and state[STEPS] < end:
        machine, spent = state[MACHINE], state[STEPS] - state[BEGAN]
        content = state[HAS_SET] and patience.with_set < spent < patience.hard
        if content or spent > patience.limit:
            state[GIVEN_UP] += 1
            state[DEPTH] = -1
        else:
            _advance(100 + spent // 4, jobs, machines, stack, table, scratch, found, state)
        if state[DEPTH] < 0:
            state[MACHINE], state[BEGAN], state[HAS_SET] = machine + 1, state[STEPS], 0


@subroutine
def _advance(
    steps: int,
    jobs: Jobs,
    machines: Machines,
    stack: Stack,
    table: Table,
    scratch: Scratch,
    found: Found,
    state: Ints,
) -> None:
    """Search for some steps. The table holds for the subtree of a node at `table_depth`."""
    machine, depth, work = state[MACHINE], state[DEPTH], 0
    table_depth = 1 if machines.rates[machine, BATCH] else 0
    columns = _finer_columns(table, stack, table_depth, state) if depth >= table_depth else 0
    entered = depth < 0
    if entered:
        depth, work = 0, 10 * len(jobs.work)
        state[HAS_SET] = _list_jobs(jobs, machines, machine, stack, found)
    while depth >= 0 and (entered or work < _WORK_A_STEP * min(steps, 100_000)):
        if entered and depth <= table_depth:
            work += _sort(jobs, machines, machine, stack, depth, depth < table_depth)
            columns, state[TABLE_BEGAN] = 1, state[STEPS] + work // _WORK_A_STEP
        if columns and depth >= table_depth:
            state[STEPS] += fill_table(table, machines, machine, stack, table_depth, columns)
        spare, columns = machines.limits[machine] - stack.value[depth], 0
        if entered:
            work += _choose_branches(jobs, machines, machine, stack, depth, scratch)
        position, entered, work = stack.next[depth], False, work + 10
        job, tabled = stack.jobs[depth, position], depth >= table_depth
        if position >= stack.stop[depth] or (
            tabled and table_bound(table, table.row_of[job], stack.bulk_left[depth]) <= spare
        ):
            depth -= 1
            continue
        stack.next[depth] += 1
        value = stack.value[depth] + stack.gains[depth, position]
        if machines.stays.shape[1]:
            value -= _add_products(jobs.products, machines, machine, stack, depth)
            work += 10 * machines.stays.shape[1]
        stack.value[depth + 1] = value
        left = stack.bulk_left[depth + 1] = stack.bulk_left[depth] - machines.bulks[machine, job]
        state[HAS_SET] |= _record(machines, machine, stack, depth, found)
        if (
            tabled
            and value + table_bound(table, table.row_of[job] + 1, left) <= machines.limits[machine]
        ):
            continue
        work += _narrow(jobs, machines, machine, stack, depth)
        if stack.length[depth + 1]:
            depth, entered = depth + 1, True
    state[DEPTH] = depth
    state[STEPS] += 1 + work // _WORK_A_STEP


@subroutine
def _finer_columns(table: Table, stack: Stack, depth: int, state: Ints) -> int:
    """Return the columns for a finer table, or 0 if none is due."""
    rows, width = stack.length[depth] + 1, table.shape[0]
    columns = min(len(table.cells) // rows, 10 * (state[STEPS] - state[TABLE_BEGAN]) // rows)
    due = table.shape[1] and columns >= min(_REFINEMENT * width, stack.bulk_left[depth] + 1)
    return int(columns) if due else 0


@subroutine
def _list_jobs(jobs: Jobs, machines: Machines, machine: int, stack: Stack, found: Found) -> int:
    """List the jobs that gain. Under a limit below 0, tell whether another beat it by itself."""
    count, best = 0, -1
    for job in range(len(jobs.work)):
        gain = machines.gains[machine, job]
        if gain > 0:
            stack.jobs[0, count], stack.gains[0, count] = job, gain
            count += 1
        elif gain > max(BARRED, machines.limits[machine]):
            best, machines.limits[machine] = job, gain
    if best >= 0:
        found.sets[machine, 0, best], found.values[machine, 0] = 1, machines.limits[machine]
    for resource in range(machines.rooms.shape[1]):
        stack.rooms[0, resource] = machines.rooms[machine, resource]
    stack.length[0], stack.value[0], stack.bulk_left[0] = count, 0, machines.most_bulk[machine]
    return int(best >= 0)


@subroutine
def _sort(
    jobs: Jobs, machines: Machines, machine: int, stack: Stack, depth: int, by_size: bool
) -> int:
    """Shell sort the candidates: by falling size where times add up, or else by gain for bulk."""
    count, keys = stack.length[depth], stack.keys
    for position in range(count):
        job = stack.jobs[depth, position]
        if by_size or machines.rates[machine, COMPLETION]:
            keys[job] = jobs.peaks[job]
        else:
            keys[job] = stack.gains[depth, position] / (machines.bulks[machine, job] + 0.01)
    gap = count
    while gap > 1:
        gap = (gap + 1) // 3 | 1
        for position in range(gap, count):
            job, gain, at = stack.jobs[depth, position], stack.gains[depth, position], position
            while at >= gap and keys[stack.jobs[depth, at - gap]] < keys[job]:
                stack.jobs[depth, at] = stack.jobs[depth, at - gap]
                stack.gains[depth, at] = stack.gains[depth, at - gap]
                at -= gap
            stack.jobs[depth, at], stack.gains[depth, at] = job, gain
    return int(50 * count)


@subroutine
def _choose_branches(
    jobs: Jobs, machines: Machines, machine: int, stack: Stack, depth: int, scratch: Scratch
) -> int:
    """Leave only the first candidates to be tried, without one of which no set beats the limit."""
    spare, rate = machines.limits[machine] - stack.value[depth], machines.rates[machine, COMPLETION]
    clashing = machines.rates[machine, CLASH]
    stop, work = stop_by_cliques(jobs, stack, depth, spare, scratch)
    if stop and rate:
        earlier, more = stop_by_waits(jobs, stack, depth, spare, rate, scratch)
        stop, work = min(stop, earlier), work + more
    if stop and clashing:
        earlier, more = stop_by_clashes(jobs, stack, depth, spare, clashing, scratch)
        stop, work = min(stop, earlier), work + more
    stack.next[depth], stack.stop[depth] = 0, stop
    return work + 20


@subroutine
def _add_products(
    products: Products, machines: Machines, machine: int, stack: Stack, depth: int
) -> int:
    """Return what the job just taken is charged for the clashes and moves of products."""
    job, count, clashes, moves = (
        stack.jobs[depth, stack.next[depth] - 1],
        len(products.between),
        0,
        0,
    )
    for product in range(count):
        stack.exposure[depth + 1, product] = (
            stack.exposure[depth, product] + products.partners[job, product]
        )
        if stack.copies[depth, product]:
            clashes += products.partners[job, product]
    for product in range(count):
        before, stays = stack.copies[depth, product], machines.stays[machine, product]
        after = stack.copies[depth + 1, product] = before + products.copies[job, product]
        moves += max(after, stays) - max(before, stays)
        if after and not before:
            clashes += stack.exposure[depth + 1, product]
            for other in range(count):
                stack.exposure[depth + 1, other] += products.between[product, other]
    return int(machines.rates[machine, CLASH] * clashes + machines.rates[machine, MOVE] * moves)


@subroutine
def _record(machines: Machines, machine: int, stack: Stack, depth: int, found: Found) -> int:
    """Keep the set in hand if it beats its slot's. Its first jobs choose that, for variety."""
    value = stack.value[depth + 1]
    if value <= found.floors[machine]:
        return 0
    slot = (stack.next[0] + (3 * stack.next[1] if depth else 0)) % found.values.shape[1]
    if value > found.values[machine, slot]:
        found.values[machine, slot] = value
        for job in range(found.sets.shape[2]):
            found.sets[machine, slot, job] = 0
        for level in range(depth + 1):
            found.sets[machine, slot, stack.jobs[level, stack.next[level] - 1]] = 1
    machines.limits[machine] = max(machines.limits[machine], value)
    return 1


@subroutine
def _narrow(jobs: Jobs, machines: Machines, machine: int, stack: Stack, depth: int) -> int:
    """List the later candidates that still pay and fit beside the job just taken."""
    first, resources, count = stack.next[depth], machines.rooms.shape[1], 0
    taken = stack.jobs[depth, first - 1]
    for resource in range(resources):
        stack.rooms[depth + 1, resource] = (
            stack.rooms[depth, resource] - jobs.demands[taken, resource]
        )
    waiting, clashing = machines.rates[machine, COMPLETION], machines.rates[machine, CLASH]
    loading = 2 * machines.rates[machine, SQUARED] * jobs.work[taken]
    batching = 0 if depth else machines.rates[machine, BATCH]
    for position in range(first, stack.length[depth]):
        job = stack.jobs[depth, position]
        gain = stack.gains[depth, position] - loading * jobs.work[job]
        if waiting:
            gain -= waiting * jobs.waits[taken, job]
        if clashing:
            gain -= clashing * jobs.soft[taken, job]
        if batching:
            gain -= batching * jobs.units[job] * (jobs.peaks[taken] - jobs.peaks[job])
        kept = (gain > 0) & (jobs.conflicts[taken, job >> 6] & single_bit(job) == 0)
        for resource in range(resources):
            kept &= jobs.demands[job, resource] <= stack.rooms[depth + 1, resource]
        stack.jobs[depth + 1, count], stack.gains[depth + 1, count] = job, gain
        count += kept
    stack.length[depth + 1] = count
    return int(15 + (stack.length[depth] - first) * (3 + resources))
