"""The machines as the checker sees them, in the units of the jobs' sizes and demands."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from chromasched.verification.problem import IMPOSSIBLE, Bound


@dataclass(frozen=True)
class ScaledFleet:
    """Machines whose capacities and limits are whole numbers, with the jobs' total for "no limit".

    Speeds and capacities count in `size_unit`s, and `limits` has a row for each resource. `indices`
    gives each machine's place in the result. In an open fleet the last `spare` machines are named
    by no rule, and stand for any number of their kind.
    """

    speeds: Sequence[Fraction]
    capacities: Sequence[int]
    indices: Sequence[int]
    limits: Sequence[Sequence[int]] = ()
    costs: Sequence[Fraction] = ()
    size_unit: Fraction = Fraction(1)
    spare: int = 0

    def __len__(self) -> int:
        return len(self.speeds)

    @property
    def rooms(self) -> list[Sequence[int]]:
        """The capacities and then the limits: a row for each dimension in which jobs must fit."""
        return [self.capacities, *self.limits]

    def fastest_first(self) -> ScaledFleet:
        machines = sorted(zip(self.speeds, self.capacities, range(len(self)), strict=True))
        return replace(self.only([machine for *_, machine in machines[::-1]]), spare=self.spare)

    def only(self, machines: Sequence[int]) -> ScaledFleet:
        def picked(row: Sequence[Any]) -> list[Any]:
            return [row[machine] for machine in machines]

        return replace(
            self,
            speeds=picked(self.speeds),
            capacities=picked(self.capacities),
            indices=picked(self.indices),
            limits=list(map(picked, self.limits)),
            costs=self.costs and picked(self.costs),
            spare=sum(machine >= len(self) - self.spare for machine in machines),
        )

    def machines_if_too_few(self, room: int) -> Bound:
        """Return how many machines are needed if these, each with `room`, do not hold the jobs."""
        return Fraction(len(self) + 1) if self.spare and room else IMPOSSIBLE


def time_steps(speeds: Sequence[Fraction]) -> tuple[Fraction, list[int]]:
    """Return the longest time that divides every 1 / speed, and each of those as its multiple."""
    above = math.gcd(*(speed.denominator for speed in speeds))
    below = math.lcm(*(speed.numerator for speed in speeds))
    multiples = [speed.denominator // above * (below // speed.numerator) for speed in speeds]
    return Fraction(above, below), multiples


def common_divisor(numbers: Sequence[Fraction]) -> Fraction:
    """Return the largest fraction of which all are whole multiples, or 1 if all are 0."""
    above = math.gcd(*(number.numerator for number in numbers))
    return Fraction(above or 1, math.lcm(*(number.denominator for number in numbers)))
