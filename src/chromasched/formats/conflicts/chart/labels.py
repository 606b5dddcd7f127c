"""The parts of a chart's label: "1. Acids" has a code and a name, "1.1, 1.2" two codes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from chromasched.formats.conflicts.chart.grid import label_key

_NUMBER = r"\d+(?:\.\d+)*+"
_NUMBERS = rf"{_NUMBER}(?:(?: ?[,;/&\n] ?|,? (?:and|or) | (?=\d+\.\d)){_NUMBER})*+"
_KIND = r"(?i:(?:class(?:es)?|group|div(?:ision)?s?\.?) )?"
_DASH = "[-\u2013\u2014:]"
_BARE = re.compile(rf"{_KIND}\(?(?P<codes>{_NUMBERS}|[A-Z]{{1,3}})[.)]?(?P<name>)")
_NAMED = [
    re.compile(rf"{_KIND}\(?(?P<codes>{_NUMBERS})(?:[.):] ?| ?{_DASH} ?| )(?P<name>\D.*)", re.S),
    re.compile(rf"{_KIND}(?P<codes>[A-Z]{{1,3}})(?:[.):] | {_DASH} )(?P<name>.+)", re.S),
    re.compile(rf"(?P<name>.+?) ?\({_KIND}(?P<codes>{_NUMBERS}|[A-Z]{{1,3}})\)", re.S),
]
_NUMBERED = re.compile(rf"(?P<name>\D+) (?P<codes>{_NUMBERS})")
_LONGEST = 200


class Label(NamedTuple):
    """`is_serial` marks a name that merely ends in a number, as "Tank 1" does."""

    codes: tuple[str, ...]
    name: str
    is_serial: bool = False


def code_key(codes: Iterable[str]) -> frozenset[str]:
    """What must agree for two labels to bear the same codes: 01 is 1."""
    return frozenset(code.lstrip("0") for code in codes)


def parts_of(label: str) -> Label:
    text = label.replace(",", ".") if re.fullmatch(r"\d+,\d", label) else label
    for pattern in (_BARE, *_NAMED, _NUMBERED) if len(text) <= _LONGEST else ():
        if found := pattern.fullmatch(text):
            codes = re.findall(_NUMBER, found["codes"]) or [found["codes"]]
            return Label(tuple(codes), found["name"].strip(), pattern is _NUMBERED)
    return Label((), label)


def loose_matches(rows: list[list[str]], columns: list[str]) -> list[int | None]:
    """Find each row's column by a code or a name that they share, where no other row does."""
    by_key: dict[object, list[int]] = {}
    parts = list(map(parts_of, columns))
    for at, (label, (codes, name, is_serial)) in enumerate(zip(columns, parts, strict=True)):
        for key in {label_key(label), code_key(codes), "" if is_serial else label_key(name)}:
            by_key.setdefault(key, []).append(at)

    def only(key: object) -> int | None:
        found = by_key.get(key, []) if key else []
        return found[0] if len(found) == 1 else None

    def match(cell: str) -> int | None:
        codes, name, is_serial = parts_of(cell)
        at = only(code_key(codes))
        if at is not None and (not name or label_key(parts[at].name) in ("", label_key(name))):
            return at
        at = only(label_key(cell))
        return only(label_key(name)) if at is None and not is_serial else at

    found = [next((at for at in map(match, cells) if at is not None), None) for cells in rows]
    claims = Counter(found)
    return [at if claims[at] == 1 else None for at in found]


def codes_in(cells: list[str]) -> tuple[str, ...]:
    """Return the codes of a row, which may stand in any of its label cells."""
    return next(filter(None, (parts_of(cell).codes for cell in cells)), ())


def other_spellings(cell: str) -> list[str]:
    codes, name, is_serial = parts_of(cell)
    return [*codes, name] if name and codes and not is_serial else [*codes]
