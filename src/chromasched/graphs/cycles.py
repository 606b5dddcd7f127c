"""Short cycles, found by breadth-first search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, subroutine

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


class _Tree(NamedTuple):
    """A breadth-first search. `depth` is -1 for a vertex that it has not reached."""

    queue: Ints
    parent: Ints
    depth: Ints


def _shortest(graph: ConflictGraph, roots: Ints, *, odd_only: bool) -> Ints:
    queue, parent, cycle = (np.empty(len(graph), np.int32) for _ in range(3))
    tree = _Tree(queue, parent, np.full(len(graph), -1, np.int32))
    return cycle[: _search(rows_of(graph), roots, odd_only, tree, cycle)].copy()


@kernel
def _search(graph: Rows, roots: Ints, odd_only: bool, tree: _Tree, cycle: Ints) -> int:
    """Search from each root for as long as a shorter `cycle` could close. Return its length."""
    (offsets, neighbours), (queue, parent, depth) = graph, tree
    best, work = 0, 3 * len(neighbours) + _SPARE_WORK
    for root in roots:
        queue[0], depth[root], parent[root] = root, 0, -1
        head, tail, closed = 0, 1, False
        while head < tail and not closed and (best == 0 or 2 * depth[queue[head]] + 1 < best):
            vertex = queue[head]
            head += 1
            work -= offsets[vertex + 1] - offsets[vertex]
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbours[slot]
                if depth[other] < 0:
                    queue[tail], depth[other], parent[other] = other, depth[vertex] + 1, vertex
                    tail += 1
                elif depth[other] == depth[vertex] or not (odd_only or other == parent[vertex]):
                    best, closed = _close_cycle(tree, vertex, other, cycle), True
                    break
        for position in range(tail):
            depth[queue[position]] = -1
        if best == 3 or work < 0:
            break
    return best


@subroutine
def _close_cycle(tree: _Tree, left: int, right: int, cycle: Ints) -> int:
    """Climb from both ends of an edge to their common ancestor, and lay the two arms end to end."""
    parent, depth = tree.parent, tree.depth
    top, rival = left, right
    while top != rival:
        if depth[top] >= depth[rival]:
            top = parent[top]
        else:
            rival = parent[rival]
    length: int = depth[left] + depth[right] - 2 * depth[top] + 1
    for position in range(depth[left] - depth[top] + 1):
        cycle[position], left = left, parent[left]
    for position in range(depth[right] - depth[top]):
        cycle[length - 1 - position], right = right, parent[right]
    return length
