"""Read and write many lines of numbers at once, for the formats that number their jobs."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chromasched.formats.messages import quoted
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError

_BLOCK_ROWS = 2**16


def load_columns(
    lines: bytes, columns: Sequence[int], dtype: type[np.int64 | np.float64]
) -> NDArray[Any] | None:
    """Return the given columns of the lines, or `None` if some line does not hold them."""
    if not lines.strip():
        return np.empty((0, len(columns)), dtype)
    try:
        return np.loadtxt(io.BytesIO(lines), dtype, comments=None, usecols=columns, ndmin=2)
    except (ValueError, OverflowError):
        return None


def whole_number(word: bytes) -> int | None:
    """Read digits. A number too long for `int` is cut, and stays above every limit."""
    return int(word.lstrip(b"0")[:40] or b"0") if word.isdigit() else None


def check_index(place: str, word: bytes, count: int, what: str) -> None:
    """Refuse a word that is not a number from 1 to `count`."""
    number = whole_number(word.removeprefix(b"+").removeprefix(b"-"))
    if number is None:
        raise InputError(f"{place}: {quoted(word)} is not a {what} number")
    if word.startswith(b"-") or not 1 <= number <= count:
        shown = word[:20].decode()
        raise InputError(f"{place}: {what} {shown} is out of range; they run from 1 to {count}")


def pair_lines(pairs: Ints, prefix: str = "") -> str:
    """Write a line of two numbers for each pair."""
    blocks = (pairs[start : start + _BLOCK_ROWS] for start in range(0, len(pairs), _BLOCK_ROWS))
    return "".join((prefix + "%d %d\n") * len(b) % tuple(b.ravel().tolist()) for b in blocks)
