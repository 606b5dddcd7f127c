"""Maximum matching of a bipartite graph in O(e sqrt n), and König's independent set.

Karp-Sipser matches nearly everything, and push-relabel finishes fastest in practice. It gets at
most sqrt n linear rounds; Hopcroft-Karp phases then keep the bound on any graph.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from chromasched.graphs.checkpoint import Checkpoint, carry_on
from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch

_FAR = 2**30


@dataclass(frozen=True, eq=False)
class MaximumMatching:
    """`mate` is -1 for an unmatched vertex. `independent` marks a maximum independent set.

    The set holds every unmatched vertex, and each vertex of side 0 outside it has two or more
    neighbours in it.
    """

    mate: Ints
    independent: Flags

    def pairs(self) -> Ints:
        covered = np.flatnonzero(~self.independent).astype(np.int32)
        return np.column_stack((covered, self.mate[covered]))


def maximum_matching(
    graph: ConflictGraph, side: Ints, checkpoint: Checkpoint = carry_on, rounds: int | None = None
) -> MaximumMatching:
    """Match side 0 with side 1. `rounds` overrides the number of push-relabel rounds."""
    rows = graph.offsets, graph.neighbours
    mate = greedy_matching(graph)
    distance, queue = np.empty(len(graph), np.int32), np.empty(len(graph) + 1, np.int32)
    free = np.flatnonzero((mate < 0) & (graph.degrees > 0)).astype(np.int32)
    sources, sinks = free[side[free] == 0], free[side[free] == 1]
    for done in itertools.count():
        checkpoint()
        sinks = sinks[mate[sinks] < 0]
        distance.fill(_FAR)
        reached = _measure(*rows, mate, sinks, distance, queue)
        sources = sources[distance[sources] < _FAR]
        if not len(sources):
            break
        if done < (math.isqrt(len(graph)) if rounds is None else rounds):
            sources = sources[: _push(*rows, mate, distance, sources, reached // 2 + 1)]
        else:
            _augment(*rows, mate, distance, sources, graph.offsets.copy(), queue)
            sources = sources[mate[sources] < 0]
    return MaximumMatching(mate, ((distance < _FAR) == side) | (mate < 0))


def greedy_matching(graph: ConflictGraph) -> Ints:
    """Return the mates of a Karp-Sipser matching of any graph: maximum on forests, in O(n + e)."""
    mate = np.full(len(graph), -1, np.int32)
    leaves = np.empty(len(graph) + 1, np.int32)
    _karp_sipser(graph.offsets, graph.neighbours, mate, graph.degrees.copy(), leaves)
    return mate


@kernel
def _karp_sipser(offsets: Ints, neighbours: Ints, mate: Ints, degree: Ints, leaves: Ints) -> None:
    """`degree` counts unmatched neighbours, and is zero or less once a vertex is matched."""
    head = tail = cursor = 0
    for vertex in range(len(mate)):
        leaves[tail] = vertex
        tail += degree[vertex] == 1
    while head < tail or cursor < len(mate):
        if head < tail:
            if head + 8 < tail:
                prefetch(neighbours, offsets[leaves[head + 8]])
            vertex = leaves[head]
            head += 1
        else:
            vertex = cursor
            cursor += 1
        if degree[vertex] <= 0:
            continue
        partner, fewest = -1, _FAR
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[slot]
            if 0 < degree[other] < fewest:
                partner, fewest = other, degree[other]
        mate[vertex], mate[partner] = partner, vertex
        degree[vertex] = degree[partner] = 0
        for end in (vertex, partner):
            for slot in range(offsets[end], offsets[end + 1]):
                other = neighbours[slot]
                prefetch(offsets, other)
                degree[other] -= 1
                leaves[tail] = other
                tail += degree[other] == 1


@kernel
def _measure(
    offsets: Ints, neighbours: Ints, mate: Ints, sinks: Ints, distance: Ints, queue: Ints
) -> int:
    """Count each vertex's matched edges on a shortest alternating path to a sink."""
    for position in range(len(sinks)):
        queue[position], distance[sinks[position]] = sinks[position], 0
    head, tail = 0, len(sinks)
    while head < tail:
        if head + 24 < tail:
            prefetch(offsets, queue[head + 24])
            prefetch(neighbours, offsets[queue[head + 16]])
            ahead = queue[head + 8]
            for slot in range(offsets[ahead], offsets[ahead + 1]):
                prefetch(distance, neighbours[slot])
                prefetch(mate, neighbours[slot])
        vertex = queue[head]
        head += 1
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[slot]
            if distance[other] == _FAR:
                distance[other] = distance[vertex]
                if mate[other] >= 0:
                    distance[mate[other]] = distance[vertex] + 1
                    queue[tail] = mate[other]
                    tail += 1
    return tail


@kernel
def _push(
    offsets: Ints, neighbours: Ints, mate: Ints, distance: Ints, sources: Ints, work: int
) -> int:
    """Let each source in turn take its neighbour nearest to a sink, and evict the old mate.

    Return how many sources are left, at the front of `sources`.
    """
    count = len(sources)
    while count and work > 0:
        kept = 0
        for position in range(count):
            if position + 12 < count:
                prefetch(offsets, sources[position + 12])
                prefetch(neighbours, offsets[sources[position + 8]])
                ahead = sources[position + 4]
                for slot in range(offsets[ahead], offsets[ahead + 1]):
                    prefetch(distance, neighbours[slot])
                    prefetch(mate, neighbours[slot])
            vertex = sources[position]
            partner, nearest, second = -1, _FAR, _FAR
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbours[slot]
                second = min(second, max(nearest, distance[other]))
                if distance[other] < nearest:
                    partner, nearest = other, distance[other]
            work -= 1 + (offsets[vertex + 1] - offsets[vertex]) // 8
            if partner >= 0:
                evicted = mate[partner]
                mate[vertex], mate[partner] = partner, vertex
                distance[partner] = min(second + 1, _FAR)
                if evicted >= 0:
                    mate[evicted] = -1
                    sources[kept] = evicted
                    kept += 1
        count = kept
    return count


@kernel
def _augment(
    offsets: Ints,
    neighbours: Ints,
    mate: Ints,
    distance: Ints,
    sources: Ints,
    cursor: Ints,
    path: Ints,
) -> None:
    """Flip a maximal set of disjoint paths along which the distance falls: one phase."""
    for source in sources:
        path[0], length = source, 1
        while length:
            vertex = path[length - 1]
            if cursor[vertex] == offsets[vertex + 1]:
                length -= 1
                continue
            other = neighbours[cursor[vertex]]
            cursor[vertex] += 1
            if distance[other] != distance[vertex]:
                continue
            distance[other] = _FAR  # each vertex serves one path
            if mate[other] >= 0:
                path[length] = mate[other]
                length += 1
                continue
            while length:
                length -= 1
                vertex, released = path[length], mate[path[length]]
                mate[vertex], mate[other] = other, vertex
                other = released
