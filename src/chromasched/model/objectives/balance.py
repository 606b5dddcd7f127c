"""The balance: the sum of load squared over speed, which is least where loads are even."""

from __future__ import annotations

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    ProblemView,
    SumObjective,
)
from chromasched.model.objectives.set_cost import SetCost


class Balance(SumObjective):
    name = ObjectiveName.BALANCE
    title = "balance"
    outcome = "the squared loads add up to {}"

    def set_cost(self, problem: ProblemView) -> SetCost:
        machines = problem.machines  # their speeds already hold one of the two units of size
        return SetCost(squared_load=tuple(machines.size_unit / s for s in machines.speeds))
