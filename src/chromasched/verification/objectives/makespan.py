"""The makespan: when the last machine is done."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification import flow_bounds
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.flow_bounds import Cut
from chromasched.verification.load_bounds import fill_fastest, first_true, largest_first
from chromasched.verification.objectives.base import (
    BottleneckObjective,
    LoadObjective,
    Objective,
    Stage,
)
from chromasched.verification.placed import Placed
from chromasched.verification.problem import Bound
from chromasched.verification.workload import Workload


class FinishingTime(BottleneckObjective, LoadObjective):
    """What the makespan is on standard and on batch machines alike."""

    name = "makespan"

    @abstractmethod
    def item_work(self, workload: Workload, leaders: Ints) -> Ints:
        """Return the time that each item takes by itself at speed 1."""

    @abstractmethod
    def earliest(
        self, fits: Callable[[list[int]], bool], units: int, fleet: ScaledFleet
    ) -> Fraction:
        """Return the first time whose rooms for unit jobs `fits` accepts. The fastest is first."""

    def of_loads(self, loads: Sequence[int], fleet: ScaledFleet) -> Fraction:
        return _latest(list(map(self.work, loads)), fleet)

    def least_under_cuts(self, cuts: Sequence[Cut], units: int, fleet: ScaledFleet) -> Fraction:
        return self.earliest(lambda rooms: flow_bounds.fits(cuts, units, rooms), units, fleet)


class Makespan(FinishingTime):
    def on_batch_machines(self) -> Objective:
        return BatchMakespan()

    def work(self, load: int) -> int:
        return load

    def item_work(self, workload: Workload, leaders: Ints) -> Ints:
        return workload.items.size[leaders]

    def of_sizes(self, sizes: Ints, placed: Placed, fleet: ScaledFleet) -> Fraction:
        return self.of_loads(placed.loads, fleet)

    def limited(self, stage: Stage, value: Fraction, *, strictly: bool) -> Stage:
        rooms = list(map(min, stage.fleet.capacities, _work_by(value, stage.fleet, strictly)))
        return replace(stage, fleet=replace(stage.fleet, capacities=rooms))

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        """Cutting a job up cannot hurt, and the j largest items use j machines at most."""
        workload, speeds = stage.required.workload, stage.fleet.speeds
        bound = super().counting_bound(stage, needed)
        if workload.equal_sizes and workload.group_of is None:
            return bound
        items = workload.items
        leaders = np.flatnonzero(items.count)
        largest = largest_first(items.size[leaders], items.count[leaders], len(speeds))
        shares = zip(accumulate(largest), accumulate(speeds), strict=False)
        return max([bound, *(work / pace for work, pace in shares)])

    def earliest(
        self, fits: Callable[[list[int]], bool], units: int, fleet: ScaledFleet
    ) -> Fraction:
        def done_by(time: Fraction) -> bool:
            return fits(list(map(min, fleet.capacities, _work_by(time, fleet, strictly=False))))

        # Between two completions on the fastest machine, any other has at most one.
        tick = 1 / fleet.speeds[0]
        latest = math.ceil(units / fleet.speeds[-1] / tick)
        ticks = first_true(0, latest, lambda k: done_by(k * tick))
        return _first(sorted(int(ticks * tick * speed) / speed for speed in fleet.speeds), done_by)


class BatchMakespan(FinishingTime):
    """A batch machine is done when its largest job is."""

    def work(self, load: int) -> int:
        return min(load, 1)

    def item_work(self, workload: Workload, leaders: Ints) -> Ints:
        return workload.peaks(leaders)

    def spread(self, units: int, speeds: Sequence[Fraction], rooms: Sequence[int]) -> list[int]:
        return fill_fastest(units, speeds, rooms)

    def of_sizes(self, sizes: Ints, placed: Placed, fleet: ScaledFleet) -> Fraction:
        return _latest(placed.largest(sizes), fleet)

    def limited(self, stage: Stage, value: Fraction, *, strictly: bool) -> Stage:
        workload, top = stage.workload, int(stage.workload.sizes.max(initial=0))
        largest = np.full(workload.machine_count, top, workload.sizes.dtype)
        limits = [min(top, work) for work in _work_by(value, stage.fleet, strictly)]
        largest[list(stage.fleet.indices)] = limits
        # A machine that can take no size above 0 holds no load either.
        rooms = [
            room * (limit > 0) for room, limit in zip(stage.fleet.capacities, limits, strict=True)
        ]
        return replace(
            stage,
            workload=replace(workload, allowed=workload.choices.within(workload.sizes, largest)),
            fleet=replace(stage.fleet, capacities=rooms),
        )

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        """The largest job takes its time, as does the smallest on the slowest machine in use."""
        workload, slowest = stage.required.workload, super().counting_bound(stage, needed)
        if workload.equal_sizes or not workload.volume:
            return slowest
        sizes = workload.sizes[(workload.quantities > 0) & (workload.sizes > 0)]
        return max(int(sizes.max()) / stage.fleet.speeds[0], int(sizes.min()) * Fraction(slowest))

    def earliest(
        self, fits: Callable[[list[int]], bool], units: int, fleet: ScaledFleet
    ) -> Fraction:
        machines = list(zip(fleet.speeds, fleet.capacities, strict=True))
        return _first(
            [1 / speed for speed in fleet.speeds],
            lambda time: fits([room * (time * speed >= 1) for speed, room in machines]),
        )


def _latest(work: Sequence[int], fleet: ScaledFleet) -> Fraction:
    times = (each / speed for each, speed in zip(work, fleet.speeds, strict=True) if each)
    return max(times, default=Fraction(0))


def _work_by(time: Fraction, fleet: ScaledFleet, strictly: bool) -> list[int]:
    """Return the size that each machine gets through by `time`, or strictly before it."""
    return [math.ceil(time * s) - 1 if strictly else math.floor(time * s) for s in fleet.speeds]


def _first(times: Sequence[Fraction], done_by: Callable[[Fraction], bool]) -> Fraction:
    return times[first_true(0, len(times) - 1, lambda index: done_by(times[index]))]
