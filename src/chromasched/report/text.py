"""Names and numbers as they are shown, in the terminal and in pictures."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction

from chromasched.model.numbers import decimal_text, exact_text, fraction_text, is_written_by

# Control codes, line separators, marks that reorder their surroundings, and what XML cannot hold.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    r"""Spell out what a screen would act on: an escape becomes the four characters `\x1b`."""
    return _UNSAFE.sub(lambda found: ascii(found.group())[1:-1], str(text))


def width_of(text: str) -> int:
    """Count the columns that printable text takes."""
    if text.isascii():
        return len(text)
    visible = (char for char in text if unicodedata.category(char) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)


def shortened(name: object, columns: int) -> str:
    """Fit a name in `columns`. Its end is kept if there is room, as similar names differ there."""
    text = printable(name)
    if width_of(text) <= columns:
        return text
    for kept in range(min(columns - 1, len(text)), 0, -1):
        tail = kept // 3 if kept >= 16 or text[-1].isdigit() else 0
        short = f"{text[: kept - tail]}…{text[len(text) - tail :]}"
        if width_of(short) <= columns:
            return short
    return "…"


def exactly(value: Fraction) -> str:
    """Write what `decimal_text` leaves unsaid: "exactly 2/3", "rounded" or nothing."""
    exact = fraction_text(value)
    if value.denominator > 1 and len(exact) <= 15:
        return f"exactly {exact}"
    return "rounded" if is_rounded(value) else ""


def is_rounded(value: Fraction) -> bool:
    return not is_written_by(decimal_text(value), value)


def speed_text(speed: Fraction) -> str:
    """Write a speed as its owner probably did: "2.5", "1/3" or "0.3333333333"."""
    return exact_text(speed, 15)


def typed_amount(amount: int | Fraction) -> str:
    """Write a number exactly, as an option takes it: "1200", "2.5" or "1/3"."""
    decimal = decimal_text(Fraction(amount), 15)
    is_exact = is_written_by(decimal, Fraction(amount))
    return decimal.replace(",", "") if is_exact else fraction_text(Fraction(amount))


def percent_text(share: Fraction) -> str:
    """Write a share to three digits, so that a small gap never reads as none."""
    return f"{decimal_text(100 * share, 3)}%"
