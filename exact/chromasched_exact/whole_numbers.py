"""Turn the caller's numbers into whole multiples of one unit, without rounding."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np


class Multiples(NamedTuple):
    """Numbers as whole `counts` of one `unit`."""

    counts: list[int]
    unit: Fraction


def exact(number: Any) -> Fraction | int:
    """Read a float as it is printed, and leave no numpy integer that could overflow."""
    if isinstance(number, int | np.integer):
        return int(number)
    read = Fraction(str(number) if isinstance(number, float) else number)
    return Fraction(int(read.numerator), int(read.denominator))


def common_unit(numbers: Iterable[Fraction | int]) -> Fraction:
    """Return the largest number of which all are whole multiples, or 1 if all are 0."""
    distinct = set(numbers)
    numerator = math.gcd(*(number.numerator for number in distinct)) or 1
    return Fraction(numerator, math.lcm(*(number.denominator for number in distinct)))


def multiples(numbers: Sequence[Any], count: int, name: str) -> Multiples:
    """Scale a column that must hold `count` numbers from 0 up. `name` is for the message."""
    read = list(map(exact, numbers))
    if len(read) != count:
        raise ValueError(f"{name} must hold {count} numbers, not {len(read)}")
    if min(read, default=0) < 0:
        raise ValueError(f"{name}: entry {read.index(min(read))} is below zero")
    unit = common_unit(read)
    whole = {number: number // unit for number in set(read)}
    return Multiples([whole[number] for number in read], unit)
