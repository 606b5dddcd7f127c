"""Large independent sets, greedily."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch


def least_degree_set(graph: ConflictGraph, among: Flags, most: int) -> Ints:
    """Pick up to `most` vertices, each with the fewest neighbours among those left. O(n + e)."""
    level = np.zeros(len(graph), np.int32)
    top = np.full(int(graph.degrees.max(initial=0)) + 2, -1, np.int32)
    stacks = np.empty(2 * (len(graph) + graph.conflict_count), np.int32)
    picked, dropped = np.empty(min(most, len(graph)), np.int32), np.empty(len(top), np.int32)
    rows = graph.offsets, graph.neighbours
    return picked[: _pick(*rows, among.view(np.int8), level, top, stacks, dropped, picked)]


@kernel
def _pick(
    offsets: Ints,
    neighbours: Ints,
    among: Ints,
    level: Ints,
    top: Ints,
    stacks: Ints,
    dropped: Ints,
    picked: Ints,
) -> int:
    """`level` is 1 + a candidate's neighbours among the candidates, and 0 for all other vertices.

    Each level has a stack of pairs (vertex, pair below), in which stale entries are skipped.
    """
    used = count = lowest = 0
    for vertex in range(len(level)):
        if among[vertex]:
            height = 1
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                height += among[neighbours[slot]]
            stacks[2 * used], stacks[2 * used + 1] = vertex, top[height]
            level[vertex], top[height] = height, used
            used += 1
    while count < len(picked) and lowest < len(top):
        entry = top[lowest]
        if entry < 0:
            lowest += 1
            continue
        vertex, top[lowest] = stacks[2 * entry], stacks[2 * entry + 1]
        if level[vertex] != lowest:
            continue
        picked[count], level[vertex] = vertex, 0
        count, barred = count + 1, 0
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            other = dropped[barred] = neighbours[slot]
            barred += level[other] > 0
            level[other] = 0
            prefetch(neighbours, offsets[other])
        for index in range(barred):
            for slot in range(offsets[dropped[index]], offsets[dropped[index] + 1]):
                other = neighbours[slot]
                if level[other]:
                    height = level[other] - 1
                    stacks[2 * used], stacks[2 * used + 1] = other, top[height]
                    level[other], top[height] = height, used
                    used, lowest = used + 1, min(lowest, height)
    return count
