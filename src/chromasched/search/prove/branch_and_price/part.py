"""Branch and price as a part of the search."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from chromasched.model.problem import Problem, is_stronger
from chromasched.runtime.randomness import random_state
from chromasched.search.part import Part, Round, Task
from chromasched.search.state import Search
from chromasched.search.worker import Worker

if TYPE_CHECKING:
    from chromasched.search.prove.branch_and_price.solver import BranchAndPrice


@dataclass(frozen=True)
class PartTuning:
    """Efforts are in steps."""

    most_jobs: int = 1000
    # Up to here it starts before the other parts have had time, and never gives way to CP-SAT.
    tiny: int = 30
    tiny_effort: int = 5_000_000
    # It starts once a round has this effort for each pair of jobs.
    effort_a_pair: int = 30
    # Its share of a round, and the same once a pricing search has taken `hopeless` steps.
    share: float = 2.0
    small_share: float = 0.1
    hopeless: int = 100_000_000
    # After a solver's word it goes on up to this effort in all, where pricing is easy.
    unasked_effort: int = 400_000_000
    easy: int = 3_000_000
    stage: int = 500_000


TUNING = PartTuning()


def within_reach(problem: Problem) -> bool:
    """Whether branch and price can take a problem. Of a sized sum it only proves feasibility."""
    units = problem.volume if problem.unit_members else len(problem)
    return problem.single and problem.narrow and 0 < units <= TUNING.most_jobs


def proves_optima(problem: Problem) -> bool:
    return within_reach(problem) and (problem.unit_members or not problem.machines.summed)


class BranchAndPricePart(Part):
    certifies = True

    def __init__(self, search: Search):
        super().__init__(search)
        self._solver: BranchAndPrice | None = None

    @staticmethod
    def applies(search: Search) -> bool:
        return within_reach(search.problem)

    def expects_certificate(self) -> bool:
        solver = self._solver
        if solver is None or len(self.search.problem) <= TUNING.tiny:
            return not (solver and solver.finished) and len(self.search.problem) <= TUNING.tiny
        return (
            not solver.finished
            and solver.steps < TUNING.unasked_effort
            and solver.hardness < TUNING.easy
        )

    def tasks(self, this_round: Round) -> list[Task]:
        problem, solver = self.search.problem, self._solver
        if len(problem) <= TUNING.tiny:
            share = max(TUNING.share, TUNING.tiny_effort / this_round.effort) * (
                this_round.number > 0
            )
        elif (
            this_round.effort < TUNING.effort_a_pair * len(problem) ** 2
            and not self.search.incumbent.closed
        ):
            share = 0
        else:
            hopeless = (
                solver and solver.hardness > TUNING.hopeless and not self.search.incumbent.closed
            )
            share = TUNING.small_share if hopeless else TUNING.share
        certified = self.search.incumbent.certified_bound
        if not share or certified is None or (solver and solver.finished):
            return []
        if solver is None:
            # highspy takes longer to import than most small instances take to solve.
            from chromasched.search.prove.branch_and_price.solver import BranchAndPrice

            solver = self._solver = BranchAndPrice(problem, random_state(self.search.budget.seed))
        solver.assume(certified)
        return [Task(self._advance, share)]

    def _advance(self, worker: Worker) -> None:
        solver = self._solver
        assert solver is not None
        if worker.start is not None:
            solver.offer(worker.start.schedule)
        end, offered, reported = solver.steps + worker.effort, solver.value, solver.steps
        while (
            solver.steps < end
            and not solver.finished
            and worker.proceed(TUNING.stage, certifying=True)
        ):
            solver.advance(TUNING.stage)
            if solver.schedule is not None and solver.value != offered:
                offered = solver.value
                worker.offer(solver.schedule)
            if solver.steps > 1.25 * reported:
                reported = solver.steps
                self._publish(solver)
        self._publish(solver)

    def _publish(self, solver: BranchAndPrice) -> None:
        if is_stronger(solver.bound, self.search.incumbent.certified_bound):
            self.search.incumbent.certify(solver.bound, solver.certificate())
