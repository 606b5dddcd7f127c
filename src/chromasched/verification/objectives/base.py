"""What the checker asks of an objective, and the stage in which one objective is bounded."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

from chromasched.model.arrays import Ints
from chromasched.verification import load_bounds
from chromasched.verification.fleet import ScaledFleet, time_steps
from chromasched.verification.flow_bounds import Cut
from chromasched.verification.objectives.set_cost import Entries, SetCost
from chromasched.verification.placed import Placed
from chromasched.verification.problem import IMPOSSIBLE, Bound
from chromasched.verification.workload import Workload


class Ceiling(NamedTuple):
    """The most that a sum may be."""

    objective: SumObjective
    value: Fraction


@dataclass(frozen=True, eq=False)
class Stage:
    """The question that one certificate answers: an objective, under those of earlier ranks."""

    workload: Workload
    fleet: ScaledFleet
    objective: Objective
    ceilings: tuple[Ceiling, ...] = ()
    was_open: bool = False

    @cached_property
    def required(self) -> Stage:
        """The stage without the jobs that may be left out. Its optimum is no higher."""
        optional = self.workload.optional
        if optional is None:
            return self
        return replace(self, workload=replace(self.workload.only(~optional), optional=None))

    def next(self, value: Fraction, objective: Objective) -> Stage:
        """Return the stage of the next rank, in which this one is at most `value`."""
        return replace(self.objective.at_most(self, value), objective=objective)

    def first_machines(self, count: int) -> Stage:
        """Close an open fleet after so many machines, or after those that rules name.

        That loses no schedule on at most `count` machines, since a job on an unnamed machine may
        go on any other.
        """
        fleet = self.fleet
        if not fleet.spare:
            return self
        kept = min(len(fleet), max(1, count, len(fleet) - fleet.spare))
        return replace(self, fleet=replace(fleet.only(range(kept)), spare=0), was_open=True)

    def given_machines(self, needed: Bound) -> Bound:
        """Return what follows if so many machines are used. A float says that none are enough."""
        if needed == IMPOSSIBLE:
            return IMPOSSIBLE
        return self.objective.least_on_machines(int(needed), self.fleet)


class Objective(ABC):
    """A number to minimise, which never rises when a job is taken out of the problem."""

    name: ClassVar[str]
    # The argument of `verify` that only this objective reads, and whether it has no default.
    argument: ClassVar[str | None] = None
    needs_argument: ClassVar[bool] = False
    takes_open_fleet: ClassVar[bool] = False
    leaves_jobs_out: ClassVar[bool] = False

    @property
    def measure(self) -> str:
        """What a message calls the value."""
        return self.name

    def describe(self, value: str) -> str:
        """Go on from the words "Valid schedule"."""
        return f"with {self.measure} {value}"

    def on_batch_machines(self) -> Objective:
        return self

    @abstractmethod
    def value(self, placed: Placed, workload: Workload, fleet: ScaledFleet) -> Fraction:
        """Score a valid schedule."""

    @abstractmethod
    def at_most(self, stage: Stage, value: Fraction) -> Stage:
        """Return the stage that keeps only the schedules of at most `value`."""

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        """Return a bound that ignores the conflicts.

        The required jobs fit in all, on `needed` machines or more, and the fastest comes first.
        """
        return self.least_on_machines(needed, stage.fleet)

    def least_on_machines(self, count: int, fleet: ScaledFleet) -> Fraction:
        """Return a bound for the schedules that use `count` machines or more."""
        return Fraction(0)


class BottleneckObjective(Objective):
    """The largest of what the machines' sets cost, so that a value limits each machine."""

    @abstractmethod
    def limited(self, stage: Stage, value: Fraction, *, strictly: bool) -> Stage:
        """Return the stage that keeps only the schedules of at most `value`, or of less."""

    def at_most(self, stage: Stage, value: Fraction) -> Stage:
        return self.limited(stage, value, strictly=False)


class SumObjective(Objective):
    """The sum of what the machines' sets cost, and of what is left out."""

    @abstractmethod
    def set_cost(self, entries: Entries, fleet: ScaledFleet) -> SetCost:
        """Say what the sets of a tree's items cost."""

    def at_most(self, stage: Stage, value: Fraction) -> Stage:
        return replace(stage, ceilings=(*stage.ceilings, Ceiling(self, value)))


class LoadObjective(Objective):
    """An objective that needs only the loads where all jobs have the size 1.

    A faster machine is never the worse one for a larger load, and one greedy load vector is best
    under any limits that form a polymatroid.
    """

    @abstractmethod
    def work(self, load: int) -> int:
        """Return what a machine of speed 1 makes of `load` unit jobs."""

    @abstractmethod
    def of_loads(self, loads: Sequence[int], fleet: ScaledFleet) -> Fraction: ...

    @abstractmethod
    def of_sizes(self, sizes: Ints, placed: Placed, fleet: ScaledFleet) -> Fraction:
        """Score a schedule whose rows have these sizes."""

    def spread(self, units: int, speeds: Sequence[Fraction], rooms: Sequence[int]) -> list[int]:
        """Return the best loads for unit jobs that fit the rooms. The fastest machine is first."""
        return load_bounds.earliest_slots(units, speeds, rooms)

    def value(self, placed: Placed, workload: Workload, fleet: ScaledFleet) -> Fraction:
        if workload.equal_sizes:
            return self.of_loads(placed.loads, fleet)
        return self.of_sizes(workload.sizes[placed.jobs], placed, fleet)

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        """Cut the jobs into unit jobs."""
        volume = stage.required.workload.volume
        return self.least_under_steps([volume] + [0] * (len(stage.fleet) - 1), stage.fleet)

    def least_under_steps(self, steps: Sequence[int], fleet: ScaledFleet) -> Fraction:
        """Return the optimum if any k machines hold at most `sum(steps[:k])` of all that."""
        return self.of_loads(load_bounds.best_loads(steps, fleet, self.spread), fleet)

    def least_under_cuts(self, cuts: Sequence[Cut], units: int, fleet: ScaledFleet) -> Fraction:
        """Return a bound under cuts that the units can keep, and that have capped the fleet."""
        return self.of_loads(self.spread(units, fleet.speeds, fleet.capacities), fleet)


class LoadSum(LoadObjective, SumObjective):
    """A sum over the machines of a `work` that is convex in the load, over the speed."""

    def factor(self, fleet: ScaledFleet) -> Fraction:
        """Return the value of one unit of work at a speed of one `size_unit`."""
        return Fraction(1)

    def of_work(self, work: Sequence[int], fleet: ScaledFleet) -> Fraction:
        times = (each / speed for each, speed in zip(work, fleet.speeds, strict=True) if each)
        return self.factor(fleet) * sum(times)

    def of_loads(self, loads: Sequence[int], fleet: ScaledFleet) -> Fraction:
        return self.of_work(list(map(self.work, loads)), fleet)

    def rounded_up(self, bound: Fraction, fleet: ScaledFleet) -> Fraction:
        """Return the first value from `bound` on that a schedule could have."""
        step = self.factor(fleet) * time_steps(fleet.speeds)[0]
        return math.ceil(bound / step) * step
