"""Colour the most constrained job first (DSATUR: Brélaz, 1979)."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel


def most_constrained_first(graph: ConflictGraph, order: Ints, count: int) -> Ints:
    """Colour by DSATUR with `count` colours, ties going to the earlier in `order`. O(e log n + nm).

    A job that finds no free colour takes the one with the fewest conflicts.
    """
    colours = np.full(len(graph), -1, np.int32)
    seen = np.zeros(len(graph) * count, np.int32)
    # A key is saturation * n + earliness, so that the falling keys below are a heap already.
    key = (len(graph) - 1 - np.argsort(order)).astype(np.int64)
    heap = np.empty(len(graph) + graph.conflict_count, np.int64)
    heap[: len(graph)] = key[order]
    _saturate(graph.offsets, graph.neighbours, order, colours, seen, key, heap)
    return colours


@kernel
def _saturate(
    offsets: Ints, neighbours: Ints, order: Ints, colours: Ints, seen: Ints, key: Ints, heap: Ints
) -> None:
    vertices = size = len(order)
    count = len(seen) // vertices
    while size:
        vertex = order[vertices - 1 - heap[0] % vertices]
        size, hole = size - 1, 0
        while 2 * hole + 1 < size:
            child = 2 * hole + 1
            child += heap[child + 1] > heap[child]
            if heap[child] <= heap[size]:
                break
            heap[hole], hole = heap[child], child
        heap[hole] = heap[size]
        if colours[vertex] >= 0:
            continue
        colour = 0
        for rival in range(count):
            if seen[vertex * count + rival] < seen[vertex * count + colour]:
                colour = rival
        colours[vertex] = colour
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[slot]
            seen[other * count + colour] += 1
            if colours[other] < 0 and seen[other * count + colour] == 1:
                key[other] += vertices
                hole, size = size, size + 1
                while hole and heap[(hole - 1) // 2] < key[other]:
                    heap[hole], hole = heap[(hole - 1) // 2], (hole - 1) // 2
                heap[hole] = key[other]
