"""The jobs and load ranges that the branches above a node leave."""

from __future__ import annotations

import heapq
import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.problem import Problem
from chromasched.model.tree import LoadBranch, PairBranch


class Decision(NamedTuple):
    """One side of a branch: the `first` is "at most" or "together"."""

    branch: LoadBranch | PairBranch
    first: bool


def in_one_chain(problem: Problem) -> bool:
    """Whether each machine could take over the jobs of any slower one."""
    rooms = problem.machines.capacities
    return problem.allowed is None and all(map(operator.ge, rooms, rooms[1:]))


class Root:
    """A problem of single jobs in dense arrays. Machines that allow the same jobs are one class.

    `machines` are the first `count`, which must lose nothing.
    """

    def __init__(self, problem: Problem, count: int):
        self.problem, self.sizes = problem, problem.job_sizes
        self.machines = problem.machines.first(count)
        # Every total completion time is a multiple of this.
        self.step = (
            problem.machines.time_unit
            if problem.machines.load_objective.sums_over_jobs
            else Fraction(0)
        )
        self.conflicts = np.zeros((len(problem), len(problem)), np.bool_)
        owners = np.arange(len(problem)).repeat(problem.graph.degrees)
        self.conflicts[owners, problem.graph.neighbours] = True
        self.class_of: Ints = np.zeros(len(self.machines), np.int64)
        self.class_jobs: Flags = np.ones((1, len(problem)), np.bool_)
        if problem.allowed is not None:
            jobs = problem.allowed.table[problem.allowed.row_of].T
            self.class_jobs, self.class_of = np.unique(jobs, axis=0, return_inverse=True)

    def __len__(self) -> int:
        return len(self.problem)

    @cached_property
    def ordered(self) -> tuple[tuple[int, int], ...]:
        """Pairs of machines whose first could take over the second's jobs, and is no slower."""
        rooms, kinds, pairs = self.machines.capacities, self.class_of.tolist(), set()

        def outdoes(first: int, second: int) -> bool:
            return kinds[first] == kinds[second] and rooms[first] >= rooms[second]

        for machine in range(len(rooms)):
            above = ((m, machine) for m in reversed(range(machine)) if outdoes(m, machine))
            below = ((machine, m) for m in range(machine + 1, len(rooms)) if outdoes(machine, m))
            pairs |= {next(above, None), next(below, None)}
        return tuple(sorted(pair for pair in pairs if pair))


class Subproblem:
    """Jobs that must share a machine are merged into their `leader`, which alone stays `alive`."""

    def __init__(self, root: Root, decisions: Sequence[Decision]):
        self.root, self._decisions = root, decisions
        self.pairs = tuple(d for d in decisions if isinstance(d.branch, PairBranch))
        self.conflicts, self.sizes = root.conflicts.copy(), root.sizes.copy()
        self.leader: Ints = np.arange(len(root))
        self.alive = np.ones(len(root), np.bool_)
        together, apart = [], []
        for branch, first in decisions:
            if isinstance(branch, PairBranch):
                kept, other = self.leader[branch.first], self.leader[branch.second]
                if first:
                    together.append((kept, other))
                    self._merge(kept, other)
                else:
                    apart.append((kept, other))
                    self.conflicts[kept, other] = self.conflicts[other, kept] = True
        self._together, self._apart = (np.array(p, int).reshape(-1, 2).T for p in (together, apart))

    def _merge(self, kept: int, other: int) -> None:
        self.conflicts[kept] |= self.conflicts[other]
        self.conflicts[:, kept] |= self.conflicts[:, other]
        self.sizes[kept] += self.sizes[other]
        self.leader[self.leader == other] = kept
        self.alive[other] = False

    def admits(self, sets: Flags) -> Flags:
        """Tell which rows, each a set of jobs, keep to the branches on pairs."""
        split = sets[:, self._together[0]] != sets[:, self._together[1]]
        joined = sets[:, self._apart[0]] & sets[:, self._apart[1]]
        broken: Flags = split.any(axis=1) | joined.any(axis=1)
        return ~broken

    def leaders_within(self, jobs: Flags) -> Flags:
        """Return the live leaders all of whose members are among `jobs`."""
        within = self.alive.copy()
        within[self.leader[~jobs]] = False
        return within

    def merged(self, weights: Ints) -> Ints:
        sums = np.zeros_like(weights)
        np.add.at(sums, self.leader, weights)
        return sums

    @cached_property
    def ranges(self) -> tuple[list[int], list[int]]:
        """The least and the most that each machine holds."""
        low, high = [0] * len(self.root.machines), list(self.root.machines.capacities)
        for branch, first in self._decisions:
            if isinstance(branch, LoadBranch) and first:
                high[branch.machine] = min(high[branch.machine], branch.at_most)
            elif isinstance(branch, LoadBranch):
                low[branch.machine] = max(low[branch.machine], branch.at_most + 1)
        for above, below in self.root.ordered:
            high[below] = min(high[below], high[above])
        for above, below in reversed(self.root.ordered):
            low[above] = max(low[above], low[below])
        return low, high

    def cheapest_total(self) -> Fraction | None:
        """Return the least total completion time of any loads in the ranges, if there are any."""
        (low, high), machines = self.ranges, self.root.machines
        missing = self.root.problem.volume - sum(low)
        if any(map(int.__gt__, low, high)) or not 0 <= missing <= sum(high) - sum(low):
            return None
        loads, times, slope = low[:], machines.durations, 0 if machines.load_objective.batch else 1
        slots = [(times[m] * (1 + slope * low[m]), m) for m in range(len(low)) if low[m] < high[m]]
        heapq.heapify(slots)
        for _ in range(missing):
            cost, machine = heapq.heappop(slots)
            loads[machine] += 1
            if loads[machine] < high[machine]:
                heapq.heappush(slots, (cost + slope * times[machine], machine))
        work = (load * (load + 1) // 2 if slope else load for load in loads)
        return machines.time_unit * sum(map(int.__mul__, work, times))
