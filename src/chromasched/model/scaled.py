"""Exact numbers, such as sizes or weights, as whole multiples of one unit."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.limits import MAX_SPEED_DIGITS
from chromasched.model.numbers import parse_amount, whole_if_possible

# Numbers that add up to less than this are 64-bit integers, with room to add two sums.
LARGEST_INT64_TOTAL = 2**61
# A decimal of up to 15 digits is the shortest that rounds to its float.
_FLOAT_DIGITS = 15


@dataclass(frozen=True, eq=False)
class Scaled:
    """Number k is `whole[k] * unit`. `whole` holds Python integers if its sum could overflow."""

    whole: Ints
    unit: Fraction
    # The numbers as the caller gave them, from which the checker confirms the scaling.
    as_given: Any = field(default=None, kw_only=True, repr=False)

    def number(self, index: int) -> int | Fraction:
        return whole_if_possible(int(self.whole[index]) * self.unit)


def scaled(
    values: Any, place: Callable[[int], str], what: str, quantities: Ints | None = None
) -> Scaled:
    """Read numbers from 0 up exactly, with the largest unit that makes all of them whole.

    `place(k)` and `what` name number k in an error. It may be added up `quantities[k]` times.

    >>> sizes = scaled([0.5, "3/4", 0], str, "size")
    >>> sizes.whole.tolist(), sizes.unit
    ([2, 3, 0], Fraction(1, 4))
    """
    if not len(values):
        return Scaled(np.zeros(0, np.int64), Fraction(1))
    whole, scale = _scaled_at_once(values) or _scaled_one_by_one(values, place, what)
    divisor = int(np.gcd.reduce(whole)) or scale
    whole = whole // divisor
    counts = 1 if quantities is None else np.maximum(quantities, 1)
    fits = (
        int(whole.max()) < LARGEST_INT64_TOTAL
        and (whole.astype(np.float64) * counts).sum() < LARGEST_INT64_TOTAL
    )
    whole = whole.astype(np.int64 if fits else object)
    return Scaled(whole, Fraction(divisor, scale), as_given=copy.copy(values))


def _scaled_at_once(values: Any) -> tuple[Ints, int] | None:
    """Read integers and short decimals by whole arrays."""
    if not isinstance(values, np.ndarray) and not set(map(type, values)) <= {int, float}:
        return None
    array = np.asarray(values)
    if array.dtype.kind in "iu" and array.min() >= 0 and array.max() < LARGEST_INT64_TOTAL:
        return array.astype(np.int64), 1
    if array.dtype == np.float64 and array.min() >= 0:
        for digits in range(_FLOAT_DIGITS):
            scaled = np.rint(array * 10**digits)
            if not scaled.max() < 10**_FLOAT_DIGITS:
                break
            if np.array_equal(scaled / 10**digits, array):
                return scaled.astype(np.int64), 10**digits
    return None


def _scaled_one_by_one(values: Any, place: Callable[[int], str], what: str) -> tuple[Ints, int]:
    parsed: dict[tuple[type, Any], Fraction] = {}
    sizes, scale = [], 1
    for job, value in enumerate(values):
        try:
            size = parsed[type(value), value]
        except (KeyError, TypeError):
            try:
                size = parsed[type(value), value] = parse_amount(value, "", what)
            except InputError:  # the place is worked out only now, since that is slow
                size = parse_amount(value, place(job), what)
            scale = math.lcm(scale, size.denominator)
            if scale.bit_length() > 8 * MAX_SPEED_DIGITS:
                raise TooLargeError(
                    f"{place(job)}: the {what}s so far have no common denominator of a workable "
                    "length; round them to decimals"
                ) from None
        sizes.append(size)
    return np.array([size.numerator * (scale // size.denominator) for size in sizes], object), scale
