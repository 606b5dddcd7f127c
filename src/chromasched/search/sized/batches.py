"""Total completion time on batch machines: choose how long each runs, and let the jobs follow."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.search.engine.worker import Worker
from chromasched.search.sized.fitting import Prices, fit
from chromasched.search.sized.jobs import Limits, SizedJobs

# Steps that filling the batches takes, and more for each job and conflict.
_STEPS, _STEPS_AN_ENTRY = 25_000, 15


def fill_batches(jobs: SizedJobs, ceilings: Ints) -> Ints | None:
    """Give each job the cheapest batch that is long enough, or failing that lengthen one."""
    schedule, order = jobs.pins.astype(np.int32), jobs.highest_peak_first
    limits, pinned, ceilings = jobs.limits(), jobs.pins >= 0, ceilings.copy()
    np.maximum.at(ceilings, jobs.pins[pinned], jobs.peaks[pinned])
    prices = Prices.fixed(ceilings * jobs.durations)
    if fit(jobs, schedule, order, Limits(limits.rooms, ceilings), prices, force=False):
        return schedule
    prices = Prices.fixed((1 - ceilings / (ceilings.max() + 1)) * jobs.durations)
    return schedule if fit(jobs, schedule, order, limits, prices) else None


def vary_batches(jobs: SizedJobs, schedule: Ints, worker: Worker, steps: int) -> Ints:
    """Climb over the batches' lengths, which moves of single jobs hardly change.

    Return the best schedule that filling them gave, or `schedule` if none was valid.
    """
    random, rooms = np.random.default_rng(worker.seed), jobs.limits().rooms
    ceilings, lowest = _ceilings(jobs, schedule), np.inf
    each = _STEPS + _STEPS_AN_ENTRY * (len(jobs) + jobs.graph.conflict_count // 8)
    for _ in range(steps // each):
        if not worker.proceed(each):
            break
        trial, reach = ceilings.copy(), min(jobs.width, int(np.count_nonzero(ceilings)) + 2)
        first, second = random.choice(reach, 2, replace=False)
        if random.random() < 0.3:
            trial[[first, second]] = trial[[second, first]]
        else:
            scale = ceilings.max() * 0.02 ** random.random()
            trial[first] = np.clip(
                trial[first] + random.normal() * scale + 0.5, 0, 2 * ceilings.max()
            )
        filled = fill_batches(jobs, trial)
        if filled is None or (jobs.loads(filled) > rooms).any():
            continue
        trial = _ceilings(jobs, filled)
        cost = float(np.bincount(filled, jobs.counts, jobs.width) @ (trial * jobs.durations))
        if cost <= lowest:
            schedule, ceilings, lowest = filled, trial, cost
    return schedule


def _ceilings(jobs: SizedJobs, schedule: Ints) -> Ints:
    ceilings = np.zeros(jobs.width, np.int64)
    np.maximum.at(ceilings, schedule, jobs.peaks)
    return ceilings
