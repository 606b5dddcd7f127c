"""Improve a schedule by simulated annealing, with moves that never make a conflict."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from chromasched.model.objectives import BatchTotalCompletion, Makespan, TotalCompletion
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.unit.annealing.walks import (
    FallingQuotaWalk,
    LatenessWalk,
    QuotaWalk,
    TotalWalk,
    Walk,
)
from chromasched.search.unit.quotas import LARGE_GRAPH, SMALL_GRAPH, only_colours_count


@dataclass(frozen=True)
class AnnealingTuning:
    """Hot runs escape deep traps, and cool ones keep what a construction got right.

    The rounds take turns at the heats of a list. A large graph has warm runs in place of hot ones.
    """

    hot: tuple[float, ...] = (0.2, 0.4, 0.33, 0.5, 0.4)
    warm: tuple[float, ...] = (0.14, 0.2, 0.24)
    cool: tuple[float, ...] = (0.06, 0.25, 0.12)
    # Small classes freeze early, so some hot runs of a total are hotter by this times the density.
    heat_of_density: float = 12.0
    # On a small graph a part of each thread is left to the other searches.
    share_when_small: float = 0.7
    # A cool run of fewer steps for each job than this is cooler still, or it would not recover.
    steps_to_recover: int = 3000


TUNING = AnnealingTuning()

# The walks that take turns for an objective: in hot runs, and in cool ones on a large graph.
# A total also evens out the loads for a makespan. For any other objective, quotas serve.
_WALKS: dict[type, tuple[list[type[Walk]], list[type[Walk]]]] = {
    Makespan: ([FallingQuotaWalk, TotalWalk], [FallingQuotaWalk, LatenessWalk, LatenessWalk]),
    TotalCompletion: ([TotalWalk], [TotalWalk]),
    BatchTotalCompletion: ([TotalWalk], [TotalWalk]),
}


class Annealing(Algorithm):
    """Anneals the incumbent in every round, hot on half of the threads and cool on the others."""

    supports = UNIT_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        return not only_colours_count(search.problem)

    def __init__(self, search: Search):
        super().__init__(search)
        self._graph = search.problem.graph
        by_quotas: list[type[Walk]] = [QuotaWalk]
        self._hot, self._cool = _WALKS.get(type(search.problem.objective), (by_quotas, by_quotas))

    def tasks(self, this_round: Round) -> list[Task]:
        if self.search.incumbent.best is None:
            return []
        shared = this_round.long and len(self._graph) <= SMALL_GRAPH
        turns = [(this_round.number + index // 2, index % 2) for index in range(this_round.width)]
        runs = [self._cool_run(t, this_round) if cool else self._hot_run(t) for t, cool in turns]
        share = TUNING.share_when_small if shared else 1.0
        return [Task(partial(_anneal_incumbent, *run), share) for run in runs]

    def _hot_run(self, turn: int) -> tuple[type[Walk], float]:
        if len(self._graph) > LARGE_GRAPH:
            return self._hot[-1], TUNING.warm[turn % len(TUNING.warm)]
        walk, heat = self._hot[turn % len(self._hot)], TUNING.hot[turn % len(TUNING.hot)]
        if walk is TotalWalk and turn % 4 < 2:
            density = self._graph.conflict_count / (len(self._graph) ** 2 / 2)
            heat *= 1 + TUNING.heat_of_density * density
        return walk, heat

    def _cool_run(self, turn: int, this_round: Round) -> tuple[type[Walk], float]:
        jobs, heat = len(self._graph), TUNING.cool[turn % len(TUNING.cool)]
        if jobs <= LARGE_GRAPH:
            return self._cool[0], heat
        recovery = min(1.0, this_round.effort / (jobs * TUNING.steps_to_recover))
        return self._cool[turn % len(self._cool)], heat * recovery**0.25


def _anneal_incumbent(walk: type[Walk], heat: float, worker: Worker) -> None:
    assert worker.start is not None
    walk(worker, worker.start.schedule).anneal(heat, worker.effort)
