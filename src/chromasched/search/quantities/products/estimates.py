"""What a packing costs, and what more units would add to that, in floats. Floats only steer."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.objectives import BottleneckObjective, SetCost
from chromasched.model.problem import Problem
from chromasched.search.quantities.products.packing import Packing
from chromasched.search.quantities.products.targets import bans_large_jobs, set_cost_of


@dataclass(frozen=True)
class EstimateTuning:
    # In the prices that place units, each rank weighs so many times as much as the next.
    rank_weight: int = 1000
    # A coefficient that is larger than the smallest by more counts as this large.
    widest: Fraction = Fraction(10**100)
    tolerance: float = 1e-12


TUNING = EstimateTuning()


class Charges(NamedTuple):
    """On each machine, x more units cost `fixed + opening + first * x + rise * x * (x - 1) / 2`.

    Only an empty machine has an `opening`, which other jobs will share.
    """

    fixed: Floats
    opening: Floats
    first: Floats
    rise: Floats


class FloatCost:
    """A `SetCost` in floats, counted in `unit`s."""

    def __init__(self, cost: SetCost):
        by_machine = cost.opening, cost.completion, cost.batch_completion, cost.squared_load
        others = cost.clash, cost.move, cost.omission
        self.unit = min(
            (c for term in (*by_machine, others) for c in term if c), default=Fraction(1)
        )
        self.opening, self.completion, self.batch_completion, self.squared_load = (
            np.array([self.counted(c) for c in term]) for term in by_machine
        )
        self.clash, self.move, self.omission = map(self.counted, others)

    @property
    def reads_amounts(self) -> bool:
        """Whether what one job should do depends on how much of the others each machine has."""
        return bool(self.completion.size or self.batch_completion.size or self.squared_load.size)

    def counted(self, value: Fraction) -> float:
        return float(min(value / self.unit, TUNING.widest))

    def total(self, packing: Packing) -> float:
        problem, bands, total = packing.problem, packing.bands, 0.0
        if self.opening.size:
            total += self.opening @ (packing.unit_counts > 0)
        if self.squared_load.size:
            total += self.squared_load @ packing.loads.astype(np.float64) ** 2
        if bands is not None and (self.completion.size or self.batch_completion.size):
            at_least = np.cumsum(bands.counts[::-1], axis=0)[::-1]
            if self.completion.size:
                total += bands.heights @ (at_least * (at_least + 1) / 2) @ self.completion
            if self.batch_completion.size:
                total += bands.heights @ (at_least > 0) * at_least[0] @ self.batch_completion
        if self.clash and packing.clashes is not None:
            total += self.clash * packing.clashes.total
        if self.move and problem.previous is not None:
            total += self.move * (int(problem.previous.at_stake.sum()) - packing.stayed)
        if self.omission and problem.values is not None:
            total += self.omission * int(packing.missing @ problem.values.whole)
        return float(total)

    def charges(self, packing: Packing, job: int, machines: Ints) -> Charges:
        """Price a job on some machines. What it saves by staying, or being placed, is not in it."""
        fixed, opening, first, rise = charges = Charges(*np.zeros((4, len(machines))))
        size, bands = float(packing.sizes[job]), packing.bands
        if self.opening.size:
            opening += self.opening[machines] * (packing.unit_counts[machines] == 0)
        if self.squared_load.size:
            first += self.squared_load[machines] * size * (2.0 * packing.loads[machines] + size)
            rise += self.squared_load[machines] * 2 * size * size
        if self.completion.size and bands is not None:
            # Of two units on one machine, the smaller delays the other by its own size.
            own = np.flatnonzero(profile := bands.profile(job))
            delays = np.minimum.outer(bands.tops, bands.tops[own]) @ profile[own]
            among_own, rates = float(profile @ delays), self.completion[machines]
            first += rates * ((delays @ bands.counts)[machines] + (among_own + size) / 2)
            rise += rates * among_own
        if self.batch_completion.size and bands is not None:
            profile, counts = bands.profile(job), bands.counts[:, machines]
            peak, rates = bands.tops[np.flatnonzero(profile)[-1]], self.batch_completion[machines]
            peaks = ((counts > 0) * bands.tops[:, None]).max(axis=0)
            fixed += rates * counts.sum(axis=0) * np.maximum(peak - peaks, 0)
            first += rates * profile.sum() * np.maximum(peaks, peak)
        if self.clash and packing.clashes is not None:
            fixed += self.clash * packing.clashes.weights(job)[machines]
        return charges


class Estimates:
    """`guide` prices the places for units, and `rank` tells which of two packings is better."""

    def __init__(self, problem: Problem):
        costs = [objective.set_cost(problem) for objective, _ in problem.ceilings]
        costs.append(_stand_in(problem))
        *self._ceilings, self._objective = map(FloatCost, costs)
        self._most = [
            cost.counted(ceiling.value) * (1 + TUNING.tolerance)
            for cost, ceiling in zip(self._ceilings, problem.ceilings, strict=True)
        ]
        self.guide = self._objective
        if problem.ceilings:
            guide = SetCost()
            for cost in costs:
                guide = guide * TUNING.rank_weight + cost * (1 / _magnitude(problem, cost))
            self.guide = FloatCost(guide)
        self._required = (
            np.ones(len(problem)) if problem.values is None else problem.values.required
        )

    def overload(self, packing: Packing) -> float:
        """Add the excess over the limits, as shares of them, and the required units missing."""
        excess = np.maximum(-packing.spare, 0).sum(axis=0)
        shares = excess / np.maximum(packing.dimensions.limits.max(axis=0), 1)
        return float(shares.sum() + packing.missing @ self._required)

    def rank(self, packing: Packing) -> tuple[float, ...]:
        held = zip(self._ceilings, self._most, strict=True)
        earlier = (max(cost.total(packing), most) for cost, most in held)
        return self.overload(packing), *earlier, self._objective.total(packing)


def _stand_in(problem: Problem) -> SetCost:
    """A bottleneck is blind to all machines but one, so a sum over all of them steers for it."""
    objective = problem.objective
    if not isinstance(objective, BottleneckObjective):
        return set_cost_of(problem)
    slowness = tuple(1 / speed for speed in problem.machines.speeds)
    return (
        SetCost(batch_completion=slowness)
        if bans_large_jobs(objective)
        else SetCost(squared_load=slowness)
    )


def _magnitude(problem: Problem, cost: SetCost) -> Fraction:
    """Return roughly what a poor schedule costs, so that different costs can be weighed."""
    units, width = int(problem.member_sizes[1].sum()), len(problem.machines)
    total = sum(cost.opening, Fraction(0))
    total += min(cost.completion, default=0) * Fraction(problem.volume * units, width)
    total += min(cost.batch_completion, default=0) * int(problem.peaks.max()) * units
    total += min(cost.squared_load, default=0) * Fraction(problem.volume**2, width)
    if problem.soft is not None:
        total += cost.clash * int(problem.soft.whole.sum())
    if problem.previous is not None:
        total += cost.move * int(problem.previous.at_stake.sum())
    if problem.values is not None:
        total += cost.omission * int(problem.values.whole @ problem.job_units)
    return total or Fraction(1)
