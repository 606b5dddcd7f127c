"""A colouring without conflicts, and the subroutines with which kernels find and make its moves.

A job's *rivals* on a machine are the jobs there that it conflicts with. One number sums them up:
their count in its high half, and the XOR of their names in its low half, which names a lone rival
without a search.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch, subroutine
from chromasched.runtime.lanes import natural

ONE_RIVAL = 1 << 32
# The bits of `marks`.
CHANGED, _IN_CHAIN = 1, 2
# The table of rivals is kept up to this size, or while it is smaller than the graph.
_SMALL_TABLE = 1 << 18
_LONGEST_CHAIN = 4096


class Colouring(NamedTuple):
    """`table[job * machines + machine]` sums up the rivals; if it is empty, the edges are read.

    `chain` lists the jobs of the move at hand. `barred` is scratch, with an entry a machine.
    """

    graph: Rows
    colours: Ints
    table: Ints
    chain: Ints
    marks: Ints
    barred: Ints


def colouring_of(graph: ConflictGraph, colours: Ints, machines: int) -> Colouring:
    """Copy a colouring, and set up its tables in O(n + e) memory."""
    cells = len(graph) * machines
    tabled = cells <= max(_SMALL_TABLE, graph.conflict_count)
    colouring = Colouring(
        rows_of(graph),
        colours.astype(np.int32),
        table=np.zeros(cells if tabled else 0, np.int64),
        chain=np.empty(min(_LONGEST_CHAIN, len(graph) + 2), np.int32),
        marks=np.zeros(len(graph), np.int8),
        barred=np.zeros(machines, np.int64),
    )
    if tabled:
        _fill_table(colouring.graph, colouring.colours, colouring.table, machines)
    return colouring


@kernel
def _fill_table(graph: Rows, colours: Ints, table: Ints, machines: int) -> None:
    offsets, neighbours = graph
    for job in range(len(colours)):
        for slot in range(offsets[job], offsets[job + 1]):
            cell = job * machines + colours[neighbours[slot]]
            table[cell] = (table[cell] + ONE_RIVAL) ^ neighbours[slot]


@subroutine
def rivals_on(colouring: Colouring, job: int, machine: int) -> int:
    """Sum up a job's rivals on a machine."""
    if len(colouring.table):
        return int(colouring.table[natural(job * len(colouring.barred) + machine)])
    offsets, neighbours = colouring.graph
    rivals = 0
    for slot in range(offsets[job], offsets[job + 1]):
        other = natural(neighbours[natural(slot)])
        prefetch(colouring.colours, neighbours[natural(min(slot + 48, len(neighbours) - 1))])
        there = colouring.colours[other] == machine
        rivals = (rivals + ONE_RIVAL * there) ^ (other * there)
    return rivals


@subroutine
def free_machine(
    colouring: Colouring, rival: int, job: int, machine: int, stamp: int
) -> tuple[int, int]:
    """Return the first machine after `machine` that takes the rival whom `job` ejects, or -1.

    Also return the work. `stamp` must differ from those of all earlier calls.
    """
    (offsets, neighbours), colours, table, _, _, barred = colouring
    count, source, target, work = len(barred), colours[job], colours[rival], 0
    if not len(table):
        for slot in range(offsets[rival], offsets[rival + 1]):
            other = natural(neighbours[natural(slot)])
            barred[natural(target if other == job else colours[other])] = stamp
        work = 4 + (offsets[rival + 1] - offsets[rival]) // 8
    for _ in range(count):
        machine = natural(machine + 1 if machine + 1 < count else 0)
        if machine != target and (
            table[natural(rival * count + machine)] >> 32 == (machine == source)
            if len(table)
            else barred[machine] != stamp
        ):
            return machine, work
    return -1, work


@subroutine
def kempe_chain(colouring: Colouring, source: int, target: int, reach: int) -> tuple[int, int, int]:
    """Grow `chain` from its first job into a component of the conflicts between two machines.

    Return its length, or 0 if that is `reach` or more; the net number of jobs that swapping it
    takes off `source`; and the work.
    """
    (offsets, neighbours), colours, table, chain, marks, barred = colouring
    head, length, shifted, work = 0, 1, 0, 0
    marks[chain[0]] |= _IN_CHAIN
    while head < length < reach:
        member = chain[head]
        head += 1
        shifted += 1 if colours[member] == source else -1
        wanted = source + target - colours[member]
        missing = table[member * len(barred) + wanted] >> 32 if len(table) else -1
        if missing == 1 and head > 1:  # its one rival is the job that brought it in
            continue
        slot = offsets[member]
        while missing and length < reach and slot < offsets[member + 1]:
            other = neighbours[slot]
            slot += 1
            if colours[other] == wanted:
                missing -= 1
                if marks[other] < _IN_CHAIN:
                    chain[length], marks[other] = other, marks[other] | _IN_CHAIN
                    length += 1
        work += (2 if len(table) else 6) + (slot - offsets[member]) // 8
    for index in range(length):
        marks[chain[index]] &= CHANGED
    return length * (length < reach), shifted, work


@subroutine
def recolour(colouring: Colouring, job: int, machine: int) -> int:
    """Put a job on a machine, and return the work."""
    (offsets, neighbours), table = colouring.graph, colouring.table
    old, new = natural(colouring.colours[job]), natural(machine)
    colouring.colours[job] = new
    stop = offsets[job + 1] if len(table) else offsets[job]
    for slot in range(offsets[job], stop):
        row = natural(neighbours[natural(slot)] * len(colouring.barred))
        table[row + old] = (table[row + old] - ONE_RIVAL) ^ job
        table[row + new] = (table[row + new] + ONE_RIVAL) ^ job
    return int(1 + (stop - offsets[job]) // 4)
