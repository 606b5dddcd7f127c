"""The machines as the solvers see them: fastest first, in whole sizes, and without names."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.fleet import Fleet
from chromasched.model.numbers import integer_ratios
from chromasched.model.objective import Objective, schedule_value


@dataclass(frozen=True)
class Machines:
    """Machines by falling speed, and what a load vector costs on them.

    Every machine has a capacity here; "none" is the total size of the jobs. For the fewest machines
    they are batch machines of speed 1, roomiest first, so that a schedule fills a prefix of them.
    """

    speeds: tuple[Fraction, ...]
    capacities: tuple[int, ...]
    objective: Objective
    batch: bool

    @classmethod
    def of(
        cls, fleet: Fleet, objective: Objective, batch: bool, volume: int, size_unit: Fraction
    ) -> tuple[Machines, list[int]]:
        """Return the machines, and the fleet's index of each. `volume` is in `size_unit`s."""
        counting = objective is Objective.FEWEST_MACHINES
        order = fleet.roomiest_first() if counting else fleet.fastest_first()
        speeds = [Fraction(1) if counting else fleet.speeds[machine] for machine in order]
        rooms = [fleet.capacities[machine] for machine in order]
        if size_unit != 1 and not counting:
            speeds = [speed / size_unit for speed in speeds]
        whole = [volume if room is None else min(volume, room // size_unit) for room in rooms]
        return cls(tuple(speeds), tuple(whole), objective, batch or counting), order

    def __len__(self) -> int:
        return len(self.speeds)

    @property
    def summed(self) -> bool:
        """Whether the objective adds up over the jobs. The others only limit each machine."""
        return self.objective is Objective.TOTAL_COMPLETION

    @property
    def counted(self) -> bool:
        """Whether the objective is the number of machines in use."""
        return self.objective is Objective.FEWEST_MACHINES

    def first(self, count: int) -> Machines:
        return replace(self, speeds=self.speeds[:count], capacities=self.capacities[:count])

    def value_of_using(self, count: int) -> Fraction:
        """Return the least value, other than a sum, if unit jobs need `count` machines."""
        return Fraction(count) if self.counted else 1 / self.speeds[count - 1]

    def work_by(self, time: Fraction, *, strictly: bool = False) -> list[int]:
        """Return the size that each machine gets through by `time`, or strictly before it."""
        return [math.ceil(time * s) - 1 if strictly else math.floor(time * s) for s in self.speeds]

    def rooms(self, value: Fraction | None, *, strictly: bool = False) -> list[int]:
        """Return the most that each machine holds in a schedule of `value`, or of less.

        A sum, and no value, leave only the capacities. The fewest machines are the first ones,
        which loses nothing unless some jobs are barred from them.
        """
        if value is None or self.summed:
            return list(self.capacities)
        if self.counted:
            count = math.ceil(value) - 1 if strictly else math.floor(value)
            return [room if index < count else 0 for index, room in enumerate(self.capacities)]
        return [
            (room if work > 0 else 0) if self.batch else max(0, min(room, work))
            for work, room in zip(
                self.work_by(value, strictly=strictly), self.capacities, strict=True
            )
        ]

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
        return schedule_value(loads, self.speeds, self.objective, self.batch)

    def loads(self, machine_of: Ints) -> list[int]:
        if len(self) <= 4:  # several times faster than bincount, which first widens its input
            return [int(np.count_nonzero(machine_of == index)) for index in range(len(self))]
        return [int(load) for load in np.bincount(machine_of, minlength=len(self))]

    def fit(self, loads: Sequence[int]) -> bool:
        return all(load <= room for load, room in zip(loads, self.capacities, strict=True))
