"""Speeds and counts as spreadsheets show them: with decimal commas and grouped thousands."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction

from chromasched.formats.messages import check_size, quoted
from chromasched.model.errors import InputError
from chromasched.model.limits import MAX_UNITS
from chromasched.model.numbers import parse_speed, whole_if_possible

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d+))?")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_ZERO = re.compile(r"[-+]?(0+\.?0*|\.0+)([eE][-+]?\d+)?")
_DECIMAL = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,9})?")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def read_positive(cell: str, place: str, what: str, decimal_mark: str | None) -> Fraction:
    """Read a number above 0. `decimal_mark` is the table's, or `None` if nothing shows it."""
    return parse_speed(_decimal(cell, place, what, decimal_mark), place, what)


def _decimal(cell: str, place: str, what: str, decimal_mark: str | None) -> str:
    text = unicodedata.normalize("NFKC", cell).replace("\u2044", "/") if _is_wide(cell) else cell
    if not _EITHER_WAY.fullmatch(text):
        return _plain(text)
    if text[-4] != (decimal_mark or "."):
        raise _ambiguous(place, what, text)
    return text.replace(",", ".")


def read_amount(cell: str, place: str, what: str, decimal_mark: str | None) -> int | Fraction:
    """Read a number from 0 up, such as a size, a cost or a weight."""
    if cell.isascii() and cell.isdigit() and len(cell) < 19:
        return int(cell)
    if decimal_mark and _EITHER_WAY.fullmatch(cell) and cell[-4] != decimal_mark:
        return read_count(cell, place, what, decimal_mark)
    text = _decimal(cell, place, what, decimal_mark)
    if _ZERO.fullmatch(text):
        return 0
    if text[:1] == "-" and is_number(text):
        raise InputError(f"{place}: {what} {text[:60]} must not be negative")
    return whole_if_possible(parse_speed(text, place, what))


def read_limit(cell: str, place: str, what: str, decimal_mark: str | None) -> int | Fraction:
    """Read a capacity or a cost. "1.200" is never taken for a fraction, as it seldom is one."""
    read = read_count if _EITHER_WAY.fullmatch(cell) else read_amount
    return read(cell, place, what, decimal_mark)


def read_count(cell: str, place: str, what: str, decimal_mark: str | None) -> int:
    """Read a whole number from 0 up, such as "1200", "1,200", "1 200" or "12.0"."""
    if cell.isascii() and cell.isdigit() and len(cell) < 12:
        return int(cell)
    text = unicodedata.normalize("NFKC", cell) if _is_wide(cell) else cell
    if _EITHER_WAY.fullmatch(text) and text[-4] == (decimal_mark or "."):
        raise _ambiguous(place, what, text)
    text = _plain(text)
    number = Decimal(text) if _DECIMAL.fullmatch(text) else None
    if number is not None and number > MAX_UNITS:
        check_size(place, int(min(number, Decimal(10**30))), MAX_UNITS, "units")
    if number is None or number != number.to_integral_value():
        raise InputError(f"{place}: {what} {quoted(cell)} must be a whole number, 0 or more")
    return int(number)


def decimal_mark_of(cells: list[str], separator: str) -> str | None:
    """Tell a table's decimal mark from its numbers that read one way only, or from semicolons."""
    clear = [cell for cell in set(cells) if not _EITHER_WAY.fullmatch(cell)]
    if any(_DECIMAL_COMMA.fullmatch(cell) for cell in clear):
        return ","
    if any(re.fullmatch(r"\d*\.\d+", cell) for cell in clear):
        return "."
    return "," if separator == ";" else None


def _is_wide(cell: str) -> bool:
    """Whether the cell has the full-width digits of an East Asian keyboard."""
    return re.search("[\uff10-\uff19]", cell) is not None


def _plain(text: str) -> str:
    if grouped := _GROUPED.fullmatch(text):
        whole = text[: grouped.start(2) - 1] if grouped[2] else text
        return whole.replace(grouped[1], "") + (f".{grouped[2]}" if grouped[2] else "")
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def _ambiguous(place: str, what: str, text: str) -> InputError:
    whole, fraction = text[:-4], text[-3:]
    small = f"{whole}.{fraction}0" if int(fraction) else whole
    choice = f"write {whole}{fraction} or {small}"
    if what in ("quantity", "units", "count") and int(fraction):
        choice = f"it must be a whole number, such as {whole}{fraction}"
    return InputError(
        f"{place}: in {what} {quoted(text)}, {text[-4]!r} may mark decimals or thousands; {choice}"
    )
