"""Run CP-SAT on the model of a schedule, in stages from a plain search to its whole portfolio."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any

from ortools.sat.python import cp_model

from chromasched_exact.cpsat.model import ScheduleModel
from chromasched_exact.cpsat.places import jobs_move_up
from chromasched_exact.cpsat.plan import Plan
from chromasched_exact.cpsat.solving import configured_solver, solve_with_news
from chromasched_exact.cpsat.tuning import TUNING
from chromasched_exact.minimising import Goal, minimise
from chromasched_exact.supervision import OutOfTimeError


def settle(plan: Plan, hint: Sequence[int] | None) -> None:
    """Build the model, and improve the run's schedule and bound until they meet."""
    run, model = plan.run, ScheduleModel(plan)
    sums = run.rules.add_ceilings(model)
    search = _Search(model, hint if hint is not None and len(hint) == run.problem.jobs else None)
    search.find_any()
    if not run.settled:
        minimise(run, model, search, sums.get(run.rules.objective))


class _Stage(Enum):
    FIRST_SCHEDULE = auto()  # no presolve and no relaxation
    RESTARTS = auto()  # for a first schedule that is hard to find
    PACKING = auto()  # no relaxation, which says little of how sizes fit together
    SOLO = auto()
    PORTFOLIO = auto()


class _Search:
    """Successive solves of one growing model, which share the call's time and work."""

    def __init__(self, model: ScheduleModel, hint: Sequence[int] | None):
        self._model = model
        self._run = model.run
        self._hint = hint
        self._latest: Any = None

    def find_any(self) -> None:
        """Get a schedule in hand, if the model is large. Call this before adding an objective."""
        size = sum(map(len, self._model.on.values()))
        if self._run.best is None and size > TUNING.small_model:
            is_free = self._run.is_free_colouring
            self._solve(_Stage.FIRST_SCHEDULE if is_free else _Stage.RESTARTS, lambda _: 0)

    def minimise(self, goal: Goal) -> int:
        run, (expression, least_cost) = self._run, goal
        has_amounts = not run.problem.is_unit or run.rules.resources
        first = [_Stage.PACKING] if has_amounts and run.rules.objective.is_packing else []
        self._model.cp.minimize(expression)
        for stage in (*first, _Stage.SOLO, _Stage.PORTFOLIO):
            status = self._solve(stage, least_cost)
            if run.settled:
                return 0
            if status == cp_model.OPTIMAL:
                run.raise_bound(least_cost(self.value(expression)))
                return self.value(expression)
        raise OutOfTimeError

    def value(self, expression: Any) -> int:
        return int(self._latest.value(expression))

    def weight_bits(self, span: int) -> int:
        return min(max(31 - span.bit_length(), TUNING.fewest_round_bits), TUNING.most_round_bits)

    def _solve(self, stage: _Stage, least_cost: Callable[[int], int]) -> Any:
        run = self._run
        hint = run.best if run.best is not None else self._hint
        if hint is not None:
            self._model.hint(hint)
        run.check_time()

        def on_solution(values: list[int]) -> None:
            if not run.settled:
                run.offer(self._model.schedule(values))

        def on_bound(bound: float) -> None:
            if not run.settled:
                run.raise_bound(least_cost(math.floor(bound)))

        def should_stop() -> bool:
            return run.settled or not run.remaining

        self._latest = solver = self._solver(stage)
        status = solve_with_news(solver, self._model.cp, on_solution, on_bound, should_stop)
        if not run.settled:  # else the solver was stopped at a moment that would not repeat
            run.work_done += solver.deterministic_time
            if status == cp_model.INFEASIBLE:
                run.nothing_better()
        return status

    def _work_of(self, stage: _Stage) -> float:
        if stage is _Stage.PORTFOLIO:
            return math.inf
        run = self._run
        is_sum_colouring = not run.rules.objective.is_packing and jobs_move_up(run.problem)
        is_long = stage in (_Stage.RESTARTS, _Stage.PACKING) or (
            stage is _Stage.SOLO and is_sum_colouring
        )
        return TUNING.long_work if is_long else TUNING.solo_work

    def _solver(self, stage: _Stage) -> Any:
        run = self._run
        is_large = self._model.largest_coefficient > TUNING.harmless_coefficient
        work = min(run.work_left, self._work_of(stage))
        solver = configured_solver(run.remaining, work, run.limits.seed, is_large)
        parameters = solver.parameters
        if stage is _Stage.PORTFOLIO:
            # Interleaving makes a run repeatable. Where a work limit cuts it off, the result can
            # still depend on the number of threads.
            parameters.interleave_search = True
            parameters.interleave_batch_size = 4
            parameters.num_workers = max(1, run.limits.threads)
        else:
            parameters.linearization_level = 2 if stage is _Stage.SOLO else 0
        if stage is _Stage.RESTARTS:
            parameters.search_branching = parameters.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
        if stage is _Stage.FIRST_SCHEDULE:
            parameters.cp_model_presolve = False
            parameters.cp_model_probing_level = 0
            parameters.symmetry_level = 0
        return solver
