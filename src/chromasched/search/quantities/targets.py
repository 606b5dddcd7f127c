"""A makespan or a number of machines to aim at, as limits on each machine."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem


def by_peaks(problem: Problem) -> bool:
    """Whether the value is a batch makespan, which limits what a machine takes, not how much."""
    machines = problem.machines
    return machines.load_objective.batch and not (
        machines.load_objective.sums_over_jobs or machines.load_objective.counts_machines
    )


def rooms_within(problem: Problem, target: Fraction | None) -> list[int]:
    """With allowed machines, the fewest need not be the first, so each keeps its capacity."""
    choosy = problem.machines.load_objective.counts_machines and problem.allowed is not None
    return problem.machines.rooms(None if choosy else target)


def usable_within(problem: Problem, target: Fraction | None) -> Allowed:
    """Return the machines that each job may use in a schedule of at most that value."""
    usable = problem.usable
    if target is None or not by_peaks(problem):
        return usable
    fast_enough = len(problem.machines) - np.searchsorted(
        _work_by(problem, target)[::-1], problem.peaks
    )
    keys, row_of = np.unique(fast_enough * len(usable.table) + usable.row_of, return_inverse=True)
    count, row = np.divmod(keys, len(usable.table))
    return Allowed.from_table(
        row_of, usable.table[row] & (np.arange(len(problem.machines)) < count[:, None])
    )


def next_value(problem: Problem, target: Fraction | None) -> Fraction | None:
    """Return the least value above the target that a schedule could have, if there is one."""
    machines = problem.machines
    if target is None:
        return None
    if machines.load_objective.counts_machines:
        return Fraction(target // 1 + 1)
    if not machines.load_objective.batch:
        return min(
            (work + 1) / s
            for work, s in zip(machines.work_by(target), machines.speeds, strict=True)
        )
    peaks = np.unique(problem.peaks)
    larger = np.searchsorted(peaks, _work_by(problem, target), "right").tolist()
    ends = zip(larger, machines.speeds, strict=True)
    return min((int(peaks[k]) / speed for k, speed in ends if k < len(peaks)), default=None)


def _work_by(problem: Problem, target: Fraction) -> Ints:
    works = [min(work, problem.volume) for work in problem.machines.work_by(target)]
    return np.array(works, problem.peaks.dtype)
