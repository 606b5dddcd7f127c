"""The makespan: when the last machine is done."""

from __future__ import annotations

from fractions import Fraction

from chromasched.model.machine_sets import MachineSets
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    BottleneckObjective,
    Limits,
    LoadObjective,
    MachineView,
    Objective,
    ProblemView,
    work_by,
)
from chromasched.model.objectives.batch_makespan import BatchMakespan


class Makespan(BottleneckObjective, LoadObjective):
    """A machine runs one job at a time, and so is done after its total size over its speed."""

    name = ObjectiveName.MAKESPAN
    title = "makespan"
    outcome = "everything is finished at time {}"
    is_timed = True
    batch = False
    sums_over_jobs = False

    def on_batch_machines(self) -> Objective:
        return BatchMakespan()

    def value(self, problem: ProblemView, sets: MachineSets) -> Fraction:
        return self.value_of_loads(sets.loads, problem.machines.speeds)

    def unit_work(self, load: int) -> int:
        return load

    def limits(self, machines: MachineView, value: Fraction, *, strictly: bool = False) -> Limits:
        works = work_by(machines.speeds, value, strictly=strictly)
        rooms = [max(0, min(pair)) for pair in zip(works, machines.capacities, strict=True)]
        return Limits(rooms, rooms)

    def value_above(self, problem: ProblemView, value: Fraction) -> Fraction:
        speeds = problem.machines.speeds
        return min((work + 1) / s for work, s in zip(work_by(speeds, value), speeds, strict=True))

    def value_below(self, problem: ProblemView, value: Fraction) -> Fraction:
        speeds = problem.machines.speeds
        works = work_by(speeds, value, strictly=True)
        return max(max(0, work) / speed for work, speed in zip(works, speeds, strict=True))
