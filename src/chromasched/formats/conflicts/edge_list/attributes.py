"""Edges with named values, in JSON or as networkx's `a b {'key': value}`, read like columns."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable
from typing import Any

from chromasched.formats.conflicts.edge_list import flags
from chromasched.formats.conflicts.edge_list.layout import EdgeLayout
from chromasched.formats.messages import warn
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.json_rows import JsonRecords
from chromasched.formats.tables.table import Row, Table, TextTable
from chromasched.model.errors import InputError

Record = dict[str, Any]
ENDS = ("source", "target")
_DICT_START = re.compile(r"""\{(\}|['"])""")


def check_unused_marks(document: Document, records: list[Record]) -> None:
    """Name a key that denies some edges their conflict. A record starts with its `ENDS`."""
    # Drawing programs add flags such as "selected".
    keys = sorted(filter(_may_hold_marks, set().union(*records)))[: headings.MOST_COLUMNS // 2]
    records = [{key: each.get(key) for key in (*ENDS, *keys)} for each in records]
    layout = _tabulated(document, records)
    flags.check_unused_marks(layout, insist=False)


def marked_records(
    document: Document, records: list[Record], marks: tuple[str, ...]
) -> tuple[str, list[int]] | None:
    """Return the key that holds the marks, and the records that bear one, counted from 1."""
    layout = _tabulated(document, records)
    if (marked := flags.marked_lines(layout, marks)) is None:
        warn(document.name, "--marks was ignored, as the edges have no further values")
        return None
    return layout.heading(marked[0]), marked[1]


def _may_hold_marks(key: str) -> bool:
    return headings.is_compatibility(key) or headings.is_conflict(key) or headings.is_extra(key)


def _tabulated(document: Document, records: list[Record]) -> EdgeLayout:
    table = JsonRecords(document, records)
    return EdgeLayout(table, next(table.raw_rows()), table.head[1:], [], (0, 1))


def are_written_out(table: Table) -> bool:
    """Whether a Python dict follows the two names of each row."""
    further = [row.cells[2] for row in table.head if len(row.cells) > 2]
    return isinstance(table, TextTable) and bool(further) and all(map(_DICT_START.match, further))


def records_of(table: Table, rows: Iterable[Row], *, strict: bool) -> dict[int, Record]:
    """Return each row's record by its line. Only if `strict` is a malformed dict an error."""
    records = {}
    for row in rows:
        values = _parsed_dict(row.cell(2) or "{}")
        if values is not None:
            named = {key: value for key, value in values.items() if key not in ENDS}
            records[row.line] = dict(zip(ENDS, map(row.cell, (0, 1)), strict=True)) | named
        elif strict:
            raise InputError(f"{table.place(row.line)}: the attributes are not a Python dict")
    return records


def _parsed_dict(text: str) -> dict[str, str] | None:
    try:
        found = ast.parse(text, mode="eval").body
        if not isinstance(found, ast.Dict):
            return None
        return {_text(k): _text(v) for k, v in zip(found.keys, found.values, strict=True) if k}
    except (ValueError, SyntaxError, MemoryError, RecursionError):
        return None


def _text(value: ast.expr) -> str:
    """Return a value as a cell would hold it. numpy writes `np.float64(0.5)` and `np.True_`."""
    if isinstance(value, ast.Call) and len(value.args) == 1:
        return _text(value.args[0])
    if isinstance(value, ast.Attribute):
        return value.attr.removesuffix("_")
    if isinstance(value, ast.Constant):
        return "" if value.value is None else str(value.value)
    return ast.unparse(value)
