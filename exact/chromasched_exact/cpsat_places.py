"""Which job may go to which machine. CP-SAT gets a variable only for these pairs."""

from __future__ import annotations

import bisect
from collections.abc import Sequence

import numpy as np

from chromasched_exact.cpsat_tuning import TUNING
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run


class Places:
    """`allowed[row, job]` for the machine `machines[row]`. Some best schedule keeps to it."""

    def __init__(self, run: Run):
        self._run = run
        self._problem = problem = run.problem
        self.machines = run.needed_machines()
        self.rooms = [self._room_in_time(index) for index in self.machines]
        self.allowed = np.ones((len(self.machines), problem.jobs), bool)
        for row, index in enumerate(self.machines):
            self.allowed[row, list(problem.machines[index].barred)] = False
        if not problem.is_unit:
            self._bar_large_jobs()
        if jobs_move_up(problem):
            self._bar_slow_machines()
        self._propagate()

    def spread(self, jobs: Sequence[int]) -> None:
        """Pin these jobs to the first machines, one to each."""
        for row, job in enumerate(jobs):
            self.allowed[:, job] &= np.arange(len(self.machines)) == row
        self._propagate()

    def _room_in_time(self, index: int) -> int:
        problem, best = self._problem, self._run.best_cost
        machine = problem.machines[index]
        if best is None or problem.objective != "makespan" or problem.batch:
            return machine.room
        return min(machine.room, best // problem.durations[index] - machine.base)

    def _bar_large_jobs(self) -> None:
        problem, best = self._problem, self._run.best_cost
        order = np.array(sorted(range(problem.jobs), key=problem.weights.__getitem__))
        rising = sorted(problem.weights)
        for row, (index, largest) in enumerate(zip(self.machines, self.rooms, strict=True)):
            if best is not None and not problem.is_count:
                largest = min(largest, best // problem.durations[index])
            self.allowed[row, order[bisect.bisect_right(rising, largest) :]] = False

    def _bar_slow_machines(self) -> None:
        """A job with d conflicts finds a place among the d + 1 fastest machines."""
        problem = self._problem
        degrees = np.bincount(problem.pairs.ravel(), minlength=problem.jobs)
        durations = [problem.durations[index] for index in self.machines]
        for row, duration in enumerate(durations):
            self.allowed[row] &= degrees >= bisect.bisect_left(durations, duration)

    def _propagate(self) -> None:
        """A group has the places that all its jobs have, and a job's only place is its alone."""
        allowed, pairs = self.allowed, self._problem.pairs
        done = np.zeros(self._problem.jobs, bool)
        for _ in range(TUNING.pinning_passes):
            self._run.check_time()
            self._join_groups()
            pinned = (allowed.sum(axis=0) == 1) & ~done
            if not pinned.any():
                return
            done |= pinned
            only_row = allowed.argmax(axis=0)
            for job, neighbour in (pairs.T, pairs.T[::-1]):
                hit = pinned[job]
                allowed[only_row[job[hit]], neighbour[hit]] = False
        self._join_groups()

    def _join_groups(self) -> None:
        for group in self._problem.groups:
            self.allowed[:, group] = self.allowed[:, group].all(axis=1, keepdims=True)


def jobs_move_up(problem: Problem) -> bool:
    """Tell whether only a conflict can keep a job from a faster machine in a best schedule."""
    if not problem.batch or problem.is_count or problem.groups:
        return False
    total = sum(problem.weights)
    is_free = all(machine.room == total and not machine.barred for machine in problem.machines)
    return is_free and (problem.is_unit or not problem.is_sum)
