"""The total completion time on batch machines."""

from __future__ import annotations

from fractions import Fraction

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    LoadObjective,
    MachineView,
    ProblemView,
    SumObjective,
)
from chromasched.model.objectives.set_cost import SetCost


class BatchTotalCompletion(SumObjective, LoadObjective):
    """A machine runs all its jobs at once, and they all end when the largest does."""

    name = ObjectiveName.TOTAL_COMPLETION
    title = "total completion time"
    outcome = "the completion times add up to {}"
    is_timed = True
    sees_members = True
    batch = True
    sums_over_jobs = True

    def set_cost(self, problem: ProblemView) -> SetCost:
        return SetCost(batch_completion=tuple(1 / speed for speed in problem.machines.speeds))

    def unit_work(self, load: int) -> int:
        return load

    def rooms(self, machines: MachineView, value: Fraction, *, strictly: bool = False) -> list[int]:
        return list(machines.capacities)
