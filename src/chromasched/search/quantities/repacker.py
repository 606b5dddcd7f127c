"""Improve whole units of sized jobs: exchanges meet a target, and refilling lowers a sum."""

from __future__ import annotations

import random
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.exchange import fill_in_turn, relieve
from chromasched.search.quantities.filling import complete, estimated_sum, fill_in
from chromasched.search.quantities.packing import Packing
from chromasched.search.quantities.targets import by_peaks, next_value, rooms_within, usable_within


@dataclass(frozen=True)
class RepackingTuning:
    # An exchange looks at all sets of so many bundles, and one more for each bit of the sizes.
    fewest_bundles: int = 10
    most_bundles: int = 28
    # Pairs are given up after so many exchanges without progress, and a target after these passes.
    patience: int = 6
    passes: int = 6
    # Refilling ends after a pass over the jobs that gains less than this part of the sum.
    least_gain: float = 1e-6
    steps_an_exchange: int = 25_000
    steps_a_refill: int = 15_000
    steps_a_row: int = 500


TUNING = RepackingTuning()


class Repacker:
    """Offers a schedule and what it can make of it. A batch makespan stays within `ceiling`."""

    def __init__(self, worker: Worker, rows: Ints, ceiling: Fraction | None = None):
        self._worker, self._problem = worker, worker.problem.rounded
        self._usable = usable_within(self._problem, ceiling)
        self._chance = random.Random(worker.seed)
        self._rows, self._score = rows, worker.problem.score(rows)
        self._steps = 0
        bits = int(np.median(self._problem.job_sizes)).bit_length() + 1
        self._bundles = min(TUNING.fewest_bundles + bits, TUNING.most_bundles)
        worker.offer(rows)

    @property
    def value(self) -> Fraction | None:
        return None if self._score.overload else self._score.value

    def improve(self, steps: int) -> None:
        self._steps = steps
        problem, bound = self._problem, self._worker.bound
        if problem.machines.load_objective.sums_over_jobs or by_peaks(problem):
            while self._score.overload and self._spend(0):
                self._aim_at(None)
            if problem.machines.load_objective.sums_over_jobs:
                self._refill()
            return
        # Aim at the bound first, and after each failure halfway back to the value in hand.
        target = bound
        while (self._score.overload or self._score.value > bound) and self._spend(0):
            if self._score.overload:
                self._aim_at(None)
                continue
            self._aim_at(target)
            nearer = (target + self._score.value) / 2
            is_new = next_value(problem, target) != next_value(problem, nearer)
            target = nearer if target < nearer and is_new else bound

    def _spend(self, steps: int) -> bool:
        self._steps -= steps
        return self._steps > 0 and self._worker.proceed(steps)

    def _packing(self) -> Packing:
        self._steps -= TUNING.steps_an_exchange + TUNING.steps_a_row * len(self._rows)
        return Packing(self._problem, self._rows, self._usable)

    def _keep(self, packing: Packing) -> None:
        rows = packing.rows()
        score = self._worker.problem.score(rows)
        if score[:2] <= self._score[:2]:
            self._rows, self._score = rows, score
            self._worker.offer(rows)

    def _aim_at(self, target: Fraction | None) -> None:
        packing = self._packing()
        rooms = np.array(rooms_within(self._problem, target), np.int64)
        if (
            target is not None
            and self._problem.machines.load_objective.counts_machines
            and self._problem.allowed
        ):
            weights = packing.loads * [self._chance.random() for _ in rooms]
            rooms[np.argsort(-weights, kind="stable")[int(target) :]] = 0
        if not self._relieve(packing, rooms):
            self._keep(packing)
            self._fill_up(packing, rooms)
        self._keep(packing)

    def _relieve(self, packing: Packing, rooms: Ints) -> bool:
        """Exchange between pairs while that helps, and tell whether all loads fit."""
        least, idle, patience = None, 0, TUNING.patience + len(rooms) // 4
        while overload := _overload(packing, rooms):
            least, idle = (overload, 0) if least is None or overload < least else (least, idle + 1)
            if idle > patience or not self._spend_on_exchange():
                return False
            relieve(packing, rooms, self._bundles, self._chance)
        return True

    def _fill_up(self, packing: Packing, rooms: Ints) -> None:
        ordering = len(self._problem) * (np.count_nonzero(rooms) ** 2 // 4 + TUNING.steps_a_row)
        for _ in range(TUNING.passes):
            if not self._spend(int(ordering)):
                return
            for _ in fill_in_turn(packing, rooms, self._bundles, self._chance):
                if not _overload(packing, rooms) or not self._spend_on_exchange():
                    return
            if self._relieve(packing, rooms):
                return

    def _spend_on_exchange(self) -> bool:
        return self._spend(TUNING.steps_an_exchange + (16 << self._bundles // 2))

    def _refill(self) -> None:
        """Descend one job at a time. Then disturb the best packing, and descend again."""
        packing, jobs = self._packing(), list(range(len(self._problem)))
        while True:
            cost, before = estimated_sum(packing), float("inf")
            while cost < before * (1 - TUNING.least_gain):
                before = cost
                self._chance.shuffle(jobs)
                for job in jobs:
                    if not self._spend(TUNING.steps_a_refill):
                        break
                    cost = _refilled(packing, job, cost)
            self._keep(packing)
            if not self._spend(0):
                return
            packing = self._packing()
            while not self._disturbed(packing) and self._spend(0):
                packing = self._packing()
            if not self._spend(0):
                return

    def _disturbed(self, packing: Packing) -> bool:
        """Empty one or two machines, and let a random job choose first."""
        chance, problem = self._chance, self._problem
        machines = chance.sample(
            range(len(packing.loads)), min(len(packing.loads), chance.randint(1, 2))
        )
        jobs = {job for machine in machines for job in packing.held[machine]}
        for machine in machines:
            for job, units in list(packing.held[machine].items()):
                packing.add(job, machine, -units)
        newcomer = chance.randrange(len(problem))
        packing.take_off(newcomer)
        order = [newcomer, *chance.sample(sorted(jobs), len(jobs))]
        self._steps -= TUNING.steps_a_refill * len(order)
        return complete(packing, order)


def _overload(packing: Packing, rooms: Ints) -> int:
    return int(np.maximum(packing.loads - rooms, 0).sum())


def _refilled(packing: Packing, job: int, cost: float) -> float:
    """Place a job anew if that lowers the sum or the overload, and return the sum."""
    overload = _overload(packing, packing.capacities)
    places = packing.take_off(job)
    if fill_in(packing, job, sum(places.values())):
        after = _overload(packing, packing.capacities), estimated_sum(packing)
        if after <= (overload, cost):
            return after[1]
        packing.take_off(job)
    for machine, units in places.items():
        packing.add(job, machine, units)
    return cost
