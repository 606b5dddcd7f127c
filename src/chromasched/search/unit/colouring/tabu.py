"""Tabu search for a colouring without conflicts and within quotas."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from chromasched.graphs.reduction import adjacency_bits
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.search.unit.colouring import tabu_kernel as loop
from chromasched.search.unit.colouring.population import Individual

# Twice the longest ban, and a power of two.
_WHEEL = 1024


class TabuSearch:
    """Removes conflicts by tabu search, on a graph that is small enough for a matrix of bits."""

    def __init__(self, graph: ConflictGraph, quotas: Sequence[int]):
        jobs, count, words = len(graph), len(quotas), (len(graph) + 63) // 64
        # Rows of an odd number of cache lines do not crowd each other out of the cache.
        stride, width = 64 * words + 32, 64 * ((count + 63) // 64)
        self._quotas, self._limited = np.array(quotas, np.int64), min(quotas) < jobs
        self._colouring = loop.Colouring(
            adjacency_bits(graph),
            colours=np.empty(jobs, np.int32),
            room=np.empty(count, np.int64),
            members=np.empty(count * words, np.int64),
            table=_aligned(count * stride),
            stride=stride,
        )
        self._clashing = loop.Clashing(
            jobs=np.empty(jobs, np.int32),
            clashes=np.empty(jobs, np.int32),
            bits=np.empty(words, np.int64),
            rows=_aligned(jobs * width),
            width=width,
        )
        self._clashing.rows[:] = np.iinfo(np.int16).max
        self._moves = loop.Moves(
            banned=np.empty(jobs * width // 64, np.int64),
            expiries=np.empty(_WHEEL, np.int64),
            hits=np.empty(jobs * width // 32 + 2, np.int64),
            ties=np.empty(loop.MOST_TIES + 1, np.int64),
        )

    def run(self, start: Ints, steps: int, state: int) -> tuple[Individual, int]:
        """Return the colouring with the fewest faults near `start`, and the steps taken."""
        colouring, clashing, moves = self._colouring, self._clashing, self._moves
        colouring.colours[:], colouring.room[:], moves.expiries[:] = start, self._quotas, -1
        colouring.table[:] = colouring.members[:] = clashing.bits[:] = moves.banned[:] = 0
        best = np.empty(len(start), np.int32)
        faults, left = loop.search(steps, state, self._limited, colouring, clashing, moves, best)
        return Individual(faults, best), steps - left


def _aligned(size: int) -> Ints:
    """Return room for 16-bit counts that begins on a cache line."""
    memory = np.empty(size + 32, np.int16)
    return memory[-memory.ctypes.data % 64 // 2 :][:size]
