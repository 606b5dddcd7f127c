"""The value left out: what the units on no machine are worth."""

from __future__ import annotations

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    ProblemView,
    SumObjective,
)
from chromasched.model.objectives.set_cost import SetCost


class LeftOut(SumObjective):
    name = ObjectiveName.LEFT_OUT
    title = "left out"
    outcome = "what stays behind is worth {}"
    argument = "values"
    reads_speeds = False

    def set_cost(self, problem: ProblemView) -> SetCost:
        return SetCost() if problem.values is None else SetCost(omission=problem.values.unit)
