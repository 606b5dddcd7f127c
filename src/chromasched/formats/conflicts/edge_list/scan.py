"""The fast path for large edge lists: numpy finds the cells, and pyarrow tells the names apart.

It gives what reading row by row gives, or gives up where a file needs that care. Unlike a columnar
CSV reader, it takes rows of any length and comments between them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from chromasched.formats.conflicts.edge_list.name_numbering import numbered, take
from chromasched.formats.names import cell_text
from chromasched.formats.tables.dialect import WIDE_SPACES
from chromasched.formats.tables.table import TextTable
from chromasched.model.arrays import Flags, Ints

BLOCK_BYTES = 2**21
_LINE_FEED, _QUOTE, _SPACE, _TAB = b'\n" \t'


class _NeedsCareError(Exception):
    """The text has a form that only the row-by-row reader handles."""


@dataclass
class _Cells:
    """Cell c of a block is `block[starts[c]:stops[c]]`. Row r has `counts[r]` from `firsts[r]`."""

    starts: Ints
    stops: Ints
    firsts: Ints
    counts: Ints


def scan(
    table: TextTable, first_line: int, columns: tuple[int, int], width: int
) -> tuple[list[str], Ints, Ints, int] | None:
    """Return the fields of `NamedRows` for the rows from `first_line` on, or `None` to give up."""
    if table.separator in (WIDE_SPACES, "|") or table.dialect.tuples:
        return None
    chunks, lines, overfull_line = [], [], 0
    try:
        for line, block in _blocks(table.document.data, first_line):
            cells = _spaced_cells(block) if table.dialect.spaced else _cells(block, table.separator)
            rows = np.flatnonzero(_data_rows(table, block, cells, line))
            chunks.append(_name_cells(block, cells, rows, columns))
            lines.append(rows + line)
            if width and not overfull_line:
                overfull_line = _first_overfull(table, block, cells, rows, width, line)
    except _NeedsCareError:
        return None
    names, codes = numbered(chunks)
    pairs, numbers = codes.reshape(-1, 2), np.concatenate(lines)
    nameless = np.flatnonzero((pairs[:, 0] < 0) & (pairs[:, 1] < 0))
    if len(nameless):  # these may be blank, or hold something in another column
        text_lines = table.document.data.split(b"\n")
        blank = [r for r in nameless if not any(_split(table, text_lines[numbers[r] - 1]))]
        pairs, numbers = np.delete(pairs, blank, axis=0), np.delete(numbers, blank)
    return names, pairs, numbers, overfull_line


def _blocks(data: bytes, line: int) -> Iterator[tuple[int, bytes]]:
    """Cut the text from a line on into blocks of whole lines, each with its first line's number."""
    start = 0
    for _ in range(line - 1):
        start = data.index(b"\n", start) + 1
    while start < len(data):
        stop = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data)
        block = data[start:stop]
        yield line, block if block.endswith(b"\n") else block + b"\n"
        line, start = line + block.count(b"\n"), stop


def _cells(block: bytes, separator: str) -> _Cells:
    text = np.frombuffer(block, np.uint8)
    borders = (text == ord(separator)) | (text == _LINE_FEED)
    stops = _outside_quotes(text, borders) if b'"' in block else np.flatnonzero(borders)
    lasts = np.flatnonzero(text[stops] == _LINE_FEED)
    counts = np.diff(lasts, prepend=-1)
    return _Cells(np.append(0, stops[:-1] + 1), stops, lasts - counts + 1, counts)


def _outside_quotes(text: Ints, borders: Flags) -> Ints:
    """Return the borders that end a cell, if quotes stand only around cells of one line."""
    special = borders | (text == _QUOTE)
    places = np.flatnonzero(special)
    characters = text[places]
    is_quote = characters == _QUOTE
    inside = np.logical_xor.accumulate(is_quote)
    if (inside & (characters == _LINE_FEED)).any():
        raise _NeedsCareError
    quotes = places.compress(is_quote)
    opening, closing = quotes[::2], quotes[1::2]
    # For the block's first byte, the index wraps round to its last line feed.
    others = opening[~special[opening - 1]]
    padded = (text[others - 1] == _SPACE) & borders[others - 2]
    if not padded.all() or not special[closing + 1].all():
        raise _NeedsCareError
    return places.compress(~(inside | is_quote))


def _spaced_cells(block: bytes) -> _Cells:
    if b'"' in block or (b"#" in block and re.search(rb"[ \t]#\s", block)):
        raise _NeedsCareError
    text = np.frombuffer(block, np.uint8)
    line_ends = text == _LINE_FEED
    gaps = line_ends | (text == _SPACE) | (text == _TAB)
    borders = np.flatnonzero(np.diff(gaps, prepend=True))
    starts, stops = borders[::2], borders[1::2]
    ends = np.searchsorted(starts, np.flatnonzero(line_ends))
    counts = np.diff(ends, prepend=0)
    # A last, empty cell gives the rows without cells something to point at.
    end = len(block) - 1
    return _Cells(np.append(starts, end), np.append(stops, end), ends - counts, counts)


def _data_rows(table: TextTable, block: bytes, cells: _Cells, line: int) -> Flags:
    """Flag the rows that are neither empty nor comments."""
    starts = cells.starts[cells.firsts]
    lengths = cells.stops[cells.firsts + cells.counts - 1] - starts
    wanted: Flags = (cells.counts > 0) & (lengths >= cells.counts)  # more than the separators
    if b"#" in block or b"%" in block:
        suspects = wanted & np.isin(np.frombuffer(block, np.uint8)[starts], list(b"#% "))
        for row in np.flatnonzero(suspects).tolist():
            if table.dialect.is_comment(_line_at(block, starts[row]).decode()):
                table.comment_lines.add(line + row)
                wanted[row] = False
    return wanted


def _line_at(block: bytes, position: int) -> bytes:
    return block[block.rfind(b"\n", 0, position) + 1 : block.index(b"\n", position)]


def _split(table: TextTable, line: bytes) -> list[str]:
    return [cell_text(cell) for cell in table.dialect.split(line.decode())]


def _first_overfull(
    table: TextTable, block: bytes, cells: _Cells, rows: Ints, width: int, line: int
) -> int:
    rows = rows[cells.counts[rows] > width]
    firsts, counts = cells.firsts[rows], cells.counts[rows]
    spare = cells.stops[firsts + counts - 1] - cells.starts[firsts + width]
    for row in rows[spare >= counts - width].tolist():  # more bytes than the separators alone
        if any(_split(table, _line_at(block, cells.starts[cells.firsts[row]]))[width:]):
            return int(line + row)
    return 0


def _name_cells(block: bytes, cells: _Cells, rows: Ints, columns: tuple[int, int]) -> Any:
    """Return an Arrow array of the two name cells of each row in turn."""
    # Cells and the gaps between them alternate in one array over the block's own bytes.
    offsets = np.zeros(2 * len(cells.starts) + 1, np.int64)
    offsets[1::2], offsets[2::2] = _inner_spans(block, cells)
    offsets[0] = offsets[1]  # so piece 0 is empty, and stands for a missing cell
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(block)]
    pieces = pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, buffers)
    firsts, counts = cells.firsts[rows], cells.counts[rows]
    wanted = np.empty((len(rows), 2), np.int64)
    for side, column in enumerate(columns):
        wanted[:, side] = np.where(column < counts, 2 * (firsts + column) + 1, 0)
    return take(pieces, wanted.ravel())


def _inner_spans(block: bytes, cells: _Cells) -> tuple[Ints, Ints]:
    """Step over the space after a separator, and over the quotes around a cell."""
    text, starts, stops = np.frombuffer(block, np.uint8), cells.starts, cells.stops
    if b" " in block:
        starts = starts + (text[starts] == _SPACE)
    if b'"' in block:
        in_quotes = text[starts] == _QUOTE
        starts, stops = starts + in_quotes, stops - in_quotes
    return starts, stops
