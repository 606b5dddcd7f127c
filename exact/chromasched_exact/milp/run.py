"""One run of the MILP in this process, if the model is small enough for its time."""

from __future__ import annotations

from collections.abc import Sequence

from chromasched_exact.minimising import minimise
from chromasched_exact.problem import Problem, rules_of
from chromasched_exact.run import Run

# In variables and constraints. A MILP solver finds nothing in a model that it can barely load.
MAX_MODEL_SIZE = 500_000
_SIZE_PER_SECOND = 10_000
_SIZE_PER_WORK = 20_000


def advance(run: Run, solver: str) -> None:
    """Work on the run in this process, with a solver under PuLP's own name for it."""
    run.start_greedily()
    if run.settled:
        return
    run.check_time()
    machines = run.needed_machines()
    affordable = min(MAX_MODEL_SIZE, run.affordable_size(_SIZE_PER_SECOND, _SIZE_PER_WORK))
    if model_size(run.problem, machines) > affordable:
        return
    from chromasched_exact.milp.backend import MilpSolver
    from chromasched_exact.milp.model import AssignmentModel

    model = AssignmentModel(run.problem, machines, run.check_time)
    model.order_equal_machines()
    sums = run.rules.add_ceilings(model)
    minimise(run, model, MilpSolver(model, run, solver), sums.get(run.rules.objective))


def model_size(problem: Problem, machines: Sequence[int]) -> int:
    """Estimate the variables and constraints of the model on these machines."""
    rules = rules_of(problem)
    places = rules.count_choices(len(machines))
    conflicts = len(problem.pairs) * places // max(problem.jobs, 1)
    jobs = places // max(len(machines), 1)
    return 2 * places + conflicts + sum(rules.objective_size(index, jobs) for index in machines)
