"""The bound L2 of Martello and Toth (1990) on the number of machines, beyond branch and price."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import FewestMachines
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.branch_and_price.algorithm import within_reach
from chromasched.search.general.local_search.greedy import EVERY_JOB_REQUIRED, has_no_faster_way


class LargeJobs(Algorithm):
    """Counts the machines that the jobs above half a capacity need, and the gaps that they waste.

    The checker cannot derive this bound, so it counts as a solver's word.
    """

    supports = EVERY_JOB_REQUIRED.only(FewestMachines)

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return has_no_faster_way(search) and problem.fits_int64 and not within_reach(problem)

    def open(self) -> None:
        problem, resources = self.search.problem, self.search.problem.resources
        dimensions = [(problem.job_sizes, max(problem.machines.capacities))]
        if resources is not None:
            dimensions += zip(resources.demands, resources.limits.max(axis=1).tolist(), strict=True)
        needed = max((machines_needed(*each) for each in dimensions if each[1]), default=0)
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
