"""Job sizes as whole multiples of one exact unit."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.limits import MAX_SPEED_DIGITS
from chromasched.model.numbers import parse_speed

# Sizes that add up to less than this are 64-bit integers, with room to add two sums.
LARGEST_NARROW_TOTAL = 2**61
# A decimal of up to 15 digits is the shortest that rounds to its float.
_FLOAT_DIGITS = 15


def whole_sizes(
    values: Any, place: Callable[[int], str], quantities: Ints | None
) -> tuple[Ints | None, Fraction]:
    """Return coprime whole sizes, or `None` if all are equal, and the size that 1 stands for."""
    whole, scale = _scaled_at_once(values) or _scaled_one_by_one(values, place)
    divisor = int(np.gcd.reduce(whole))
    if whole.max() == divisor:
        return None, Fraction(divisor, scale)
    whole = whole // divisor
    counts = 1 if quantities is None else np.maximum(quantities, 1)
    narrow = (
        int(whole.max()) < LARGEST_NARROW_TOTAL
        and (whole.astype(np.float64) * counts).sum() < LARGEST_NARROW_TOTAL
    )
    return whole.astype(np.int64 if narrow else object), Fraction(divisor, scale)


def _scaled_at_once(values: Any) -> tuple[Ints, int] | None:
    """Read positive integers and short decimals by whole arrays."""
    if not isinstance(values, np.ndarray) and not set(map(type, values)) <= {int, float}:
        return None
    array = np.asarray(values)
    if array.dtype.kind in "iu" and array.min() > 0 and array.max() < LARGEST_NARROW_TOTAL:
        return array.astype(np.int64), 1
    if array.dtype == np.float64 and array.min() > 0:
        for digits in range(_FLOAT_DIGITS):
            scaled = np.rint(array * 10**digits)
            if not scaled.max() < 10**_FLOAT_DIGITS:
                break
            if np.array_equal(scaled / 10**digits, array):
                return scaled.astype(np.int64), 10**digits
    return None


def _scaled_one_by_one(values: Any, place: Callable[[int], str]) -> tuple[Ints, int]:
    parsed: dict[tuple[type, Any], Fraction] = {}
    sizes, scale = [], 1
    for job, value in enumerate(values):
        try:
            size = parsed[type(value), value]
        except (KeyError, TypeError):
            try:
                size = parsed[type(value), value] = parse_speed(value, "", "size")
            except InputError:  # the place is worked out only now, since that is slow
                size = parse_speed(value, place(job), "size")
            scale = math.lcm(scale, size.denominator)
            if scale.bit_length() > 8 * MAX_SPEED_DIGITS:
                raise TooLargeError(
                    f"{place(job)}: the sizes so far have no common denominator of a workable "
                    "length; round them to decimals"
                ) from None
        sizes.append(size)
    return np.array([size.numerator * (scale // size.denominator) for size in sizes], object), scale
