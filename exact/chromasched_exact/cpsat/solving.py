"""One solve of any CP-SAT model: repeatable, stoppable, with its news on the caller's thread."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from chromasched_exact.supervision import supervise


def configured_solver(seconds: float, work: float, seed: int, large_coefficients: bool) -> Any:
    """Return a solver on one thread that closes its gap, and leaves Ctrl-C to Python."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.max_deterministic_time = work
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0
    if large_coefficients:
        # With those, this step of CP-SAT 9.15's presolve is reported to prove wrong optima.
        solver.parameters.presolve_inclusion_work_limit = 0
    return solver


def solve_with_news(
    solver: Any,
    model: Any,
    on_solution: Callable[[list[int]], object],
    on_bound: Callable[[float], object],
    should_stop: Callable[[], bool],
) -> Any:
    """Solve, and return CP-SAT's status. `on_solution` gets the values of all variables.

    Solutions and bounds arrive in the order in which they were found. So a caller that ignores
    all news after some event ends with the same result, however late the solver stops.
    """
    news = _News()
    solver.best_bound_callback = news.queue.append

    def poll() -> bool:
        for _ in range(len(news.queue)):
            item = news.queue.popleft()
            if isinstance(item, list):
                on_solution(item)
            elif math.isfinite(item):
                on_bound(item)
        return should_stop()

    status = supervise(lambda: solver.solve(model, news), solver.stop_search, poll)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejected the model: {solver.solution_info()}")
    return status


class _News(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.queue: deque[list[int] | float] = deque()

    def on_solution_callback(self) -> None:
        self.queue.append(list(self.response_proto.solution))
