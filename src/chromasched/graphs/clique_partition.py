"""Partitions of a graph into cliques: a greedy one, and annealing towards a valuable one."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.model.arrays import Floats, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch, stepped_kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below

# A set is summed up as this for each member, plus its name. So a set of one names that member.
_ONE = 1 << 32
_LONGEST_CHAIN = 3
# Entries of `counters`: the random state, the last vertex moved, and the count of unused cliques.
_STATE, _CURSOR, _UNUSED = range(3)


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


class _Partition(NamedTuple):
    """Each vertex's clique; each clique's size and summed-up members; and the empty cliques."""

    clique_of: Ints
    size: Ints
    members: Ints
    unused: Ints


class _Scratch(NamedTuple):
    """`seen` sums up a vertex's neighbours in the `touched` cliques. `chain` lists those moved."""

    seen: Ints
    touched: Ints
    chain: Ints


class PartitionWalk:
    """Anneals a partition into cliques, in which a vertex that joins t others is worth `gains[t]`.

    The gains must not fall. The last one serves for all larger cliques too. The caller may
    change them in place between runs. O(n) memory.
    """

    def __init__(self, graph: ConflictGraph, clique_of: Ints, gains: Floats, state: int):
        vertices = len(graph)
        size = np.bincount(clique_of, minlength=vertices).astype(np.int32)
        members = np.zeros(vertices, np.int64)
        np.add.at(members, clique_of, _ONE + np.arange(vertices))
        unused = np.argsort(size > 0, kind="stable").astype(np.int32)
        self._graph, self._gains = rows_of(graph), gains
        self._partition = _Partition(clique_of.astype(np.int32), size, members, unused)
        self._counters = np.array([state, 0, np.count_nonzero(size == 0)], np.int64)
        self._scratch = _Scratch(
            seen=np.zeros(vertices, np.int64),
            touched=np.empty(vertices + 1, np.int32),
            chain=np.empty(_LONGEST_CHAIN + 1, np.int32),
        )

    @property
    def clique_of(self) -> Ints:
        """The partition now, with its cliques numbered from 0."""
        numbers: Ints = np.cumsum(self._partition.size > 0, dtype=np.int32) - 1
        return numbers[self._partition.clique_of]

    def run(self, steps: int, temperature: float) -> float:
        """Go on at one temperature, and return how much the partition has gained."""
        arrays = self._graph, self._gains, self._partition, self._scratch, self._counters
        return _anneal(steps, temperature, *arrays)


@stepped_kernel
def _anneal(
    steps: int,
    temperature: float,
    graph: Rows,
    gains: Floats,
    partition: _Partition,
    scratch: _Scratch,
    counters: Ints,
) -> float:
    """Let each vertex leave its clique for the largest other one that it can join, or stand alone.

    If that loses too much, it takes the place of its one non-neighbour in some clique, which then
    looks for a clique in its turn. A chain that comes to nothing is undone.
    """
    clique_of, size, members, unused = partition
    state, cursor, spare = counters[_STATE], counters[_CURSOR], counters[_UNUSED]
    last, gained = len(gains) - 1, 0.0
    while steps > 0:
        vertex = cursor = cursor + 1 if cursor + 1 < len(size) else 0
        home = left = clique_of[vertex]
        size[home], members[home] = size[home] - 1, members[home] - _ONE - vertex
        state = advance(state)
        loss = gains[min(size[home], last)]
        needed = loss + temperature * math.log(((state & 0xFFFFFFFF) + 1) / _ONE)
        length, target = 0, home
        while True:
            count = _sum_up_neighbours(graph, clique_of, scratch, vertex)
            steps -= 3 + (graph.offsets[vertex + 1] - graph.offsets[vertex] + count) // 5
            state, join, joined, evicted = _choose(partition, scratch, count, left, state)
            gain = gains[min(joined, last)]
            if gain >= needed and (join >= 0 or length or size[home]):
                target, gained = join, gained + gain - loss
                break
            if evicted < 0 or length == _LONGEST_CHAIN:
                vertex = _undo_chain(partition, scratch.chain, length, vertex)
                break
            scratch.chain[length], length = vertex, length + 1
            left = clique_of[vertex] = clique_of[evicted]
            members[left] += vertex - evicted
            vertex = evicted
        if not size[home] and target != home:
            unused[spare], spare = home, spare + 1
        if target < 0:
            spare -= 1
            target = unused[spare]
        clique_of[vertex] = target
        size[target], members[target] = size[target] + 1, members[target] + _ONE + vertex
    counters[_STATE], counters[_CURSOR], counters[_UNUSED] = state, cursor, spare
    return gained


@subroutine
def _sum_up_neighbours(graph: Rows, clique_of: Ints, scratch: _Scratch, vertex: int) -> int:
    """Fill `seen` and `touched` for a vertex, and return the number of cliques touched."""
    count = 0
    for slot in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        other = natural(graph.neighbours[natural(slot)])
        clique = scratch.touched[natural(count)] = natural(clique_of[other])
        count += scratch.seen[clique] == 0
        scratch.seen[clique] += _ONE + other
    return count


@subroutine
def _choose(
    partition: _Partition, scratch: _Scratch, count: int, left: int, state: int
) -> tuple[int, int, int, int]:
    """Choose among the touched cliques but the one just `left`, and clear `seen`.

    Return the random state, the largest clique to join and its size, and a vertex to evict in
    its stead. -1 stands for none.
    """
    join, largest, evicted, luck = -1, 0, -1, -1
    for index in range(count):
        clique = natural(scratch.touched[index])
        missing, scratch.seen[clique] = partition.members[clique] - scratch.seen[clique], 0
        if missing < 2 * _ONE and clique != left:
            state = advance(state)
            draw = below(state, 1024)
            if missing == 0 and 1024 * partition.size[clique] + draw > largest:
                join, largest = clique, 1024 * partition.size[clique] + draw
            elif missing and draw > luck:
                evicted, luck = missing - _ONE, draw
    return state, join, largest >> 10, evicted


@subroutine
def _undo_chain(partition: _Partition, chain: Ints, length: int, vertex: int) -> int:
    """Put each evicted vertex back, from `vertex` on. Return the one that began the chain."""
    while length:
        length -= 1
        clique = partition.clique_of[vertex] = partition.clique_of[chain[length]]
        partition.members[clique] += vertex - chain[length]
        vertex = chain[length]
    return vertex
