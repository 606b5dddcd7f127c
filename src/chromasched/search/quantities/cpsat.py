"""What the CP-SAT models of quantities share. Import it late, as OR-Tools is slow to load."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from chromasched.model.problem import Problem
from chromasched.search.engine.worker import Worker
from chromasched_exact.cpsat.solving import configured_solver
from chromasched_exact.supervision import supervise


class Run(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    """One repeatable solve of at most `work`. `found` gets the values of each solution."""

    def __init__(self, worker: Worker, work: float):
        super().__init__()
        self.found: deque[list[int]] = deque()
        self.refuted = False
        self.solver = configured_solver(
            worker.budget.remaining, work, worker.seed, large_coefficients=True
        )

    def on_solution_callback(self) -> None:
        self.found.append(list(self.response_proto.solution))

    def solve(self, model: Any, should_stop: Callable[[], bool]) -> float:
        """Return the work done."""
        solver = self.solver
        status = supervise(lambda: solver.solve(model, self), solver.stop_search, should_stop)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT rejected the model: {solver.solution_info()}")
        self.refuted = status == cp_model.INFEASIBLE
        return float(solver.deterministic_time)


def new_model() -> Any:
    return cp_model.CpModel()


def weighted_sum(variables: list[Any], weights: list[int]) -> Any:
    return cp_model.LinearExpr.weighted_sum(variables, weights)


def add_machine(model: Any, problem: Problem, most: list[int], room: Any) -> list[Any]:
    """Return the units of each job on a machine: up to `most`, without conflict, within `room`."""
    units, leaders = [model.new_int_var(0, limit, "") for limit in most], problem.leaders.tolist()
    carries = {leader: model.new_bool_var("") for leader in dict.fromkeys(leaders)}
    for first, second in problem.graph.edges.tolist():
        model.add_at_most_one(carries[first], carries[second])
    for count, limit, leader in zip(units, most, leaders, strict=True):
        model.add(count <= limit * carries[leader])
    model.add(weighted_sum(units, problem.job_sizes.tolist()) <= room)
    return units
