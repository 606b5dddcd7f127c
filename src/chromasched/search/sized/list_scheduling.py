"""First schedules for sized jobs: list scheduling in a few orders."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.support import (
    SIZED_JOBS,
)
from chromasched.runtime.supervisor import GRACE_SECONDS
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.sized.batches import fill_batches
from chromasched.search.sized.fitting import Prices, fit
from chromasched.search.sized.jobs import SizedJobs, is_sized
from chromasched.search.sized.segments import best_segments, has_segments


class ListScheduling(Algorithm):
    """Largest first is LPT, first fit decreasing, or shortest first seen from the end."""

    supports = SIZED_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        return is_sized(search)

    def open(self) -> None:
        search, incumbent = self.search, self.search.incumbent
        jobs = search.shared(SizedJobs.of)
        limits, prices = jobs.limits(), Prices.natural(jobs)
        for order in self._orders(jobs):
            search.budget.check(GRACE_SECONDS if incumbent.best is None else 0)
            schedule = jobs.pins.astype(np.int32)
            if fit(jobs, schedule, order, limits, prices):
                incumbent.offer(schedule)
            if incumbent.closed:
                return
        if has_segments(search):
            incumbent.offer(fill_batches(jobs, search.shared(best_segments).ceilings))
        if incumbent.value is None:
            # First fit needs the fewest machines and the least room.
            schedule = jobs.pins.astype(np.int32)
            first_fit = Prices.fixed(np.arange(jobs.width, dtype=np.float64))
            if fit(jobs, schedule, order, limits, first_fit):
                incumbent.offer(schedule)

    def _orders(self, jobs: SizedJobs) -> Iterator[Ints]:
        machines, incumbent = jobs.problem.machines, self.search.incumbent
        order = jobs.largest_first if (not jobs.problem.members_matter) else jobs.highest_peak_first
        yield order
        if jobs.problem.allowed is not None:
            yield order[np.argsort(jobs.choices[order], kind="stable")]
        if not jobs.graph.conflict_count or not (
            machines.load_objective.counts_machines or incumbent.value is None
        ):
            return
        degrees = jobs.graph.degrees
        yield np.argsort(-jobs.sizes / jobs.sizes.mean() - degrees / degrees.mean(), kind="stable")
        order = self.search.facts.cores[0]
        yield order[np.argsort(jobs.choices[order], kind="stable")]
