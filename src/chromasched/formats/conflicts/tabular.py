"""Conflicts in a table: pick the sheet, and tell an edge list from a chart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from chromasched.formats.advice import AS_EDGES, AS_GROUPS, AS_MEMBERSHIPS, UnclearError, doubt
from chromasched.formats.conflicts import adjacency_list, memberships
from chromasched.formats.conflicts.chart.reader import find_grid, read_chart
from chromasched.formats.conflicts.columns import refuse_lists_below_names, refuse_pieces_of_lists
from chromasched.formats.conflicts.edge_list.layout import (
    EdgeLayout,
    find_edge_layout,
    has_edge_header,
    is_konect,
    named_pair,
)
from chromasched.formats.conflicts.edge_list.reader import read_edge_list
from chromasched.formats.conflicts.marks import HARMLESS, NO, YES, kind_of
from chromasched.formats.conflicts.sheet_choice import conflict_table, other_table
from chromasched.formats.messages import quoted
from chromasched.formats.names import written_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.csv_text import csv_cells, table_text
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import Table
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

EDGE_HEADER = ("source", "target")

_TABLE_SUFFIXES = (
    "", ".csv", ".tsv", ".txt", ".tab", ".dat", ".md", ".edges", ".edgelist", ".edge", ".el",
    ".ncol", ".psv",
)  # fmt: skip


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    if document.suffix == ".crs" and not options.format:
        raise InputError(
            f"{document.name}: a .crs file lists exams and their sizes, and goes after --jobs; "
            "the conflicts are in the .stu file"
        )
    table = conflict_table(document, options)
    if options.format == "edges" or options.columns or is_konect(table):
        yield _read_rows(table, options)
    elif grid := find_grid(table, options, forced=options.format == "chart"):
        yield read_chart(table, grid, options)
    elif options.format == "chart":
        raise InputError(f"{document.name}: no chart was found: rows and columns of marks")
    else:
        if not options.format and not has_edge_header(table):
            _refuse_other_tables(table, options)
            _check_unknown_file(table)
        yield _read_rows(table, options)


def _read_rows(table: Table, options: ReadOptions) -> ConflictGraph:
    """Read pairs, unless the header or `--columns` says that a row holds more, or has an owner."""
    if options.format != "edges":
        refuse_lists_below_names(table, table.head)
    layout = find_edge_layout(table, options)
    is_told = options.columns or not options.takes_options
    if is_told and options.format != "edges" and _has_learners(layout):
        return memberships.read_table(table, options)
    if options.columns:
        is_weighted = options.weights and not headings.is_opponent(options.columns[-1])
        has_lists = len(options.columns) > 2 + is_weighted
    else:
        has_lists = not options.marks and _lists_rivals(layout)
    if has_lists:
        return adjacency_list.read_columns(replace(layout, body=list(layout.all_rows())), options)
    graph = read_edge_list(layout, options)
    refuse_pieces_of_lists(table, layout.body, whole_too=options.format != "edges")
    return graph


def _lists_rivals(layout: EdgeLayout) -> bool:
    """Whether a further column is headed like "Avoid 2", and holds names and no flags."""
    is_pair = layout.header and named_pair(layout.header.cells)
    if is_pair and not headings.is_opponent(layout.heading(layout.columns[1])):
        return False
    is_numbered = any(map(is_number, layout.cells(*layout.columns)))
    return any(
        kind_of(cell) not in YES | NO | HARMLESS and (is_numbered or not is_number(cell))
        for at in layout.filled[: headings.MOST_COLUMNS]
        if at != layout.columns[1] and headings.is_rival(layout.heading(at))
        for cell in set(layout.cells(at))
    )


def _has_learners(layout: EdgeLayout) -> bool:
    """Whether the first column is headed like "student", and its names stand in no other."""
    first, second = layout.columns
    is_headed = headings.is_learner(layout.heading(first)) and not headings.is_learner(
        layout.heading(second)
    )
    is_headed = is_headed and not headings.is_opponent(layout.heading(second))
    return is_headed and set(layout.cells(first)).isdisjoint(layout.cells(second))


def _refuse_other_tables(table: Table, options: ReadOptions) -> None:
    is_memberships = headings.membership_columns(table.head[0].cells)
    if options.header is None and not is_memberships and (other := other_table(table)):
        raise UnclearError(table.place(table.head[0].line), f"this is the header of {other}")


def _check_unknown_file(table: Table) -> None:
    """Under an unknown extension, lines of settings or of single words are no edge list."""
    suffix = table.document.suffix
    if table.sheet or suffix in _TABLE_SUFFIXES:
        return
    pairs = [row for row in table.head if row.filled > 1]
    unfit = [row for row in pairs if row.cells[0].endswith((":", "=")) or row.cell(1) == "="]
    unknown = f"the extension {quoted(suffix)} is not known"
    if unfit or 2 * len(pairs) < len(table.head):
        place = table.place((unfit or table.head)[0].line)
        fault = f"{unknown}, and this is no plain edge list"
        raise UnclearError(place, fault, AS_GROUPS, AS_MEMBERSHIPS, AS_EDGES)
    doubt(table.name, f"{unknown}, and each row was read as a conflict", AS_EDGES)


def edge_columns(graph: ConflictGraph, names: list[str]) -> list[list[str]]:
    """Return two columns: the conflicts, and then the jobs that have none."""
    first, second = ([names[job] for job in ends] for ends in graph.edges.T.tolist())
    if set(EDGE_HEADER) <= set(names):  # their conflict must not read as a repeat of the header
        for row, pair in enumerate(zip(first, second, strict=True)):
            if pair == EDGE_HEADER:
                second[row], first[row] = pair
    lone = [names[job] for job in (graph.degrees == 0).nonzero()[0].tolist()]
    return [first + lone, second + [""] * len(lone)]


def text(graph: ConflictGraph, separator: str = ",") -> str:
    names = csv_cells(written_names(graph.labels))
    return table_text(EDGE_HEADER, edge_columns(graph, names), separator)


def tab_text(graph: ConflictGraph) -> str:
    return text(graph, "\t")
