"""A problem with quantities of one size, as sets of classes and with costs as integers."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from chromasched.graphs.subgraph import neighbours_of
from chromasched.model.arrays import Flags
from chromasched.model.loads import cheapest_loads
from chromasched.model.problem import Problem
from chromasched.search.engine.state import Search


@dataclass(frozen=True)
class ClassesTuning:
    # From here on, the search for single jobs colours better than the search over plans.
    many: int = 150
    # Sets of classes take memory that grows with the square of their number.
    most_in_sets: int = 20_000


TUNING = ClassesTuning()


def flows_apply(problem: Problem) -> bool:
    """Whether flows give the best amounts. They cannot tell which allowed machines to leave out."""
    choosy = problem.machines.load_objective.counts_machines and problem.allowed is not None
    return not problem.has_single_jobs and problem.sizes is None and not choosy


def plans_apply(problem: Problem) -> bool:
    return flows_apply(problem) and len(problem) <= TUNING.most_in_sets


def has_many_classes(problem: Problem) -> bool:
    return len(problem) >= TUNING.many


class Classes:
    """A class is a job with its quantity, and a set of classes an integer with a bit for each.

    A cost counts `machines.time_unit`s. The fewest machines are the first ones, so they are a batch
    makespan in which the k-th machine takes time k.
    """

    def __init__(self, problem: Problem):
        machines = self.machines = problem.machines
        self.graph, self.units, self.total = problem.graph, problem.job_units, problem.volume
        self.capacities, self._allowed = machines.capacities, problem.allowed
        self.exclusive = problem.machines_needed > 1
        self.durations: Sequence[int] = (
            range(1, len(machines) + 1)
            if machines.load_objective.counts_machines
            else machines.durations
        )

    @classmethod
    def of(cls, search: Search) -> Classes:
        return cls(search.problem)

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def conflicts(self) -> list[int]:
        """The set of classes that each class conflicts with."""
        sets = []
        for vertex in range(len(self)):
            row = np.zeros(len(self), np.bool_)
            row[neighbours_of(self.graph, vertex)] = True
            sets.append(_as_set(row))
        return sets

    @cached_property
    def exclusives(self) -> int:
        """The set of classes of which a machine takes one unit at most."""
        return _as_set(self.exclusive)

    @cached_property
    def allowed(self) -> list[int]:
        """The set of classes that each machine may take."""
        if self._allowed is None:
            return [(1 << len(self)) - 1] * len(self.machines)
        return [_as_set(column[self._allowed.row_of]) for column in self._allowed.table.T]

    @cached_property
    def ideal(self) -> list[int]:
        """The best loads if nothing conflicted. The capacities must hold all units."""
        return self.share(self.total, range(len(self.machines)))

    def share(self, units: int, group: Sequence[int]) -> list[int]:
        """Return the best loads for `units` without conflicts on some machines, fastest first."""
        rates = [self.machines.rates[machine] for machine in group]
        capacities = [self.capacities[machine] for machine in group]
        return cheapest_loads(units, rates, capacities, self.machines.load_objective.batch)

    def completions(self, machine: int, load: int) -> int:
        """Return the sum of the completion times on one machine."""
        return self.durations[machine] * (
            load if self.machines.load_objective.batch else load * (load + 1) // 2
        )

    def finish(self, machine: int, load: int) -> int:
        return self.durations[machine] * (
            min(load, 1) if self.machines.load_objective.batch else load
        )

    def cost(self, loads: Sequence[int], group: Sequence[int] | None = None) -> int:
        """Return the cost of loads on all machines, or on those of `group`."""
        group = range(len(self.machines)) if group is None else group
        if self.machines.load_objective.sums_over_jobs:
            return sum(map(self.completions, group, loads))
        return max(map(self.finish, group, loads))

    @cached_property
    def pivot(self) -> int:
        """The cost of the dearest unit in the ideal loads."""
        return max(map(self.finish, range(len(self.machines)), self.ideal))

    def regret(self, machine: int, load: int) -> int:
        """A machine's share of the total completion time above the ideal: convex, and from 0 up."""
        ideal = self.ideal[machine]
        extra = self.completions(machine, load) - self.completions(machine, ideal)
        return extra - self.pivot * (load - ideal)

    def load_ranges(self, cost: int | None) -> list[tuple[int, int]]:
        """Return the least and the most that each machine holds in a plan that costs less."""
        limits = self.machines.rooms(self.value_of(cost), strictly=True)
        slack = sum(limits) - self.total
        ranges = [(max(0, limit - slack), limit) for limit in limits]
        if cost is None or not self.machines.load_objective.sums_over_jobs:
            return ranges
        gap = cost - 1 - self.cost(self.ideal)
        for machine, ((least, most), ideal) in enumerate(zip(ranges, self.ideal, strict=True)):
            regret = partial(self.regret, machine)
            below = bisect.bisect_right(range(ideal, least - 1, -1), gap, key=regret)
            above = bisect.bisect_right(range(ideal, most + 1), gap, key=regret)
            ranges[machine] = ideal - below + 1, ideal + above - 1
        return ranges

    def cost_of(self, value: Fraction | None) -> int | None:
        return None if value is None else int(value / self.machines.time_unit)

    def value_of(self, cost: int | None) -> Fraction | None:
        return None if cost is None else cost * self.machines.time_unit


def members(classes: int) -> Iterator[int]:
    """Yield the classes of a set from the last, which after the presolve has most units."""
    while classes:
        highest = classes.bit_length() - 1
        yield highest
        classes ^= 1 << highest


def _as_set(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
