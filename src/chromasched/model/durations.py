"""Times as people write them, such as "1h 30m" and "0:01:30", and their units."""

from __future__ import annotations

import re
from fractions import Fraction

# Each unit's length in seconds, and its spellings, from the shortest unit up.
_UNITS = {
    "milliseconds": (Fraction(1, 1000), "ms|msecs?|milliseconds?"),
    "seconds": (Fraction(1), "s|secs?|seconds?"),
    "minutes": (Fraction(60), "m|mins?|minutes?"),
    "hours": (Fraction(3600), "h|hrs?|hours?"),
    "days": (Fraction(86_400), "d|days?"),
}
_TERM = re.compile(r"(\d{1,15}(?:\.\d{1,15})?) ?([a-z]+)[., ]*")
_CLOCK = re.compile(
    r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,15})?)|(\.\d{1,15}))?"
)


def time_unit(word: str) -> str | None:
    """Return "minutes" for "min", and `None` for a word that is no unit of time."""
    spelt = (unit for unit, (_, words) in _UNITS.items() if re.fullmatch(words, word.casefold()))
    return next(spelt, None)


def seconds_in(unit: str) -> Fraction:
    return _UNITS[unit][0]


def time_terms(text: str) -> dict[str, Fraction]:
    """Return the amount of each unit in a time, or nothing if the text is no time.

    As in a spreadsheet, "1:30" is hours and minutes, and "1:30.5" is minutes and seconds.
    """
    if clock := _CLOCK.fullmatch(text):
        days, *parts, decimals = clock.groups()
        parts = [None, parts[0], parts[1] + decimals] if decimals else parts
        amounts = zip(("days", "hours", "minutes", "seconds"), (days, *parts), strict=True)
        return {unit: Fraction(amount) for unit, amount in amounts if amount}
    text, terms = text.casefold().removeprefix("pt"), {}
    for amount, word in _TERM.findall(text):
        if (unit := time_unit(word)) is None or unit in terms:
            return {}
        terms[unit] = Fraction(amount)
    return {} if _TERM.sub("", text) else terms


def total_seconds(terms: dict[str, Fraction]) -> Fraction:
    return sum((amount * seconds_in(unit) for unit, amount in terms.items()), Fraction())
