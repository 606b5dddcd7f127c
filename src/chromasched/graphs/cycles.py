"""Short cycles, found by breadth-first search."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel

# Edges that may be scanned for a shorter odd cycle, beyond a few passes over the graph.
_SPARE_WORK = 200_000


def first_cycle(graph: ConflictGraph) -> Ints:
    """Return the cycle closed by the first non-tree edge of a search from vertex 0."""
    return _shortest(graph, np.zeros(1, np.int32), odd_only=False)


def odd_cycle(graph: ConflictGraph) -> Ints:
    """Return a short odd cycle in O(n + e): the shortest on a small graph, empty if none exists."""
    side = traverse(graph).side
    ends = np.repeat(np.arange(len(graph), dtype=np.int32), graph.degrees)
    # Every odd cycle has an edge within one side, so only those edges' ends need be roots.
    is_root = np.zeros(len(graph), np.bool_)
    is_root[ends[(side[ends] == side[graph.neighbours]) & (ends < graph.neighbours)]] = True
    return _shortest(graph, np.flatnonzero(is_root).astype(np.int32), odd_only=True)


def _shortest(graph: ConflictGraph, roots: Ints, *, odd_only: bool) -> Ints:
    queue, parent, cycle = (np.empty(len(graph), np.int32) for _ in range(3))
    depth = np.full(len(graph), -1, np.int32)
    work = 3 * len(graph.neighbours) + _SPARE_WORK
    length = _search(
        graph.offsets, graph.neighbours, roots, odd_only, work, queue, parent, depth, cycle
    )
    return cycle[:length].copy()


@kernel
def _search(
    offsets: Ints,
    neighbours: Ints,
    roots: Ints,
    odd_only: bool,
    work: int,
    queue: Ints,
    parent: Ints,
    depth: Ints,
    cycle: Ints,
) -> int:
    best = 0
    for root in roots:
        queue[0], depth[root], parent[root] = root, 0, -1
        head, tail, left, right = 0, 1, -1, -1
        while head < tail and left < 0 and (best == 0 or 2 * depth[queue[head]] + 1 < best):
            vertex = queue[head]
            head += 1
            work -= offsets[vertex + 1] - offsets[vertex]
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbours[slot]
                if depth[other] < 0:
                    queue[tail], depth[other], parent[other] = other, depth[vertex] + 1, vertex
                    tail += 1
                elif depth[other] == depth[vertex] or not (odd_only or other == parent[vertex]):
                    left, right = vertex, other
                    break
        if left >= 0:
            # Climb from both ends to their common ancestor, then lay the two arms end to end.
            top, rival = left, right
            while top != rival:
                if depth[top] >= depth[rival]:
                    top = parent[top]
                else:
                    rival = parent[rival]
            best = depth[left] + depth[right] - 2 * depth[top] + 1
            for position in range(depth[left] - depth[top] + 1):
                cycle[position], left = left, parent[left]
            for position in range(depth[right] - depth[top]):
                cycle[best - 1 - position], right = right, parent[right]
        for position in range(tail):
            depth[queue[position]] = -1
        if best == 3 or work < 0:
            break
    return best
