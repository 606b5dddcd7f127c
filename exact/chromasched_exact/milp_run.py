"""One run of the MILP in this process, if the model is small enough for its time."""

from __future__ import annotations

from collections.abc import Sequence

from chromasched_exact.problem import Problem
from chromasched_exact.run import Run

# In variables and constraints. A MILP solver finds nothing in a model that it can barely load.
MAX_MODEL_SIZE = 500_000
_SIZE_PER_SECOND = 10_000


def advance(run: Run, solver: str) -> None:
    """Work on the run in this process, with a solver under PuLP's own name for it."""
    run.start_greedily()
    affordable = min(MAX_MODEL_SIZE, _SIZE_PER_SECOND * (run.limits.seconds + 1))
    if (
        run.settled
        or not run.remaining
        or model_size(run.problem, run.needed_machines()) > affordable
    ):
        return
    from chromasched_exact.milp_objectives import minimise

    minimise(run, solver)


def model_size(problem: Problem, machines: Sequence[int]) -> int:
    size = len(machines) * (2 * problem.jobs + len(problem.pairs))
    if problem.is_sum and not problem.is_unit:
        per_layer = (6 if problem.batch else problem.most_jobs(index) // 2 for index in machines)
        size += len(set(problem.weights)) * sum(per_layer)
    return size
