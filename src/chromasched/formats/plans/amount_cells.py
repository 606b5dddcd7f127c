"""A column of amounts: numbers, numbers with a unit as in "12 kg", or times such as "1h 30m"."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from chromasched.formats.messages import quoted, warn
from chromasched.formats.tables.amounts import decimal_mark_of, read_amount
from chromasched.model.durations import seconds_in, time_terms, time_unit, total_seconds
from chromasched.model.errors import InputError
from chromasched.model.numbers import whole_if_possible
from chromasched.model.stated import Unit

CURRENCY = "$€£ "
_WITH_UNIT = re.compile(r"([\d., ]*\d) ?([^\W\d_]+)\.?")
_UNIT_IN_HEADING = re.compile(
    r"(?i)[(\[] *(?:in )?([^\W\d][^)\]]{0,15}?) *[)\]]$|(?:^|[ _]|(?<=duration))"
    r"(ms|s|secs?|seconds|mins?|minutes|h|hrs|hours|days|k?g|t|tonnes|lbs?|l|litres|liters|m3)$"
)


class Amounts(NamedTuple):
    """`None` stands for an empty cell. `unit` is what the cells or their header name, if any."""

    numbers: list[int | Fraction | None]
    unit: Unit


def read_amounts(
    heading: str,
    cells: list[str],
    places: list[str],
    what: str,
    decimal_mark: str | None,
    read: Callable[[str, str, str, str | None], int | Fraction] = read_amount,
) -> Amounts:
    distinct, named = set(cells) - {""}, _UNIT_IN_HEADING.search(heading)
    unit, is_in_cells = named[1] or named[2] if named else "", False
    if re.search(r"[^\d\0., /eE+-]", "\0".join(distinct)):
        amounts = {cell: found for cell in distinct if (found := _WITH_UNIT.fullmatch(cell))}
        units = {found[2].casefold() for found in amounts.values()}
        if len(amounts) == len(distinct) and len(units) == 1:
            cells, unit = [cell and amounts[cell][1] for cell in cells], units.pop()
            is_in_cells = True
            decimal_mark = decimal_mark or decimal_mark_of(cells, "")
        elif times := {cell: terms for cell in distinct if (terms := time_terms(cell))}:
            return _times(heading, cells, places, what, times)
        elif len(units) > 1:
            by_unit = {amounts[c][2].casefold(): at for at, c in enumerate(cells) if c in amounts}
            one, other, *_ = by_unit.values()
            raise InputError(
                f"{places[other]}: {what} {quoted(cells[other])} is in another unit than "
                f"{quoted(cells[one])}; write all in one unit"
            )
    rows = zip(cells, places, strict=True)
    numbers = [read(cell, place, what, decimal_mark) if cell else None for cell, place in rows]
    return Amounts(numbers, Unit(unit if unit == "m" else time_unit(unit) or unit, is_in_cells))


def _times(
    heading: str,
    cells: list[str],
    places: list[str],
    what: str,
    times: dict[str, dict[str, Fraction]],
) -> Amounts:
    """Count the times in the smallest unit that any of them names."""
    short = {cell for cell in times if cell.count(":") == 1 and "." not in cell}
    in_words = any(":" not in cell for cell in times)
    for cell, place in zip(cells, places, strict=True):
        if cell and (cell not in times or (in_words and cell in short)):
            raise InputError(
                f"{place}: {what} {quoted(cell)} stands among times, and its unit is unclear; "
                "write it as 1:30:00, 1h 30m or 90s"
            )
    # A player's list has 59:30 beside 1:02:30.
    is_mixed = 0 < len(short) < len(times)
    if is_mixed or re.search(r"(?i)\bm+(in)?:s", heading):
        times |= {cell: time_terms(cell + ".0") for cell in short}
    if is_mixed:
        place = places[cells.index(min(short))]
        warn(place, f"beside longer times, {quoted(min(short))} was read as minutes and seconds")
    unit = min(set().union(*times.values()), key=seconds_in)
    lengths = {cell: total_seconds(terms) / seconds_in(unit) for cell, terms in times.items()}
    return Amounts(
        [whole_if_possible(lengths[cell]) if cell else None for cell in cells], Unit(unit, True)
    )
