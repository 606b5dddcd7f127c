"""Simulated annealing over schedules without conflicts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.support import (
    UNIT_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.worker import Worker
from chromasched.search.unit.annealing import annealing_kernel as moves
from chromasched.search.unit.colouring.targets import (
    machines_in_play,
    only_colours_count,
    quotas_to_beat,
    relative_speeds,
)


@dataclass(frozen=True)
class AnnealingTuning:
    """A heat of 1 is the penalty for a job above a quota. The rounds take turns at the heats."""

    # Hot runs escape deep traps, and cool ones keep what a construction got right.
    hot: tuple[float, ...] = (0.2, 0.4, 0.33, 0.5, 0.4)
    warm: tuple[float, ...] = (0.14, 0.2, 0.24)
    cool: tuple[float, ...] = (0.06, 0.25, 0.12)
    # Small classes freeze early, so some hot runs of a sum are hotter by this times the density.
    heat_of_density: float = 12.0
    # Up to this many jobs, a part of each thread is left to the other searches.
    small: int = 2000
    share_when_small: float = 0.7
    # Above this many jobs there is no time to recover from a hot run.
    large: int = 5000
    # A run of fewer steps for each job than this is cooler, as it would not recover either.
    steps_to_recover: int = 3000
    # The last temperature before the quench, as a part of the first.
    cooling: float = 0.25
    quenched_share: float = 0.12
    # A move may cross several price gaps, so a sum needs a wider range of temperatures.
    heat_of_sums: float = 2.5
    cooling_of_sums: float = 0.14
    # The machines that finish within this part of the makespan count as its cause.
    window: float = 0.05
    stages: int = 24
    longest_stage: int = 1_500_000
    # Scoring a schedule after each of shorter stages would take as long as they do.
    shortest_offered_stage: int = 100_000
    longest_chain: int = 4096
    # The table of jobs by machines is kept up to this size, or while it is smaller than the graph.
    small_table: int = 1 << 18


TUNING = AnnealingTuning()


class Annealing(Algorithm):
    supports = UNIT_JOBS

    def tasks(self, this_round: Round) -> list[Task]:
        incumbent, problem = self.search.incumbent, self.search.problem
        if incumbent.best is None or only_colours_count(problem.machines, len(problem)):
            return []
        shared = this_round.long and len(problem) <= TUNING.small
        return [
            Task(
                self._run(this_round.number + index // 2, index % 2 == 0, this_round.effort),
                TUNING.share_when_small if shared else 1.0,
            )
            for index in range(this_round.width)
        ]

    def _run(self, turn: int, hot: bool, effort: int) -> Callable[[Worker], None]:
        graph, machines = self.search.problem.graph, self.search.problem.machines
        jobs = len(graph)
        large = jobs > TUNING.large
        heats = (TUNING.warm if large else TUNING.hot) if hot else TUNING.cool
        heat = heats[turn % len(heats)]
        window = 1.0 if hot and (large or turn % 2 == 1) else 0.0
        if (
            hot
            and not large
            and turn % 4 < 2
            and (window or machines.load_objective.sums_over_jobs)
        ):
            heat *= 1 + TUNING.heat_of_density * graph.conflict_count / (jobs**2 / 2)
        if large and not hot:
            heat *= min(1.0, effort / (jobs * TUNING.steps_to_recover)) ** 0.25
            window = TUNING.window if turn % 3 else 0.0
        return partial(_anneal_best, heat, window)


def _anneal_best(heat: float, window: float, worker: Worker) -> None:
    assert worker.start is not None
    anneal(worker, worker.start.schedule, heat, worker.effort, window)


def anneal(worker: Worker, colours: Ints, heat: float, steps: int, window: float = 0.0) -> Ints:
    """Cool from `heat`, then quench. Offer the best schedules on the way, and return the last one.

    With a `window`, a makespan on standard machines is pursued by way of the total time by which
    jobs finish within that part of it. That pulls on every late machine at once, and so evens out
    large loads much faster than quotas do.
    """
    machines, loads = worker.machines, worker.machines.loads(colours)
    count = machines_in_play(len(colours), loads, machines)
    if count < 2:
        return colours
    window = (
        1.0
        if machines.load_objective.sums_over_jobs
        else 0.0
        if machines.load_objective.batch
        else window
    )
    walk = _Walk(worker, colours, loads[:count], window)
    cooling = TUNING.cooling
    if window:
        heat, cooling = TUNING.heat_of_sums * heat, TUNING.cooling_of_sums
    stages = max(TUNING.stages, steps // max(TUNING.longest_stage, 4 * len(colours)))
    offered, brief = 0, steps < stages * TUNING.shortest_offered_stage
    for stage in range(stages):
        if walk.finished or not worker.proceed(steps // stages):
            break
        progress = stage / stages / (1 - TUNING.quenched_share)
        walk.run(steps // stages, heat * cooling**progress if progress < 1 else 0.0)
        if walk.saves > offered and (not brief or stage % 8 == 7):
            offered = walk.saves
            worker.offer(walk.best.copy())
    if walk.saves > offered:
        worker.offer(walk.best.copy())
    return walk.last


class _Walk:
    """The arrays of one annealing run."""

    def __init__(self, worker: Worker, start: Ints, loads: list[int], window: float):
        graph, machines, count = worker.graph, worker.machines, len(loads)
        self._worker, self._loads = worker, np.array(loads, np.int64)
        self._window, self._summed = window, window > 0
        self.best = start.astype(np.int32)
        colours = self.last = self.best.copy()
        cells = len(graph) * count
        tabled = cells <= max(TUNING.small_table, graph.conflict_count)
        table = np.zeros(cells if tabled else 0, np.int64)
        if tabled:
            moves.fill_table(graph.offsets, graph.neighbours, colours, table, count)

        self._quota = quota = np.array(
            quotas_to_beat(None if self._summed else worker.start, machines)[:count], np.int64
        )
        ratchets = not self._summed and not machines.load_objective.batch
        floor = np.array(machines.rooms(worker.bound)[:count] if ratchets else [], np.int64)
        speed = relative_speeds(machines)[:count]
        self._duration = 1 / speed if self._summed else np.zeros(count)
        self._slope = np.zeros(count) if machines.load_objective.batch else self._duration
        self._price = np.zeros(count)

        overload = int(np.maximum(self._loads - quota, 0).sum())
        # Less overload is worth saving only while no schedule fits the capacities.
        to_beat = 1 if worker.start and not worker.start.overload else max(1, overload)
        self._counters = np.array([worker.seed, 0, overload, to_beat, 0, 0, 0], np.int64)
        self._dials = np.zeros(4)
        self._state = (
            *(graph.offsets, graph.neighbours, colours, table, self._loads, quota, floor),
            *(speed, self._price, self._slope),
        )
        self._scratch = (
            *(np.zeros(count, np.int64), self.best, np.empty(len(graph) + 1, np.int32)),
            np.zeros(len(graph), np.int8),
            np.empty(min(TUNING.longest_chain, len(graph) + 2), np.int32),
        )

    @property
    def saves(self) -> int:
        """How often `best` has changed."""
        return int(self._counters[moves.SAVES])

    @property
    def finished(self) -> bool:
        return not self._summed and not self._counters[moves.BEST_OVERLOAD]

    def run(self, steps: int, heat: float) -> None:
        self._price[:] = self._prices()  # afresh, so that rounding errors do not add up
        unit, spread = self._price_gaps()
        self._dials[moves.TEMPERATURE] = heat * unit
        self._dials[moves.PENALTY] = 2 * spread if self._summed else 1.0
        self._dials[moves.TOLERANCE] = 1e-9 * unit
        moves.anneal(
            steps, *self._state, self._proposals(), *self._scratch, self._counters, self._dials
        )

    def _prices(self) -> Floats:
        prices: Floats = self._duration + self._slope * self._loads
        if 0 < self._window < 1:
            makespan = (self._slope * self._loads).max()
            # The window moves with the makespan, so costs from earlier stages do not compare.
            self._dials[moves.COST] = 0.0
            prices -= makespan - max(
                self._window * makespan, 4 * self._slope[self._loads > 0].max()
            )
        return prices

    def _price_gaps(self) -> tuple[float, float]:
        """Return the scale of the temperature, and the most that moving one job can save."""
        if not self._summed:
            return 1.0, 1.0
        price = np.maximum(self._price, 0)
        last_jobs = np.maximum(self._price - self._slope, 0)[self._loads > 0]
        levels = np.unique(np.append(last_jobs, price.min()))
        gaps = np.diff(levels) if len(levels) > 1 else levels
        # Prices may lie on several scales, so the rounds take turns at the widest and a usual gap.
        widest = self._window < 1 or (self._worker.round + self._worker.index) % 2
        unit = max(float(gaps.max() if widest else np.median(gaps)), float(self._slope.min()))
        return unit, max(unit, float(np.ptp(price)), float(np.ptp(levels)))

    def _proposals(self) -> Ints:
        """List each machine once, and among many, those that are short of work more often."""
        machines = np.arange(len(self._loads), dtype=np.int32)
        if len(machines) <= 4 or self._worker.machines.load_objective.batch:
            return machines
        if self._summed:
            finish = np.maximum(self._price, 0)
            short = (self._price - self._slope)[self._loads > 0].max() - finish
        else:
            short = self._quota - self._loads
        short = np.maximum(short, 0) / max(float(np.maximum(short, 0).sum()), 1e-300)
        return machines.repeat(1 + np.rint(2 * len(machines) * short).astype(np.int64))
