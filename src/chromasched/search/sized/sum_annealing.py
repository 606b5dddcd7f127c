"""Simulated annealing for the total completion time of sized jobs, from the incumbent."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.support import (
    SIZED_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.sized.batches import vary_batches
from chromasched.search.sized.jobs import SizedJobs, is_sized
from chromasched.search.sized.sum_annealing_kernel import COST, anneal_sum
from chromasched.search.sized.tightening import sized_tasks


@dataclass(frozen=True)
class SumAnnealingTuning:
    # The share of uphill changes that is made at the start of long runs in turn, and at the end.
    hottest: tuple[float, ...] = (0.02, 0.5, 0.15)
    coldest: float = 0.0005
    # A run with fewer steps for each job starts colder in proportion, or it would not recover.
    steps_a_job: int = 20_000
    stages: int = 24
    longest_stage: int = 2_000_000
    longest_chain: int = 64
    # Sizes are grouped into levels where they are more, or would take more cells on all machines.
    most_levels: int = 4096
    most_cells: int = 1 << 20


TUNING = SumAnnealingTuning()


class Levels(NamedTuple):
    """Member r of the jobs is `counts[r]` jobs of about the size `sizes[of_member[r]]`."""

    first_member: Ints
    of_member: Ints
    counts: Floats
    sizes: Floats


def _levels(search: Search) -> Levels:
    problem = search.problem.rounded
    sizes, counts = problem.member_sizes
    first_member = np.arange(len(problem) + 1)
    if problem.members is not None:
        first_member = np.searchsorted(problem.members.owners, first_member)
    distinct, rank = np.unique(sizes, return_inverse=True)
    most = min(
        TUNING.most_levels, TUNING.most_cells // len(problem.machines), 2 * len(distinct) - 1
    )
    levels = 1 << most.bit_length() - 1
    level = 1 + np.arange(len(distinct)) * min(levels, len(distinct)) // len(distinct)
    if levels < len(distinct):
        # Half the levels follow the ranks and half the sizes, or a few giants would share one.
        level = 1 + ((level - 1 + (distinct / (distinct[-1] * 1.001)) * levels) // 2).astype(int)
    means = np.bincount(level, distinct, levels + 1) / np.bincount(level, None, levels + 1).clip(1)
    return Levels(first_member, level[rank], counts.astype(np.float64), means)


class SumAnnealing(Algorithm):
    supports = SIZED_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        machines = search.problem.machines
        return is_sized(search) and machines.load_objective.sums_over_jobs and len(machines) > 1

    def tasks(self, this_round: Round) -> list[Task]:
        search = self.search
        if search.incumbent.value is None:
            return []
        task = Task(partial(_anneal, search.shared(SizedJobs.of), search.shared(_levels)))
        return [task] * sized_tasks(search, this_round)


def _anneal(jobs: SizedJobs, levels: Levels, worker: Worker) -> None:
    assert worker.start is not None
    schedule: Ints = worker.start.schedule.astype(np.int32)
    graph, gauges = jobs.graph, np.zeros(2)
    turn, steps = worker.round + worker.index, worker.effort
    if (
        jobs.problem.machines.load_objective.batch
        and not jobs.problem.has_unit_members
        and turn % 2
    ):
        steps //= 2
        schedule = vary_batches(jobs, schedule, worker, steps)
        worker.offer(schedule.copy())
    chain = min(TUNING.longest_chain, len(jobs) + 1)
    arguments: tuple[Any, ...] = (
        *(graph.offsets, graph.neighbours, jobs.sizes, jobs.rows, jobs.usable),
        *(jobs.largest_first, jobs.size_rank, *levels, jobs.durations),
        *(schedule, jobs.limits().rooms - jobs.loads(schedule), *_trees(jobs, levels, schedule)),
        *(np.zeros(length, np.int64) for length in (len(jobs), jobs.width, chain, chain)),
        *(np.array([worker.seed, 0]), gauges, jobs.problem.machines.load_objective.batch),
    )
    stages = max(TUNING.stages, steps // TUNING.longest_stage)
    stage, best, lowest = steps // stages + 1, None, 0.0
    hottest = TUNING.hottest[turn % len(TUNING.hottest)]
    hottest *= min(1, steps / (TUNING.steps_a_job * len(jobs)))
    for done in range(stages):
        if not worker.proceed(stage):
            break
        share = TUNING.coldest * max(1, hottest / TUNING.coldest) ** (1 - done / (stages - 1))
        anneal_sum(stage, share, *arguments)
        if gauges[COST] < lowest:
            best, lowest = schedule.copy(), gauges[COST]
    if best is not None:
        worker.offer(best)


def _trees(jobs: SizedJobs, levels: Levels, schedule: Ints) -> list[Floats]:
    """Return each machine's Fenwick trees of the number and the total size of its jobs by level."""
    stride = len(levels.sizes)
    cells = schedule.repeat(np.diff(levels.first_member)) * stride + levels.of_member
    counts = np.bincount(cells, levels.counts, jobs.width * stride).reshape(-1, stride)
    level = np.arange(stride)
    running: tuple[Any, ...] = np.cumsum(counts, axis=1), np.cumsum(counts * levels.sizes, axis=1)
    return [(sums - sums[:, level & (level - 1)]).ravel() for sums in running]
