"""Work on the best packing of sized products, the less the longer that brings nothing."""

from __future__ import annotations

from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.packing import packings_apply
from chromasched.search.quantities.repacker import TUNING, Repacker
from chromasched.search.quantities.targets import by_peaks


class Repacking(Algorithm):
    supports = QUANTITIES

    @staticmethod
    def applies(search: Search) -> bool:
        return packings_apply(search.problem)

    def tasks(self, this_round: Round) -> list[Task]:
        best = self.search.incumbent.best
        if best is None or this_round.effort < TUNING.steps_a_row * len(best.schedule):
            return []
        idle = by_peaks(self.search.problem) and not best.overload
        return [] if idle else [Task(self._improve, 1 / (1 + this_round.stalled))]

    def _improve(self, worker: Worker) -> None:
        assert worker.start is not None
        Repacker(worker, worker.start.schedule).improve(worker.effort)
