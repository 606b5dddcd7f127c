"""Restate a problem with units of one size as sets of classes, with costs as integers."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from chromasched.graphs.subgraph import neighbours_of
from chromasched.model.arrays import Flags
from chromasched.model.graph import ConflictGraph
from chromasched.model.loads import cheapest_loads, evenest_loads
from chromasched.model.machine_sets import MachineSets
from chromasched.model.objectives import LOAD_OBJECTIVES, Balance, SumObjective
from chromasched.model.problem import Problem
from chromasched.model.support import QUANTITY_FEATURES, Support
from chromasched.search.engine.state import Search


@dataclass(frozen=True)
class ClassesTuning:
    # From here on, the search for single jobs colours better than the search over plans.
    many: int = 150
    # Sets of classes take memory that grows with the square of their number.
    most_in_sets: int = 20_000


TUNING = ClassesTuning()
EQUAL_UNITS = Support((*LOAD_OBJECTIVES, Balance), {*QUANTITY_FEATURES, "allowed"})


def flows_apply(problem: Problem) -> bool:
    """Whether flows give the best amounts. They cannot tell which allowed machines to leave out."""
    if problem.has_single_jobs or not EQUAL_UNITS.covers(problem):
        return False
    return problem.allowed is None or not _charges_for_opening(problem)


def _charges_for_opening(problem: Problem) -> bool:
    objective = problem.objective
    return isinstance(objective, SumObjective) and bool(objective.set_cost(problem).opening)


def plans_apply(problem: Problem) -> bool:
    """Whether flows apply, and the classes are few enough for a `Plan`."""
    return flows_apply(problem) and len(problem) <= TUNING.most_in_sets


def has_many_classes(problem: Problem) -> bool:
    return len(problem) >= TUNING.many


class Classes:
    """A class is a job with its quantity, and a set of classes an integer with a bit for each.

    This is all that the algorithms here know of the objective. The k-th unit on a machine has the
    `price` of `durations[machine] * (1 + slope * (k - 1))`. A plan costs the sum of its prices if
    `adds_up`, and else the highest. The fewest machines are the first ones, so the k-th machine has
    the duration k and the slope is 0, as on `batch` machines.
    """

    def __init__(self, problem: Problem):
        machines = self.machines = problem.machines
        self.graph, self.units, self.total = problem.graph, problem.job_units, problem.volume
        self.capacities, self._allowed = machines.capacities, problem.allowed
        self.exclusive = problem.machines_needed > 1
        self.durations: Sequence[int] = machines.durations
        if _charges_for_opening(problem):
            self.durations = range(1, len(machines) + 1)
        one, two = (_value_of_load(problem, load) for load in (1, 2))
        self.adds_up = isinstance(problem.objective, SumObjective) and two > one
        self.slope = int(two / one) - (2 if self.adds_up else 1)
        self.batch = not self.slope
        self._value_of_one = one / self.durations[0]

    @classmethod
    def of(cls, search: Search) -> Classes:
        return cls(search.problem)

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def conflicts(self) -> list[int]:
        """The set of classes that each class conflicts with."""
        return conflict_sets(self.graph)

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
        if self.slope > 1:
            return evenest_loads(units, [self.machines.speeds[m] for m in group], capacities)
        return cheapest_loads(units, rates, capacities, self.batch)

    def price(self, machine: int, load: int) -> int:
        """Return the price of a machine's last unit, or 0 if it has none."""
        return self.durations[machine] * (1 + self.slope * (load - 1)) if load else 0

    def sum_of_prices(self, machine: int, load: int) -> int:
        return self.durations[machine] * (load + self.slope * load * (load - 1) // 2)

    def cost(self, loads: Sequence[int], group: Sequence[int] | None = None) -> int:
        """Return the cost of loads on all machines, or on those of `group`."""
        group = range(len(self.machines)) if group is None else group
        if self.adds_up:
            return sum(map(self.sum_of_prices, group, loads))
        return max(map(self.price, group, loads))

    def rooms(self, cost: int | None, *, strictly: bool = False) -> list[int]:
        """Return the most that each machine need hold in a plan of that cost, or of less."""
        if self.adds_up:
            return list(self.capacities)
        return self.machines.rooms(self.value_of(cost), strictly=strictly)

    @cached_property
    def marginal_price(self) -> int:
        """The price of the dearest unit in the ideal loads."""
        return max(map(self.price, range(len(self.machines)), self.ideal))

    def regret(self, machine: int, load: int) -> int:
        """Return a machine's share of a sum's excess over the ideal. It is convex, from 0 up."""
        ideal = self.ideal[machine]
        extra = self.sum_of_prices(machine, load) - self.sum_of_prices(machine, ideal)
        return extra - self.marginal_price * (load - ideal)

    def load_ranges(self, cost: int | None) -> list[tuple[int, int]]:
        """Return the least and the most that each machine holds in a plan that costs less."""
        limits = self.rooms(cost, strictly=True)
        slack = sum(limits) - self.total
        ranges = [(max(0, limit - slack), limit) for limit in limits]
        if cost is None or not self.adds_up:
            return ranges
        gap = cost - 1 - self.cost(self.ideal)
        for machine, ((least, most), ideal) in enumerate(zip(ranges, self.ideal, strict=True)):
            regret = partial(self.regret, machine)
            below = bisect.bisect_right(range(ideal, least - 1, -1), gap, key=regret)
            above = bisect.bisect_right(range(ideal, most + 1), gap, key=regret)
            ranges[machine] = ideal - below + 1, ideal + above - 1
        return ranges

    def value_of(self, cost: int | None) -> Fraction | None:
        return None if cost is None else cost * self._value_of_one


def _value_of_load(problem: Problem, load: int) -> Fraction:
    """Ask the objective what so many units cost on the first machine."""
    one_row = np.ones(1, np.int64), np.array([load]), np.zeros(1, np.int64)
    return problem.objective.value(problem, MachineSets(*one_row, len(problem.machines)))


def conflict_sets(graph: ConflictGraph) -> list[int]:
    """Return each vertex's neighbours as the bits of an integer."""
    sets = []
    for vertex in range(len(graph)):
        row = np.zeros(len(graph), np.bool_)
        row[neighbours_of(graph, vertex)] = True
        sets.append(_as_set(row))
    return sets


def members(classes: int) -> Iterator[int]:
    """Yield the classes of a set from the last, which after the presolve has most units."""
    while classes:
        highest = classes.bit_length() - 1
        yield highest
        classes ^= 1 << highest


def _as_set(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
