"""Propagation of pins: a job is pinned too once pinned rivals have left it one machine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.subgraph import neighbours_of
from chromasched.model.arrays import Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import kernel
from chromasched.search.engine.state import Search


class Pins(NamedTuple):
    """`machine_of` is -1 for a job that has a choice, and `choices` is at least that choice.

    If a job is left no machine, `blocked` ends with it, after the pins that led there in order.
    """

    machine_of: Ints
    choices: Ints
    blocked: Ints | None


def propagate_pins(search: Search) -> Pins:
    """Take O(n + e), and a bit a machine for each job with about as many rivals as machines."""
    graph, usable = search.problem.graph, search.problem.usable
    choices = usable.table.sum(axis=1)[usable.row_of]
    machine_of = np.where(choices == 1, usable.table.argmax(axis=1)[usable.row_of], -1)
    pinned = np.flatnonzero(choices == 1)
    if not len(pinned):
        return Pins(machine_of, choices, None)
    at_risk = choices <= graph.degrees + 1
    padded = np.pad(usable.table, ((0, 0), (0, -usable.table.shape[1] % 64)))
    rows = np.packbits(np.ascontiguousarray(padded), axis=1, bitorder="little").view(np.int64)
    left = rows[usable.row_of[at_risk]].ravel()
    first_word = np.where(at_risk, (np.cumsum(at_risk) - 1) * rows.shape[1], -1)
    queue = np.zeros(len(graph), np.int64)
    queue[: len(pinned)] = pinned
    arrays = graph.offsets, graph.neighbours, machine_of, choices, first_word, left, queue
    job, done = _propagate(*arrays, len(pinned))
    if job < 0:
        return Pins(machine_of, choices, None)
    rank = np.full(len(graph), len(graph))
    rank[queue[:done]] = np.arange(done)
    return Pins(machine_of, choices, _causes(search, machine_of, rank, job))


@kernel
def _propagate(
    offsets: Ints,
    neighbours: Ints,
    machine_of: Ints,
    choices: Ints,
    first_word: Ints,
    left: Ints,
    queue: Ints,
    queued: int,
) -> tuple[int, int]:
    """Return a job without a machine, or -1, and how many pins have been applied."""
    done = 0
    while done < queued:
        job, done = queue[done], done + 1
        machine = machine_of[job]
        for slot in range(offsets[job], offsets[job + 1]):
            rival = neighbours[slot]
            word = first_word[rival]
            if word < 0 or not left[word + (machine >> 6)] & single_bit(machine):
                continue
            left[word + (machine >> 6)] ^= single_bit(machine)
            choices[rival] -= 1
            if choices[rival] == 0:
                return int(rival), done
            if choices[rival] == 1:
                while not left[word]:
                    word += 1
                machine_of[rival] = 64 * (word - first_word[rival]) + lowest_bit(left[word])
                queue[queued], queued = rival, queued + 1
    return -1, done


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
        new = set(rivals[firsts[usable.table[usable.row_of[job], machines]]].tolist()) - found
        found |= new
        waiting += new
    return np.array(sorted(found, key=rank.__getitem__))
