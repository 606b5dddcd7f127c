"""The CP-SAT solver. This module decides whether to build a model; ortools loads only if so."""

from __future__ import annotations

import contextlib
import math

from chromasched_exact.call import Guidance, Limits, Outcome
from chromasched_exact.cpsat_plan import Plan
from chromasched_exact.cpsat_tuning import TUNING
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError


def solve_cpsat(problem: Problem, limits: Limits, guidance: Guidance | None = None) -> Outcome:
    """Solve with CP-SAT, exactly for any numbers. A model too large for the time is not built."""
    guidance = guidance or Guidance()
    run = Run(problem, limits)
    run.raise_bound(math.ceil(guidance.lower_bound / problem.cost_unit))
    if guidance.hint is not None and problem.allows(guidance.hint):
        run.offer([int(machine) for machine in guidance.hint])
    with contextlib.suppress(OutOfTimeError):
        run.start_greedily()
        plan = None if run.settled else _affordable_plan(run, guidance)
        if plan is not None:
            from chromasched_exact.cpsat_objectives import minimise

            minimise(plan, guidance.hint)
    return run.outcome()


def _affordable_plan(run: Run, guidance: Guidance) -> Plan | None:
    run.check_time()
    problem = run.problem
    affordable = min(TUNING.largest_model, TUNING.model_size_per_second * (run.limits.seconds + 1))
    one_machine = 2 * problem.jobs + len(problem.pairs)
    if one_machine > affordable:
        return None
    if len(run.needed_machines()) * one_machine > TUNING.largest_shrinkage * affordable:
        return None
    plan = Plan(run, guidance)
    if problem.is_count:
        run.raise_bound(len(plan.symmetry.pinned))
    return plan if not run.settled and plan.size <= affordable else None
