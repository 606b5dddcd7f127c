"""Conflicts in a table: pick the sheet, and tell an edge list from a chart."""

from __future__ import annotations

from collections.abc import Iterator

from chromasched.formats.conflicts import registry
from chromasched.formats.conflicts.chart.reader import find_grid, read_chart
from chromasched.formats.conflicts.edge_list.layout import has_edge_header
from chromasched.formats.conflicts.edge_list.reader import (
    is_konect,
    read_adjacency_list,
    read_edge_list,
)
from chromasched.formats.messages import EmptyFileError, listed, quoted, warn
from chromasched.formats.names import written_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.csv_text import csv_cells, table_text
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import Table, tables_of
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

EDGE_HEADER = ("source", "target")

_LIKELY_SHEETS = ("conflict", "edge", "chart", "matrix", "segregation", "graph")
_UNLIKELY_SHEETS = ("note", "readme", "about", "info", "legend", "stock", "fleet", "machine")


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    table = _conflict_table(tables_of(document, options.sheet))
    if not table.head:
        where = f"sheet {quoted(table.sheet)}" if table.sheet else "the file"
        raise EmptyFileError(f"{document.name}: {where} holds no rows")
    kind = registry.named(options.format).name if options.format else ""
    if kind == "adjacency-list" or (not kind and document.suffix == ".adjlist"):
        yield read_adjacency_list(table, options)
    elif kind == "edges" or options.columns or is_konect(table):
        yield read_edge_list(table, options)
    elif grid := find_grid(table, options, forced=kind == "chart"):
        yield read_chart(table, grid, options)
    elif kind == "chart":
        raise InputError(f"{document.name}: no chart was found: rows and columns of marks")
    else:
        if not kind and options.header is None:
            _refuse_other_tables(table)
        yield read_edge_list(table, options)


def _conflict_table(tables: list[Table]) -> Table:
    """Take the sheet most like a table of conflicts, and name those that could be one too."""
    if len(tables) == 1:
        return tables[0]
    ranks = [_likelihood(table) for table in tables]
    best = tables[ranks.index(max(ranks))]
    rivals = [t.sheet for t, rank in zip(tables, ranks, strict=True) if rank > 0 and t is not best]
    if rivals:
        warn(
            best.name,
            f"sheet {quoted(best.sheet)} was read, and {listed(map(quoted, rivals))} left out; "
            "choose another with --sheet",
        )
    return best


def _likelihood(table: Table) -> int:
    if not any(row.filled > 1 for row in table.head):
        return -2 if table.head else -3
    name = headings.key(table.sheet)
    if any(word in name for word in _LIKELY_SHEETS):
        return 3
    if has_edge_header(table):
        return 2
    if _other_table(table) or name.startswith(_UNLIKELY_SHEETS):
        return -1
    try:
        return 2 if find_grid(table, ReadOptions(), forced=False) else 1
    except InputError:  # a chart with a fault is still the table that was meant
        return 2


def _other_table(table: Table) -> str | None:
    """Recognise the tables that are easily passed in place of the conflicts."""
    words = {headings.key(cell) for cell in table.head[0].cells}
    if {"name", "speed"} <= words or {"machine", "speed"} <= words:
        return "a fleet, which goes after --machines"
    if {"job", "class"} <= words or {"job", "quantity"} <= words:
        return "a stock list, which goes after --jobs"
    return "a schedule" if {"job", "machine"} <= words else None


def _refuse_other_tables(table: Table) -> None:
    if not has_edge_header(table) and (other := _other_table(table)):
        raise InputError(
            f"{table.place(table.head[0].line)}: this is the header of {other}; "
            "if the file does hold conflicts, pass --format edges"
        )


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
