"""The makespan on batch machines: when the last batch ends."""

from __future__ import annotations

from bisect import bisect_right
from fractions import Fraction

import numpy as np

from chromasched.model.machine_sets import MachineSets
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.base import (
    BottleneckObjective,
    Limits,
    LoadObjective,
    MachineView,
    ProblemView,
    work_by,
)


class BatchMakespan(BottleneckObjective, LoadObjective):
    """A machine runs all its jobs at once, and so is done after its largest size over its speed."""

    name = ObjectiveName.MAKESPAN
    title = "makespan"
    outcome = "everything is finished at time {}"
    is_timed = True
    sees_members = True
    batch = True
    sums_over_jobs = False

    def value(self, problem: ProblemView, sets: MachineSets) -> Fraction:
        return max(size / s for size, s in zip(sets.largest, problem.machines.speeds, strict=True))

    def unit_work(self, load: int) -> int:
        return min(load, 1)

    def limits(self, machines: MachineView, value: Fraction, *, strictly: bool = False) -> Limits:
        works = work_by(machines.speeds, value, strictly=strictly)
        pairs = list(zip(works, machines.capacities, strict=True))
        return Limits(
            [room if work > 0 else 0 for work, room in pairs], [max(0, min(pair)) for pair in pairs]
        )

    def value_above(self, problem: ProblemView, value: Fraction) -> Fraction | None:
        peaks, speeds = np.unique(problem.peaks).tolist(), problem.machines.speeds
        ranks = (bisect_right(peaks, work) for work in work_by(speeds, value))
        later = (peaks[k] / s for k, s in zip(ranks, speeds, strict=True) if k < len(peaks))
        return min(later, default=None)

    def value_below(self, problem: ProblemView, value: Fraction) -> Fraction:
        peaks, speeds = np.unique(problem.peaks).tolist(), problem.machines.speeds
        ranks = (bisect_right(peaks, work) for work in work_by(speeds, value, strictly=True))
        earlier = (peaks[k - 1] / s for k, s in zip(ranks, speeds, strict=True) if k)
        return max(earlier, default=Fraction(0))
