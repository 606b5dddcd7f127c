"""A column of sizes: numbers, amounts such as "12 kg", or times such as "1h 30m" and "0:01:30"."""

from __future__ import annotations

import re
from fractions import Fraction

from chromasched.formats.messages import quoted
from chromasched.formats.tables.amounts import decimal_mark_of, read_size
from chromasched.model.errors import InputError
from chromasched.model.numbers import whole_if_possible

Sizes = list[int | Fraction | None]

# Each unit's length in milliseconds, and its spellings.
_UNITS = {
    "milliseconds": (1, "ms|msecs?|milliseconds?"),
    "seconds": (1000, "s|secs?|seconds?"),
    "minutes": (60_000, "m|mins?|minutes?"),
    "hours": (3_600_000, "h|hrs?|hours?"),
    "days": (86_400_000, "d|days?"),
}
_WITH_UNIT = re.compile(r"([\d., ]*\d) ?([^\W\d_]+)\.?")
_TERM = re.compile(r"(\d{1,15}(?:\.\d{1,15})?) ?([a-z]+)[., ]*")
_CLOCK = re.compile(
    r"(?:(\d{1,9}) days?,? )?(?:(\d{1,9}):(?=\d\d:))?(\d{1,9}):([0-5]\d(?:\.\d{1,15})?)"
)


def read_sizes(cells: list[str], places: list[str], decimal_mark: str | None) -> tuple[Sizes, str]:
    """Return the sizes, `None` for an empty cell, and the unit that the cells name, if any."""
    distinct = set(cells) - {""}
    if not re.search(r"[^\d\0., /eE+-]", "\0".join(distinct)):
        return _numbers(cells, places, decimal_mark), ""
    amounts = {cell: found for cell in distinct if (found := _WITH_UNIT.fullmatch(cell))}
    units = {found[2].casefold() for found in amounts.values()}
    if len(amounts) == len(distinct) and len(units) == 1:
        bare = [cell and amounts[cell][1] for cell in cells]
        return _numbers(bare, places, decimal_mark or decimal_mark_of(bare, "")), units.pop()
    times = {cell: terms for cell in distinct if (terms := _terms(cell))}
    return _times(cells, places, times) if times else (_numbers(cells, places, decimal_mark), "")


def _numbers(cells: list[str], places: list[str], decimal_mark: str | None) -> Sizes:
    return [
        read_size(cell, place, decimal_mark) if cell else None
        for cell, place in zip(cells, places, strict=True)
    ]


def _terms(cell: str) -> dict[str, Fraction]:
    """Return the amount of each unit in a time, or nothing if the cell is no time."""
    if clock := _CLOCK.fullmatch(cell):
        parts = zip(("days", "hours", "minutes", "seconds"), clock.groups(), strict=True)
        return {unit: Fraction(amount) for unit, amount in parts if amount}
    text, terms = cell.casefold().removeprefix("pt"), {}
    for amount, word in _TERM.findall(text):
        unit = next((u for u, (_, words) in _UNITS.items() if re.fullmatch(words, word)), None)
        if unit is None or unit in terms:
            return {}
        terms[unit] = Fraction(amount)
    return {} if _TERM.sub("", text) else terms


def _times(
    cells: list[str], places: list[str], times: dict[str, dict[str, Fraction]]
) -> tuple[Sizes, str]:
    """Count the times in the smallest unit that any of them names."""
    named = set().union(*times.values())
    unit = next(unit for unit in _UNITS if unit in named)
    lengths = {
        cell: whole_if_possible(
            Fraction(sum(amount * _UNITS[u][0] for u, amount in terms.items()), _UNITS[unit][0])
        )
        for cell, terms in times.items()
    }
    # "1:30" may be hours and minutes. Only beside its like, or beside "1:02:30", is that settled.
    short = {cell for cell in times if cell.count(":") == 1}
    in_words = any(":" not in cell for cell in times)
    for cell, place in zip(cells, places, strict=True):
        if cell and (cell not in times or (in_words and cell in short)):
            raise InputError(
                f"{place}: size {quoted(cell)} stands among times, and its unit is unclear; "
                "write it as 1:30:00, 1h 30m or 90s"
            )
        if cell and not lengths[cell]:
            raise InputError(f"{place}: size {quoted(cell)} must be above zero")
    sizes: Sizes = [lengths.get(cell) for cell in cells]
    return sizes, "the unit after the colon" if len(short) == len(times) else unit
