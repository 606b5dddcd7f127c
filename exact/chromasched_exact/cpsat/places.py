"""Which job may go to which machine. CP-SAT gets a variable only for these pairs."""

from __future__ import annotations

import bisect
from collections.abc import Iterable, Sequence

import numpy as np

from chromasched_exact.objectives.base import Share
from chromasched_exact.problem import Problem, features_of, rules_of
from chromasched_exact.run import Run
from chromasched_exact.support import OBJECTIVE_DATA


class Places:
    """`of[job]` holds a job's machines, and a group shares one set. A best schedule keeps to them.

    A job in `pinned` must be placed and has one machine, which its neighbours have lost.
    """

    def __init__(self, run: Run, machines: list[int], neighbours: Sequence[set[int]]):
        self._run = run
        self._neighbours = neighbours
        self._group_of = {job: group for group in run.problem.groups for job in group}
        self._empty_cost = run.rules.objective.cost_before_any_job()
        self.machines = machines
        self.pinned: set[int] = set()
        self.of = list(self._fitting())
        for group in run.problem.groups:
            shared = set.intersection(*(self.of[job] for job in group))
            if group[0] in run.rules.torn_groups:
                shared.clear()
            for job in group:
                self.of[job] = shared
        self._propagate(range(run.problem.jobs))

    def spread(self, jobs: Sequence[int]) -> None:
        """Pin these jobs to the first machines, one to each."""
        for position, job in enumerate(jobs):
            self.of[job].intersection_update(self.machines[position : position + 1])
        self._propagate(jobs)

    def room_of(self, index: int) -> int:
        """Return the size that a machine can take in a schedule no worse than the best."""
        objective, best = self._run.rules.objective, self._run.best_cost
        _, base, room, _ = self._run.problem.machines[index]
        if best is None:
            return room
        empty = Share(index, (), base, 0, room)
        return sum(objective.rooms_within(best, self._empty_cost, [empty]))

    def _fitting(self) -> Iterable[set[int]]:
        run, problem = self._run, self._run.problem
        largest = {index: self.room_of(index) for index in self.machines}
        if run.best_cost is not None:
            for index, room in largest.items():
                alone = run.rules.objective.largest_job_within(run.best_cost, index)
                largest[index] = min(room, alone)
        counts = fastest_needed(problem, self.machines)
        for job, weight in enumerate(problem.weights):
            run.check_time()
            among = largest if counts is None else self.machines[: counts[job]]
            yield {index for index in run.rules.choices(job, among) if weight <= largest[index]}

    def _propagate(self, jobs: Iterable[int]) -> None:
        """A job that must be placed, and has one machine left, takes it from its neighbours."""
        waiting = list(jobs)
        while waiting:
            job = waiting.pop()
            if len(self.of[job]) != 1 or job in self.pinned or job in self._run.rules.optional:
                continue
            self._run.check_time()
            self.pinned.add(job)
            (machine,) = self.of[job]
            waiting += self._group_of.get(job, ())
            for neighbour in self._neighbours[job]:
                if machine in self.of[neighbour]:
                    self.of[neighbour].remove(machine)
                    waiting.append(neighbour)


def jobs_move_up(problem: Problem) -> bool:
    """Tell whether only a conflict can keep a job from a faster machine in a best schedule."""
    harmless = {"capacities", "base_loads", "sizes", "forbidden", "allowed", *OBJECTIVE_DATA}
    if not rules_of(problem).objective.prefers_fastest or not features_of(problem) <= harmless:
        return False
    total = sum(problem.weights)
    return all(machine.room == total and not machine.barred for machine in problem.machines)


def fastest_needed(problem: Problem, machines: Sequence[int]) -> list[int] | None:
    """Return how many of these machines, fastest first, each job may need, or `None` for all.

    Where jobs move up, one with d conflicts finds a place among the d + 1 fastest.
    """
    if not machines or not jobs_move_up(problem):
        return None
    durations = [problem.durations[index] for index in machines]
    as_fast = np.array([bisect.bisect_right(durations, duration) for duration in durations])
    degrees = np.bincount(problem.pairs.ravel(), minlength=problem.jobs)
    return list(as_fast[np.minimum(degrees, len(machines) - 1)].tolist())
