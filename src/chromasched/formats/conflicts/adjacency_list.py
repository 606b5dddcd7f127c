"""Adjacency lists: a row gives a job and then all that it conflicts with."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

import numpy as np

from chromasched.formats.conflicts.edge_list.listed_rivals import rivals_in
from chromasched.formats.conflicts.group_rows import split_at_colons
from chromasched.formats.conflicts.json_values import json_table
from chromasched.formats.conflicts.sheet_choice import conflict_table
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import warn_of_lookalikes
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import Row, Table, usable
from chromasched.model.graph import ConflictGraph, build_graph


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    table = json_table(document) or conflict_table(document, options)
    index_of: dict[str, int] = {}
    ends = array("i")
    rows, header = _joined_neighbours(split_at_colons(table)), options.header
    if header is None and rows:
        words = [cell.rstrip("0123456789") for cell in rows[0].cells]
        header = headings.certain_pair(words) is not None or _heads_rivals(rows[0], rows[1:])
    if header and rows:
        rows = _below_header(table, rows[0], rows[1:])
    for row in rows:
        first, *others = filter(None, map(usable, row.cells))
        job = index_of.setdefault(first.removesuffix(":") or first, len(index_of))
        for other in others:
            ends.extend((job, index_of.setdefault(other, len(index_of))))
    warn_of_lookalikes(table.name, list(index_of))
    source = table.source("adjacency list", "header skipped" if header else "no header")
    yield build_graph(np.array(ends).reshape(-1, 2), labels=list(index_of), source=source)


def _names_rivals(heading: str) -> bool:
    return headings.is_opponent(heading.rstrip("0123456789"))


def _heads_rivals(row: Row, below: list[Row]) -> bool:
    words = set(filter(_names_rivals, row.cells[1 : headings.MOST_COLUMNS]))
    return bool(words) and not any(words.intersection(other.cells) for other in below)


def _below_header(table: Table, header: Row, body: list[Row]) -> list[Row]:
    """If the header says where the conflicts are, leave out other columns and split the lists."""
    if not any(map(_names_rivals, header.cells[1:])):
        return body
    unread = {at for at, cell in enumerate(header.cells) if at and _describes_job(cell)}
    if unread:
        names = listed(quoted(header.cells[at]) for at in sorted(unread))
        warn(table.place(header.line), f"only the conflicts were read, and not {names}")
    rows = [[usable(c) for at, c in enumerate(row.cells) if c and at not in unread] for row in body]
    cells = (cell for row in rows for cell in row[1:])
    lists = rivals_in(table.name, cells, {row[0] for row in rows if row})
    return [
        Row(row.line, [cells[0], *(job for cell in cells[1:] for job in lists.get(cell, [cell]))])
        for row, cells in zip(body, rows, strict=True)
        if cells
    ]


def _describes_job(heading: str) -> bool:
    words = (*headings.SIZE, *headings.QUANTITY, *headings.ALLOWED, *headings.TOGETHER)
    return bool(heading) and (headings.is_extra(heading) or headings.key(heading) in words)


def _joined_neighbours(rows: list[Row]) -> list[Row]:
    """networkx's multiline form has a job and its degree, then a line for each neighbour."""
    if not any(row.cell(1).startswith("{") for row in rows):
        return rows
    joined: list[Row] = []
    for row in rows:
        if joined and row.cell(1).startswith("{"):
            joined[-1].cells.append(row.cells[0])
        elif len(row.cells) == 2 and row.cells[1].isdecimal():
            joined.append(Row(row.line, row.cells[:1]))
        else:
            return rows
    return joined
