"""What a caller may say about a file, where detection is not enough."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from chromasched.formats.messages import quoted
from chromasched.model.errors import InputError

Listing: TypeAlias = str | Iterable[str | int]

ADJACENCY = "adjacency"
ROWS_COLUMNS = "rows-columns"


@dataclass(frozen=True)
class ReadOptions:
    """The keyword arguments of `read`, checked. `None` leaves a choice to detection."""

    format: str | None = None
    marks: tuple[str, ...] | None = None
    header: bool | None = None
    matrix: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    columns: tuple[str, ...] | None = None
    weights: bool = False
    size_column: str | None = None
    # False for a file to which the user's options do not apply, so that none is advised.
    takes_options: bool = True

    @classmethod
    def of(
        cls,
        format: str | None,
        marks: Listing | None,
        header: bool | None,
        matrix: str | None,
        encoding: str | None,
        sheet: str | int | None,
        columns: Listing | None,
        weights: bool = False,
        size_column: str | int | None = None,
    ) -> ReadOptions:
        if matrix not in (None, ADJACENCY, ROWS_COLUMNS):
            raise InputError(f"--matrix {quoted(matrix)} is not {ADJACENCY} or {ROWS_COLUMNS}")
        if header not in (None, True, False):
            raise InputError(f"header must be True, False or None, not {quoted(header)}")
        format = None if format == "auto" else format
        sizes = None if size_column is None else str(size_column).strip()
        options = cls(
            format, _items(marks), header, matrix, encoding, sheet, _items(columns), weights, sizes
        )
        if options.marks == ():
            raise InputError("--marks needs at least one mark, as in --marks X,O")
        if options.columns is not None and len(options.columns) < 2:
            raise InputError("--columns needs two names or numbers, or more, as in --columns 2,3")
        return options

    @property
    def names_headers(self) -> bool:
        return any(not name.isdecimal() for name in self.columns or ())


def _items(listing: Listing | None) -> tuple[str, ...] | None:
    if listing is None:
        return None
    is_list = isinstance(listing, Iterable) and not isinstance(listing, str)
    items = listing if is_list else str(listing).split(",")
    return tuple(filter(None, (str(item).strip() for item in items)))
