"""Forget the sizes where they cannot matter."""

from __future__ import annotations

from dataclasses import replace

from chromasched.model.objectives import FewestMachines
from chromasched.model.problem import Problem
from chromasched.model.support import QUANTITIES
from chromasched.runtime.budget import Budget
from chromasched.search.engine.algorithm import Presolver, Reduction


def drop_idle_sizes(problem: Problem, budget: Budget) -> Reduction | None:
    """Without capacities, the fewest machines are a colouring."""
    machines = problem.machines
    if problem.sizes is None or not machines.unlimited_for(problem.volume):
        return None
    rooms = (int(problem.job_units.sum()),) * len(machines)
    unsized = replace(
        problem, machines=replace(machines, capacities=rooms), sizes=None, members=None
    )
    return Reduction(unsized, lambda solution: solution, lambda schedule: schedule)


DROP_IDLE_SIZES = Presolver(drop_idle_sizes, QUANTITIES.only(FewestMachines).also("zero_sizes"))
