"""The machines as the solvers see them: fastest first, in whole sizes, and without names."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.fleet import Fleet
from chromasched.model.numbers import integer_ratios
from chromasched.model.objectives import LoadObjective, Objective
from chromasched.model.objectives.base import work_by


@dataclass(frozen=True)
class Machines:
    """Machines by falling speed, the roomier of two equals first, and the objective on them.

    Speeds and capacities count whole sizes, each of which is `size_unit` of the caller's. Every
    machine has a capacity here; "none" is the total size of the jobs. `costs` is empty unless an
    objective reads it.
    """

    speeds: tuple[Fraction, ...]
    capacities: tuple[int, ...]
    objective: Objective
    size_unit: Fraction = Fraction(1)
    costs: tuple[Fraction, ...] = ()

    @classmethod
    def of(cls, fleet: Fleet, objective: Objective, volume: int, size_unit: Fraction) -> Machines:
        """Return the fleet in whole sizes, still in its own order, for jobs of that total size."""
        speeds = fleet.speeds if size_unit == 1 else tuple(s / size_unit for s in fleet.speeds)
        rooms = (volume if r is None else min(volume, r // size_unit) for r in fleet.capacities)
        return cls(speeds, tuple(rooms), objective, size_unit)

    def __len__(self) -> int:
        return len(self.speeds)

    def only(self, machines: Iterable[int]) -> Machines:
        """Keep these machines, in this order."""
        kept = list(machines)
        return replace(
            self,
            speeds=tuple(self.speeds[machine] for machine in kept),
            capacities=tuple(self.capacities[machine] for machine in kept),
            costs=self.costs and tuple(self.costs[machine] for machine in kept),
        )

    def first(self, count: int) -> Machines:
        return self.only(range(min(count, len(self))))

    @cached_property
    def load_objective(self) -> LoadObjective:
        """The objective, for a method that supports only those that the loads decide."""
        assert isinstance(self.objective, LoadObjective)
        return self.objective

    def value_of_using(self, count: int) -> Fraction:
        """Return the value of one unit job on each of the first `count` machines."""
        return self.load_objective.value_of_loads([1] * count, self.speeds[:count])

    def work_by(self, time: Fraction, *, strictly: bool = False) -> list[int]:
        """Return the size that each machine gets through by `time`, or strictly before it."""
        return work_by(self.speeds, time, strictly=strictly)

    def rooms(self, value: Fraction | None, *, strictly: bool = False) -> list[int]:
        """Return the most that each machine need hold in a schedule of `value`, or of less."""
        if value is None:
            return list(self.capacities)
        return self.load_objective.rooms(self, value, strictly=strictly)

    @cached_property
    def rates(self) -> list[int]:
        """The speeds as integers in the same proportion."""
        return integer_ratios(self.speeds)

    @cached_property
    def durations(self) -> list[int]:
        """How many `time_unit`s a job takes on each machine."""
        common = math.lcm(*self.rates)
        return [common // rate for rate in self.rates]

    @cached_property
    def time_unit(self) -> Fraction:
        return 1 / (self.speeds[0] * self.durations[0])

    def unlimited_for(self, jobs: int) -> bool:
        """Whether every machine has room for all the jobs."""
        return min(self.capacities) >= jobs

    def value(self, loads: Sequence[int]) -> Fraction:
        """Return the value of unit jobs. `Problem.score` takes sizes too."""
        return self.load_objective.value_of_loads(loads, self.speeds)

    def loads(self, machine_of: Ints) -> list[int]:
        if len(self) <= 4:  # several times faster than bincount, which first widens its input
            return [int(np.count_nonzero(machine_of == index)) for index in range(len(self))]
        return [int(load) for load in np.bincount(machine_of, minlength=len(self))]

    def fit(self, loads: Sequence[int]) -> bool:
        return all(load <= room for load, room in zip(loads, self.capacities, strict=True))
