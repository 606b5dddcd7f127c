"""What the branches above a node leave: merged jobs, their machines, and ranges of loads."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromasched.model.arrays import Flags, Ints
from chromasched.model.tree import Branch, CountBranch, LoadBranch, PairBranch, PlaceBranch
from chromasched.search.general.branch_and_price.root import Root


class Decision(NamedTuple):
    """One side of a branch: the `first` is "at most", "on these machines" or "together"."""

    branch: Branch
    first: bool


class Subproblem:
    """Jobs that must share a machine are merged into their `leader`, which alone stays `alive`.

    `allowed` and `optional` are the root's, less what the branches on single jobs have taken.
    In a dive, the jobs that have been placed are not alive either.
    """

    def __init__(self, root: Root, decisions: Sequence[Decision], *, is_dive: bool = False):
        self.root, self._decisions, self.is_dive = root, decisions, is_dive
        self.pairs = tuple(d for d in decisions if isinstance(d.branch, PairBranch))
        self.counts = [(b, first) for b, first in decisions if isinstance(b, CountBranch)]
        self.conflicts, self.demands = root.conflicts.copy(), root.demands.copy()
        self.allowed, self.optional = root.allowed.copy(), root.optional.copy()
        self.leader: Ints = np.arange(len(root))
        self.alive = np.ones(len(root), np.bool_)
        together, apart = [], []
        for branch, first in decisions:
            if isinstance(branch, PlaceBranch):
                self._place(branch, first)
            elif isinstance(branch, PairBranch):
                kept, other = self.leader[branch.first], self.leader[branch.second]
                if first:
                    together.append((kept, other))
                    self._merge(kept, other)
                else:
                    apart.append((kept, other))
                    self.conflicts[kept, other] = self.conflicts[other, kept] = True
        self.sizes: Ints = self.demands[:, 0]
        self._together, self._apart = (np.array(p, int).reshape(-1, 2).T for p in (together, apart))

    def _place(self, branch: PlaceBranch, on_them: bool) -> None:
        kept = np.full(len(self.allowed), not on_them)
        kept[list(branch.machines)] = on_them
        self.allowed[:, branch.job] &= kept
        self.optional[branch.job] &= not on_them

    def _merge(self, kept: int, other: int) -> None:
        self.conflicts[kept] |= self.conflicts[other]
        self.conflicts[:, kept] |= self.conflicts[:, other]
        self.demands[kept] += self.demands[other]
        self.leader[self.leader == other] = kept
        self.alive[other] = False

    def admits(self, sets: Flags) -> Flags:
        """Tell which rows, each a set of jobs, keep to the branches on pairs."""
        split = sets[:, self._together[0]] != sets[:, self._together[1]]
        joined = sets[:, self._apart[0]] & sets[:, self._apart[1]]
        broken: Flags = split.any(axis=1) | joined.any(axis=1)
        return ~broken

    def leaders_within(self, jobs: Flags) -> Flags:
        """Return the live leaders all of whose members are among `jobs`, for each row of those."""
        within = jobs & self.alive
        if self._together.size:
            *rows, missing = np.nonzero(~jobs)
            within[(*rows, self.leader[missing])] = False
        return within

    def merged(self, weights: NDArray[Any]) -> NDArray[Any]:
        """Give each leader the sum of its members' weights."""
        if not self._together.size:
            return weights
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
