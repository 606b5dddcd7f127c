"""The total completion time: the sum of the times at which the jobs end."""

from __future__ import annotations

from fractions import Fraction

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    LoadObjective,
    MachineView,
    Objective,
    ProblemView,
    SumObjective,
)
from chromasched.model.objectives.batch_total_completion import BatchTotalCompletion
from chromasched.model.objectives.set_cost import SetCost


class TotalCompletion(SumObjective, LoadObjective):
    """A machine runs one job at a time, shortest first."""

    name = ObjectiveName.TOTAL_COMPLETION
    title = "total completion time"
    outcome = "the completion times add up to {}"
    is_timed = True
    sees_members = True
    batch = False
    sums_over_jobs = True

    def on_batch_machines(self) -> Objective:
        return BatchTotalCompletion()

    def set_cost(self, problem: ProblemView) -> SetCost:
        return SetCost(completion=tuple(1 / speed for speed in problem.machines.speeds))

    def unit_work(self, load: int) -> int:
        return load * (load + 1) // 2

    def rooms(self, machines: MachineView, value: Fraction, *, strictly: bool = False) -> list[int]:
        return list(machines.capacities)
