"""Exact numbers: reading speeds and counts, and writing fractions of any size."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Sequence
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import TypeAlias

from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.foreign import is_instance_of
from chromasched.model.limits import MAX_SPEED_DIGITS

SpeedLike: TypeAlias = int | float | str | Fraction | Decimal

_LONGEST_FRACTION = 30
_TOO_MANY_DIGITS = 10**MAX_SPEED_DIGITS


def parse_speed(speed: object, place: str, what: str = "speed") -> Fraction:
    """Read a positive number exactly. A float counts as its shortest decimal, so 0.1 is 1/10."""
    value = _parse_number(speed, place, what)
    if value <= 0:
        raise InputError(f"{place}: {what} {speed} must be above zero")
    return value


def parse_amount(amount: object, place: str, what: str) -> Fraction:
    """Read a number from 0 up exactly, such as a size, a cost or a weight."""
    value = _parse_number(amount, place, what)
    if value < 0:
        raise InputError(f"{place}: {what} {amount} must be 0 or more")
    return value


def parse_capacity(capacity: object, place: str, what: str = "capacity") -> int | Fraction:
    """Read a number from 0 up, written as a speed may be."""
    if isinstance(capacity, numbers.Integral) and int(capacity) >= 0:
        return parse_count(capacity, place, what)
    value = _parse_number(capacity, place, what)
    if value < 0:
        raise InputError(f"{place}: {what} {capacity} must be 0 or more")
    return whole_if_possible(value)


def _parse_number(number: object, place: str, what: str) -> Fraction:
    if is_instance_of(number, "numpy", "timedelta64"):  # it passes for an integer
        raise InputError(f"{place}: {what} {number} is not a number; divide it by a unit of time")
    if isinstance(number, numbers.Rational) and not isinstance(number, bool):
        value = Fraction(int(number.numerator), int(number.denominator))
    elif isinstance(number, str | Decimal | numbers.Real) and not isinstance(number, bool):
        value = _parse_text(str(number).strip(), place, what)
    else:
        raise InputError(f"{place}: {what} {reprlib.repr(number)} is not a number")
    if max(abs(value.numerator), value.denominator) >= _TOO_MANY_DIGITS:
        raise TooLargeError(f"{place}: a {what} may have at most {MAX_SPEED_DIGITS} digits")
    return value


def _parse_text(text: str, place: str, what: str) -> Fraction:
    shown = reprlib.repr(text)
    try:
        parts = [Decimal(part) for part in text.split("/", 1)]
    except InvalidOperation:
        raise InputError(f"{place}: {what} {shown} is not a number") from None
    for part in parts:
        if not part.is_finite():
            raise InputError(f"{place}: {what} {shown} is not a finite number")
        # Fraction would expand 1e999999999 digit by digit.
        if max(abs(part.adjusted()), len(part.as_tuple().digits)) > MAX_SPEED_DIGITS:
            raise TooLargeError(
                f"{place}: {what} {shown} has more digits than the limit of {MAX_SPEED_DIGITS}"
            )
    if len(parts) == 1:
        return Fraction(parts[0])
    if parts[1] == 0:
        raise InputError(f"{place}: {what} {shown} divides by zero")
    return Fraction(parts[0]) / Fraction(parts[1])


def parse_count(count: object, place: str, what: str) -> int:
    """Accept a whole number from 0 up, such as a capacity or a quantity."""
    if isinstance(count, float) and count.is_integer():
        count = int(count)
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or int(count) < 0:
        raise InputError(f"{place}: {what} {reprlib.repr(count)} must be a whole number, 0 or more")
    return int(count)


def whole_if_possible(number: int | Fraction) -> int | Fraction:
    return number.numerator if number.denominator == 1 else number


def amount_text(number: int | Fraction) -> str:
    """Write a size, a load or a capacity for people: "1,200" or "7.5"."""
    return (
        f"{int(number):,}"
        if number.denominator == 1 and number < 10**15
        else decimal_text(Fraction(number))
    )


def exact_text(number: int | Fraction, digits: int = 24) -> str:
    """Write "2.5" or "1/3", for a comparison that rounding could falsify.

    Only a number that takes more than `digits` either way is rounded.
    """
    value = Fraction(number)
    decimal = decimal_text(value, digits)
    if is_written_by(decimal, value):
        return decimal
    exact = fraction_text(value)
    return exact if len(exact) <= digits else decimal_text(value)


def is_written_by(decimal: str, value: Fraction) -> bool:
    return Fraction(decimal.replace(",", "")) == value


def integer_ratios(values: Sequence[Fraction]) -> list[int]:
    """Return the smallest integers in the same proportion as `values`."""
    scale = math.lcm(*(value.denominator for value in values))
    divisor = math.gcd(*(value.numerator for value in values)) or 1
    return [value.numerator // divisor * (scale // value.denominator) for value in values]


def fraction_text(value: Fraction) -> str:
    """Write "2/3" or "5". Unlike `str`, this is not stopped by Python's limit on digits."""
    numerator = f"{Decimal(value.numerator):f}"
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator):f}"


def decimal_text(value: Fraction, digits: int = 6) -> str:
    """Round for display. Unlike `float`, this does not overflow."""
    whole_digits = Decimal(value.numerator // value.denominator).adjusted() + 1
    precision = max(digits, whole_digits + 1) if whole_digits <= 15 else digits
    context = Context(prec=precision)
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator))
    rounded = rounded.normalize(context)
    return f"{rounded:,f}" if -7 < rounded.adjusted() < 15 else f"{rounded:e}"


def counted(count: int, noun: str) -> str:
    """Write "1 job" or "1,200 jobs"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def decimal_and_exact(value: Fraction) -> str:
    """Write "12", "8.5" or "0.666667 (2/3)"."""
    decimal, exact = decimal_text(value, 15), fraction_text(value)
    if is_written_by(decimal, value):
        return decimal.replace(",", "")
    if len(exact) > _LONGEST_FRACTION:
        return f"about {decimal_text(value)}"
    return exact if value.denominator == 1 else f"{decimal_text(value)} ({exact})"
