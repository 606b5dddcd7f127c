"""Lower a total by memetic search: cross two schedules, complete the child, and anneal it.

On batch machines each child also gives the best schedule whatever parts of it are cheaper.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import BatchTotalCompletion, TotalCompletion
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.unit.annealing.class_sizes import suits_class_sizes
from chromasched.search.unit.annealing.fusion import fuse
from chromasched.search.unit.annealing.walks import TotalWalk
from chromasched.search.unit.colouring.ejection import EjectionSearch
from chromasched.search.unit.colouring.greedy import fill_quotas
from chromasched.search.unit.colouring.population import Individual, Population
from chromasched.search.unit.quotas import SMALL_GRAPH, largest_first, quotas_for, relative_speeds


@dataclass(frozen=True)
class BreedingTuning:
    """A child is annealed for so many steps for each job, from this heat."""

    steps_per_job: int = 1000
    # The steps grow by this factor each time that the population converges.
    growth: float = 1.2
    heat: float = 0.4
    share: float = 0.6


TUNING = BreedingTuning()


class Breeding(Algorithm):
    """Breeds a population of two schedules on half of the threads."""

    supports = UNIT_JOBS.only(TotalCompletion, BatchTotalCompletion)

    def __init__(self, search: Search):
        super().__init__(search)
        self._populations: dict[int, Population] = {}

    @staticmethod
    def applies(search: Search) -> bool:
        return len(search.problem) <= SMALL_GRAPH and not suits_class_sizes(search.problem)

    def tasks(self, this_round: Round) -> list[Task]:
        due = this_round.effort >= 2 * TUNING.steps_per_job * len(self.search.problem)
        if self.search.incumbent.value is None or not due or not this_round.long:
            return []
        islands = range(this_round.width // 2)
        return [Task(partial(self._breed, index), TUNING.share) for index in islands]

    def _breed(self, index: int, worker: Worker) -> None:
        assert worker.start is not None
        if index not in self._populations:
            self._populations[index] = Population(worker.start.schedule, worker.seed)
        population, left = self._populations[index], worker.effort
        best = _rated(worker, worker.start.schedule)
        while left > 0 and worker.proceed():
            steps = TUNING.steps_per_job * len(worker.graph)
            steps = min(worker.effort, int(steps * TUNING.growth ** min(population.restarts, 50)))
            worker.seed = population.random_state()
            colours = _completed(worker, population.child(), steps)
            colours = TotalWalk(worker, colours).anneal(TUNING.heat, steps)
            child = _rated(worker, colours)
            population.adopt(child)
            if isinstance(worker.problem.objective, BatchTotalCompletion):
                prices = 1 / relative_speeds(worker.machines)
                # The child comes first, so that ties keep changing the best.
                fused = _rated(worker, fuse(worker.graph, colours, best.colours, prices))
                if fused.cost < best.cost:
                    worker.offer(fused.colours)
                best = min(fused, best, key=lambda individual: individual.cost)
            left -= steps


def _rated(worker: Worker, colours: Ints) -> Individual:
    return Individual(worker.problem.score(colours)[:2], colours)


def _completed(worker: Worker, child: Ints, steps: int) -> Ints:
    """Return a schedule that keeps the child's classes, or failing that the incumbent."""
    assert worker.start is not None
    graph, machines = worker.graph, worker.machines
    colours = largest_first(child, machines.capacities)
    left = np.random.default_rng(worker.seed).permutation(np.flatnonzero(colours < 0))
    quotas = quotas_for(worker.start.loads, machines)
    if fill_quotas(graph, machines, left.astype(np.int32), quotas, worker.seed, colours):
        return colours
    repair = EjectionSearch(graph, colours, machines.capacities, worker.seed)
    repair.run(steps // 2)
    return worker.start.schedule if repair.fewest_faults else repair.colours
