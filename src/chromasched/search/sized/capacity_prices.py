"""Bound a total completion time on tight machines by a price on each machine's room.

With a price q for each unit of size, the k-th last place on a machine costs k / speed + q times the
size of its job, and the capacities can be forgotten: a Lagrangian relaxation. The largest jobs take
the cheapest places. Floats choose the prices, and integers give the bound, which holds for any.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Floats, Ints, sums_by
from chromasched.model.objectives import TotalCompletion
from chromasched.model.problem import Problem
from chromasched.model.support import ANY_SINGLE_JOBS, EVERY_JOB_PLACED
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.local_search.fitting import Prices, fit
from chromasched.search.general.local_search.greedy import staying_put
from chromasched.search.general.local_search.jobs import JobArrays


@dataclass(frozen=True)
class CapacityPricesTuning:
    # Sizes are rounded down to at most so many levels, and to so many levels times machines.
    most_levels: int = 2048
    most_cells: int = 400_000
    most_passes: int = 1500
    # The passes end once no price moves by more than this share of the dearest place.
    tolerance: float = 1e-6
    # What a size takes on the fastest machine, in the certificate's whole numbers.
    resolution: int = 2**20
    # The constructions scale the prices by these, since whole jobs leave some room unused.
    markups: tuple[float, ...] = (1.0, 0.85, 1.15, 1.3)


TUNING = CapacityPricesTuning()


class Layers(NamedTuple):
    """Jobs as stacks of layers: `units[d]` have the layer from `levels[d - 1]` to `levels[d]`."""

    levels: Ints
    units: Ints

    @classmethod
    def of(cls, problem: Problem) -> Layers:
        sizes, counts = problem.member_sizes
        distinct, rank = np.unique(sizes, return_inverse=True)
        units = np.cumsum(sums_by(rank, counts, len(distinct))[::-1])[::-1]
        most = min(TUNING.most_levels, TUNING.most_cells // len(problem.machines))
        if len(distinct) <= most:
            return cls(distinct, units)
        # Each level gets as much of the integral of the square root of what rounding loses.
        shares = (np.diff(distinct, prepend=0) / distinct[-1]).astype(float) * -np.diff(
            units, append=0
        )
        reach = np.cumsum(np.sqrt(shares))
        kept = np.unique(np.searchsorted(reach, np.linspace(0, reach[-1], most, endpoint=False)))
        return cls(distinct[kept], units[kept])


class CapacityPrices(Algorithm):
    """Bound the total by prices on the capacities, and place the jobs greedily at those prices."""

    supports = EVERY_JOB_PLACED.only(TotalCompletion)

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return not problem.has_unit_members and not problem.machines.unlimited_for(problem.volume)

    def open(self) -> None:
        search, problem = self.search, self.search.problem
        layers = Layers.of(problem)
        prices, thresholds = _best_prices(problem, layers)
        certificate = proof.CapacityPrices(
            time_unit=1 / (problem.machines.speeds[0] * TUNING.resolution),
            size_unit=problem.machines.size_unit,
            prices=tuple(int(price * TUNING.resolution) for price in prices),
            levels=tuple(layers.levels.tolist()),
            thresholds=tuple(int(cost * TUNING.resolution) for cost in thresholds),
        )
        search.incumbent.certify(_bound(problem, layers, certificate), certificate)
        if not ANY_SINGLE_JOBS.covers(problem):
            return
        jobs = search.shared(JobArrays.of)
        for markup in TUNING.markups:
            search.budget.check()
            schedule = staying_put(jobs, jobs.largest_first)
            priced = Prices(markup * prices, np.zeros(jobs.width), jobs.durations)
            if fit(jobs, schedule, jobs.largest_first, jobs.rooms(), priced):
                search.incumbent.offer(schedule)


def _best_prices(problem: Problem, layers: Layers) -> tuple[Floats, Floats]:
    """Return each machine's price and each layer's dearest place, in times of the fastest machine.

    If places could be split, a machine would give a layer `speed * (threshold - entry)` of them,
    where `entry` is its price plus half a place. The thresholds that seat every layer and the
    entries that keep every capacity each follow from the other, so they are found in turn.
    """
    machines, top = problem.machines, int(layers.levels[-1])
    speeds = np.array([max(float(speed / machines.speeds[0]), 1e-50) for speed in machines.speeds])
    heights = (np.diff(layers.levels, prepend=0) / top).astype(np.float64)
    rooms = np.array([room / top for room in machines.capacities])
    free, units = 0.5 / speeds, layers.units.astype(np.float64)
    entries = free
    for _ in range(TUNING.most_passes):
        order = np.argsort(entries)
        thresholds = _water_level(entries[order], speeds[order], units)
        before = entries
        entries = np.maximum(free, -_water_level(-thresholds, heights, rooms / speeds))
        if np.abs(entries - before).max() <= TUNING.tolerance * thresholds[0]:
            break
    return entries - free, thresholds


def _water_level(floors: Floats, widths: Floats, volumes: Floats) -> Floats:
    """Return how high each volume fills a basin of steps with these widths and rising floors."""
    width = np.maximum(np.cumsum(widths), 1e-300)
    filled = np.append(0, np.cumsum(width[:-1] * np.diff(floors)))
    step = np.searchsorted(filled, volumes, "right") - 1
    level: Floats = floors[step] + (volumes - filled[step]) / width[step]
    return level


def _bound(problem: Problem, layers: Layers, certificate: proof.CapacityPrices) -> Fraction:
    """Charge each unit of a layer its threshold, and refund what cheaper places could save."""
    machines, time_unit = problem.machines, certificate.time_unit
    durations = np.array([1 // (speed * time_unit) for speed in machines.speeds], object)
    prices, total, below = np.array(certificate.prices, object), 0, 0
    for level, threshold, units in zip(
        certificate.levels, certificate.thresholds, layers.units.tolist(), strict=True
    ):
        spare = np.maximum(threshold - prices, 0)
        places = spare // durations
        refund = (places * (2 * spare - durations * (places + 1))).sum() // 2
        total, below = total + (level - below) * (units * threshold - refund), level
    total -= (prices * np.array(machines.capacities, object)).sum()
    return max(0, math.ceil(total * time_unit / machines.time_unit)) * machines.time_unit
