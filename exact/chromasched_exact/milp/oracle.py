"""The MILP solver. This module decides whether to build a model; PuLP loads only if so."""

from __future__ import annotations

import contextlib
import os
from fractions import Fraction
from pathlib import Path

from chromasched_exact.call import Limits, Outcome, Refusal
from chromasched_exact.milp.run import advance, model_size
from chromasched_exact.minimising import MODELLED
from chromasched_exact.objectives.base import SumObjective
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError
from chromasched_exact.support import Support

MAX_EXPORT_SIZE = 10_000_000
SUPPORT = Support(
    "the MILP",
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


def solve_milp(problem: Problem, limits: Limits, solver: str | None = None) -> Outcome:
    """Solve through PuLP, on HiGHS or on the PuLP solver named. A model too large is not built."""
    SUPPORT.check(problem)
    run = Run(problem, limits)
    with contextlib.suppress(OutOfTimeError):
        if solver is None or solver.casefold() == "highs":
            advance(run, "HiGHS")
        else:
            from chromasched_exact.milp.process import advance_in_child

            advance_in_child(run, solver)
    return run.outcome()


def write_milp(problem: Problem, path: str | os.PathLike[str]) -> Fraction:
    """Write the MILP as LP or MPS, by the extension, and return the value of one objective unit.

    That is 1, unless the costs are too small or too large for a solver's tolerances. It is then a
    power of ten, which the file's first line also gives.
    """
    SUPPORT.check(problem)
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise Refusal(f"{path}: the name of a MILP file must end in .lp or .mps")
    size = model_size(problem, range(len(problem.machines)))
    if size > MAX_EXPORT_SIZE:
        raise Refusal(
            f"the MILP would have {size:,} variables and constraints, more than the limit of "
            f"{MAX_EXPORT_SIZE:,}"
        )
    from chromasched_exact.milp.export import write_model

    return write_model(problem, Path(path))
