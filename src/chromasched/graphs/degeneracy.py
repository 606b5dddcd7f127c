"""The smallest-last order of a graph, and its cores."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch


def smallest_last(graph: ConflictGraph) -> tuple[Ints, Ints]:
    """Return the vertices from the innermost core outwards, and each vertex's core number.

    A vertex has at most its core number of neighbours before it. O(n + e).
    """
    core = graph.degrees.copy()
    order = np.argsort(core, kind="stable").astype(np.int32)
    position = np.empty(len(graph), np.int32)
    position[order] = np.arange(len(graph), dtype=np.int32)
    first = np.concatenate(([0], np.cumsum(np.bincount(core)))).astype(np.int32)
    _peel(graph.offsets, graph.neighbours, core, order, position, first)
    return order[::-1].copy(), core


@kernel
def _peel(
    offsets: Ints, neighbours: Ints, degree: Ints, order: Ints, position: Ints, first: Ints
) -> None:
    """`order` stays sorted by remaining degree, and degree d begins at `first[d]`."""
    for done in range(len(order)):
        if done + 16 < len(order):
            prefetch(offsets, order[done + 16])
            prefetch(neighbours, offsets[order[done + 10]])
            for slot in range(offsets[order[done + 4]], offsets[order[done + 4] + 1]):
                prefetch(degree, neighbours[slot])
                prefetch(position, neighbours[slot])
        vertex = order[done]
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[slot]
            if degree[other] > degree[vertex]:
                front = first[degree[other]]
                displaced = order[front]
                order[position[other]], position[displaced] = displaced, position[other]
                order[front], position[other] = other, front
                first[degree[other]] += 1
                degree[other] -= 1
