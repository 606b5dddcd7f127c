"""The best schedule and the best dual bound so far, shared by the threads of a search."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate, Counting, SolverProof
from chromasched.model.problem import Problem, Solution, is_stronger
from chromasched.model.result import relative_gap
from chromasched.runtime.budget import Budget
from chromasched.runtime.statistics import Statistics

# (round, steps done, worker). Of two equal schedules the one with the earlier stamp wins, so the
# outcome does not depend on which thread ran faster.
Stamp: TypeAlias = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A schedule that keeps every rule, but for the `overload` of its `Score`."""

    schedule: Ints
    loads: list[int]
    overload: int
    value: Fraction
    stamp: Stamp
    found_by: str = ""

    @property
    def rank(self) -> tuple[int, Fraction, Stamp]:
        return self.overload, self.value, self.stamp


class Incumbent:
    """A bound of `None` says that no schedule exists.

    `certified_bound` has a certificate, and `bound` may be a solver's word for more. `goal` holds
    the loads that would meet the best bound on the loads.
    """

    def __init__(self, problem: Problem, budget: Budget):
        self.problem, self.machines, self._budget = problem, problem.machines, budget
        self.best: Candidate | None = None
        self.bound: Fraction | None = Fraction(0)
        self.certified_bound: Fraction | None = Fraction(0)
        self.goal: list[int] = []
        self._goal_bound: Fraction | None = None
        self._certificate: Certificate = Counting()
        self._word = SolverProof("")
        self._lock = threading.RLock()
        self.statistics = Statistics()

    @property
    def value(self) -> Fraction | None:
        best = self.best
        return None if best is None or best.overload else best.value

    @property
    def closed(self) -> bool:
        """Whether the schedule is proved optimal, or the instance infeasible."""
        return self.bound is None or self.value == self.bound

    @property
    def certified(self) -> bool:
        """Whether a certificate proves that."""
        return self.certified_bound is None or self.value == self.certified_bound

    @property
    def gap(self) -> Fraction | None:
        return None if self.bound is None else relative_gap(self.value, self.bound)

    def closed_before(self, stamp: Stamp) -> bool:
        with self._lock:
            best = self.best
            return self.bound is None or (self.closed and best is not None and best.stamp < stamp)

    def offer(self, schedule: Ints | None, stamp: Stamp = (0, 0, 0)) -> None:
        """Keep a schedule if it is the best yet. It may break only what `overload` counts.

        It must not change later.
        """
        if schedule is None:
            return
        overload, value, loads = self.problem.score(schedule)
        candidate = Candidate(schedule, loads, overload, value, stamp, self.statistics.running)
        with self._lock:
            before = self.value
            if self.best is None or candidate.rank < self.best.rank:
                self.best = candidate
            if self.value != before:
                self.statistics.improved_schedule()
                self._report()

    def bound_by(
        self, loads: Sequence[int] | None, certificate: Certificate, bound: Fraction | None = None
    ) -> None:
        """Record the best loads that a certificate allows, or `None` if it allows none.

        `bound` replaces their value as unit jobs, where the certificate proves something else.
        """
        if loads is not None and bound is None:
            bound = self.machines.value(loads)
        with self._lock:
            if loads is not None and (not self.goal or is_stronger(bound, self._goal_bound)):
                self.goal, self._goal_bound = list(loads), bound
            self.certify(bound, certificate)

    def certify(self, bound: Fraction | None, certificate: Certificate) -> None:
        """Record a bound that a checker can derive from the certificate."""
        with self._lock:
            if is_stronger(bound, self.certified_bound):
                self.certified_bound, self._certificate = bound, certificate
                self.statistics.improved_bound(certified=True)
                self._raise_bound(bound)

    def trust(self, bound: Fraction | None, solver: str, witness: Ints | None = None) -> None:
        """Record a solver's word for a bound. `witness` holds jobs that alone have no schedule."""
        with self._lock:
            if is_stronger(bound, self.bound):
                self._word = SolverProof(solver, jobs=witness)
                self.statistics.improved_bound(certified=False, solver=solver)
                self._raise_bound(bound)

    def solution(self) -> Solution:
        with self._lock:
            certificate = self._certificate
            if self.certified_bound != self.bound:
                certificate = SolverProof(self._word.solver, certificate, self._word.jobs)
            schedule = self.best.schedule if self.best and not self.best.overload else None
            return Solution(schedule, self.bound, certificate, "search")

    def log_statistics(self) -> None:
        statistics, best = self.statistics, self.best
        certified = self.certified_bound == self.bound
        statistics.log(
            self.problem.objective.name,
            "" if best is None or best.overload else best.found_by,
            statistics.certified_by if certified else statistics.trusted_by,
        )

    def _raise_bound(self, bound: Fraction | None) -> None:
        if is_stronger(bound, self.bound):
            self.bound = bound
            self._report()

    def _report(self) -> None:
        if self.bound is not None:
            self._budget.report(self.value, self.bound)
