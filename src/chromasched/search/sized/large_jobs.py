"""The bound L2 of Martello and Toth (1990) on the number of machines, beyond branch and price."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.support import (
    SIZED_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.branch_and_price.algorithm import within_reach


class LargeJobs(Algorithm):
    """The checker cannot derive this bound, so it counts as a solver's word."""

    supports = SIZED_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        sized = problem.has_single_jobs and problem.fits_int64 and problem.sizes is not None
        return (
            sized and problem.machines.load_objective.counts_machines and not within_reach(problem)
        )

    def open(self) -> None:
        problem = self.search.problem
        needed = machines_needed(problem.job_sizes, max(problem.machines.capacities))
        self.search.incumbent.trust(Fraction(needed), "large-jobs")


def machines_needed(sizes: Ints, capacity: int) -> int:
    """Jobs above half the capacity need a machine each, and small jobs fill only gaps that fit.

    >>> machines_needed(np.array([7, 7, 7, 4, 4]), 10)
    4
    """
    rising = np.sort(sizes)
    small = int(np.searchsorted(rising, capacity // 2, "right"))
    least, gaps = rising[:small], capacity - rising[small:]
    work = np.cumsum(least[::-1])[::-1]
    room = np.append(0, np.cumsum(gaps))[np.searchsorted(-gaps, -least, "right")]
    return len(gaps) + -(-int((work - room).max(initial=0)) // capacity)
