"""The values that a makespan, or a number of machines, can take."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from chromasched.model.problem import Problem


def value_above(problem: Problem, value: Fraction) -> Fraction | None:
    """Return the least possible value above `value`, if there is one."""
    machines = problem.machines
    if machines.load_objective.counts_machines:
        return Fraction(math.floor(value) + 1)
    peaks, later = np.unique(problem.peaks), []
    for work, speed in zip(machines.work_by(value), machines.speeds, strict=True):
        if not machines.load_objective.batch:
            later.append((work + 1) / speed)
        elif work < peaks[-1]:
            later.append(int(peaks[np.searchsorted(peaks, work, "right")]) / speed)
    return min(later, default=None)


def value_below(problem: Problem, value: Fraction) -> Fraction:
    """Return the greatest possible value below `value`, or 0."""
    machines = problem.machines
    if machines.load_objective.counts_machines:
        return Fraction(math.ceil(value) - 1)
    peaks, earlier = np.unique(problem.peaks), [Fraction(0)]
    for work, speed in zip(machines.work_by(value, strictly=True), machines.speeds, strict=True):
        if not machines.load_objective.batch:
            earlier.append(work / speed)
        elif work >= peaks[0]:
            earlier.append(int(peaks[peaks <= min(work, peaks[-1])][-1]) / speed)
    return max(earlier)
