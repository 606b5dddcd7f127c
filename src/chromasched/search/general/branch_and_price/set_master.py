"""The general master's duals: from floats to integers, to the pricer, and back to a proof."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.problem import is_stronger
from chromasched.search.general.branch_and_price.lagrangian import Multipliers
from chromasched.search.general.branch_and_price.master import TOLERANCE, Centre, Duals, Proof
from chromasched.search.general.branch_and_price.pricing.inputs import PricingInputs
from chromasched.search.general.branch_and_price.root import Root
from chromasched.search.general.branch_and_price.set_programme import SetProgramme
from chromasched.search.general.branch_and_price.subproblem import Subproblem

# The share of what a bound has to spare that the margin takes.
_MARGIN = 0.9
# The weights stay below the first, and their sum below the second.
_LARGEST_WEIGHT, _LARGEST_TOTAL = 2**44, 2**50
# Enough where nothing is charged, so that no two values have to be told apart.
_LARGEST_PLAIN_WEIGHT = 2**30


@dataclass(eq=False)
class SetDuals(Duals):
    """`prices`, times `factor`, were rounded to `multipliers`. `limits` has one for each level."""

    multipliers: Multipliers
    prices: Floats
    factor: float
    limits: Ints


class SetMaster(SetProgramme):
    """Prices the sets of any objective, under any ceilings."""

    def __init__(self, root: Root, cutoff: Fraction | None):
        super().__init__(root, cutoff)
        self._inputs: PricingInputs | None = None

    def restrict(self, node: Subproblem, fixed: Sequence[int] = ()) -> None:
        super().restrict(node, fixed)
        self._inputs = None

    @property
    def inputs(self) -> PricingInputs:
        if self._inputs is None:
            charged = self.lagrangian.charges_sets
            self._inputs = PricingInputs(self.node, self.kinds, self._class_jobs, charged)
        return self._inputs

    def _in_unit(self, value: Fraction) -> float:
        return float(value / self.units[0])

    @property
    def _excess(self) -> float:
        """By how much the master's value lies above the best that would beat the cutoff."""
        if not self.minimising:
            return self.value - 1
        assert self.cutoff is not None
        return self.value - self._in_unit(self.cutoff - self.sums[0].cost.step)

    @property
    def headroom(self) -> float:
        return -self._excess

    @property
    def beats_cutoff(self) -> bool:
        if self.minimising and self._in_unit(self.sums[0].cost.step) < 2 * TOLERANCE:
            return self._excess < -TOLERANCE and self.uncovered < TOLERANCE
        return self._excess <= TOLERANCE and self.uncovered < TOLERANCE

    def is_settled(self, bound: Fraction) -> bool:
        if not self.minimising or not self.beats_cutoff:
            return self.beats_cutoff
        return self.value <= self._in_unit(bound) + TOLERANCE

    def duals(self, closeness: float = 0.0, smoothing: float = 0.0) -> SetDuals:
        prices = self._smoothed_prices(smoothing)
        multipliers, factor = self._rounded(prices)
        levels = np.rint(np.clip(prices[self.level_rows] * factor, -(2.0**58), 2.0**58))
        limits = levels.astype(np.int64) + len(self.root) * self._has_digits_to_spare
        spare = (1 - smoothing) * _MARGIN * self._spare(closeness) * factor
        margin = int(min(spare, 2.0**60)) // max(1, self.lagrangian.most_used(self.cutoff))
        return self.duals_of(multipliers, limits, margin, prices, factor)

    @property
    def _has_digits_to_spare(self) -> bool:
        """Whether the limits can allow for the rounding of every weight, and lose no tie."""
        return not self.minimising or self._in_unit(self.sums[0].cost.step) > 1e-9

    def duals_of(
        self, multipliers: Multipliers, limits: Ints, margin: int, prices: Floats, factor: float
    ) -> SetDuals:
        rates = self.lagrangian.rates(multipliers.of_sums)
        problem = self.inputs.priced(multipliers.weights, rates, limits)
        weights = multipliers.weights
        return SetDuals(weights, problem, margin, multipliers, prices, factor, limits)

    def _spare(self, closeness: float) -> float:
        """Return how far a bound may lie below the master's value, and be as good."""
        excess = self._excess
        if excess > 0 or not self.minimising:
            return max(excess, 0.0)
        step = self._in_unit(self.sums[0].cost.step)
        return max(-closeness * excess, (self.value - TOLERANCE) % step if step else 0.0)

    def _rounded(self, prices: Floats) -> tuple[Multipliers, float]:
        """Return multipliers in proportion to the prices, and the factor between them."""
        values = np.maximum(prices[: len(self.root)], 0)
        largest = _LARGEST_WEIGHT if self.sums else _LARGEST_PLAIN_WEIGHT
        factor = min(largest / max(values.max(), 1e-3), _LARGEST_TOTAL / max(values.sum(), 1e-3))
        of_sums = []
        if self.minimising:
            # With a power of two for each step of the objective, no rate needs rounding.
            step = self.sums[0].cost.step
            a_step = int(factor / 2) * step / self.units[0]
            bits = a_step.numerator.bit_length() - a_step.denominator.bit_length()
            of_sums.append(Fraction(2) ** bits / step)
            factor = float(of_sums[0] * self.units[0])
        ceilings = zip(prices[self.ceiling_rows].tolist(), self.units[len(of_sums) :], strict=True)
        of_sums += [max(0, round(price * factor)) / unit for price, unit in ceilings]
        rows = [self.count_row(branch.machines, first) for branch, first in self.node.counts]
        of_counts = [
            0 if row in rows[at + 1 :] else max(0, round(prices[row] * factor))
            for at, row in enumerate(rows)
        ]
        return Multipliers(np.rint(values * factor).astype(np.int64), of_sums, of_counts), factor

    def limits_found(self, duals: SetDuals) -> list[int]:
        """Return each level's limit after pricing. That of a larger room holds for it too."""
        most = self.inputs.limits_found(duals.problem, duals.limits)
        classes = self.kinds.level_class.tolist()
        for level in reversed(range(len(most) - 1)):
            if classes[level] == classes[level + 1]:
                most[level] = min(most[level], most[level + 1])
        return most

    def proof(self, duals: Duals) -> Proof | None:
        assert isinstance(duals, SetDuals)
        most, given = self.limits_found(duals), duals.multipliers
        if self.minimising and (self.lagrangian.charges_sets or len(self._optional)):
            self._move_centre(duals, most)
        proof = self.lagrangian.proof(given, most, self.node, self.cutoff)
        if proof is None or is_stronger(self.cutoff, proof.bound):
            return proof
        return self._with_fewer_digits(given, most) or proof

    def _move_centre(self, duals: SetDuals, most: list[int]) -> None:
        used = len(self.kinds.machines)
        bound = self.lagrangian.surplus(duals.multipliers, most, self.node, used) / duals.factor
        duals.prices[self.level_rows] = np.array(most) / duals.factor
        self._offer_centre(Centre(duals.prices, bound))

    def _with_fewer_digits(self, given: Multipliers, most: list[int]) -> Proof | None:
        """Divide a leaf that closes its node by about as much as leaves it doing so."""
        bits, best = 0, None
        for more in (32, 16, 8, 4, 2):
            if given.weights.max() >> (bits + more):
                smaller = self.lagrangian.divided(given, most, 1 << (bits + more))
                proof = self.lagrangian.proof(*smaller, self.node, self.cutoff)
                if proof is not None and not is_stronger(self.cutoff, proof.bound):
                    bits, best = bits + more, proof
        return best
