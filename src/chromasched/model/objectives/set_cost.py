"""The cost of a machine's set of jobs, as coefficients of the few terms that kernels know."""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from chromasched.model.machine_sets import MachineSets


@dataclass(frozen=True)
class SetCost:
    """A sum of terms, each an exact coefficient times a whole number that a schedule decides.

    The first four have a coefficient for each machine, or are empty:

    - `opening`: 1 if the machine holds any job;
    - `completion`: the sum of k times its k-th largest size;
    - `batch_completion`: its number of jobs times its largest size;
    - `squared_load`: the square of its total size.

    `clash` multiplies the whole weights of the soft conflicts within a machine, `move` the units
    that are not where they were, and `omission` the whole values of the units on no machine.

    >>> (SetCost(opening=(Fraction(4), Fraction(6))) + SetCost(move=Fraction(1)) * 3).step
    Fraction(1, 1)
    """

    opening: tuple[Fraction, ...] = ()
    completion: tuple[Fraction, ...] = ()
    batch_completion: tuple[Fraction, ...] = ()
    squared_load: tuple[Fraction, ...] = ()
    clash: Fraction = Fraction(0)
    move: Fraction = Fraction(0)
    omission: Fraction = Fraction(0)

    def total(self, sets: MachineSets) -> Fraction:
        """Return what a whole schedule costs."""
        total = self.clash * sets.clashing + self.move * sets.moved + self.omission * sets.omitted
        if self.opening:
            total += _dot(self.opening, map(bool, sets.counts))
        if self.completion:
            total += _dot(self.completion, sets.completions)
        if self.batch_completion:
            total += _dot(self.batch_completion, map(operator.mul, sets.counts, sets.largest))
        if self.squared_load:
            total += _dot(self.squared_load, (load * load for load in sets.loads))
        return total

    @cached_property
    def step(self) -> Fraction:
        """The largest number that divides every coefficient, and so every value."""
        terms = (term if isinstance(term, tuple) else (term,) for term in self._terms)
        distinct = {coefficient.as_integer_ratio() for term in terms for coefficient in term}
        divisor = math.gcd(*(numerator for numerator, _ in distinct)) or 1
        return Fraction(divisor, math.lcm(*(denominator for _, denominator in distinct)))

    @property
    def term_names(self) -> frozenset[str]:
        """The terms that it has, so that a method can tell whether it knows them all."""
        return frozenset(field.name for field in fields(self) if getattr(self, field.name))

    def __add__(self, other: SetCost) -> SetCost:
        def added(ours: Any, theirs: Any) -> Any:
            if isinstance(ours, tuple) and ours and theirs:
                return tuple(map(operator.add, ours, theirs))
            return ours + theirs

        return SetCost(*map(added, self._terms, other._terms))

    def __mul__(self, factor: Fraction | int) -> SetCost:
        def scaled(term: Any) -> Any:
            return tuple(factor * c for c in term) if isinstance(term, tuple) else factor * term

        return SetCost(*map(scaled, self._terms))

    @property
    def _terms(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]


def _dot(coefficients: Sequence[Fraction], amounts: Iterable[int]) -> Fraction:
    """Add up whole numbers as far as possible, since a large fleet has few denominators."""
    by_denominator: defaultdict[int, int] = defaultdict(int)
    for coefficient, amount in zip(coefficients, amounts, strict=True):
        if amount:
            by_denominator[coefficient.denominator] += coefficient.numerator * amount
    return sum((Fraction(total, each) for each, total in by_denominator.items()), Fraction(0))
