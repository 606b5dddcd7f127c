"""The clashes: the weights of the soft conflicts whose two jobs share a machine."""

from __future__ import annotations

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    ProblemView,
    SumObjective,
)
from chromasched.model.objectives.set_cost import SetCost


class Clashes(SumObjective):
    name = ObjectiveName.CLASHES
    title = "clashes"
    outcome = "the clashes weigh {}"
    argument = "soft"
    needs_argument = True
    reads_speeds = False

    def set_cost(self, problem: ProblemView) -> SetCost:
        return SetCost() if problem.soft is None else SetCost(clash=problem.soft.unit)
