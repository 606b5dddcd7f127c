"""One run of simulated annealing from a schedule, steered by quotas or by prices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cooling import cooling
from chromasched.search.unit.annealing import annealing_kernel as loop
from chromasched.search.unit.annealing.moves import colouring_of
from chromasched.search.unit.quotas import quotas_to_beat, relative_speeds, span_of

# Scoring a schedule after each of shorter stages would take as long as they do.
_SHORTEST_OFFERED_STAGE = 100_000


class Walk(ABC):
    """Anneals a schedule without conflicts. A subclass says what the machines' loads cost."""

    # The first and the last temperature of a run whose heat is 1.
    temperatures: ClassVar[tuple[float, float]]

    def __init__(self, worker: Worker, start: Ints):
        machines, jobs, loads = worker.machines, len(start), worker.machines.loads(start)
        count = len(machines)
        if machines.unlimited_for(jobs):
            # Where jobs do not delay each other, one idle machine is as good as all slower ones.
            count = min(count, max(span_of(loads) + 1, machines.load_objective.delay * jobs))
        self._worker, self._colouring = worker, colouring_of(worker.graph, start, count)
        self._best = loop.Best(start.astype(np.int32), np.empty(jobs + 1, np.int32))
        self._loads = loop.Loads(
            held=np.array(loads[:count], np.int64),
            quota=np.array(self._quotas()[:count], np.int64),
            floor=np.zeros(0, np.int64),
            speed=relative_speeds(machines)[:count],
            price=np.zeros(count),
            slope=np.zeros(count),
        )
        overload = int(np.maximum(self._loads.held - self._loads.quota, 0).sum())
        # Less overload is worth saving only while no schedule fits the capacities.
        to_beat = 1 if worker.start and not worker.start.overload else max(1, overload)
        self._counters = np.array([worker.seed, 0, overload, to_beat, 0, 0, 0], np.int64)
        self._dials, self._offered = np.zeros(4), 0

    def anneal(self, heat: float, steps: int) -> Ints:
        """Offer the best schedules on the way, and return the last one."""
        hot, cold = (heat * temperature for temperature in self.temperatures)
        for stage, (length, temperature) in enumerate(cooling(self._worker, steps, hot, cold)):
            if len(self._loads.held) < 2 or self._has_arrived():
                break
            self._set_dials(temperature)
            arrays = self._colouring, self._loads, self._best, self._proposals()
            loop.anneal(length, *arrays, self._counters, self._dials)
            if length >= _SHORTEST_OFFERED_STAGE or stage % 8 == 7:
                self._offer()
        self._offer()
        return self._colouring.colours

    def _offer(self) -> None:
        if self._counters[loop.SAVES] > self._offered:
            self._offered = self._counters[loop.SAVES]
            self._worker.offer(self._best.colours.copy())

    def _proposals(self) -> Ints:
        """List each machine once, and among many, those that are short of work more often."""
        machines = np.arange(len(self._loads.held), dtype=np.int32)
        if len(machines) <= 4 or not self._worker.machines.load_objective.delay:
            return machines
        short = np.maximum(self._shortfalls(), 0)
        shares = short / max(float(short.sum()), 1e-300)
        return machines.repeat(1 + np.rint(2 * len(machines) * shares).astype(np.int64))

    def _quotas(self) -> list[int]:
        return list(self._worker.machines.capacities)

    def _has_arrived(self) -> bool:
        """Whether nothing is left to gain."""
        return False

    @abstractmethod
    def _set_dials(self, temperature: float) -> None:
        """Get ready for a stage."""

    @abstractmethod
    def _shortfalls(self) -> Ints | Floats:
        """Return how much more each machine could take, in any one unit."""


class QuotaWalk(Walk):
    """Looks for loads within which a schedule beats the incumbent. A job above a quota costs 1."""

    temperatures = 1.0, 0.25

    def _quotas(self) -> list[int]:
        return quotas_to_beat(self._worker.start, self._worker.machines)

    def _has_arrived(self) -> bool:
        return not self._counters[loop.BEST_OVERLOAD]

    def _set_dials(self, temperature: float) -> None:
        self._dials[[loop.TEMPERATURE, loop.PENALTY, loop.TOLERANCE]] = temperature, 1.0, 1e-9

    def _shortfalls(self) -> Ints:
        return self._loads.quota - self._loads.held


class FallingQuotaWalk(QuotaWalk):
    """Lowers the makespan of standard machines: each time that the quotas are met, they fall."""

    def __init__(self, worker: Worker, start: Ints):
        super().__init__(worker, start)
        floor = worker.machines.rooms(worker.bound)[: len(self._loads.held)]
        self._loads = self._loads._replace(floor=np.array(floor, np.int64))


class TotalWalk(Walk):
    """Lowers the total completion time: a job's price on a machine is when it would end there."""

    # A move may cross several gaps between prices, so the range is wider than for quotas.
    temperatures = 2.5, 0.35

    def __init__(self, worker: Worker, start: Ints):
        super().__init__(worker, start)
        self._durations = 1 / self._loads.speed
        self._loads.slope[:] = worker.machines.load_objective.delay * self._durations
        # Prices may lie on several scales, so the rounds take turns at the widest and a usual gap.
        self._by_widest_gap = (worker.round + worker.index) % 2 == 1

    def _set_dials(self, temperature: float) -> None:
        held, _, _, _, price, slope = self._loads
        price[:] = self._prices()  # afresh, so that rounding errors do not add up
        next_jobs, last_jobs = np.maximum(price, 0), np.maximum(price - slope, 0)[held > 0]
        levels = np.unique(np.append(last_jobs, next_jobs.min()))
        gaps = np.diff(levels) if len(levels) > 1 else levels
        unit = max(float(gaps.max() if self._by_widest_gap else np.median(gaps)), slope.min())
        most_saved = max(unit, float(np.ptp(next_jobs)), float(np.ptp(levels)))
        dials = temperature * unit, 2 * most_saved, 1e-9 * unit
        self._dials[[loop.TEMPERATURE, loop.PENALTY, loop.TOLERANCE]] = dials

    def _prices(self) -> Floats:
        prices: Floats = self._durations + self._loads.slope * self._loads.held
        return prices

    def _shortfalls(self) -> Floats:
        held, _, _, _, price, slope = self._loads
        short: Floats = (price - slope)[held > 0].max() - np.maximum(price, 0)
        return short


class LatenessWalk(TotalWalk):
    """Lowers the makespan of standard machines by way of the total by which jobs end near it.

    That pulls on every late machine at once, and so evens out large loads far faster than quotas.
    """

    # The jobs that end within this part of the makespan count as late.
    window = 0.05

    def __init__(self, worker: Worker, start: Ints):
        super().__init__(worker, start)
        self._by_widest_gap = True

    def _prices(self) -> Floats:
        held, slope = self._loads.held, self._loads.slope
        makespan = (slope * held).max()
        # The window moves with the makespan, so costs from earlier stages do not compare.
        self._dials[loop.COST] = 0.0
        due = makespan - max(self.window * makespan, 4 * slope[held > 0].max())
        prices: Floats = super()._prices() - due
        return prices
