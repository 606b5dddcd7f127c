"""What every objective answers, and the two ways in which the machines' costs combine."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple, Protocol

from chromasched.model.arrays import Ints
from chromasched.model.machine_sets import MachineSets
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives.set_cost import SetCost
from chromasched.model.scaled import Scaled


class MachineView(Protocol):
    """What an objective may read of the machines. `Machines` describes each."""

    @property
    def speeds(self) -> Sequence[Fraction]: ...
    @property
    def capacities(self) -> Sequence[int]: ...
    @property
    def size_unit(self) -> Fraction: ...
    @property
    def costs(self) -> Sequence[Fraction]: ...


class ProblemView(Protocol):
    """What an objective may read of a problem. `Problem` describes each."""

    @property
    def machines(self) -> MachineView: ...
    @property
    def peaks(self) -> Ints: ...
    @property
    def values(self) -> Scaled | None: ...
    @property
    def soft(self) -> Scaled | None: ...


@dataclass(frozen=True)
class Objective(ABC):
    """A number to minimise, which never rises when a job is taken out of the problem."""

    name: ClassVar[ObjectiveName]
    # What the views call its value, and what they say of a schedule that has the value "{}".
    title: ClassVar[str]
    outcome: ClassVar[str]
    # The argument of `solve` that only this objective reads, and whether that has no default.
    argument: ClassVar[str | None] = None
    needs_argument: ClassVar[bool] = False
    # Where no objective reads the speeds, all are taken as 1, so that more machines are alike.
    reads_speeds: ClassVar[bool] = True
    # Whether the value comes from times at which jobs end.
    is_timed: ClassVar[bool] = False
    # Whether the value is the number of machines in use.
    counts_machines: ClassVar[bool] = False
    # Whether it makes sense on as many equal machines as needed.
    takes_open_fleet: ClassVar[bool] = False
    # Whether jobs that were merged cost other than one job of their total size.
    sees_members: ClassVar[bool] = False

    def on_batch_machines(self) -> Objective:
        """Return what its name means on machines that run all their jobs at once."""
        return self

    @abstractmethod
    def value(self, problem: ProblemView, sets: MachineSets) -> Fraction:
        """Score a schedule exactly."""

    @abstractmethod
    def value_above(self, problem: ProblemView, value: Fraction) -> Fraction | None:
        """Return the least value above `value` that a schedule could have, if there is one."""

    @abstractmethod
    def value_below(self, problem: ProblemView, value: Fraction) -> Fraction:
        """Return the greatest value below `value` that a schedule could have, or 0."""


class SumObjective(Objective):
    """The sum of what each machine's set costs. The general methods need only its `set_cost`."""

    @abstractmethod
    def set_cost(self, problem: ProblemView) -> SetCost: ...

    def value(self, problem: ProblemView, sets: MachineSets) -> Fraction:
        return self.set_cost(problem).total(sets)

    def value_above(self, problem: ProblemView, value: Fraction) -> Fraction:
        step = self.set_cost(problem).step
        return (value // step + 1) * step

    def value_below(self, problem: ProblemView, value: Fraction) -> Fraction:
        step = self.set_cost(problem).step
        return max(0, math.ceil(value / step) - 1) * step


class Limits(NamedTuple):
    """For each machine, the most that it may hold in all and the largest peak that it may take."""

    rooms: list[int]
    largest: list[int]


class BottleneckObjective(Objective):
    """The largest of what the machines' sets cost, so that a trial value limits each machine."""

    @abstractmethod
    def limits(self, machines: MachineView, value: Fraction, *, strictly: bool = False) -> Limits:
        """Return the limits that just the schedules of at most `value`, or of less, keep."""

    def rooms(self, machines: MachineView, value: Fraction, *, strictly: bool = False) -> list[int]:
        return self.limits(machines, value, strictly=strictly).rooms


class LoadObjective(Objective):
    """An objective for which unit jobs cost by each machine's load alone, as in the paper."""

    # Whether a machine's jobs all end together, however many they are.
    batch: ClassVar[bool]
    # Whether every job adds to the value. Otherwise a value only limits each machine.
    sums_over_jobs: ClassVar[bool]

    @property
    def delay(self) -> int:
        """How much later a machine of speed 1 ends for each unit job beyond its first."""
        return int(not self.batch)

    @property
    def reads_loads(self) -> bool:
        """Whether the value depends on the loads, and not only on which machines are used."""
        return self.unit_work(2) > self.unit_work(1)

    @abstractmethod
    def unit_work(self, load: int) -> int:
        """Return what `load` unit jobs cost on a machine of speed 1."""

    @abstractmethod
    def rooms(self, machines: MachineView, value: Fraction, *, strictly: bool = False) -> list[int]:
        """Return the most that each machine need hold in a schedule of `value`, or of less."""

    def value_of_loads(self, loads: Sequence[int], speeds: Sequence[Fraction]) -> Fraction:
        """Score unit jobs exactly, without looking at them."""
        used = zip(loads, speeds, strict=True)
        costs = [self.unit_work(load) / speed for load, speed in used if load]
        return sum(costs, Fraction(0)) if self.sums_over_jobs else max(costs, default=Fraction(0))


class Ceiling(NamedTuple):
    """The most that an objective of an earlier rank may be."""

    objective: SumObjective
    value: Fraction


def work_by(speeds: Sequence[Fraction], time: Fraction, *, strictly: bool = False) -> list[int]:
    """Return the size that each machine gets through by `time`, or strictly before it."""
    return [math.ceil(time * s) - 1 if strictly else math.floor(time * s) for s in speeds]
