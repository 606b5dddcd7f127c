"""Find prices that give a high bound, by the volume algorithm (Barahona and Anbil)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.search.quantities.products.batch_prices.relaxation import Batch, BatchRelaxation


@dataclass(frozen=True)
class AscentTuning:
    # The newest subgradient's share of the direction.
    freshness: float = 0.1
    # A step would close this share of the gap if the bound were linear.
    first_step: float = 0.3
    longest_step: float = 2.0
    shortest_step: float = 1e-4
    # It grows after a gain, and shrinks after so many steps without one.
    growth: float = 1.1
    shrinkage: float = 0.66
    patience: int = 12


TUNING = AscentTuning()


class Prices(NamedTuple):
    """The price of one unit of each job, and of one unit of size on each machine."""

    units: Ints
    sizes: Ints


class PriceAscent:
    """`best` are the prices with the highest `bound`, in the relaxation's time units."""

    def __init__(self, relaxation: BatchRelaxation):
        self._relaxation, problem = relaxation, relaxation.problem
        typical = np.median(relaxation.unit_costs, axis=0)[relaxation.level_of]
        self.best = self.trial = self._whole(typical, np.zeros(len(relaxation.rooms)))
        self.bound: int | None = None
        self._step, self._idle = TUNING.first_step, 0
        # The share of each job that no machine takes, and of each room that is overrun.
        self._missing, self._overrun = np.zeros(len(problem)), np.zeros(len(relaxation.rooms))

    @property
    def converged(self) -> bool:
        return self._step < TUNING.shortest_step

    def advance(self, target: float) -> list[Batch]:
        """Try new prices, aiming at a bound of `target`. Return each machine's best batch."""
        relaxation, problem = self._relaxation, self._relaxation.problem
        if self.bound is not None:
            self.trial = self._moved(max(0.0, target - self.bound))
        bound = int(self.trial.units @ problem.job_units)
        batches, taken, loads = [], np.zeros(len(problem)), np.zeros(len(relaxation.rooms))
        for machine, room in enumerate(relaxation.rooms.tolist()):
            size_price = int(self.trial.sizes[machine])
            net = self.trial.units - size_price * np.minimum(problem.job_sizes, room)
            gain, batch = relaxation.best_batch(machine, net)
            batches.append(batch)
            bound -= gain + size_price * room
            gainful = net > relaxation.unit_costs[machine, batch.level]
            units = (gainful & relaxation.admits(machine, batch)) * relaxation.most_on_a_machine
            taken += units
            loads[machine] = units @ problem.job_sizes
        share = 1.0 if self.bound is None else TUNING.freshness
        self._missing += share * (1 - taken / problem.job_units - self._missing)
        self._overrun += share * (loads / np.maximum(relaxation.rooms, 1) - 1 - self._overrun)
        self._record(bound)
        return batches

    def _record(self, bound: int) -> None:
        if self.bound is None or bound > self.bound:
            self.best, self.bound, self._idle = self.trial, bound, 0
            self._step = min(TUNING.longest_step, self._step * TUNING.growth)
            return
        self._idle += 1
        if self._idle % TUNING.patience == 0:
            self._step *= TUNING.shrinkage

    def _moved(self, gap: float) -> Prices:
        """Every price moves as one on a unit of size would, so that all are on one scale."""
        problem, best = self._relaxation.problem, self.best
        overrun = np.where(best.sizes > 0, self._overrun, np.maximum(self._overrun, 0))
        rises = self._missing * problem.job_sizes
        slope = rises * self._missing @ problem.job_units + overrun**2 @ self._relaxation.rooms
        length = self._step * gap / slope if slope else 0.0
        return self._whole(best.units + length * rises, best.sizes + length * overrun)

    def _whole(self, units: Floats, sizes: Floats) -> Prices:
        relaxation = self._relaxation
        highest = relaxation.top // np.maximum(relaxation.rooms, 1)
        return Prices(
            np.rint(units.clip(0, relaxation.highest_prices)).astype(np.int64),
            np.rint(sizes.clip(0, highest)).astype(np.int64),
        )
