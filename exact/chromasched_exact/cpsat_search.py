"""Run CP-SAT on a model: deterministically, within the limits, and with live progress."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any

from ortools.sat.python import cp_model

from chromasched_exact.cpsat_model import ScheduleModel
from chromasched_exact.cpsat_places import jobs_move_up
from chromasched_exact.cpsat_tuning import TUNING
from chromasched_exact.supervision import OutOfTimeError


def configured_solver(seconds: float, seed: int, large_coefficients: bool) -> Any:
    """Return a CP-SAT solver that closes its gap, and leaves Ctrl-C to Python."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0
    if large_coefficients:
        # With those, this step of CP-SAT 9.15's presolve is reported to prove wrong optima.
        solver.parameters.presolve_inclusion_work_limit = 0
    return solver


class _Stage(Enum):
    FIRST_SCHEDULE = auto()  # no presolve and no relaxation
    RESTARTS = auto()  # for a first schedule that is hard to find
    PACKING = auto()  # no relaxation, which says little of how sizes fit together
    SOLO = auto()
    PORTFOLIO = auto()


class Search:
    """Successive solves of one growing model, which share the call's time and work."""

    def __init__(self, schedules: ScheduleModel, hint: Sequence[int] | None):
        self._schedules = schedules
        self._run = schedules.run
        self._hint = hint
        self.latest: list[int] = []
        work = self._run.limits.work
        self._work_left = math.inf if work is None else work

    def minimise(self, objective: Any, least_cost: Callable[[int], int]) -> int | None:
        """Return the objective's proved minimum, or `None` if the run is settled or cut short.

        `least_cost` turns a bound on the objective into a bound on the true cost.
        """
        problem = self._run.problem
        first = [] if problem.is_unit or problem.is_sum else [_Stage.PACKING]
        for stage in (*first, _Stage.SOLO, _Stage.PORTFOLIO):
            if self._run.settled:
                return None
            self._schedules.model.minimize(objective)
            status, solver = self._solve(stage, least_cost)
            if status == cp_model.OPTIMAL:
                minimum = int(solver.value(objective))
                self._run.raise_bound(least_cost(minimum))
                return None if self._run.settled else minimum
        return None

    def find_any(self) -> None:
        """Get a schedule in hand, if the model is large. Call this before adding an objective."""
        size = sum(map(len, self._schedules.on.values()))
        if self._run.best is None and size > TUNING.small_model:
            problem = self._run.problem
            is_free = problem.is_plain and not any(machine.barred for machine in problem.machines)
            self._solve(_Stage.FIRST_SCHEDULE if is_free else _Stage.RESTARTS, lambda _: 0)

    def _solve(self, stage: _Stage, least_cost: Callable[[int], int]) -> tuple[Any, Any]:
        run = self._run
        hint = run.best if run.best is not None else self._hint
        if hint is not None:
            self._schedules.hint(hint)
        run.check_time()
        if self._work_left <= 0:
            raise OutOfTimeError
        solver = self._solver(stage)
        solutions = _Solutions()
        bounds: deque[float] = deque(maxlen=1)
        solver.best_bound_callback = bounds.append

        def poll() -> None:
            for _ in range(len(solutions.found)):
                self.latest = self._schedules.schedule(solutions.found.popleft())
                run.offer(self.latest)
            if bounds and math.isfinite(bounds[0]):
                run.raise_bound(least_cost(math.floor(bounds[0])))

        model = self._schedules.model
        status = run.supervise(lambda: solver.solve(model, solutions), solver.stop_search, poll)
        self._work_left -= solver.deterministic_time
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT rejected the model: {solver.solution_info()}")
        if status == cp_model.INFEASIBLE:
            run.nothing_better()
        return status, solver

    def _work_of(self, stage: _Stage) -> float:
        problem = self._run.problem
        is_long = stage in (_Stage.RESTARTS, _Stage.PACKING) or (
            stage is _Stage.SOLO and problem.is_sum and jobs_move_up(problem)
        )
        return TUNING.long_work if is_long else TUNING.solo_work

    def _solver(self, stage: _Stage) -> Any:
        limits = self._run.limits
        is_large = self._schedules.largest_coefficient > TUNING.harmless_coefficient
        solver = configured_solver(self._run.remaining, limits.seed, is_large)
        parameters = solver.parameters
        if stage is _Stage.PORTFOLIO:
            # Interleaving makes a run repeatable. Where a work limit cuts it off, the result can
            # still depend on the number of threads.
            parameters.interleave_search = True
            parameters.interleave_batch_size = 4
            parameters.num_workers = max(1, limits.threads)
            parameters.max_deterministic_time = self._work_left
        else:
            parameters.num_workers = 1
            parameters.linearization_level = 2 if stage is _Stage.SOLO else 0
            parameters.max_deterministic_time = min(self._work_left, self._work_of(stage))
        if stage is _Stage.RESTARTS:
            parameters.search_branching = parameters.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
        if stage is _Stage.FIRST_SCHEDULE:
            parameters.cp_model_presolve = False
            parameters.cp_model_probing_level = 0
            parameters.symmetry_level = 0
        return solver


class _Solutions(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.found: deque[list[int]] = deque()

    def on_solution_callback(self) -> None:
        self.found.append(list(self.response_proto.solution))
