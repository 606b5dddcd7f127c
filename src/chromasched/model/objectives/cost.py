"""The cost: what the machines that hold a job cost to use."""

from __future__ import annotations

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    ProblemView,
    SumObjective,
)
from chromasched.model.objectives.set_cost import SetCost


class Cost(SumObjective):
    name = ObjectiveName.COST
    title = "cost"
    outcome = "the machines in use cost {}"
    argument = "costs"
    needs_argument = True
    reads_speeds = False

    def set_cost(self, problem: ProblemView) -> SetCost:
        return SetCost(opening=tuple(problem.machines.costs))
