"""Build the CP-SAT model, and minimise the objective that the problem asks for."""

from __future__ import annotations

import itertools
from typing import Any

from ortools.sat.python import cp_model

from chromasched_exact.cpsat_makespan import minimise_makespan, slots
from chromasched_exact.cpsat_model import ScheduleModel
from chromasched_exact.cpsat_plan import Plan
from chromasched_exact.cpsat_search import Search
from chromasched_exact.cpsat_sum import minimise_sum


def minimise(plan: Plan, hint: Any) -> None:
    """Improve the run's schedule and bound until they meet or the limits are reached."""
    run, problem = plan.run, plan.run.problem
    run.raise_bound(problem.cost([0] * len(problem.machines)))
    if problem.is_unit and not problem.is_count:
        earliest = itertools.islice(slots(problem, problem.useful), problem.jobs)
        run.raise_bound(problem.cost_of([index for _, index in earliest]))
    if run.settled:
        return
    schedules = ScheduleModel(plan)
    is_whole = hint is not None and len(hint) == problem.jobs
    search = Search(schedules, hint if is_whole else None)
    search.find_any()
    if run.settled:
        return
    if problem.is_count:
        _minimise_count(schedules, search)
    elif problem.is_sum:
        minimise_sum(schedules, search)
    else:
        minimise_makespan(schedules, search)


def _minimise_count(schedules: ScheduleModel, search: Search) -> None:
    problem = schedules.problem
    in_use = problem.cost([0] * len(problem.machines))
    opened = cp_model.LinearExpr.sum(list(schedules.used.values()))
    schedules.model.add(opened >= schedules.run.bound - in_use)
    search.minimise(opened, lambda least: in_use + least)
