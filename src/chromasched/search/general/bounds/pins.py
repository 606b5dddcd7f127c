"""Propagation of pins: a job is pinned too once pinned rivals have left it one machine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.graphs.subgraph import neighbours_of
from chromasched.model.arrays import Flags, Ints, run_entries
from chromasched.runtime.kernels import kernel, subroutine
from chromasched.search.engine.state import Search


class Pins(NamedTuple):
    """`machine_of` is -1 for a job that has a choice, and `choices` is at least that choice.

    If a job is left no machine, `blocked` ends with it, after the pins that led there in order.
    """

    machine_of: Ints
    choices: Ints
    blocked: Ints | None


class _Lists(NamedTuple):
    """Job `j` has the rising `machines[starts[j]:starts[j + 1]]`, or none if it is not at risk."""

    starts: Ints
    machines: Ints
    is_struck: Flags


def propagate_pins(search: Search) -> Pins:
    """Strike each pin's machine from the lists of its rivals, in memory O(n + e)."""
    graph, usable = search.problem.graph, search.problem.usable
    machine_of, choices = usable.pins.astype(np.int64), usable.choices.astype(np.int64)
    pinned = np.flatnonzero(choices == 1)
    if not len(pinned):
        return Pins(machine_of, choices, None)
    at_risk = choices <= graph.degrees + 1
    machines = usable.machines[run_entries(usable.starts, usable.row_of[at_risk])[1]]
    starts = np.append(0, np.cumsum(choices * at_risk))
    lists = _Lists(starts, machines, np.zeros(len(machines), np.bool_))
    queue = np.zeros(len(graph), np.int64)
    queue[: len(pinned)] = pinned
    job, done = _propagate(rows_of(graph), lists, machine_of, choices, queue, len(pinned))
    if job < 0:
        return Pins(machine_of, choices, None)
    rank = np.full(len(graph), len(graph))
    rank[queue[:done]] = np.arange(done)
    return Pins(machine_of, choices, _causes(search, machine_of, rank, job))


@kernel
def _propagate(
    graph: Rows, lists: _Lists, machine_of: Ints, choices: Ints, queue: Ints, queued: int
) -> tuple[int, int]:
    """Return a job without a machine, or -1, and how many pins have been applied."""
    done = 0
    while done < queued:
        job, done = queue[done], done + 1
        for slot in range(graph.offsets[job], graph.offsets[job + 1]):
            rival = graph.neighbours[slot]
            if not _strike(lists, rival, machine_of[job]):
                continue
            choices[rival] -= 1
            if choices[rival] == 0:
                return int(rival), done
            if choices[rival] == 1:
                entry = lists.starts[rival]
                while lists.is_struck[entry]:
                    entry += 1
                machine_of[rival] = lists.machines[entry]
                queue[queued], queued = rival, queued + 1
    return -1, done


@subroutine
def _strike(lists: _Lists, job: int, machine: int) -> bool:
    """Take the machine off the job's list, and say whether it was on it."""
    low, high = lists.starts[job], lists.starts[job + 1]
    end = high
    while low < high:
        middle = (low + high) >> 1
        if lists.machines[middle] < machine:
            low = middle + 1
        else:
            high = middle
    if low == end or lists.machines[low] != machine or lists.is_struck[low]:
        return False
    lists.is_struck[low] = True
    return True


def _causes(search: Search, machine_of: Ints, rank: Ints, blocked: int) -> Ints:
    """Trace back the first rival that took each machine from the job, and theirs in turn."""
    graph, usable = search.problem.graph, search.problem.usable
    found, waiting = {blocked}, [blocked]
    while waiting:
        job = waiting.pop()
        rivals = neighbours_of(graph, job)
        rivals = rivals[rank[rivals] < rank[job]]
        rivals = rivals[np.argsort(rank[rivals])]
        machines, firsts = np.unique(machine_of[rivals], return_index=True)
        new = set(rivals[firsts[np.isin(machines, usable.of_job(job))]].tolist()) - found
        found |= new
        waiting += new
    return np.array(sorted(found, key=rank.__getitem__))
