"""Even out each new best schedule where the classes are too many for flows."""

from __future__ import annotations

from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.incumbent import Candidate
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.bulk import balanced
from chromasched.search.quantities.classes import flows_apply, plans_apply


class BulkBalancing(Algorithm):
    supports = QUANTITIES

    def __init__(self, search: Search):
        super().__init__(search)
        self._seen: Candidate | None = None

    @staticmethod
    def applies(search: Search) -> bool:
        return flows_apply(search.problem) and not plans_apply(search.problem)

    def open(self) -> None:
        self._balance(Worker(self.search, -1, 0, 1))

    def tasks(self, this_round: Round) -> list[Task]:
        return [] if self.search.incumbent.best is self._seen else [Task(self._balance)]

    def _balance(self, worker: Worker) -> None:
        self._seen = worker.start
        if worker.start is not None:
            worker.offer(balanced(self.search, worker.start.schedule))
