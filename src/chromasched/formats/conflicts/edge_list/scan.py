"""Read a large edge list in one compiled pass, which splits the lines and numbers the names.

It gives what reading row by row gives, or gives up where a file needs that care. Unlike a columnar
CSV reader, it takes rows of any length and comments between them.
"""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from chromasched.formats.conflicts.edge_list.named_rows import EMPTY, NamedRows
from chromasched.formats.names import are_cell_texts, cell_text
from chromasched.formats.tables.dialect import WIDE_SPACES
from chromasched.formats.tables.table import Row, TextTable
from chromasched.model.arrays import Ints
from chromasched.runtime.kernels import kernel, subroutine

_LINE_FEED, _QUOTE, _SPACE, _TAB, _HASH, _PERCENT = b'\n" \t#%'
# A table that fits the cache is twice as fast, so it grows only with the names.
FIRST_SLOTS = 2**16
_NEEDS_CARE = -1
_COLUMNS_WATCHED = 1024
# The entries of the kernel's `state`.
_POSITION, _LINE, _ROWS = range(3)


class _Names(NamedTuple):
    """A hash table. Name `k` starts at `pool[starts[k]]`, and a line feed ends it.

    A slot holds a name's FNV-1a hash above its number plus 1.
    """

    slots: Ints
    pool: Ints
    starts: Ints
    used: Ints
    seed: int


class _Rows(NamedTuple):
    """`first_filled[c]` has the number and the position of the first line that fills column `c`."""

    ends: Ints
    lines: Ints
    first_filled: Ints


def scan(table: TextTable, first_line: int, columns: tuple[int, int]) -> NamedRows | None:
    """Return the rows from `first_line` on, or `None` if they must be read one by one."""
    if table.separator in (WIDE_SPACES, "|") or table.dialect.tuples:
        return None
    data = table.document.data
    data = data if data.endswith(b"\n") else data + b"\n"
    most_rows, position = data.count(b"\n"), 0
    for _ in range(first_line - 1):
        position = data.index(b"\n", position) + 1
    state = np.array([position, first_line, 0])
    names = _Names(
        slots=np.zeros(FIRST_SLOTS, np.int64),
        pool=np.empty(len(data), np.uint8),
        starts=np.zeros(2 * most_rows + 1, np.int64),
        used=np.zeros(1, np.int64),
        seed=int.from_bytes(os.urandom(3)),  # no file can then be made to fill one chain of slots
    )
    found = _Rows(
        ends=np.empty((most_rows, 2), np.int32),
        lines=np.empty(most_rows, np.int64),
        first_filled=np.zeros((_COLUMNS_WATCHED, 2), np.int64),
    )
    text = np.frombuffer(data, np.uint8)

    def line_at(start: int) -> str:
        return data[start : data.index(b"\n", start)].decode()

    while (start := int(state[_POSITION])) < len(data):
        if 2 * names.used[0] >= len(names.slots):
            full, names = (
                names.slots,
                names._replace(slots=np.zeros(8 * len(names.slots), np.int64)),
            )
            _rehash(full[full != 0], names.slots)
        if table.dialect.is_comment(line_at(start)):
            table.comment_lines.add(int(state[_LINE]))
            state[[_POSITION, _LINE]] = data.index(b"\n", start) + 1, state[_LINE] + 1
        elif not _read_lines(text, ord(table.separator), *columns, state, names, found):
            return None
    examples = [
        Row(line, list(map(cell_text, table.dialect.split(line_at(start)))))
        for line, start in sorted(set(map(tuple, found.first_filled.tolist())))
        if line
    ]
    cells = names.pool[: names.starts[names.used[0]]].tobytes().decode().replace('""', '"')
    kept = slice(state[_ROWS])
    rows = NamedRows(cells.split("\n")[:-1], found.ends[kept], found.lines[kept], examples)
    if not are_cell_texts(cells):  # only the distinct cells are cleaned, which are far fewer
        rows.rename(list(map(cell_text, rows.names)))
    return rows


@kernel
def _read_lines(
    text: Ints, separator: int, first: int, second: int, state: Ints, names: _Names, rows: _Rows
) -> bool:
    """Read lines until one may be a comment or the table is half full. Return false to give up."""
    at = state[_POSITION]
    while True:
        row, line_start, column = state[_ROWS], at, 0
        first_span = second_span = (0, 0)
        while column == 0 or text[at - 1] != _LINE_FEED:
            start, stop, at = _next_cell(text, at, separator)
            if at == _NEEDS_CARE or column == len(rows.first_filled):
                return False
            if start < stop and rows.first_filled[column, 0] == 0:
                rows.first_filled[column, 0] = state[_LINE]
                rows.first_filled[column, 1] = line_start
            first_span = (start, stop) if column == first else first_span
            second_span = (start, stop) if column == second else second_span
            column += 1
        for side in range(2):
            start, stop = second_span if side else first_span
            rows.ends[row, side] = _number(text, start, stop, names) if start < stop else EMPTY
        rows.lines[row] = state[_LINE]
        if rows.ends[row, 0] != EMPTY or rows.ends[row, 1] != EMPTY:
            state[_ROWS] += 1
        state[_POSITION], state[_LINE] = at, state[_LINE] + 1
        ahead = at
        while ahead < len(text) and text[ahead] == _SPACE:
            ahead += 1
        if ahead == len(text) or text[ahead] == _HASH or text[ahead] == _PERCENT:
            return True
        if 2 * names.used[0] >= len(names.slots):
            return True


@subroutine
def _next_cell(text: Ints, at: int, separator: int) -> tuple[int, int, int]:
    """Return a cell's span without quotes and spaces, and the position after its separator."""
    also = _TAB if separator == _SPACE else separator
    while text[at] == _SPACE or (separator == _SPACE and text[at] == _TAB):
        at += 1
    start = at
    if text[at] == _QUOTE and separator != _SPACE:
        at = start = at + 1
        while text[at] != _LINE_FEED and (text[at] != _QUOTE or text[at + 1] == _QUOTE):
            at += 2 if text[at] == _QUOTE else 1
        if text[at] == _LINE_FEED:
            return 0, 0, _NEEDS_CARE
        stop, at = at, at + 1
    else:
        while text[at] != separator and text[at] != also and text[at] != _LINE_FEED:
            if text[at] == _QUOTE:
                return 0, 0, _NEEDS_CARE
            at += 1
        stop = at
    is_remark = separator == _SPACE and stop == start + 1 and text[start] == _HASH
    if is_remark or (text[at] != separator and text[at] != also and text[at] != _LINE_FEED):
        return 0, 0, _NEEDS_CARE
    while start < stop and text[start] == _SPACE:
        start += 1
    while start < stop and text[stop - 1] == _SPACE:
        stop -= 1
    return start, stop, at + 1


@subroutine
def _number(text: Ints, start: int, stop: int, names: _Names) -> int:
    """Return the number of a name, which is the next free one if the name is new."""
    slots, pool, starts = names.slots, names.pool, names.starts
    code, length = names.seed, stop - start
    for at in range(start, stop):
        code = ((code ^ text[at]) * 16777619) & 0x7FFFFFFF
    slot = _home(code, slots)
    while slots[slot] != 0:
        if slots[slot] >> 32 == code:
            name, same = (slots[slot] & 0xFFFFFFFF) - 1, 0
            while same < length and pool[starts[name] + same] == text[start + same]:
                same += 1
            if same == length and pool[starts[name] + same] == _LINE_FEED:
                return int(name)
        slot = (slot + 1) & (len(slots) - 1)
    name = names.used[0]
    for offset in range(length):
        pool[starts[name] + offset] = text[start + offset]
    pool[starts[name] + length] = _LINE_FEED
    starts[name + 1] = starts[name] + length + 1
    slots[slot] = (code << 32) | (name + 1)
    names.used[0] = name + 1
    return int(name)


@kernel
def _rehash(entries: Ints, slots: Ints) -> None:
    for index in range(len(entries)):
        slot = _home(entries[index] >> 32, slots)
        while slots[slot] != 0:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = entries[index]


@subroutine
def _home(code: int, slots: Ints) -> int:
    return (code ^ (code >> 15)) & (len(slots) - 1)
