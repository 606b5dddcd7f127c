"""Solve a problem by the first theorem that covers it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from chromasched.graphs.facts import GraphFacts
from chromasched.model.errors import NotPolynomialError
from chromasched.model.machines import Machines
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget, OutOfTime
from chromasched.theorems import THEOREMS
from chromasched.theorems.theorem import Theorem

# Below this many jobs and conflicts a theorem takes milliseconds, and compiles nothing.
_SUPERVISED_SIZE = 1000


def by_theorem(
    problem: Problem, facts: GraphFacts, budget: Budget, *, insist: bool
) -> Solution | None:
    """Return a theorem's solution, or else `None`, which with `insist` is an error."""
    machines = problem.machines
    applicable = (
        t for t in THEOREMS if t.supports.covers(problem) and not any(t.obstacles(facts, problem))
    )
    theorem = next(applicable, None)
    if theorem is None and insist:
        raise NotPolynomialError(_why_no_theorem(facts, problem))
    solution = None if theorem is None else _apply(theorem, facts, machines, budget)
    if solution is not None and not _fits(solution, machines):
        theorem = next((t for t in applicable if t.keeps_capacities), None)
        if theorem is None and insist:
            raise NotPolynomialError(
                f"the schedule of {solution.method} exceeds a machine's capacity"
            )
        solution = None if theorem is None else _apply(theorem, facts, machines, budget)
    return solution


def _apply(
    theorem: Theorem, facts: GraphFacts, machines: Machines, budget: Budget
) -> Solution | None:
    try:
        if theorem.linear or len(facts.graph) + facts.graph.conflict_count < _SUPERVISED_SIZE:
            found = theorem.solve(facts, machines)
        else:
            from chromasched.runtime.supervisor import GRACE_SECONDS, supervise

            facts.checkpoint = partial(budget.check, GRACE_SECONDS)
            found = supervise(partial(theorem.solve, facts, machines), budget)
    except KeyboardInterrupt:
        budget.stop.set()
        return None
    except OutOfTime:
        return None
    return found and replace(found, method=theorem.name)


def _fits(solution: Solution, machines: Machines) -> bool:
    schedule = solution.schedule
    if schedule is None or machines.unlimited_for(len(schedule)):
        return True
    return machines.fit(machines.loads(schedule))


def _why_no_theorem(facts: GraphFacts, problem: Problem) -> str:
    """List what stands in the way of the theorems, nearest miss first."""
    if not any(theorem.supports.covers(problem) for theorem in THEOREMS):
        obstacles = dict.fromkeys(o for t in THEOREMS for o in t.supports.obstacles(problem))
        return f"no theorem covers this instance: each {' and '.join(obstacles)}"
    misses = [(t, list(t.obstacles(facts, problem))) for t in THEOREMS]
    misses.sort(key=lambda miss: len(miss[1]))
    relevant = [
        f"{theorem.name} ({theorem.reference}) {' and '.join(obstacles)}"
        for theorem, obstacles in misses
        if theorem.name not in ("no-conflicts", "one-machine")
        and not any("batch" in obstacle for obstacle in obstacles)
    ]
    return f"no theorem covers this instance: {'; '.join(relevant)}"
