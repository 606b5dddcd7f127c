"""Search a simpler problem in place of the real one, and carry over what that finds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate, SolverProof
from chromasched.model.problem import Problem, Solution
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker


@dataclass(frozen=True, eq=False)
class Simpler:
    """A problem that stands in for the one being searched.

    `lift` turns its schedule into one of the real problem, or into `None`. If it is a relaxation,
    `translate` restates a certificate for the real problem, or returns a `SolverProof` where
    that cannot be done; it is `None` otherwise. `start` is a schedule of it to begin from.
    """

    problem: Problem
    lift: Callable[[Ints], Ints | None] | None = None
    translate: Callable[[Certificate], Certificate] | None = None
    start: Ints | None = None

    def solve(
        self, search: Search, worker: Worker, effort: int, *, certify: bool = False
    ) -> Solution:
        """Search for about `effort` steps, offer the lifted schedule, and record the bound."""
        found = search.subsearch(
            self.problem, effort, worker.seed, certify=certify, start=self.start
        )
        worker.proceed(effort)
        self.record_bound(found, worker)
        if self.lift is not None and found.schedule is not None:
            worker.offer(self.lift(found.schedule))
        return found

    def record_bound(self, found: Solution, worker: Worker) -> None:
        """Take over what was proved, if the problem is a relaxation."""
        if self.translate is not None:
            certificate = self.translate(found.certificate)
            if isinstance(certificate, SolverProof):
                worker.incumbent.trust(found.lower_bound, certificate.solver, certificate.jobs)
            else:
                worker.incumbent.certify(found.lower_bound, certificate)

    def is_settled_by(self, found: Solution) -> bool:
        """Whether a longer search could add nothing, not even a certificate."""
        if isinstance(found.certificate, SolverProof):
            return False
        value = None if found.schedule is None else self.problem.score(found.schedule).value
        return value == found.lower_bound
