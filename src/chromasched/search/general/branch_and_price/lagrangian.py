"""The exact arithmetic of a leaf: what it charges, and which bound follows from its limits.

"Leaves with limits" in docs/result-format.md is the specification. No float takes part.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import SetCost
from chromasched.model.problem import is_stronger
from chromasched.model.tree import Leaf
from chromasched.search.general.branch_and_price.kinds import MachineKinds
from chromasched.search.general.branch_and_price.master import Proof
from chromasched.search.general.branch_and_price.root import Root
from chromasched.search.general.branch_and_price.subproblem import Subproblem

# A rate is lowered until no set is charged more than this for one term.
_LARGEST_CHARGE = 2**58


class Sum(NamedTuple):
    """An objective that adds up over the machines. That being minimised has no `ceiling`."""

    name: str
    cost: SetCost
    ceiling: Fraction | None


class Multipliers(NamedTuple):
    """A weight for each job, and a multiplier for each sum and for each count branch above."""

    weights: Ints
    of_sums: list[Fraction]
    of_counts: list[int]


class Lagrangian:
    """The bound that multipliers prove. An objective, if there is one, is the first of `sums`."""

    def __init__(self, root: Root, kinds: MachineKinds, sums: Sequence[Sum]):
        self._root, self._kinds, self._sums = root, kinds, sums
        self._minimising = bool(sums) and sums[0].ceiling is None
        # For each sum and class, the coefficients of the five terms.
        self.coefficients = [
            [_coefficients(each.cost, m, root.terms.size_step) for m in kinds.class_machine]
            for each in sums
        ]
        self._entries = [
            (row, machine_class, term, *coefficient.as_integer_ratio())
            for row, table in enumerate(self.coefficients)
            for machine_class, coefficients in enumerate(table)
            for term, coefficient in enumerate(coefficients)
            if coefficient
        ]
        soft = root.problem.soft
        self._largest_terms = [
            *root.terms.most,
            0 if soft is None else int(soft.whole.sum()),
            int(root.at_stake.sum()),
        ]
        self._highest_rates = [_LARGEST_CHARGE // max(1, term) for term in self._largest_terms]
        # For each sum, what the cheapest machines cost to open: none of them, one, two and so on.
        self._cheapest = [
            [Fraction(0), *itertools.accumulate(sorted(each.cost.opening))] for each in sums
        ]
        self._kind_at = dict(zip(kinds.machines.tolist(), kinds.kind_of.tolist(), strict=True))

    @property
    def charges_sets(self) -> bool:
        """Whether it matters to any sum which jobs a machine holds."""
        return bool(self._entries)

    def most_used(self, cutoff: Fraction | None) -> int:
        """Return how many machines can be used within the ceilings, and below the cutoff."""
        most = len(self._kinds.machines)
        for each, cheapest in zip(self._sums, self._cheapest, strict=True):
            if each.cost.opening and each.ceiling is not None:
                most = min(most, bisect.bisect_right(cheapest, each.ceiling) - 1)
            elif each.cost.opening and cutoff is not None:
                most = min(most, bisect.bisect_left(cheapest, cutoff) - 1)
        return max(most, 0)

    def rates(self, of_sums: Sequence[Fraction]) -> Ints:
        """Return what each class charges for a unit of each term."""
        rates = [[0] * len(self._largest_terms) for _ in self._kinds.class_machine]
        ratios = [each.as_integer_ratio() for each in of_sums]
        for row, machine_class, term, above, below in self._entries:
            rate = rates[machine_class][term] + above * ratios[row][0] // (below * ratios[row][1])
            rates[machine_class][term] = min(rate, self._highest_rates[term])
        return np.array(rates, np.int64).reshape(-1, len(self._largest_terms))

    def proof(
        self, given: Multipliers, most: list[int], node: Subproblem, cutoff: Fraction | None
    ) -> Proof | None:
        """Return what follows if no set of level l weighs `most[l]` more than it is charged."""
        used = self.most_used(cutoff)
        if not self._minimising:
            closed = self.surplus(given, most, node, used) > 0
            return Proof(cutoff, self._leaf(given, most)) if closed else None
        objective, bound = self._sums[0].cost, Fraction(0)
        if scale := given.of_sums[0]:
            surplus = self.surplus(given, most, node, used)
            bound = math.ceil(surplus / scale / objective.step) * objective.step
        if objective.term_names == {"opening"}:
            # The limits hold without the objective too, and then say how many machines are needed.
            free = given._replace(of_sums=[Fraction(0), *given.of_sums[1:]])
            rest, gains = self._sides(free, most, node)
            needed = bisect.bisect_left([0, *itertools.accumulate(gains)], rest)
            least = self._cheapest[0][needed] if needed <= len(gains) else None
            if not is_stronger(bound, least):
                return Proof(least, self._leaf(free, most))
        return Proof(bound, self._leaf(given, most))

    def surplus(self, given: Multipliers, most: list[int], node: Subproblem, used: int) -> Fraction:
        """Return the weight that is left, and that only the objective can pay for."""
        rest, gains = self._sides(given, most, node)
        return Fraction(rest - sum(gains[:used]))

    def _sides(
        self, given: Multipliers, most: list[int], node: Subproblem
    ) -> tuple[Fraction | int, list[Fraction | int]]:
        """Return the weight that the machines must take, and what each can, the most first."""
        kinds = self._kinds
        rest: Fraction | int = int(given.weights.sum()) - self._omitted(given, node)
        gains: list[Fraction | int] = [most[level] for level in kinds.kind_level.tolist()]
        for each, multiplier in zip(self._sums, given.of_sums, strict=True):
            if multiplier and each.ceiling:
                rest -= multiplier * each.ceiling
            if multiplier and each.cost.opening:
                for kind, machine in enumerate(kinds.kind_machine.tolist()):
                    gains[kind] -= _whole(multiplier * each.cost.opening[machine])
        for (branch, first), price in zip(node.counts, given.of_counts, strict=True):
            signed = price if first else -price
            rest -= signed * (branch.at_most + (not first))
            for kind in {self._kind_at[machine] for machine in branch.machines}:
                gains[kind] -= signed
        ranked = sorted(zip(gains, kinds.supply.tolist(), strict=True), reverse=True)
        return rest, [gain for gain, supply in ranked if gain > 0 for _ in range(supply)]

    def _omitted(self, given: Multipliers, node: Subproblem) -> Fraction | int:
        """Return the most weight that leaving jobs out gets rid of, beyond what it is charged."""
        jobs, root = np.flatnonzero(node.optional), self._root
        if not len(jobs):
            return 0
        rows = list(zip(self._sums, given.of_sums, strict=True))
        value = sum((by * each.cost.omission for each, by in rows), Fraction(0))
        move = sum((by * each.cost.move for each, by in rows), Fraction(0))
        below = value.denominator * move.denominator
        columns = (each[jobs].tolist() for each in (given.weights, root.values, root.at_stake))
        a_value, a_move = int(value * below), int(move * below)
        excess = (w * below - a_value * v - a_move * m for w, v, m in zip(*columns, strict=True))
        return Fraction(sum(each for each in excess if each > 0), below)

    def _leaf(self, given: Multipliers, most: list[int]) -> Leaf:
        kinds, limits = self._kinds, [0] * len(self._root.machines)
        for machine, level in zip(kinds.machines.tolist(), kinds.level_of.tolist(), strict=True):
            limits[machine] = most[level]
        del limits[kinds.machines.max(initial=-1) + 1 :]
        while len(limits) > 1 and limits[-1] == limits[-2]:
            limits.pop()
        rows = zip(self._sums, given.of_sums, strict=True)
        return Leaf(
            given.weights,
            given.of_sums[0] if self._minimising else 0,
            tuple(limits),
            multipliers={each.name: by for each, by in rows if by and each.ceiling is not None},
            counts=tuple(given.of_counts) if any(given.of_counts) else (),
        )

    def divided(
        self, given: Multipliers, most: list[int], divisor: int
    ) -> tuple[Multipliers, list[int]]:
        """Return smaller numbers, whose limits are true because the given ones are."""
        rows = zip(given.of_sums, self._sums, strict=True)
        smaller = Multipliers(
            given.weights // divisor,
            [_rounded(each / divisor, row.cost.step) for each, row in rows],
            [each // divisor for each in given.of_counts],
        )
        lost = np.maximum(self.rates(given.of_sums) - divisor * self.rates(smaller.of_sums), 0)
        errors = [sum(map(int.__mul__, row, self._largest_terms)) for row in lost.tolist()]
        levels = zip(most, self._kinds.level_class.tolist(), strict=True)
        return smaller, [(limit + errors[at]) // divisor for limit, at in levels]


def _coefficients(cost: SetCost, machine: int, size_step: int) -> list[Fraction]:
    by_machine = cost.completion, cost.batch_completion, cost.squared_load
    scaled = zip(by_machine, (size_step, size_step, size_step**2), strict=True)
    sized = [term[machine] * factor if term else Fraction(0) for term, factor in scaled]
    return [*sized, cost.clash, cost.move]


def _rounded(multiplier: Fraction, step: Fraction) -> Fraction:
    """Drop the digits after the point of what a step weighs, unless those are all that it has."""
    return (math.floor(multiplier * step) or multiplier * step) / step


def _whole(number: Fraction) -> Fraction | int:
    """Integers add and compare many times faster."""
    return number.numerator if number.denominator == 1 else number
