"""Ruin and recreate: take jobs off their machines, and fill them in where they cost least."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from chromasched.search.quantities.products.estimates import Estimates
from chromasched.search.quantities.products.filling import complete, fill_in, send_home
from chromasched.search.quantities.products.packing import Packing


@dataclass(frozen=True)
class RefillingTuning:
    # A descent ends after a pass over its jobs that gains less than this part of the cost.
    least_gain: float = 1e-6
    # A ruin empties up to so many machines, and offers their room to so many jobs left out.
    most_machines: int = 3
    most_newcomers: int = 8
    # The jobs come back by falling bulk, or value for their bulk, each off by up to this factor.
    noise: float = 4.0
    steps_a_refill: int = 14_000
    steps_a_machine: int = 10
    steps_a_change: int = 1200


TUNING = RefillingTuning()


class Refiller:
    """Never makes the packing worse by its estimated `rank`. It stops once `spend` says so."""

    def __init__(
        self,
        packing: Packing,
        estimates: Estimates,
        chance: random.Random,
        spend: Callable[[int], bool],
    ):
        self._packing, self._estimates, self._chance, self._spend = (
            packing,
            estimates,
            chance,
            spend,
        )
        self.rank, problem = estimates.rank(packing), packing.problem
        bulk = np.maximum(packing.dimensions.bulk(), 1e-30)
        self._priority: list[float] = bulk.tolist()
        self._required = [True] * len(problem)
        if (values := problem.values) is not None:
            self._priority = np.where(values.required, bulk, values.whole / bulk).tolist()
            self._required = values.required.tolist()

    def descend(self, jobs: Iterable[int]) -> None:
        """Refill one job at a time, while that pays."""
        jobs, before = list(jobs), None
        while before is None or self.rank < (*before[:-1], before[-1] * (1 - TUNING.least_gain)):
            before = self.rank
            self._chance.shuffle(jobs)
            if not all(map(self._refill, jobs)):
                return

    def disturb(self) -> None:
        """Empty a few machines, refill their jobs, and descend. Go back if that ends worse."""
        packing, chance, before = self._packing, self._chance, self.rank
        packing.journal.clear()
        newcomer, jobs = self._ruin()
        noise = TUNING.noise ** chance.random() ** 2
        noisy = {job: self._priority[job] * noise ** chance.random() for job in jobs}
        order = sorted(jobs, key=lambda job: (not self._required[job], -noisy[job]))
        if chance.random() < 0.5:
            order.insert(0, newcomer)
        elif self._estimates.guide.move:
            for job in order:
                send_home(packing, job)
        whole = complete(packing, self._estimates.guide, order)
        if (
            self._paid(len(order), len(packing.journal))
            and whole
            and self._estimates.guide.reads_amounts
        ):
            self.rank = self._estimates.rank(packing)
            self.descend(order)
        if not whole or (rank := self._estimates.rank(packing)) > before:
            packing.undo(0)
            rank = before
        self.rank = rank

    def _ruin(self) -> tuple[int, list[int]]:
        """Return a job that may choose first, and all that are to be placed."""
        packing, chance = self._packing, self._chance
        overloaded = np.flatnonzero((packing.spare < 0).any(axis=1)).tolist()
        used = np.flatnonzero(packing.unit_counts).tolist()
        machines = chance.sample(used, min(len(used), chance.randint(1, TUNING.most_machines)))
        waiting = np.flatnonzero(packing.missing).tolist()
        jobs = chance.sample(waiting, min(len(waiting), TUNING.most_newcomers))
        newcomer = chance.choice(jobs) if jobs else chance.randrange(len(packing.places))
        if len(packing.places[newcomer]) <= TUNING.most_machines**2:
            packing.take_off(newcomer)
        for machine in machines + chance.sample(overloaded, min(len(overloaded), 1)):
            for job, units in list(packing.held[machine].items()):
                packing.add(job, machine, -units)
                jobs.append(job)
        return newcomer, sorted({newcomer, *jobs})

    def _refill(self, job: int) -> bool:
        """Place a job anew if that is no worse, and tell whether to go on."""
        packing, length = self._packing, len(self._packing.journal)
        places = packing.take_off(job)
        # Under a ceiling on fixed charges, the job does best on the machines that it had.
        keeps = bool(packing.problem.ceilings) and self._chance.random() < 0.5
        whole = fill_in(packing, self._estimates.guide, job, places if keeps else ())
        changes = len(packing.journal) - length
        if packing.places[job] != places:
            if whole and (rank := self._estimates.rank(packing)) <= self.rank:
                self.rank = rank
            else:
                packing.undo(length)
        else:
            del packing.journal[length:]
        return self._paid(1, changes)

    def _paid(self, refills: int, changes: int) -> bool:
        each = TUNING.steps_a_refill + TUNING.steps_a_machine * len(self._packing.held)
        return self._spend(refills * each + changes * TUNING.steps_a_change)
