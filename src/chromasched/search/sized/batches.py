"""Total completion time on batch machines: choose how long each runs, and let the jobs follow."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import BatchTotalCompletion
from chromasched.model.support import SIZED_JOBS
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.local_search.fitting import Prices, fit
from chromasched.search.general.local_search.greedy import first_order, staying_put
from chromasched.search.general.local_search.jobs import JobArrays, Rooms
from chromasched.search.sized.segments import best_segments


class BatchLengths(Algorithm):
    """Builds a schedule from the lengths that would be best without conflicts.

    Moves of single jobs hardly change the length of a large batch, so the local search needs this.
    """

    supports = SIZED_JOBS.only(BatchTotalCompletion).also("zero_sizes", "resources")

    @staticmethod
    def applies(search: Search) -> bool:
        return not search.problem.has_unit_members and len(search.problem.machines) > 1

    def open(self) -> None:
        jobs, lengths = self.search.shared(JobArrays.of), self.search.shared(best_segments).ceilings
        self.search.incumbent.offer(fill_batches(jobs, lengths))


def fill_batches(jobs: JobArrays, lengths: Ints) -> Ints | None:
    """Give each job the cheapest batch that is long enough, or failing that lengthen one."""
    order, rooms = first_order(jobs), jobs.rooms()
    schedule, pinned, lengths = staying_put(jobs, order), jobs.pins >= 0, lengths.copy()
    np.maximum.at(lengths, jobs.pins[pinned], jobs.peaks[pinned])
    within = Rooms(rooms.limits, np.minimum(rooms.largest, lengths))
    if fit(jobs, schedule, order, within, Prices.fixed(lengths * jobs.durations), force=False):
        return schedule
    prices = Prices.fixed((1 - lengths / (lengths.max() + 1)) * jobs.durations)
    return schedule if fit(jobs, schedule, order, rooms, prices) else None
