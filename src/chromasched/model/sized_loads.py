"""What a schedule of jobs with sizes costs, in exact arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objective import Objective, combined


class SizedLoads:
    """Rows of `counts` jobs of size `sizes` on `machines`, summed up for each of `width` machines.

    Without `counts`, a row is one job.
    """

    def __init__(self, sizes: Ints, counts: Ints | None, machines: Ints, width: int):
        self._sizes, self._counts, self._machines, self._width = sizes, counts, machines, width
        self.loads = self._sums(sizes if counts is None else sizes * counts, machines)

    def finishes(self, batch: bool) -> list[int]:
        """Return when each machine would be done at speed 1."""
        if not batch:
            return self.loads
        largest = np.zeros(self._width, self._sizes.dtype)
        np.maximum.at(largest, self._machines, self._sizes)
        return list(largest.tolist())

    def value(self, speeds: Sequence[Fraction], objective: Objective, batch: bool) -> Fraction:
        if objective is Objective.FEWEST_MACHINES:
            return combined(self.loads, speeds, objective)
        if objective is Objective.MAKESPAN:
            return combined(self.finishes(batch), speeds, objective)
        counts = np.ones(len(self._sizes), np.int64) if self._counts is None else self._counts
        held = self._sums(counts, self._machines)
        if batch:
            ends = zip(held, self.finishes(batch), strict=True)
            return combined([jobs * end for jobs, end in ends], speeds)
        # Shortest first: the k-th largest job of a machine delays k jobs, itself included.
        order = np.lexsort((-self._sizes, self._machines))
        machines, sizes, counts = self._machines[order], self._sizes[order], counts[order]
        larger = np.cumsum(counts) - counts - (np.cumsum(held) - held)[machines]
        if 2 * max(self.loads) * (max(held) + 1) >= 2**63:
            sizes, counts = sizes.astype(object), counts.astype(object)
        delays = counts * (2 * larger + counts + 1) // 2
        return combined(self._sums(sizes * delays, machines), speeds)

    def _sums(self, values: Any, machines: Ints) -> list[int]:
        sums = np.zeros(self._width, values.dtype)
        np.add.at(sums, machines, values)
        return list(sums.tolist())
