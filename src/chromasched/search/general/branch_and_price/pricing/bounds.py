"""Bounds on what a set can still gain: by its room, by cliques, by waiting times and by clashes.

Each goes through the candidates from the last, and so bounds all those from some position on.
"""

from __future__ import annotations

from chromasched.runtime.bits import single_bit
from chromasched.runtime.kernels import subroutine
from chromasched.search.general.branch_and_price.pricing.arrays import (
    SQUARED,
    Jobs,
    Machines,
    Scratch,
    Stack,
    Table,
)


@subroutine
def fill_table(
    table: Table, machines: Machines, machine: int, stack: Stack, depth: int, most_columns: int
) -> int:
    """Solve the knapsack of the candidates at `depth` for every bulk left. Return the steps.

    Where the load is charged by its square, the bulk is the load, so the table sees that too.
    """
    count, left, shift = stack.length[depth], stack.bulk_left[depth], 0
    while left >> shift >= most_columns:
        shift += 1
    width = (left >> shift) + 1
    table.shape[0], table.shape[1] = width, shift
    for column in range(width):
        table.cells[count * width + column] = 0
    for row in range(count - 1, -1, -1):
        job, gain = stack.jobs[depth, row], stack.gains[depth, row]
        table.row_of[job] = row
        bulk = machines.bulks[machine, job]
        size, slope = min(bulk >> shift, width), 2 * machines.rates[machine, SQUARED] * bulk
        here, below = table.cells[row * width :], table.cells[(row + 1) * width :]
        for column in range(size):
            here[column] = below[column]
        with_it, without = here[size:], below[size:]
        if slope:
            for column in range(width - size):
                load = max(0, left + 1 - ((column + size + 1) << shift))
                with_it[column] = max(without[column], below[column] + gain - slope * load)
        else:
            for column in range(width - size):
                with_it[column] = max(without[column], below[column] + gain)
    return int(count * (width + 8) // 10)


@subroutine
def table_bound(table: Table, row: int, bulk_left: int) -> int:
    return int(table.cells[row * table.shape[0] + (bulk_left >> table.shape[1])])


@subroutine
def stop_by_cliques(
    jobs: Jobs, stack: Stack, depth: int, spare: int, scratch: Scratch
) -> tuple[int, int]:
    """Return the position from which the candidates gain at most `spare`, and the work done.

    A job's gain is split among cliques, each of which gives a set its weight once at most.
    """
    words, cliques, work = jobs.conflicts.shape[1], 0, 0
    for position in range(stack.length[depth] - 1, -1, -1):
        job, rest = stack.jobs[depth, position], stack.gains[depth, position]
        word, bit = job >> 6, single_bit(job)
        work += 3 + cliques // 2
        for clique in range(cliques):
            if scratch.joiners[clique, word] & bit:
                for each in range(words):
                    scratch.joiners[clique, each] &= jobs.conflicts[job, each]
                rest -= scratch.clique_weights[clique]
                work += 4 + words
                if rest <= 0:
                    break
        if rest > spare:
            return position + 1, work
        if rest > 0:
            spare -= rest
            scratch.clique_weights[cliques] = rest
            for each in range(words):
                scratch.joiners[cliques, each] = jobs.conflicts[job, each]
            cliques += 1
    return 0, work


@subroutine
def stop_by_waits(
    jobs: Jobs, stack: Stack, depth: int, spare: int, rate: int, scratch: Scratch
) -> tuple[int, int]:
    """The same for candidates in falling size, each of which delays those taken before it.

    `by_count[k]` is the most that the later ones gain once k of the earlier ones are taken.
    """
    count, best, work = stack.length[depth], scratch.by_count, 0
    for taken in range(count + 1):
        best[taken] = 0
    for position in range(count - 1, -1, -1):
        gain, delay = stack.gains[depth, position], rate * jobs.work[stack.jobs[depth, position]]
        taken = 0
        while gain > 0 and taken <= position:
            best[taken] = max(best[taken], gain + best[taken + 1])
            gain, taken = gain - delay, taken + 1
        work += 4 + taken
        if best[0] > spare:
            return position + 1, work
    return 0, work


@subroutine
def stop_by_clashes(
    jobs: Jobs, stack: Stack, depth: int, spare: int, rate: int, scratch: Scratch
) -> tuple[int, int]:
    """The same where pairs clash. Two jobs that each give up to a pair's charge gain that once.

    `clique_weights` holds what the later candidates have left to give.
    """
    count, left, work = stack.length[depth], scratch.clique_weights, 0
    for position in range(count - 1, -1, -1):
        job, rest = stack.jobs[depth, position], stack.gains[depth, position]
        for later in range(count - 1, position, -1):
            shared = min(rest, left[later], rate * jobs.soft[job, stack.jobs[depth, later]])
            rest, left[later] = rest - shared, left[later] - shared
        work += 4 + 2 * (count - position)
        if rest > spare:
            return position + 1, work
        left[position], spare = rest, spare - rest
    return 0, work
