"""Partitions of a graph into cliques: a greedy one, and annealing towards a valuable one."""

from __future__ import annotations

import math

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch, stepped_kernel
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below

# A set is summed up as this for each member, plus its name. So a set of one names that member.
_ONE = 1 << 32
_LONGEST_CHAIN = 3


def clique_partition(graph: ConflictGraph, order: Ints) -> Ints:
    """Number the cliques that form when each vertex in `order` joins the largest one that it can.

    An order that keeps an earlier partition's cliques together gives no more cliques. O(n + e).
    """
    clique_of = np.full(len(graph), -1, np.int32)
    size, seen = np.zeros(len(graph), np.int32), np.zeros(len(graph), np.int32)
    _join_cliques(graph.offsets, graph.neighbours, order.astype(np.int32), clique_of, size, seen)
    return clique_of


@kernel
def _join_cliques(
    offsets: Ints, neighbours: Ints, order: Ints, clique_of: Ints, size: Ints, seen: Ints
) -> None:
    count = 0
    for done in range(len(order)):
        if done + 24 < len(order):
            prefetch(offsets, order[done + 24])
            prefetch(neighbours, offsets[order[done + 16]])
            for slot in range(offsets[order[done + 6]], offsets[order[done + 6] + 1]):
                prefetch(clique_of, neighbours[slot])
        vertex, chosen = order[done], count
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            clique = clique_of[neighbours[slot]]
            if clique >= 0:
                seen[clique] += 1
                if seen[clique] == size[clique] and size[clique] > size[chosen]:
                    chosen = clique
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            seen[max(0, clique_of[neighbours[slot]])] = 0
        clique_of[vertex] = chosen
        size[chosen] += 1
        count += chosen == count


class PartitionWalk:
    """Anneals a partition, in which a vertex that joins t others is worth `gains[t]`.

    The gains must not fall. The last one serves for all larger cliques too. The caller may
    change them in place between runs. O(n) memory.
    """

    def __init__(self, graph: ConflictGraph, clique_of: Ints, gains: Floats, state: int):
        self._graph, self._gains, self._clique_of = graph, gains, clique_of.astype(np.int32)
        self._size = np.bincount(clique_of, minlength=len(graph)).astype(np.int32)
        self._members = np.zeros(len(graph), np.int64)
        np.add.at(self._members, clique_of, _ONE + np.arange(len(graph)))
        self._unused = np.argsort(self._size > 0, kind="stable").astype(np.int32)
        self._counters = np.array([state, 0, np.count_nonzero(self._size == 0)], np.int64)
        self._seen = np.zeros(len(graph), np.int64)
        self._touched = np.empty(len(graph) + 1, np.int32)

    @property
    def clique_of(self) -> Ints:
        """The partition now, with its cliques numbered from 0."""
        numbers: Ints = (np.cumsum(self._size > 0, dtype=np.int32) - 1)[self._clique_of]
        return numbers

    def run(self, steps: int, temperature: float) -> float:
        """Return how much the partition has gained."""
        return _anneal(
            *(steps, temperature, self._graph.offsets, self._graph.neighbours, self._gains),
            *(self._clique_of, self._size, self._members, self._unused, self._seen, self._touched),
            *(np.empty(_LONGEST_CHAIN + 1, np.int32), self._counters),
        )


@stepped_kernel
def _anneal(
    steps: int,
    temperature: float,
    offsets: Ints,
    neighbours: Ints,
    gains: Floats,
    clique_of: Ints,
    size: Ints,
    members: Ints,
    unused: Ints,
    seen: Ints,
    touched: Ints,
    chain: Ints,
    counters: Ints,
) -> float:
    """A vertex leaves its clique for the largest other one that it can join, or stands alone.

    If that loses too much, it takes the place of its one non-neighbour in some clique, which then
    looks for a clique in its turn. A chain that comes to nothing is undone.
    """
    state, cursor, spare, last, gained = counters[0], counters[1], counters[2], len(gains) - 1, 0.0
    while steps > 0:
        cursor = cursor + 1 if cursor + 1 < len(size) else 0
        vertex = cursor
        home = left = clique_of[vertex]
        size[home], members[home] = size[home] - 1, members[home] - _ONE - vertex
        state = advance(state)
        loss = gains[min(size[home], last)]
        needed = loss + temperature * math.log(((state & 0xFFFFFFFF) + 1) / _ONE)
        length, target = 0, home
        while True:
            count = 0
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                other = natural(neighbours[natural(slot)])
                clique = touched[natural(count)] = natural(clique_of[other])
                count += seen[clique] == 0
                seen[clique] += _ONE + other
            steps -= 3 + (offsets[vertex + 1] - offsets[vertex] + count) // 5
            join, largest, swap, evicted, luck = -1, 0, -1, 0, -1
            for index in range(count):
                clique = natural(touched[index])
                missing, seen[clique] = members[clique] - seen[clique], 0
                if missing < 2 * _ONE and clique != left:
                    state = advance(state)
                    draw = below(state, 1024)
                    if missing == 0 and 1024 * size[clique] + draw > largest:
                        join, largest = clique, 1024 * size[clique] + draw
                    elif missing and draw > luck:
                        swap, evicted, luck = clique, missing - _ONE, draw
            gain = gains[min(largest >> 10, last)]
            if gain >= needed and (join >= 0 or length or size[home]):
                target, gained = join, gained + gain - loss
                break
            if swap < 0 or length == _LONGEST_CHAIN:
                while length:
                    length -= 1
                    clique = clique_of[vertex] = clique_of[chain[length]]
                    members[clique] += vertex - chain[length]
                    vertex = chain[length]
                break
            chain[length], length = vertex, length + 1
            clique_of[vertex] = left = swap
            members[swap] += vertex - evicted
            vertex = evicted
        if not size[home] and target != home:
            unused[spare], spare = home, spare + 1
        if target < 0:
            spare -= 1
            target = unused[spare]
        clique_of[vertex] = target
        size[target], members[target] = size[target] + 1, members[target] + _ONE + vertex
    counters[0], counters[1], counters[2] = state, cursor, spare
    return gained
