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
from chromasched.model.objectives import BatchTotalCompletion
from chromasched.model.problem import Problem
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cooling import cooling
from chromasched.search.unit.quotas import SMALL_GRAPH, largest_first, relative_speeds


@dataclass(frozen=True)
class ClassSizeTuning:
    least_density: float = 0.25
    # Temperatures, as parts of the gap in time between the machines in use.
    hot: float = 0.125
    cold: float = 0.05


TUNING = ClassSizeTuning()


def suits_class_sizes(problem: Problem) -> bool:
    """Whether it is a batch total on a small dense graph, without capacities."""
    jobs = len(problem)
    dense = 2 * problem.graph.conflict_count >= TUNING.least_density * jobs**2
    free = ClassSizes.supports.covers(problem) and problem.machines.unlimited_for(jobs)
    return free and dense and jobs <= SMALL_GRAPH


def _compatibility(search: Search) -> ConflictGraph:
    return complement(search.problem.graph)


class ClassSizes(Algorithm):
    """Anneals the colour classes as cliques of the graph of the compatible pairs."""

    supports = UNIT_JOBS.only(BatchTotalCompletion)

    @staticmethod
    def applies(search: Search) -> bool:
        return suits_class_sizes(search.problem)

    def tasks(self, this_round: Round) -> list[Task]:
        if self.search.incumbent.best is None or not this_round.long:
            return []
        task = Task(partial(_anneal, self.search.shared(_compatibility)))
        return [task] * (this_round.width // 2)


def _anneal(compatible: ConflictGraph, worker: Worker) -> None:
    assert worker.start is not None
    machines, classes = worker.machines, worker.start.schedule
    times = 1 / relative_speeds(machines)
    spread = float(times[classes.max()] - times[0])
    # A class too many costs more than any that has a machine.
    times = np.append(times, times[-1] + spread)
    gains = _gains(classes, times)
    walk = PartitionWalk(compatible, classes, gains, worker.seed)
    for steps, heat in cooling(worker, worker.effort, TUNING.hot, TUNING.cold):
        walk.run(steps, heat * spread)
        classes = walk.clique_of
        gains[:] = (gains + _gains(classes, times)) / 2
        if classes.max() < len(machines):
            worker.offer(largest_first(classes, machines.capacities))


def _gains(classes: Ints, times: Floats) -> Floats:
    """Return what a job gains by joining t others: minus the time of that class's machine."""
    of_size = np.bincount(np.bincount(classes), minlength=len(classes) + 1)
    larger = np.cumsum(of_size[::-1])[::-1][1:]
    gains: Floats = -times[np.minimum(larger, len(times) - 1)]
    return gains
