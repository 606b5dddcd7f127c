"""The master for a makespan, the fewest machines, or any schedule at all: cover the jobs by sets.

It minimises the factor by which every kind of machine would have to be more numerous. A factor
above 1 closes the node.
"""

from __future__ import annotations

import bisect
from collections import Counter
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.tree import Leaf
from chromasched.search.general.branch_and_price.assignment import assign_sets
from chromasched.search.general.branch_and_price.master import TOLERANCE, Duals, Master, Proof
from chromasched.search.general.branch_and_price.pricing.problem import PricingProblem
from chromasched.search.general.branch_and_price.subproblem import Root

_LARGEST_WEIGHT = 2**30


class CoveringMaster(Master):
    """A kind of machine is a class and a room. Kinds are sorted, so rooms rise within a class."""

    def __init__(self, root: Root, cutoff: Fraction | None):
        super().__init__(root, cutoff, penalty=2.0)
        machines, self._most_used = root.machines, len(root.machines)
        self.class_jobs, class_of = root.class_jobs, root.class_of
        self._rooms = machines.rooms(cutoff, strictly=True)
        if cutoff is not None and machines.load_objective.counts_machines:
            self._most_used = int(cutoff) - 1
            if root.problem.allowed is not None:
                self._rooms = list(machines.capacities)
        elif cutoff is not None and machines.load_objective.batch:
            longest = [
                min(work, root.problem.volume) for work in machines.work_by(cutoff, strictly=True)
            ]
            jobs = self.class_jobs[class_of] & (root.problem.peaks <= np.array(longest)[:, None])
            self.class_jobs, class_of = np.unique(jobs, axis=0, return_inverse=True)
        self._machine_kinds = list(zip(class_of.tolist(), self._rooms, strict=True))
        numbers = Counter(kind for kind in self._machine_kinds if kind[1])
        self._kinds = sorted(numbers)
        self._rows = self._lp.add_rows(len(self._kinds) + 1, 0.0).tolist()
        supply = np.array([*map(numbers.get, self._kinds), self._most_used], np.float64)
        self._lp.add_columns(np.ones(1), np.zeros(len(supply), int), np.array(self._rows), supply)
        # A set counts against the least room that holds it, and may borrow from the next.
        lenders = [
            k for k in range(1, len(self._kinds)) if self._kinds[k - 1][0] == self._kinds[k][0]
        ]
        rows = self._rows[0] + np.array(lenders, int).repeat(2) - np.tile([1, 0], len(lenders))
        owners = np.arange(len(lenders)).repeat(2)
        self._lp.add_columns(
            np.zeros(len(lenders)), owners, rows, np.tile([1.0, -1.0], len(lenders))
        )

    def add_anywhere(self, sets: Flags) -> None:
        """Add sets without conflicts, cut down to what each class allows."""
        for machine_class in sorted({kind[0] for kind in self._kinds}):
            self.add(sets & self.class_jobs[machine_class], machine_class)

    def _machine_rows(self, machine_class: int, load: int) -> list[int] | None:
        kind = bisect.bisect_left(self._kinds, (machine_class, load))
        if kind == len(self._kinds) or self._kinds[kind][0] != machine_class:
            return None
        return [self._rows[kind], self._rows[-1]]

    @property
    def beats_cutoff(self) -> bool:
        return self.value <= 1 + TOLERANCE and self.uncovered < TOLERANCE

    def duals(self, closeness: float = 0.0) -> Duals:
        prices = np.maximum(self._lp.prices, 0)
        jobs, node = len(self.root), self.node
        scale = _LARGEST_WEIGHT / max(prices[:jobs].max(), 1e-9)
        weights = np.rint(prices[:jobs] * scale).astype(np.int64)
        limits = np.rint((prices[jobs:-1] + prices[-1]) * scale).astype(np.int64) + jobs
        problems = []
        for machine_class in sorted({kind[0] for kind in self._kinds}):
            kinds = [k for k, kind in enumerate(self._kinds) if kind[0] == machine_class]
            rooms = [self._kinds[kind][1] for kind in kinds]
            allowed = node.leaders_within(self.class_jobs[machine_class])
            if self.root.problem.has_unit_members:
                table = np.maximum.accumulate(limits[kinds]).repeat(np.diff(rooms, prepend=-1))
                problems.append(
                    PricingProblem(machine_class, allowed, rooms[-1], table, True, True)
                )
            else:
                problems += [
                    PricingProblem(machine_class, allowed, room, limits[[kind]], False, True)
                    for kind, room in zip(kinds, rooms, strict=True)
                ]
        used = max(1, min(self._most_used, sum(map(bool, self._rooms))))
        spare = int(weights.sum()) - 1 - self._held(self._most(problems))
        return Duals(weights, problems, max(spare // used, 0))

    def proof(self, duals: Duals) -> Proof | None:
        most = self._most(duals.problems)
        if self._held(most) >= duals.weights.sum():
            return None
        while len(most) > 1 and most[-1] == most[-2]:
            most.pop()
        return Proof(self.cutoff, Leaf(duals.weights, most=tuple(most)))

    def _most(self, problems: list[PricingProblem]) -> list[int]:
        """Return each machine's limit, up to the last machine with room."""
        if self.root.problem.has_unit_members:
            tables = {problem.machine_class: problem.limits for problem in problems}
            limits = [
                int(tables[machine_class][: room + 1].max()) for machine_class, room in self._kinds
            ]
        else:
            limits = [int(problem.limits[0]) for problem in problems]
        for kind in reversed(range(len(limits) - 1)):
            if self._kinds[kind][0] == self._kinds[kind + 1][0]:
                limits[kind] = min(limits[kind], limits[kind + 1])
        limit_of = dict(zip(self._kinds, limits, strict=True))
        span = max((m + 1 for m, room in enumerate(self._rooms) if room), default=0)
        return [limit_of.get(kind, 0) for kind in self._machine_kinds[:span]]

    def _held(self, most: list[int]) -> int:
        return sum(sorted(most, reverse=True)[: self._most_used])

    def schedule(self, sets: Flags) -> Ints | None:
        classes = [machine_class for machine_class, _ in self._machine_kinds]
        barred = (sets @ ~self.class_jobs.T)[:, classes]
        barred |= (sets @ self.root.sizes)[:, None] > np.array(self._rooms)
        ranks = np.arange(len(classes), dtype=np.float64)
        return assign_sets(sets, np.where(barred, np.inf, ranks))
