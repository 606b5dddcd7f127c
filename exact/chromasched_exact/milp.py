"""The MILP solver. This module decides whether to build a model; PuLP loads only if so."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

from chromasched_exact.call import Limits, Outcome
from chromasched_exact.problem import Problem, Refusal
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError

# In variables and constraints. A MILP solver finds nothing in a model that it can barely load.
MAX_MODEL_SIZE = 500_000
_SIZE_PER_SECOND = 10_000
MAX_EXPORT_SIZE = 10_000_000


def solve_milp(problem: Problem, limits: Limits, solver: str | None = None) -> Outcome:
    """Solve through PuLP, on HiGHS or on the PuLP solver named. A model too large is not built."""
    if not problem.is_unit or problem.groups or problem.is_count:
        raise Refusal("this solver takes no sizes, groups or fewest-machines yet")
    run = Run(problem, limits)
    if solver is not None:
        from chromasched_exact.milp_backend import installed_solver

        solver = installed_solver(solver)
    size = len(problem.useful) * (2 * problem.jobs + len(problem.pairs))
    affordable = min(MAX_MODEL_SIZE, _SIZE_PER_SECOND * (limits.seconds + 1))
    if not run.settled and run.remaining and size <= affordable:
        from chromasched_exact.milp_objectives import minimise

        with contextlib.suppress(OutOfTimeError):
            minimise(run, solver or "HiGHS")
    return run.outcome()


def write_milp(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write the MILP as LP or MPS, by the extension. Its objective is the real one, in floats."""
    if not problem.is_unit or problem.groups or problem.is_count:
        raise Refusal("this solver takes no sizes, groups or fewest-machines yet")
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise Refusal(f"{path}: the name of a MILP file must end in .lp or .mps")
    size = len(problem.machines) * (2 * problem.jobs + len(problem.pairs))
    if size > MAX_EXPORT_SIZE:
        raise Refusal(
            f"the MILP would have {size:,} variables and constraints, more than the limit of "
            f"{MAX_EXPORT_SIZE:,}"
        )
    from chromasched_exact.milp_model import real_model

    model = real_model(problem)
    (model.writeLP if suffix == ".lp" else model.writeMPS)(os.fspath(path))
