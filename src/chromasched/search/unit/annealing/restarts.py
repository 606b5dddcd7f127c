"""For a sum, anneal from a colouring that annealing would not reach: a tight or an ideal one."""

from __future__ import annotations

from dataclasses import dataclass

from chromasched.model.support import (
    UNIT_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.unit.annealing.annealing import anneal
from chromasched.search.unit.colouring.descent import Attempt
from chromasched.search.unit.colouring.ejection import EjectionSearch
from chromasched.search.unit.colouring.targets import largest_first, span_of


@dataclass(frozen=True)
class RestartTuning:
    # Above this many jobs there is no time to recover from a restart.
    most_jobs: int = 5000
    heat: float = 0.15
    # The share of a thread, and the same once the rounds have this effort.
    share: float = 1.0
    late_share: float = 0.2
    late_effort: int = 10_000_000


TUNING = RestartTuning()


class Restarts(Algorithm):
    supports = UNIT_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return (
            not problem.features
            and problem.machines.load_objective.sums_over_jobs
            and len(problem) <= TUNING.most_jobs
        )

    def tasks(self, this_round: Round) -> list[Task]:
        if self.search.incumbent.value is None or not this_round.number:
            return []
        late = this_round.effort >= TUNING.late_effort
        return [Task(self._restart, TUNING.late_share if late else TUNING.share)]

    def _restart(self, worker: Worker) -> None:
        """Aim at fewer batch machines, or straight at the loads of the bound."""
        assert worker.start is not None
        machines, facts, jobs = worker.machines, self.search.facts, len(worker.graph)
        quotas = worker.goal[: span_of(worker.goal)]
        if machines.load_objective.batch and worker.round % 4:
            fewer = span_of(worker.start.loads) - 1 - worker.round % 3
            quotas = list(machines.capacities[: max(len(quotas), fewer)])
        elif not machines.load_objective.batch and worker.round % 2 == 0:
            quotas = list(machines.capacities)
        start = worker.start.schedule if min(quotas) < jobs else None
        attempt = Attempt(EjectionSearch, facts, start, quotas, worker.seed)
        colours, _ = attempt.run(worker, worker.effort // 2)
        if colours is not None:
            worker.offer(colours := largest_first(colours, quotas))
            anneal(worker, colours, TUNING.heat, worker.effort // 2)
