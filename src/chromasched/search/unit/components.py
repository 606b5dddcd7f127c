"""On batch machines without capacities the total is a sum over components: solve them apart."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import chromasched_exact as exact
from chromasched.graphs.cliques import large_clique
from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Ints
from chromasched.model.objectives import BatchTotalCompletion
from chromasched.model.problem import Problem
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.model_size import fits_one_model, repays_building
from chromasched.search.general.cpsat.runner import solve_subproblem
from chromasched.search.general.cpsat.translation import OracleProblem


@dataclass(frozen=True)
class ComponentTuning:
    # In jobs.
    largest: int = 2000
    # Where one component has this share of the jobs, the whole model does the same work.
    dominant: float = 0.8
    # In steps: setting up one model, and the least that a task gets.
    call_effort: int = 800_000
    least_effort: int = 20_000_000


TUNING = ComponentTuning()


class Components(Algorithm):
    """Keeps a bound and the best schedule of each component, whose costs are whole time units."""

    supports = UNIT_JOBS.only(BatchTotalCompletion)

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if not problem.machines.unlimited_for(len(problem)):
            return False
        sizes = search.facts.traversal.sizes[search.facts.traversal.sizes > 1]
        return len(sizes) > 1 and (
            sizes.max() < TUNING.dominant * sizes.sum() or not fits_one_model(problem)
        )

    def __init__(self, search: Search):
        super().__init__(search)
        machines, self._parts = search.problem.machines, search.facts.traversal
        self._durations, self._unit = np.array(machines.durations, object), machines.time_unit
        self._bounds: Ints = self._costs(np.zeros(len(search.problem), np.int32))
        self._attempts = np.zeros(len(self._bounds), np.int64)
        self._kept: Ints | None = None
        self._by_shape: dict[bytes, exact.Outcome] = {}

    def tasks(self, this_round: Round) -> list[Task]:
        if not this_round.long or not this_round.stalled or self.search.incumbent.best is None:
            return []
        if (relaxed := self.search.pool.relaxed) is not None:
            self._bounds = np.maximum(self._bounds, self._costs(relaxed))
        return [Task(self._improve)]

    def _improve(self, worker: Worker) -> None:
        """Work on the open components, least tried and smallest first."""
        assert worker.start is not None
        schedule, sizes = worker.start.schedule.astype(np.int32), self._parts.sizes
        if self._kept is not None:
            better = self._costs(self._kept) < self._costs(schedule)
            schedule = np.where(better[self._parts.component_of], self._kept, schedule)
        unsettled = (self._costs(schedule) > self._bounds) & (sizes <= TUNING.largest)
        queue = np.flatnonzero(unsettled)
        left = float(max(TUNING.least_effort, worker.effort))
        share = max(TUNING.call_effort, left / max(1, len(queue)))
        worker.yield_ties()
        for part in queue[np.lexsort((sizes[queue], self._attempts[queue]))]:
            if left <= 0 or not worker.proceed():
                break
            left -= self._solve(
                worker, int(part), schedule, share * 2 ** min(self._attempts[part], 3)
            )
        self._kept = schedule
        worker.offer(schedule)
        worker.incumbent.trust(self._bounds.sum() * self._unit, "cpsat")

    def _solve(self, worker: Worker, part: int, schedule: Ints, effort: float) -> float:
        """Improve one component in place, and return the steps that it may have taken."""
        jobs = self._parts.order[self._parts.starts[part] : self._parts.starts[part + 1]]
        graph = induced(worker.graph, jobs)
        shape = graph.offsets.tobytes() + graph.neighbours.tobytes()
        outcome, spent = self._by_shape.get(shape), TUNING.call_effort / 50
        if outcome is None:
            if not repays_building(Problem(graph, worker.machines), worker.effort):
                return spent
            known = exact.Guidance(
                schedule[jobs], self._bounds[part] * self._unit, [large_clique(graph)]
            )
            problem = OracleProblem(Problem(graph, worker.machines)).problem
            outcome = solve_subproblem(worker, problem, effort, known)
            spent = TUNING.call_effort if outcome.status == "optimal" else effort
            if outcome.status == "optimal":
                self._by_shape[shape] = outcome
        schedule[jobs] = outcome.machine_of or schedule[jobs]
        self._bounds[part] = max(self._bounds[part], int(outcome.lower_bound / self._unit))
        self._attempts[part] += 1
        return spent

    def _costs(self, schedule: Ints) -> Ints:
        costs: Ints = np.add.reduceat(
            self._durations[schedule[self._parts.order]], self._parts.starts[:-1]
        )
        return costs
