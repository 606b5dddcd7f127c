"""Sets of vertices with few neighbours."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel


def slowly_spreading(graph: ConflictGraph, candidates: Ints, count: int) -> Ints:
    """Pick `count` independent `candidates`, each adding the fewest new neighbours. O(n + e)."""
    fresh = np.zeros(len(graph), np.int32)
    fresh[candidates] = graph.degrees[candidates] + 1
    entries = int(fresh.sum(dtype=np.int64))
    top = np.full(int(fresh.max(initial=0)) + 1, -1, np.int32)
    entry, below = np.empty(entries, np.int32), np.empty(entries, np.int32)
    picked, reached = np.empty(count, np.int32), np.zeros(len(graph), np.int8)
    _pick(graph.offsets, graph.neighbours, fresh, reached, top, entry, below, picked)
    return picked


@kernel
def _pick(
    offsets: Ints,
    neighbours: Ints,
    fresh: Ints,
    reached: Ints,
    top: Ints,
    entry: Ints,
    below: Ints,
    picked: Ints,
) -> None:
    """`fresh` is 1 + a candidate's unreached neighbours, and 0 for all other vertices.

    Each value has a stack of candidates, in which stale entries are skipped.
    """
    used = count = level = 0
    for vertex in range(len(fresh)):
        if fresh[vertex]:
            entry[used], below[used], top[fresh[vertex]] = vertex, top[fresh[vertex]], used
            used += 1
    while count < len(picked):
        if top[level] < 0:
            level += 1
            continue
        vertex, top[level] = entry[top[level]], below[top[level]]
        if fresh[vertex] != level:
            continue
        picked[count], fresh[vertex] = vertex, 0
        count += 1
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            middle = neighbours[slot]
            if not reached[middle]:
                reached[middle] = 1
                for far_slot in range(offsets[middle], offsets[middle + 1]):
                    other = neighbours[far_slot]
                    if fresh[other]:
                        fresh[other] -= 1
                        entry[used], below[used], top[fresh[other]] = other, top[fresh[other]], used
                        used, level = used + 1, min(level, fresh[other])
