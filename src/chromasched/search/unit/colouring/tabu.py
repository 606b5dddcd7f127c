"""Tabu search for a colouring without conflicts and within quotas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chromasched.graphs.reduction import adjacency_bits
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.search.unit.colouring import tabu_kernel as loop
from chromasched.search.unit.colouring.population import Individual

# Twice the longest ban, and a power of two.
_WHEEL = 1024


@dataclass(frozen=True)
class TabuTuning:
    """A job may not return to a colour for some random moves, and more for each clashing job."""

    tenure: int = 10
    tenure_tenths_a_clash: int = 6


TUNING = TabuTuning()


class TabuSearch:
    """The tables of one thread, for a graph small enough for a matrix of bits."""

    def __init__(self, graph: ConflictGraph, quotas: Sequence[int]):
        jobs, count, words = len(graph), len(quotas), (len(graph) + 63) // 64
        self._adjacency, self._quotas = adjacency_bits(graph), np.array(quotas, np.int64)
        self._limited = min(quotas) < jobs
        # Rows of an odd number of cache lines do not crowd each other out of the cache.
        self._table = _aligned(count * (64 * words + 32))
        self._rows = _aligned(jobs * 64 * ((count + 63) // 64))
        self._rows[:] = np.iinfo(np.int16).max
        self._members, self._listed = np.empty(count * words, np.int64), np.empty(words, np.int64)
        self._banned = np.empty(len(self._rows) // 64, np.int64)
        self._scratch = (
            *(np.empty(jobs, np.int32), np.empty(jobs, np.int32)),
            *(
                np.empty(2 * len(self._banned) + 2, np.int64),
                np.empty(loop.MOST_TIES + 1, np.int64),
            ),
        )

    def run(self, start: Ints, steps: int, state: int) -> tuple[Individual, int]:
        """Return the colouring with the fewest faults near `start`, and the steps taken."""
        self._table[:] = self._members[:] = self._listed[:] = self._banned[:] = 0
        counters = np.array([state, 0, TUNING.tenure, TUNING.tenure_tenths_a_clash], np.int64)
        best = np.empty(len(start), np.int32)
        left = loop.search(
            *(steps, self._limited, self._adjacency, start.astype(np.int32), best, self._table),
            *(self._rows, self._banned, np.full(_WHEEL, -1, np.int64), self._members, self._listed),
            *(*self._scratch, self._quotas.copy(), counters),
        )
        return Individual(int(counters[loop.FEWEST]), best), steps - left


def _aligned(size: int) -> Ints:
    """Return room for 16-bit counts that begins on a cache line."""
    memory = np.empty(size + 32, np.int16)
    return memory[-memory.ctypes.data % 64 // 2 :][:size]
