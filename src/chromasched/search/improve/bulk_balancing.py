"""Even out each new best schedule where the classes are too many for flows."""

from __future__ import annotations

from chromasched.search.amounts.bulk import balanced
from chromasched.search.amounts.classes import flows_apply, plans_apply
from chromasched.search.incumbent import Candidate
from chromasched.search.part import Part, Round, Task
from chromasched.search.state import Search
from chromasched.search.worker import Worker


class BulkBalancing(Part):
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
