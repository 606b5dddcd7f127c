"""What the solvers take and return: machines fastest first, and no labels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate
from chromasched.model.numbers import integer_ratios
from chromasched.model.objective import Objective, schedule_value


@dataclass(frozen=True)
class Machines:
    """Machines by falling speed, and what a load vector costs on them.

    Every machine has a capacity here; "none" is the number of jobs.
    """

    speeds: tuple[Fraction, ...]
    capacities: tuple[int, ...]
    objective: Objective
    batch: bool

    def __len__(self) -> int:
        return len(self.speeds)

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
        return schedule_value(loads, self.speeds, self.objective, self.batch)

    def loads(self, machine_of: Ints) -> list[int]:
        if len(self) <= 4:  # several times faster than bincount, which first widens its input
            return [int(np.count_nonzero(machine_of == index)) for index in range(len(self))]
        return [int(load) for load in np.bincount(machine_of, minlength=len(self))]

    def fit(self, loads: Sequence[int]) -> bool:
        return all(load <= room for load, room in zip(loads, self.capacities, strict=True))


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer. `lower_bound` is `None` if it proved that no schedule exists.

    `schedule` is each job's machine or `None`. For a shipment it has rows
    (class, machine, units).
    """

    schedule: Ints | None
    lower_bound: Fraction | None
    certificate: Certificate
    method: str = ""


def is_stronger(bound: Fraction | int | None, other: Fraction | int | None) -> bool:
    """Compare two lower bounds, where `None` proves that no schedule exists."""
    return other is not None and (bound is None or bound > other)
