"""Total completion time on batch machines: choose how long each runs, and let the jobs follow."""

from __future__ import annotations

from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import BatchTotalCompletion
from chromasched.model.support import SIZED_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.local_search.fitting import Prices, fit
from chromasched.search.general.local_search.greedy import first_order, staying_put
from chromasched.search.general.local_search.jobs import JobArrays, Rooms
from chromasched.search.sized.segments import best_segments

# Steps that filling the batches takes, and more for each job and conflict.
_STEPS, _STEPS_AN_ENTRY = 40_000, 15
# Its share of a thread, beside the local search.
_SHARE = 0.25


class BatchLengths(Algorithm):
    """Climbs over the lengths of the batches, which moves of single jobs hardly change."""

    supports = SIZED_JOBS.only(BatchTotalCompletion).also("zero_sizes", "resources")

    @staticmethod
    def applies(search: Search) -> bool:
        return not search.problem.has_unit_members and len(search.problem.machines) > 1

    def open(self) -> None:
        jobs, lengths = self.search.shared(JobArrays.of), self.search.shared(best_segments).ceilings
        self.search.incumbent.offer(fill_batches(jobs, lengths))

    def tasks(self, this_round: Round) -> list[Task]:
        if self.search.incumbent.value is None:
            return []
        return [Task(partial(_climb, self.search.shared(JobArrays.of)), _SHARE)]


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


def _climb(jobs: JobArrays, worker: Worker) -> None:
    """Exchange two lengths or change one, and keep that if filling the batches costs no more."""
    assert worker.start is not None
    random, limits = np.random.default_rng(worker.seed), jobs.rooms().limits
    best, lengths, lowest = None, _lengths(jobs, worker.start.schedule), np.inf
    each = _STEPS + _STEPS_AN_ENTRY * (len(jobs) + jobs.graph.conflict_count // 8)
    for _ in range(worker.effort // each):
        if not worker.proceed(each):
            break
        trial, reach = lengths.copy(), min(jobs.width, int(np.count_nonzero(lengths)) + 2)
        first, second = random.choice(reach, 2, replace=False)
        if random.random() < 0.3:
            trial[[first, second]] = trial[[second, first]]
        else:
            change = random.normal() * lengths.max() * 0.02 ** random.random()
            trial[first] = np.clip(trial[first] + change + 0.5, 0, 2 * lengths.max())
        filled = fill_batches(jobs, trial)
        if filled is None or (jobs.loads(filled) > limits).any():
            continue
        trial = _lengths(jobs, filled)
        cost = float(np.bincount(filled, jobs.counts, jobs.width) @ (trial * jobs.durations))
        if cost <= lowest:
            best, lengths, lowest = filled, trial, cost
    worker.offer(best)


def _lengths(jobs: JobArrays, schedule: Ints) -> Ints:
    lengths = np.zeros(jobs.width, np.int64)
    np.maximum.at(lengths, schedule, jobs.peaks)
    return lengths
