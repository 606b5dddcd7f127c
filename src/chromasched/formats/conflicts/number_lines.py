"""Read and write many lines of numbers at once, for the formats that number their jobs."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chromasched.formats.messages import check_size, quoted, warn
from chromasched.formats.tables.document import Document
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.limits import MAX_CONFLICTS, MAX_JOBS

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


def check_index(place: str, word: bytes, count: int, what: str) -> int:
    """Read a word that must be a number from 1 to `count`."""
    number = whole_number(word.removeprefix(b"+").removeprefix(b"-"))
    if number is None:
        raise InputError(f"{place}: {quoted(word)} is not a {what} number")
    if word.startswith(b"-") or not 1 <= number <= count:
        shown = word[:20].decode()
        raise InputError(f"{place}: {what} {shown} is out of range; they run from 1 to {count}")
    return number


def pair_lines(pairs: Ints, prefix: str = "") -> str:
    """Write a line of two numbers for each pair."""
    blocks = (pairs[start : start + _BLOCK_ROWS] for start in range(0, len(pairs), _BLOCK_ROWS))
    return "".join((prefix + "%d %d\n") * len(b) % tuple(b.ravel().tolist()) for b in blocks)


def problem_line(document: Document) -> tuple[int, int, int | None]:
    """Return the number of the DIMACS line `p`, and its counts of jobs and of edges."""
    for line, content in document.lines():
        if content[0] in b"c#%":
            continue
        place, words = document.place(line), content.split()
        sizes = [whole_number(word) for word in words[2:4]]
        if words[0] != b"p" or not sizes or sizes[0] is None or None in sizes:
            raise InputError(f"{place}: expected 'p edge JOBS CONFLICTS', not {quoted(content)}")
        if words[1] in (b"cnf", b"wcnf", b"sat"):
            raise InputError(f"{place}: this DIMACS file holds a formula, not a graph")
        declared = sizes[1] if len(sizes) > 1 else None
        check_size(place, sizes[0], MAX_JOBS, "jobs")
        check_size(place, declared or 0, MAX_CONFLICTS, "conflicts")
        return line, sizes[0], declared
    raise InputError(f"{document.name}: the DIMACS line 'p edge JOBS CONFLICTS' is missing")


def check_edge_count(place: str, declared: int | None, listed: int, distinct: int) -> None:
    """Published files count an edge once or twice, whichever way they list it."""
    if declared not in (None, listed, distinct, 2 * distinct):
        warn(
            place,
            f"{declared:,} edges are declared, but {listed:,} are listed"
            + ("; the file may be cut short" if listed < (declared or 0) else ""),
        )


def ragged_numbers(lines: bytes, document: Document, first_line: int) -> tuple[Ints, Ints]:
    """Return the whole numbers in the lines, and how many stand in each."""
    text = np.frombuffer(lines + b"\n", np.uint8)
    is_digit = (text >= ord("0")) & (text <= ord("9"))
    borders = np.flatnonzero(np.diff(is_digit, prepend=False))
    starts, stops = borders[::2], borders[1::2]
    if lines.translate(None, b"0123456789 \t\n") or (stops - starts > 18).any():
        bad = re.search(rb"(?<![^ \t\n])(?!\d{1,18}(?![^ \t\n]))[^ \t\n]+", lines)
        assert bad is not None
        place = document.place(first_line + lines.count(b"\n", 0, bad.start()))
        raise InputError(f"{place}: {quoted(bad[0])} is not a job number or a weight")
    counts = np.diff(np.searchsorted(starts, np.flatnonzero(text == ord("\n"))), prepend=0)
    return np.fromstring(lines, np.int64, sep=" ")[: len(starts)], counts
