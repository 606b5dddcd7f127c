"""Branch and price within the search: when it runs, and for how much of each round."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from chromasched.model.objectives import SumObjective
from chromasched.model.problem import LEFT_OUT, Problem, is_stronger
from chromasched.model.support import ANY_SINGLE_JOBS
from chromasched.runtime.randomness import random_state
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.branch_and_price.root import costs_by_load, in_one_chain

if TYPE_CHECKING:
    from chromasched.search.general.branch_and_price.solver import BranchAndPrice


@dataclass(frozen=True)
class EffortTuning:
    """Efforts are in steps."""

    most_jobs: int = 1000
    # Machines times jobs, for a sum over machines that cannot stand in for each other.
    most_choices: int = 300_000
    # Up to here it starts before the other algorithms have had time, and outlasts CP-SAT's word.
    tiny: int = 30
    tiny_effort: int = 5_000_000
    # Otherwise it starts once a round has this effort for each pair of jobs.
    effort_a_pair: int = 30
    # Its share of a round, and the same above `small` jobs after `patience` steps without a gain.
    share: float = 2.0
    small_share: float = 0.15
    small: int = 110
    patience: int = 200_000_000
    # Where a machine holds more jobs than `small_set` on average, it waits less, and above
    # `most_jobs_in_large_sets` it leaves the time to the others.
    most_jobs_in_large_sets: int = 300
    small_set: int = 7
    patience_with_large_sets: int = 30_000_000
    # After a solver's word it goes on up to this effort in all, where a pricing search is `easy`.
    unasked_effort: int = 300_000_000
    easy: int = 3_000_000
    stage: int = 500_000


TUNING = EffortTuning()


def within_reach(problem: Problem) -> bool:
    """Whether a problem is small enough for branch and price."""
    units = problem.volume if problem.has_unit_members else len(problem)
    if not problem.has_single_jobs or not problem.fits_int64 or not 0 < units <= TUNING.most_jobs:
        return False
    if units * len(problem.machines) <= TUNING.most_choices:
        return True
    charged = problem.features - {"sizes", "members", "allowed"} or any(
        each.set_cost(problem).term_names - {"opening"}
        for each in problem.objectives
        if isinstance(each, SumObjective)
    )
    return not charged or (costs_by_load(problem) and in_one_chain(problem))


class BranchAndPriceAlgorithm(Algorithm):
    supports = ANY_SINGLE_JOBS.also("product_of")
    certifies = True

    def __init__(self, search: Search):
        super().__init__(search)
        self._solver: BranchAndPrice | None = None
        self._tiny = len(search.problem) <= TUNING.tiny
        self._last_gain = 0

    @staticmethod
    def applies(search: Search) -> bool:
        return within_reach(search.problem)

    def expects_certificate(self) -> bool:
        solver = self._solver
        if solver is None:
            return self._tiny
        easy = self._tiny or solver.hardness < TUNING.easy
        near = easy and solver.steps < TUNING.unasked_effort
        return near and (
            len(self.search.problem) <= TUNING.small
            or solver.steps - self._last_gain < self._patience
        )

    def tasks(self, this_round: Round) -> list[Task]:
        share, certified = self._share(this_round), self.search.incumbent.certified_bound
        if not share or certified is None or (self._solver and self._solver.finished):
            return []
        if self._solver is None:
            # highspy takes longer to import than most small instances take to solve.
            from chromasched.search.general.branch_and_price.solver import BranchAndPrice

            self._solver = BranchAndPrice(
                self.search.problem, random_state(self.search.budget.seed)
            )
        self._solver.assume(certified)
        small = len(self.search.problem) <= TUNING.small
        return [Task(self._advance, share, fills=small and this_round.stalled > 0)]

    def _share(self, this_round: Round) -> float:
        if self._tiny:
            soon = this_round.number > 0 or self.search.incumbent.closed
            return max(TUNING.share, TUNING.tiny_effort / this_round.effort) if soon else 0
        if self.search.incumbent.closed:
            return TUNING.share
        jobs = len(self.search.problem)
        if self._solver is None and this_round.effort < TUNING.effort_a_pair * jobs**2:
            return 0
        if jobs <= TUNING.small:
            return TUNING.share
        if not self._patience:
            return 0
        used = 0 if self._solver is None else self._solver.steps - self._last_gain
        return max(
            TUNING.small_share, min(TUNING.share, (self._patience - used) / this_round.effort)
        )

    @property
    def _patience(self) -> int:
        """A large master converges only where its sets are small."""
        best = self.search.incumbent.best
        used = sum(map(bool, best.loads)) if best else len(self.search.problem.machines)
        placed = int((best.schedule != LEFT_OUT).sum()) if best else len(self.search.problem)
        if placed <= TUNING.small_set * used:
            return TUNING.patience
        return TUNING.patience_with_large_sets * (
            len(self.search.problem) <= TUNING.most_jobs_in_large_sets
        )

    def _advance(self, worker: Worker) -> None:
        solver = self._solver
        assert solver is not None
        if worker.start is not None:
            solver.offer(worker.start.schedule)
        end, offered, published = solver.steps + worker.effort, solver.value, solver.steps
        while (
            solver.steps < end
            and not solver.finished
            and worker.proceed(TUNING.stage, certifying=self.certifying)
        ):
            bound = solver.bound
            solver.advance(TUNING.stage)
            if solver.value != offered or solver.bound != bound:
                self._last_gain = solver.steps
            if solver.schedule is not None and solver.value != offered:
                offered = solver.value
                worker.offer(solver.schedule)
            if solver.steps > 1.25 * published:  # a certificate takes time to put together
                published = solver.steps
                self._publish(solver)
        self._publish(solver)

    def _publish(self, solver: BranchAndPrice) -> None:
        if is_stronger(solver.bound, self.search.incumbent.certified_bound):
            self.search.incumbent.certify(solver.bound, solver.certificate())
