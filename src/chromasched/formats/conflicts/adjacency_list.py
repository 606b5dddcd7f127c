"""Adjacency lists: a row gives a job and then all that it conflicts with."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

import numpy as np

from chromasched.formats.conflicts.columns import Columns, heads_columns, refuse_lists_below_names
from chromasched.formats.conflicts.edge_list.listed_rivals import rivals_in
from chromasched.formats.conflicts.group_header import split_at_colons
from chromasched.formats.conflicts.json_values import json_table
from chromasched.formats.conflicts.sheet_choice import conflict_table
from chromasched.formats.names import warn_of_lookalikes
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import HEAD_ROWS, Row, usable
from chromasched.formats.tables.unread import warn_of_rows
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph

_MOST_TITLE_ROWS = 20


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    table = json_table(document) or conflict_table(document, options)
    rows = _joined_neighbours(split_at_colons(table))
    refuse_lists_below_names(table, rows)
    wide = next((at for at, row in enumerate(rows[:_MOST_TITLE_ROWS]) if row.filled > 1), 0)
    is_told = options.header or options.names_headers
    if rows and options.header is not False and _is_header(rows[wide], rows[wide + 1 :]):
        warn_of_rows(table, rows[:wide], "a title")
        rows, is_told = rows[wide:], True
    top = rows.pop(0) if is_told and rows else None
    yield read_columns(Columns(table, top, rows), options)


def read_columns(rows: Columns, options: ReadOptions) -> ConflictGraph:
    """Read the jobs in one column, each against those in the columns of its conflicts."""
    table = rows.table
    key, *columns = rows.chosen(options.columns) if options.columns else _columns(rows)
    wanted = set(columns)
    lines = [
        list(
            filter(
                None,
                map(
                    usable, [row.cell(key), *(c for at, c in enumerate(row.cells) if at in wanted)]
                ),
            )
        )
        for row in rows.body
    ]
    for row, names in zip(rows.body, lines, strict=True):
        if names and rows.header and not row.cell(key):
            raise InputError(f"{table.place(row.line)}: the row has conflicts, but no job")
    lines, lists = list(filter(None, lines)), {}
    if any(headings.is_opponent(rows.heading(at)) for at in columns):
        lists = rivals_in(table.name, rows.cells(*columns), {names[0] for names in lines})
    index_of: dict[str, int] = {}
    ends = array("i")
    for first, *others in lines:
        job = index_of.setdefault(first.removesuffix(":") or first, len(index_of))
        for other in (name for cell in others for name in lists.get(cell, [cell])):
            ends.extend((job, index_of.setdefault(other, len(index_of))))
    rows.warn_of_unread([key, *columns])
    warn_of_lookalikes(table.name, list(index_of))
    source = table.source("adjacency list", "header skipped" if rows.header else "no header")
    return build_graph(np.array(ends).reshape(-1, 2), labels=list(index_of), source=source)


def _is_header(row: Row, below: list[Row]) -> bool:
    words = set(filter(headings.is_opponent, row.cells[1 : headings.MOST_COLUMNS]))
    heads_rivals = bool(words) and not any(words.intersection(other.cells) for other in below)
    is_pair = headings.certain_pair(list(map(headings.stem, row.cells))) is not None
    return heads_rivals or is_pair or heads_columns(row, below[:HEAD_ROWS])


def _columns(rows: Columns) -> list[int]:
    """Return the column of the jobs, and then those of their conflicts."""
    cells = rows.header.cells if rows.header else []
    rivals = [at for at, cell in enumerate(cells) if headings.is_opponent(cell)]
    named = (
        at for at in rows.inside if at not in rivals and not headings.describes(rows.heading(at))
    )
    pair = headings.certain_pair(cells)
    key = pair[0] if pair else next(named, 0)
    return [key, *rows.of_jobs([key], rivals or (pair or ())[1:])]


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
