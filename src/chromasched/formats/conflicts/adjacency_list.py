"""Adjacency lists: a row gives a job and then all that it conflicts with."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

import numpy as np

from chromasched.formats.conflicts.group_rows import split_at_colons
from chromasched.formats.conflicts.json_values import json_table
from chromasched.formats.conflicts.sheet_choice import conflict_table
from chromasched.formats.names import warn_of_lookalikes
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import Row, usable
from chromasched.model.graph import ConflictGraph, build_graph


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    table = json_table(document) or conflict_table(document, options)
    index_of: dict[str, int] = {}
    ends = array("i")
    rows, header = iter(_joined_neighbours(split_at_colons(table))), options.header
    if header is None and table.head:
        words = [cell.rstrip("0123456789") for cell in table.head[0].cells]
        header = headings.certain_pair(words) is not None
    if header:
        next(rows, None)
    for row in rows:
        first, *others = filter(None, map(usable, row.cells))
        job = index_of.setdefault(first.removesuffix(":") or first, len(index_of))
        for other in others:
            ends.extend((job, index_of.setdefault(other, len(index_of))))
    warn_of_lookalikes(table.name, list(index_of))
    source = table.source("adjacency list", "header skipped" if header else "no header")
    yield build_graph(np.array(ends).reshape(-1, 2), labels=list(index_of), source=source)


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
