"""Send a request to a theorem, to the search, or to one exact model alone."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chromasched.assembly.request import Request
from chromasched.graphs.facts import GraphFacts
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Counting, Rules, SolverProof
from chromasched.model.errors import NotPolynomialError
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget, OutOfTime
from chromasched.runtime.statistics import log_alone
from chromasched.theorems.route import by_theorem


@dataclass(frozen=True)
class Route:
    """The arguments of `solve` that say how. The search is imported only once it is needed."""

    method: str = "auto"
    milp_solver: str | None = None
    certify: bool = False

    def solve(self, request: Request, budget: Budget, start: Ints | None = None) -> Solution:
        try:
            if self.method in ("auto", "polynomial"):
                return self._by_theorem_or_search(request, budget, start)
            return self._by_exact_model(request.problem, budget, start)
        except OutOfTime:
            return Solution(None, Fraction(0), Counting(), self.method)

    def _by_exact_model(self, problem: Problem, budget: Budget, start: Ints | None) -> Solution:
        from chromasched.search.general.cpsat.oracles import solve_alone

        began = budget.elapsed
        found = solve_alone(problem, budget, self.method, self.milp_solver, start)
        _log(problem, found, budget.elapsed - began)
        return found if found.lower_bound is not None else _with_broken_rule(found, problem, budget)

    def _by_theorem_or_search(
        self, request: Request, budget: Budget, start: Ints | None
    ) -> Solution:
        problem, facts = request.problem, GraphFacts(request.problem.graph)
        proved, began = None, budget.elapsed
        if request.lots is None:
            proved = by_theorem(problem, facts, budget, insist=self.method == "polynomial")
        elif self.method == "polynomial":
            raise NotPolynomialError(
                "no theorem covers a stock list with classes or quantities; use method auto"
            )
        if proved:
            _log(problem, proved, budget.elapsed - began)
            if not isinstance(proved.certificate, SolverProof):
                return proved
        if not len(problem):
            nothing = problem.schedule_of(np.empty((0, 3), np.int64))
            return Solution(
                nothing, Fraction(0), Counting(), "search" if request.lots is None else "classes"
            )
        from chromasched.search import search

        solution = search(problem, budget, facts, certify=self.certify, start=start)
        if proved:  # K3,3, whose theorem has the answer but no witness
            witnessed = solution.lower_bound == proved.lower_bound
            return replace(proved, certificate=solution.certificate) if witnessed else proved
        return solution if request.lots is None else replace(solution, method="classes")


def _log(problem: Problem, found: Solution, seconds: float) -> None:
    log_alone(f"{problem.objective.name}", found.method, seconds, found.schedule is not None)


def _with_broken_rule(refuted: Solution, problem: Problem, budget: Budget) -> Solution:
    """Name the jobs at fault, where that is quick. The verdict stays the exact model's own."""
    if not problem.has_job_rules or problem.values is not None:
        return refuted
    from chromasched.search.engine.loop import solve_with
    from chromasched.search.general.bounds.rules import BrokenRules, ConfinedBounds
    from chromasched.search.portfolio import PRESOLVERS

    checked = solve_with(
        PRESOLVERS, (BrokenRules, ConfinedBounds), problem, budget.aside(0), effort=1
    )
    if checked.lower_bound is not None or not isinstance(checked.certificate, Rules):
        return refuted
    return replace(refuted, certificate=checked.certificate)
