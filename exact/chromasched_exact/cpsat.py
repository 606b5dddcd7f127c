"""The CP-SAT solver. This module decides whether to build a model; ortools loads only if so."""

from __future__ import annotations

import contextlib
import math

from chromasched_exact.call import Guidance, Limits, Outcome
from chromasched_exact.problem import Problem, Refusal
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError

# In variables and constraints. CP-SAT finds nothing in a model that it has barely time to load.
MAX_MODEL_SIZE = 3_000_000
_SIZE_PER_SECOND = 50_000


def solve_cpsat(problem: Problem, limits: Limits, guidance: Guidance | None = None) -> Outcome:
    """Solve with CP-SAT, exactly for any speeds. A model too large for the time is not built."""
    guidance = guidance or Guidance()
    if not problem.is_unit or problem.groups or problem.is_count:
        raise Refusal("this solver takes no sizes, groups or fewest-machines yet")
    run = Run(problem, limits)
    run.raise_bound(math.ceil(guidance.lower_bound / problem.time_unit))
    if guidance.hint is not None and problem.allows(guidance.hint):
        run.offer([int(machine) for machine in guidance.hint])
    size = len(problem.useful) * (2 * problem.jobs + len(problem.pairs))
    affordable = min(MAX_MODEL_SIZE, _SIZE_PER_SECOND * (limits.seconds + 1))
    if not run.settled and run.remaining and size <= affordable:
        from chromasched_exact.cpsat_objectives import minimise

        with contextlib.suppress(OutOfTimeError):
            minimise(run, guidance)
    return run.outcome()
