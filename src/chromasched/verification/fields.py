"""Take typed values out of JSON that may hold anything."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.problem import (
    Directory,
    quoted,
)
from chromasched.verification.verdict import FaultError

_NUMBER = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?)(?:/([0-9]+))?")
_TYPE_NAMES = {list: "a list", dict: "an object", str: "text", int: "a whole number"}


def field(holder: Mapping[str, Any], key: str, place: str, kind: type) -> Any:
    if key not in holder:
        raise FaultError(f"{place} has no {key!r}")
    if not isinstance(holder[key], kind) or isinstance(holder[key], bool):
        raise FaultError(f"{key!r} of {place} is {quoted(holder[key])}, not {_TYPE_NAMES[kind]}")
    return holder[key]


def list_of(holder: Mapping[str, Any], key: str, place: str, *kinds: type) -> list[Any]:
    return all_of(field(holder, key, place, list), f"{key!r} of {place}", *kinds)


def all_of(items: list[Any], place: str, *kinds: type) -> list[Any]:
    if not set(map(type, items)) <= set(kinds):
        wrong = next(item for item in items if type(item) not in kinds)
        wanted = " or ".join(_TYPE_NAMES[kind] for kind in kinds)
        raise FaultError(f"{place} holds {quoted(wrong)}, which is not {wanted}")
    return items


def named_jobs(holder: Mapping[str, Any], key: str, place: str, directory: Directory) -> Ints:
    return directory.find(list_of(holder, key, place, str, int), place)


def amounts(holder: Mapping[str, Any], key: str, place: str) -> Ints:
    try:
        return np.array(list_of(holder, key, place, int), np.int64)
    except OverflowError:
        raise FaultError(f"{key!r} of {place} holds a number that needs over 64 bits") from None


def fraction(holder: Mapping[str, Any], key: str, *, signed: bool = False) -> Fraction | None:
    stated = holder.get(key)
    if stated is None:
        return None
    text = stated if isinstance(stated, str) else quoted(stated)
    parts = _NUMBER.fullmatch(text)
    if parts is None or not Decimal(parts[2] or 1) or (text[0] == "-" and not signed):
        what = key if re.fullmatch("[a-z_]+", str(key)) else quoted(key)
        raise FaultError(f'{what} {quoted(stated)} is not a number such as "2/3"')
    # Decimal is not stopped by Python's limit on the digits of an integer.
    return Fraction(Decimal(parts[1])) / Fraction(Decimal(parts[2] or 1))
