"""Weighting search: remove conflicts and overloads, raising the weight of those that persist."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.runtime.randomness import random_state
from chromasched.search.engine.worker import Worker
from chromasched.search.sized.fitting import Prices, fit
from chromasched.search.sized.jobs import Limits, SizedJobs, inverse
from chromasched.search.sized.weighting_kernel import FAULTS, descend


@dataclass(frozen=True)
class WeightingTuning:
    """A conflict first weighs 1, and gains 1 whenever the search is stuck on it.

    So does the overload of a machine by a job of mean size.
    """

    # The first weight of a conflict with a pinned job, which will never make way.
    pinned_weight: int = 10_000
    # Any overload counts as larger by so many roots of the mean size.
    least_overload: float = 1.5
    # A change may cost up to this share of the fault that it is made for.
    tolerance: float = 0.3
    # Machines, and jobs to swap with, that one job weighs.
    window: int = 64
    # Jobs of an overloaded machine that are weighed.
    sample: int = 4
    # A job may not go back for up to so many iterations.
    tenure: int = 6
    # Meeting in the middle weighs 2^24 repackings with two lists of 2^12 sums.
    most_components: int = 24
    longest_stage: int = 2_000_000
    # Steps to set up one search, beside those for each job, conflict and machine.
    setup: int = 30_000
    setup_an_entry: int = 12


TUNING = WeightingTuning()


class Repairer:
    """Spends one worker's effort on bringing schedules within limits. `left` is what remains."""

    def __init__(self, worker: Worker, jobs: SizedJobs):
        self.left, self._worker, self._jobs = worker.effort, worker, jobs
        entries = len(jobs) + jobs.graph.conflict_count + 20 * jobs.width
        self._setup = TUNING.setup + TUNING.setup_an_entry * entries

    def repair(self, schedule: Ints, limits: Limits, steps: int) -> bool:
        """Change a schedule, where -1 is no machine yet, until it keeps the limits and conflicts.

        Return whether that succeeded in about `steps` steps.
        """
        jobs = self._jobs
        if not self._proceed(self._setup):
            return False
        self.left -= self._setup
        pinned = jobs.pins >= 0
        schedule[pinned] = jobs.pins[pinned]
        barred = (jobs.peaks > limits.ceilings[schedule]) | ~jobs.usable[jobs.rows + schedule]
        if (barred & pinned).any():
            return False
        schedule[barred] = -1
        fit(jobs, schedule, jobs.largest_first, limits, Prices.natural(jobs))
        return bool(schedule.min() >= 0) and self._descend(schedule, limits, steps)

    def _proceed(self, steps: int) -> bool:
        if not self._worker.proceed(steps):
            self.left = 0
            return False
        return True

    def _descend(self, schedule: Ints, limits: Limits, steps: int) -> bool:
        jobs, graph = self._jobs, self._jobs.graph
        count, width, volume = len(jobs), jobs.width, jobs.problem.volume
        owners = np.arange(count, dtype=np.int32).repeat(graph.degrees)
        conflict_weights = np.ones(len(owners), np.int32)
        if (pinned := jobs.pins >= 0).any():
            conflict_weights[pinned[owners] | pinned[graph.neighbours]] = TUNING.pinned_weight
        inside = np.flatnonzero(schedule[owners] == schedule[graph.neighbours])
        clash = np.bincount(owners[inside], conflict_weights[inside], count).astype(np.int64)
        overloads = jobs.loads(schedule) - limits.rooms
        present = np.concatenate((clash > 0, overloads > 0))
        if not present.any():
            return True
        faults, active = np.argsort(~present, kind="stable"), np.flatnonzero(limits.ceilings)
        mean, components = volume / count, 0
        if limits.rooms[active].min() < volume:
            # Enough repackings that one is likely to hit a given load.
            components = min(TUNING.most_components, count, 6 + int(mean).bit_length())
        sums = 4 << (components + 1) // 2
        scratch = count, count, width, count, count, count + 2, components + 1, components + 1
        seed = random_state(self._worker.seed, self.left)
        counters = np.array([seed, 0, present.sum(), 0])
        arguments: tuple[Any, ...] = (
            *(graph.offsets, graph.neighbours, jobs.sizes, jobs.peaks, jobs.rows, jobs.usable),
            *(jobs.pins, jobs.largest_first, jobs.size_rank, limits.ceilings, active),
            *(schedule, overloads, *_rings(schedule, width)),
            *(conflict_weights, clash, np.full(width, 1 / mean), faults, inverse(faults)),
            *(np.zeros(length, np.int64) for length in (*scratch, sums, sums)),
            *(counters, TUNING.least_overload * mean**0.5, 1 / mean, TUNING.tolerance),
            *(TUNING.window, TUNING.sample, TUNING.tenure, components),
        )
        while counters[FAULTS] and steps > 0:
            stage = min(TUNING.longest_stage, steps)
            if not self._proceed(stage):
                break
            spent = stage - descend(stage, *arguments)
            steps, self.left = steps - spent, self.left - spent
        return not counters[FAULTS]


def _rings(schedule: Ints, width: int) -> tuple[Ints, Ints, Ints]:
    """Link each machine's jobs in a ring. Return one job a machine or -1, and both directions."""
    order = np.argsort(schedule.astype(np.min_scalar_type(width)), kind="stable")
    held = np.bincount(schedule, minlength=width)
    ends = np.cumsum(held)[held > 0]
    first = np.full(width, -1)
    first[held > 0] = order[ends - held[held > 0]]
    following = np.empty(len(order), np.int64)
    following[order[:-1]] = order[1:]
    following[order[ends - 1]] = first[held > 0]
    return first, following, inverse(following)
