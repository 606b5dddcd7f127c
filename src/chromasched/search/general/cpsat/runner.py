"""Run CP-SAT for one task of the search, within counted steps, so that the run repeats exactly."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import chromasched_exact as exact
from chromasched.search.engine.worker import Worker
from chromasched_exact.supervision import OutOfTimeError

# CP-SAT counts its work in deterministic seconds. One takes about as long as this many steps.
STEPS_PER_DETERMINISTIC_SECOND = 200_000_000


class Solved(NamedTuple):
    """What CP-SAT found in a model. Each solution has the values of all variables, the best last.

    `bound` is the proved bound on the objective, if there is one.
    """

    solutions: list[list[int]]
    is_infeasible: bool
    bound: float | None
    steps: int


def solve_subproblem(
    worker: Worker,
    problem: exact.Problem,
    steps: float,
    guidance: exact.Guidance | None = None,
    on_bound: Callable[[Fraction], object] = lambda bound: None,
) -> exact.Outcome:
    """Solve a scheduling problem with the CP-SAT oracle. It stops once the worker is overtaken."""
    worker.yield_ties()
    limits = exact.Limits(
        worker.budget.remaining,
        seed=worker.seed % 2**31,
        work=steps / STEPS_PER_DETERMINISTIC_SECOND,
        stop=_Overtaken(worker),
        on_progress=lambda _, bound: on_bound(bound),
    )
    return exact.solve_cpsat(problem, limits, guidance)


def solve_model(
    worker: Worker,
    model: Any,
    steps: float,
    on_solution: Callable[[list[int]], object] = lambda values: None,
    *,
    should_stop: Callable[[], bool] | None = None,
    **parameters: Any,
) -> Solved:
    """Solve any CP-SAT model, with these of CP-SAT's parameters. OR-Tools loads only now.

    It stops early once `should_stop`, by default once the worker has no reason to go on.
    """
    from ortools.sat.python import cp_model

    from chromasched_exact.cpsat.solving import configured_solver, solve_with_news

    work, solutions = steps / STEPS_PER_DETERMINISTIC_SECOND, []
    solver = configured_solver(worker.budget.remaining, work, worker.seed, large_coefficients=True)
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)

    def keep(values: list[int]) -> None:
        solutions.append(values)
        on_solution(values)

    should_stop = should_stop or _Overtaken(worker).is_set
    try:
        status = solve_with_news(solver, model, keep, lambda bound: None, should_stop)
    except OutOfTimeError:
        return Solved(solutions, False, None, int(steps))
    bound = solver.best_objective_bound
    # Stopped before its search began, CP-SAT can report a bound of 0 that it has not proved.
    is_proved = math.isfinite(bound) and (bool(solutions) or bound != 0)
    done = int(solver.deterministic_time * STEPS_PER_DETERMINISTIC_SECOND)
    return Solved(solutions, status == cp_model.INFEASIBLE, bound if is_proved else None, done)


class _Overtaken(threading.Event):
    """Counts as set once the worker has no reason to go on."""

    def __init__(self, worker: Worker):
        super().__init__()
        self._worker = worker

    def is_set(self) -> bool:
        return not self._worker.proceed()
