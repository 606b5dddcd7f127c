"""Simulated annealing over schedules without conflicts."""

from __future__ import annotations

from functools import partial

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.search.improve import annealing_kernel as moves
from chromasched.search.improve.targets import machines_in_play, quotas_to_beat
from chromasched.search.part import Part, Round, Task
from chromasched.search.state import Search
from chromasched.search.worker import Worker

# The table has a cell for each job and machine.
MOST_CELLS = 60_000_000
_STAGES = 24
_LONGEST_STAGE = 1_500_000
_QUENCHED_SHARE = 0.12
_LONGEST_CHAIN = 4096
# Floats only steer the search, so speeds beyond this ratio may be treated as equal.
_SLOWEST = 1e-100
# Hot runs escape deep traps, and cool ones keep what a construction got right.
_HOT, _WARM, _COOL = (0.2, 0.4, 0.33, 0.5, 0.4), (0.14, 0.2, 0.24), (0.06, 0.25, 0.12)
# Above this many jobs there is no time to recover from a restart, or from a hot run.
LARGE = 5000


class Annealing(Part):
    @staticmethod
    def applies(search: Search) -> bool:
        return search.problem.plain

    def tasks(self, this_round: Round) -> list[Task]:
        if self.search.incumbent.best is None:
            return []
        return [
            self._task(this_round.number + index // 2, index % 2 == 0)
            for index in range(this_round.width)
        ]

    def _task(self, turn: int, hot: bool) -> Task:
        large = len(self.search.problem) > LARGE
        heats = (_WARM if large else _HOT) if hot else _COOL
        smooth = hot and (large or turn % 2 == 1)
        return Task(partial(_anneal_best, heat=heats[turn % len(heats)], smooth=smooth))


def _anneal_best(worker: Worker, heat: float, smooth: bool) -> None:
    assert worker.start is not None
    anneal(worker, worker.start.schedule, heat, worker.effort, smooth=smooth)


def anneal(worker: Worker, colours: Ints, heat: float, steps: int, *, smooth: bool = False) -> None:
    """Cool from `heat`, then quench. A heat of 1 is the penalty for a job above a quota.

    `smooth` pursues a makespan on standard machines by way of the total completion time. That pulls
    on every machine at once, and so evens out large loads much faster.
    """
    loads = worker.machines.loads(colours)
    count = machines_in_play(len(colours), loads, worker.machines)
    if count < 2 or count * len(colours) > MOST_CELLS:
        return
    machines = worker.machines
    summed = machines.summed or (smooth and not machines.batch)
    walk = _Walk(worker, colours, loads[:count], summed)
    cooling = 0.25
    if summed:
        # A move may cross several price gaps, so a sum needs a wider range of temperatures.
        heat, cooling = 2.5 * heat, 0.14
    stages = max(_STAGES, steps // _LONGEST_STAGE)
    for stage in range(stages):
        if walk.finished or not worker.proceed(steps // stages):
            return
        progress = stage / stages / (1 - _QUENCHED_SHARE)
        walk.run(steps // stages, heat * cooling**progress if progress < 1 else 0.0)


class _Walk:
    """The arrays of one annealing run."""

    def __init__(self, worker: Worker, start: Ints, loads: list[int], summed: bool):
        graph, machines, count = worker.graph, worker.machines, len(loads)
        self._worker, self._loads = worker, np.array(loads, np.int64)
        self._summed = summed
        self._best, colours = start.astype(np.int32), start.astype(np.int32)
        table = np.zeros(len(graph) * count, np.int64)
        moves.fill_table(graph.offsets, graph.neighbours, colours, table, count)

        quota = np.array(
            quotas_to_beat(None if summed else worker.start, machines)[:count], np.int64
        )
        ratchets = not self._summed and not machines.batch
        floor = np.array(machines.rooms(worker.bound)[:count] if ratchets else [], np.int64)
        speed = np.array([float(s / machines.speeds[0]) for s in machines.speeds[:count]])
        speed = np.maximum(speed, _SLOWEST)
        self._duration = 1 / speed if self._summed else np.zeros(count)
        self._slope = np.zeros(count) if machines.batch else self._duration
        self._price = self._prices()

        overload = int(np.maximum(self._loads - quota, 0).sum())
        # Less overload is worth saving only while no schedule fits the capacities.
        to_beat = 1 if worker.start and not worker.start.overload else max(1, overload)
        self._counters = np.array([worker.seed, 0, overload, to_beat, 0, 0], np.int64)
        self._dials = np.zeros(4)
        scratch = (
            np.empty(len(graph) + 1, np.int32),
            np.zeros(len(graph), np.int8),
            np.empty(_LONGEST_CHAIN if len(graph) > _LONGEST_CHAIN else len(graph) + 2, np.int32),
        )
        self._arrays = (
            *(graph.offsets, graph.neighbours, colours, table, self._loads, quota, floor),
            *(speed, self._price, self._slope, self._best, *scratch, self._counters, self._dials),
        )

    @property
    def finished(self) -> bool:
        return not self._summed and not self._counters[moves.BEST_OVERLOAD]

    def run(self, steps: int, heat: float) -> None:
        self._price[:] = self._prices()  # afresh, so that rounding errors do not add up
        unit, spread = self._price_gaps()
        self._dials[moves.TEMPERATURE] = heat * unit
        self._dials[moves.PENALTY] = 2 * spread if self._summed else 1.0
        self._dials[moves.TOLERANCE] = 1e-9 * unit
        saves = self._counters[moves.SAVES]
        moves.anneal(steps, *self._arrays)
        if self._counters[moves.SAVES] > saves:
            self._worker.offer(self._best.copy())

    def _prices(self) -> Floats:
        return self._duration + self._slope * self._loads

    def _price_gaps(self) -> tuple[float, float]:
        """Return the scale of the temperature, and the most that moving one job can save."""
        if not self._summed:
            return 1.0, 1.0
        last_jobs = (self._price - self._slope)[self._loads > 0]
        levels = np.unique(np.append(last_jobs, self._price.min()))
        gaps = np.diff(levels) if len(levels) > 1 else levels
        # Prices may lie on several scales, so the rounds take turns at the widest and a usual gap.
        widest = (self._worker.round + self._worker.index) % 2
        unit = max(float(gaps.max() if widest else np.median(gaps)), float(self._slope.min()))
        return unit, max(unit, float(np.ptp(self._price)), float(np.ptp(levels)))
