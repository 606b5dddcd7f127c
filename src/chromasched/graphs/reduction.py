"""Set aside the vertices that can always be coloured last."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.bits import bit_count, single_bit
from chromasched.runtime.kernels import kernel

# A matrix of bits takes 8 MB at this size.
MOST_MATRIX_VERTICES = 8192
_MOST_PASSES = 8


def adjacency_bits(graph: ConflictGraph) -> Ints:
    """Return the adjacency matrix as one row of whole words after another."""
    words = (len(graph) + 63) // 64
    rows = np.zeros(len(graph) * words, np.int64)
    _set_bits(graph.offsets, graph.neighbours, words, rows)
    return rows


@kernel
def _set_bits(offsets: Ints, neighbours: Ints, words: int, rows: Ints) -> None:
    for vertex in range(len(offsets) - 1):
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            rows[vertex * words + (neighbours[slot] >> 6)] |= single_bit(neighbours[slot])


def hard_core(graph: ConflictGraph, cores: tuple[Ints, Ints], count: int) -> tuple[Ints, Ints]:
    """Split the vertices so that `count` colours for the first part extend greedily to the second.

    A vertex can wait if it has fewer than `count` neighbours, or if it is dominated: another vertex
    has all its neighbours. `cores` is `smallest_last(graph)`.
    """
    order, core = cores
    size = int(np.count_nonzero(core >= count))
    kept = np.sort(order[:size])
    if not 0 < size <= MOST_MATRIX_VERTICES:
        return kept, order[size:]
    inner, removed = induced(graph, kept), np.empty(size, np.int32)
    alive, common = (np.zeros((size + 63) // 64, np.int64) for _ in range(2))
    rows = inner.offsets, inner.neighbours, adjacency_bits(inner)
    removed = removed[: _remove(*rows, count, alive, common, removed)]
    return np.delete(kept, removed), np.concatenate((kept[removed[::-1]], order[size:]))


@kernel
def _remove(
    offsets: Ints,
    neighbours: Ints,
    rows: Ints,
    count: int,
    alive: Ints,
    common: Ints,
    removed: Ints,
) -> int:
    words, done = len(alive), 0
    for vertex in range(len(removed)):
        alive[vertex >> 6] |= single_bit(vertex)
    for _ in range(_MOST_PASSES):
        before = done
        for vertex in range(len(removed)):
            if not alive[vertex >> 6] & single_bit(vertex):
                continue
            alive[vertex >> 6] ^= single_bit(vertex)
            degree, dominators = 0, 1
            for word in range(words):
                common[word] = alive[word]
                degree += bit_count(alive[word] & rows[vertex * words + word])
            slot = offsets[vertex]
            while dominators and degree >= count and slot < offsets[vertex + 1]:
                other, slot = neighbours[slot], slot + 1
                if alive[other >> 6] & single_bit(other):
                    dominators = 0
                    for word in range(words):
                        common[word] &= rows[other * words + word]
                        dominators |= common[word]
            if dominators:
                removed[done], done = vertex, done + 1
            else:
                alive[vertex >> 6] ^= single_bit(vertex)
        if done == before:
            break
    return done
