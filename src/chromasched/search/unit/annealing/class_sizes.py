"""Anneal a batch total on a dense graph by the sizes of the classes, whichever machine each gets.

The largest class takes the fastest machine, so a job that joins t others costs the time of the
machine that follows all larger classes. Classes then overtake each other freely.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from chromasched.graphs.clique_partition import PartitionWalk
from chromasched.graphs.subgraph import complement
from chromasched.model.arrays import Floats, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.problem import Problem
from chromasched.model.support import (
    UNIT_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.unit.colouring.targets import largest_first, relative_speeds


@dataclass(frozen=True)
class ClassSizeTuning:
    """Temperatures are parts of the gap in time between the machines in use."""

    most_jobs: int = 2000
    least_density: float = 0.25
    hot: float = 0.125
    cold: float = 0.05
    # The last stages halve the temperature each.
    quenched_stages: int = 5
    least_stages: int = 40
    longest_stage: int = 2_000_000


TUNING = ClassSizeTuning()


def suits_class_sizes(problem: Problem) -> bool:
    machines, jobs = problem.machines, len(problem)
    dense = 2 * problem.graph.conflict_count >= TUNING.least_density * jobs**2
    free = (
        not problem.features
        and machines.load_objective.batch
        and machines.load_objective.sums_over_jobs
        and machines.unlimited_for(jobs)
    )
    return free and dense and jobs <= TUNING.most_jobs


def _compatibility(search: Search) -> ConflictGraph:
    return complement(search.problem.graph)


class ClassSizes(Algorithm):
    supports = UNIT_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        return suits_class_sizes(search.problem)

    def tasks(self, this_round: Round) -> list[Task]:
        if self.search.incumbent.best is None or not this_round.long:
            return []
        return [Task(partial(_anneal, self.search.shared(_compatibility)))] * (
            this_round.width // 2
        )


def _anneal(compatible: ConflictGraph, worker: Worker) -> None:
    assert worker.start is not None
    machines, classes = worker.machines, worker.start.schedule
    times = 1 / relative_speeds(machines)
    spread = float(times[classes.max()] - times[0])
    # A class too many costs more than any that has a machine.
    times = np.append(times, times[-1] + spread)
    gains = _gains(classes, times)
    walk = PartitionWalk(compatible, classes, gains, worker.seed)
    stages = max(TUNING.least_stages, worker.effort // TUNING.longest_stage)
    heats = np.linspace(TUNING.hot, TUNING.cold, stages - TUNING.quenched_stages).tolist()
    for heat in heats + [TUNING.cold / 2 ** (1 + turn) for turn in range(TUNING.quenched_stages)]:
        if not worker.proceed(worker.effort // stages):
            return
        walk.run(worker.effort // stages, heat * spread)
        classes = walk.clique_of
        gains[:] = (gains + _gains(classes, times)) / 2
        if classes.max() < len(machines):
            worker.offer(largest_first(classes, machines.capacities))


def _gains(classes: Ints, times: Floats) -> Floats:
    of_size = np.bincount(np.bincount(classes), minlength=len(classes) + 1)
    larger = np.cumsum(of_size[::-1])[::-1][1:]
    gains: Floats = -times[np.minimum(larger, len(times) - 1)]
    return gains
