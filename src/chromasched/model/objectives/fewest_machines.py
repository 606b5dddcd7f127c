"""The fewest machines: how many hold a job."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    LoadObjective,
    MachineView,
    ProblemView,
    SumObjective,
)
from chromasched.model.objectives.set_cost import SetCost


class FewestMachines(SumObjective, LoadObjective):
    """For unit jobs this is like a batch makespan, where the k-th roomiest machine ends at k."""

    name = ObjectiveName.FEWEST_MACHINES
    title = "machines"
    outcome = "the machines in use number {}"
    reads_speeds = False
    takes_open_fleet = True
    batch = True
    sums_over_jobs = False
    counts_machines = True

    def set_cost(self, problem: ProblemView) -> SetCost:
        return SetCost(opening=(Fraction(1),) * len(problem.machines.speeds))

    def unit_work(self, load: int) -> int:
        return min(load, 1)

    def value_of_loads(self, loads: Sequence[int], speeds: Sequence[Fraction]) -> Fraction:
        return Fraction(sum(map(bool, loads)))

    def rooms(self, machines: MachineView, value: Fraction, *, strictly: bool = False) -> list[int]:
        """Keep to the first machines, which loses nothing if only capacities tell them apart."""
        count = math.ceil(value) - 1 if strictly else math.floor(value)
        return [room if index < count else 0 for index, room in enumerate(machines.capacities)]
