"""Lower a total from a start that annealing would not reach: a colouring with few colours."""

from __future__ import annotations

from dataclasses import dataclass

from chromasched.model.objectives import BatchTotalCompletion, TotalCompletion
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.unit.annealing.walks import TotalWalk
from chromasched.search.unit.colouring.descent import Attempt
from chromasched.search.unit.colouring.ejection import EjectionSearch
from chromasched.search.unit.quotas import LARGE_GRAPH, largest_first, span_of


@dataclass(frozen=True)
class RestartTuning:
    heat: float = 0.15
    # The share of a thread, and the same once the rounds have this effort.
    share: float = 1.0
    late_share: float = 0.2
    late_effort: int = 10_000_000


TUNING = RestartTuning()


class Restarts(Algorithm):
    """Colours the graph afresh within tight quotas, and anneals that coolly."""

    supports = UNIT_JOBS.only(TotalCompletion, BatchTotalCompletion)

    @staticmethod
    def applies(search: Search) -> bool:
        return len(search.problem) <= LARGE_GRAPH

    def tasks(self, this_round: Round) -> list[Task]:
        if self.search.incumbent.value is None or not this_round.number:
            return []
        late = this_round.effort >= TUNING.late_effort
        return [Task(self._restart, TUNING.late_share if late else TUNING.share)]

    def _restart(self, worker: Worker) -> None:
        assert worker.start is not None
        quotas = _quotas(worker, worker.start.loads)
        start = worker.start.schedule if min(quotas) < len(worker.graph) else None
        attempt = Attempt(EjectionSearch, self.search.facts, start, quotas, worker.seed)
        colours, _ = attempt.run(worker, worker.effort // 2)
        if colours is not None:
            worker.offer(colours := largest_first(colours, quotas))
            TotalWalk(worker, colours).anneal(TUNING.heat, worker.effort // 2)


def _quotas(worker: Worker, loads: list[int]) -> list[int]:
    """Aim straight at the loads of the bound in some rounds, and at few machines in the others."""
    ideal, capacities = worker.goal[: span_of(worker.goal)], list(worker.machines.capacities)
    if isinstance(worker.problem.objective, BatchTotalCompletion):
        fewer = span_of(loads) - 1 - worker.round % 3
        return capacities[: max(len(ideal), fewer)] if worker.round % 4 else ideal
    return ideal if worker.round % 2 else capacities
