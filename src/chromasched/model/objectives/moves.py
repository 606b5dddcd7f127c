"""The moves: how many units of a previous plan are not where they were."""

from __future__ import annotations

from fractions import Fraction

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    ProblemView,
    SumObjective,
)
from chromasched.model.objectives.set_cost import SetCost


class Moves(SumObjective):
    name = ObjectiveName.MOVES
    title = "moves"
    outcome = "the number of moves is {}"
    argument = "previous"
    needs_argument = True
    reads_speeds = False

    def set_cost(self, problem: ProblemView) -> SetCost:
        return SetCost(move=Fraction(1))
