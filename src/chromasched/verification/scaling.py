"""Confirm that sizes, demands, values and weights were scaled rightly, and scale them anew.

The solvers work on whole multiples of a unit. The checker holds those against the numbers as they
were given, so that a fault in that arithmetic cannot mislead both alike.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.numbers import exact_text, parse_amount
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Amounts

# A decimal of so many digits is the shortest that rounds to its float.
_FLOAT_DIGITS = 15
_LARGEST_INT64_TOTAL = 2**61


def confirm(amounts: Amounts, given: Any, describe: Callable[[int], str]) -> None:
    """Raise a fault unless number k of `given` is `amounts.whole[k] * amounts.unit`."""
    whole, unit = amounts
    if len(given) != len(whole):
        raise FaultError(f"{len(given):,} numbers were given, but {len(whole):,} were scaled")
    exact: dict[tuple[type, Any], Fraction] = {}
    for index in _in_doubt(amounts, given):
        number, multiple = given[index], int(whole[index])
        if not isinstance(number, int | Fraction):
            if (key := (type(number), number)) not in exact:
                exact[key] = parse_amount(number, describe(index), "number")
            number = exact[key]
        if number.numerator * unit.denominator != multiple * unit.numerator * number.denominator:
            raise FaultError(
                f"{describe(index)} is {exact_text(number)}, but was scaled to "
                f"{exact_text(multiple * unit)}"
            )


def _in_doubt(amounts: Amounts, given: Any) -> Iterable[int]:
    """Pass over the integers and floats that equal a short decimal, by whole arrays."""
    whole, unit = amounts
    is_array = isinstance(given, np.ndarray)
    plain = (
        given.dtype in (np.int64, np.float64) if is_array else set(map(type, given)) <= {int, float}
    )
    scales = (10**digits for digits in range(_FLOAT_DIGITS))
    scale = next((each for each in scales if each % unit.denominator == 0), None)
    if plain and scale and max(1, int(whole.max(initial=0))) * unit * scale < 10**_FLOAT_DIGITS:
        decimals = whole.astype(np.int64) * int(unit * scale) / scale
        return list(np.flatnonzero(np.asarray(given) != decimals).tolist())
    return range(len(given))


def infinite(given: Any) -> Flags:
    return np.asarray(
        np.asarray(given, None if isinstance(given, np.ndarray) else object) == np.inf
    )


def in_lowest_terms(amounts: Amounts, quantities: Ints) -> Amounts:
    """Return the amounts in the largest unit, with 0 for a job that has no units."""
    whole = np.where(quantities > 0, amounts.whole, 0)
    divisor = int(np.gcd.reduce(whole))
    whole = whole // (divisor or 1)
    fits = int(whole.max(initial=0)) * int(quantities.sum()) < _LARGEST_INT64_TOTAL
    fits = fits or int((whole.astype(object) * quantities).sum()) < _LARGEST_INT64_TOTAL
    return Amounts(
        whole.astype(np.int64 if fits else object), divisor * amounts.unit or Fraction(1)
    )
