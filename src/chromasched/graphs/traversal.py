"""Breadth-first search: components, and the two sides of a bipartite graph."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch

_NONE = np.empty(0, np.int32)
# Up to here `side` stays in the cache, and fetching it early only costs time.
_CACHED_VERTICES = 1 << 19


@dataclass(frozen=True, eq=False)
class Traversal:
    """Component `c` is `order[starts[c]:starts[c + 1]]`. `side` is the parity of the depth."""

    order: Ints
    starts: Ints
    side: Ints
    bipartite: bool

    @property
    def component_count(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def component_of(self) -> Ints:
        component = np.empty(len(self.order), np.int32)
        component[self.order] = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        return component

    @cached_property
    def surplus(self) -> Ints:
        """For each component, the size of side 0 less the size of side 1."""
        return self.sizes - 2 * self.sum_by_component(self.side)

    def sum_by_component(self, values: Ints) -> Ints:
        sums: Ints = np.add.reduceat(values[self.order], self.starts[:-1], dtype=np.int64)
        return sums

    def larger_side_first(self) -> Ints:
        """Return the sides, flipped so that side 0 is the larger one in every component."""
        flipped: Ints = self.side ^ (self.surplus < 0)[self.component_of]
        return flipped


def traverse(graph: ConflictGraph, *, roots: Ints = _NONE, path: Ints = _NONE) -> Traversal:
    """Search every component in O(n + e).

    The first search grows from the whole of `path`, if given. Other components are entered at the
    first of `roots` that they hold, or else at their lowest vertex.
    """
    order = np.empty(len(graph) + 1, np.int32)
    starts = np.empty(len(graph) + 1, np.int32)
    side = np.full(len(graph), -1, np.int8)
    order[: len(path)] = path
    count, odd = _sweep(
        graph.offsets, graph.neighbours, np.asarray(roots, np.int32), len(path), order, starts, side
    )
    return Traversal(order[:-1], starts[: count + 1], side, not odd)


@kernel
def _sweep(
    offsets: Ints, neighbours: Ints, roots: Ints, seeded: int, order: Ints, starts: Ints, side: Ints
) -> tuple[int, int]:
    for position in range(seeded):
        side[order[position]] = position & 1
    head = count = odd = candidate = 0
    tail = seeded
    while head < len(side):
        while head == tail:
            root = roots[candidate] if candidate < len(roots) else candidate - len(roots)
            candidate += 1
            if side[root] < 0:
                side[root] = 0
                order[tail] = root
                tail += 1
        starts[count] = head
        count += 1
        while head < tail:
            if head + 32 < tail:
                prefetch(offsets, order[head + 32])
                prefetch(neighbours, offsets[order[head + 20]])
                if len(side) > _CACHED_VERTICES:
                    ahead = order[head + 8]
                    for slot in range(offsets[ahead], offsets[ahead + 1]):
                        prefetch(side, neighbours[slot])
            vertex = order[head]
            head += 1
            own = side[vertex]
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                # No branch on whether the neighbour is new: it would be mispredicted half the time.
                other = neighbours[slot]
                seen = side[other]
                order[tail] = other
                tail += seen < 0
                side[other] = seen + (seen < 0) * (2 - own)
                odd |= seen == own
    starts[count] = head
    return count, odd
