"""The CP-SAT solver. This module decides whether to build a model; ortools loads only if so."""

from __future__ import annotations

import contextlib
import math

from chromasched_exact.call import Guidance, Limits, Outcome
from chromasched_exact.cpsat.places import fastest_needed
from chromasched_exact.cpsat.plan import Plan
from chromasched_exact.cpsat.tuning import TUNING
from chromasched_exact.minimising import MODELLED
from chromasched_exact.objectives.base import SumObjective
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError
from chromasched_exact.support import Support

SUPPORT = Support(
    "CP-SAT",
    objectives=MODELLED,
    ceilings=(SumObjective,),
    features=(
        "capacities",
        "base_loads",
        "forbidden",
        "allowed",
        "sizes",
        "together",
        "demands",
        "limits",
        "ceilings",
    ),
)


def solve_cpsat(problem: Problem, limits: Limits, guidance: Guidance | None = None) -> Outcome:
    """Solve with CP-SAT, exactly for any numbers. A model too large for the time is not built."""
    SUPPORT.check(problem)
    guidance = guidance or Guidance()
    run = Run(problem, limits)
    run.raise_bound(math.ceil(guidance.lower_bound / problem.cost_unit))
    if guidance.hint is not None and problem.allows(guidance.hint):
        run.offer([int(machine) for machine in guidance.hint])
    with contextlib.suppress(OutOfTimeError):
        run.start_greedily()
        plan = None if run.settled else _affordable_plan(run, guidance)
        if plan is not None:
            from chromasched_exact.cpsat.search import settle

            settle(plan, guidance.hint)
    return run.outcome()


def _affordable_plan(run: Run, guidance: Guidance) -> Plan | None:
    run.check_time()
    problem, rules = run.problem, run.rules
    in_time = run.affordable_size(TUNING.model_size_per_second, TUNING.model_size_per_work)
    affordable = min(TUNING.largest_model, in_time)
    if 2 * problem.jobs + len(problem.pairs) > affordable:
        return None
    machines = run.needed_machines()
    counts = fastest_needed(problem, machines)
    places = rules.count_choices(len(machines)) if counts is None else sum(counts)
    if places > TUNING.largest_shrinkage * affordable:
        return None
    plan = Plan(run, guidance)
    if rules.objective.charges_machines:
        run.raise_bound(rules.lower_bound(len(plan.symmetry.pinned)))
    return plan if not run.settled and plan.size <= affordable else None
