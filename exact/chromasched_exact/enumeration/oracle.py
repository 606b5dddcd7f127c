"""Solve by enumeration: over the load vectors for unit jobs, and otherwise over the jobs."""

from __future__ import annotations

import contextlib

from chromasched_exact.call import Limits, Outcome
from chromasched_exact.enumeration.branch_and_bound import BranchAndBound
from chromasched_exact.enumeration.effort import too_large
from chromasched_exact.enumeration.load_vectors import try_best_loads_first
from chromasched_exact.objectives.base import Objective
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError
from chromasched_exact.support import Support

MAX_JOBS = 64
SUPPORT = Support(
    "the enumeration",
    objectives=(Objective,),
    ceilings=(Objective,),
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


def solve_enumeration(problem: Problem, limits: Limits) -> Outcome:
    """Solve with integers alone and no solver library. Raise `Refusal` if that takes too much."""
    SUPPORT.check(problem)
    if problem.jobs > MAX_JOBS:
        raise too_large(f"it takes at most {MAX_JOBS} jobs, and there are {problem.jobs:,}")
    run = Run(problem, limits)
    if not run.settled:
        with contextlib.suppress(OutOfTimeError):
            if problem.is_plain:
                try_best_loads_first(run)
            else:
                BranchAndBound(run).search()
    return run.outcome()
