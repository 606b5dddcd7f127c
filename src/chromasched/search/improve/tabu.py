"""Tabu search for a colouring without conflicts and within quotas."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.randomness import advance, below
from chromasched.search.worker import Worker

# How many clashing jobs, and how many random ones, one iteration weighs.
_SAMPLE = 64
_LONGEST_STAGE = 1_500_000
_STATE, _CLOCK, _CLASHING, _FAULTS, _FEWEST = range(5)


def remove_faults(worker: Worker, colours: Ints, quotas: Sequence[int], steps: int) -> Flags | None:
    """Recolour in place until no conflict is left and no colour is above its quota.

    Return `None` on success, and otherwise the jobs that still clash.
    """
    graph, count = worker.graph, len(quotas)
    cells = np.repeat(np.arange(len(graph)) * count, graph.degrees) + colours[graph.neighbours]
    rivals = np.bincount(cells, minlength=len(graph) * count).astype(np.int32)
    own = rivals[np.arange(len(graph)) * count + colours]
    clashing = np.argsort(own == 0, kind="stable").astype(np.int32)
    place = np.argsort(clashing).astype(np.int32)
    room = np.array(quotas, np.int64) - np.bincount(colours, minlength=count)
    faults = int(own.sum()) // 2 - int(np.minimum(room, 0).sum())
    counters = np.array([worker.seed, 0, np.count_nonzero(own), faults, faults], np.int64)
    arrays = colours, rivals, np.zeros(len(rivals), np.int32), room, clashing, place, counters
    stage = min(_LONGEST_STAGE, steps // 8 + 1)
    for _ in range(0, steps, stage):
        if not counters[_FAULTS] or not worker.proceed(stage):
            break
        _search(stage, graph.offsets, graph.neighbours, *arrays)
    stuck: Flags = place < counters[_CLASHING]
    return stuck if counters[_FAULTS] else None


@subroutine
def _file(vertex: int, clashes: bool, clashing: Ints, place: Ints, listed: int) -> int:
    """Keep the clashing jobs in the first `listed` places, and return their new number."""
    if clashes == (place[vertex] < listed):
        return listed
    border = listed if clashes else listed - 1
    other = clashing[border]
    clashing[place[vertex]], place[other] = other, place[vertex]
    clashing[border], place[vertex] = vertex, border
    return listed + 1 if clashes else listed - 1


@stepped_kernel
def _search(
    steps: int,
    offsets: Ints,
    neighbours: Ints,
    colours: Ints,
    rivals: Ints,
    banned_until: Ints,
    room: Ints,
    clashing: Ints,
    place: Ints,
    counters: Ints,
) -> None:
    """TabuCol, where a fault is a conflict or a job above a quota."""
    count, state, clock = len(room), counters[_STATE], counters[_CLOCK]
    listed, faults = counters[_CLASHING], counters[_FAULTS]
    while steps > 0 and faults:
        clock += 1
        overloaded = False
        for colour in range(count):
            overloaded |= room[colour] < 0
        weighed = min(listed, _SAMPLE)
        probes = min(len(colours), 4 * _SAMPLE) if overloaded else 0
        state = advance(state)
        shift, start = below(state, listed), below(state, len(colours))
        mover, target, change, ties = -1, 0, 1 << 30, 0
        steps -= 2 + (probes + count) // 8
        for turn in range(weighed + probes):
            if turn < weighed:
                vertex = clashing[turn if weighed == listed else (turn + shift) % listed]
            else:
                start = start + 1 if start + 1 < len(colours) else 0
                vertex = start
                if room[colours[vertex]] >= 0:
                    continue
            row, old = vertex * count, colours[vertex]
            relief = rivals[row + old] + (room[old] < 0)
            steps -= 1 + count // 8
            for colour in range(count):
                delta = rivals[row + colour] + (room[colour] <= 0) - relief
                if delta > change or colour == old:
                    continue
                if banned_until[row + colour] > clock and faults + delta >= counters[_FEWEST]:
                    continue
                state, ties = advance(state), ties + 1 if delta == change else 1
                if below(state, ties) == 0:
                    mover, target, change = vertex, colour, delta
        if mover < 0:
            continue
        old, colours[mover] = colours[mover], target
        room[old], room[target] = room[old] + 1, room[target] - 1
        for slot in range(offsets[mover], offsets[mover + 1]):
            other = neighbours[slot]
            row = other * count
            rivals[row + old] -= 1
            rivals[row + target] += 1
            if colours[other] == old or colours[other] == target:
                listed = _file(other, rivals[row + colours[other]] > 0, clashing, place, listed)
        listed = _file(mover, rivals[mover * count + target] > 0, clashing, place, listed)
        steps -= (offsets[mover + 1] - offsets[mover]) // 4
        state, faults = advance(state), faults + change
        # A rare long ban breaks the cycles that short ones allow.
        tenure = below(state, 10 if state & 127 else 400) + 1 + 3 * weighed // 5
        banned_until[mover * count + old] = clock + tenure
        counters[_FEWEST] = min(counters[_FEWEST], faults)
    counters[_STATE], counters[_CLOCK] = state, clock
    counters[_CLASHING], counters[_FAULTS] = listed, faults
