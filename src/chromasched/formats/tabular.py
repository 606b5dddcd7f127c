"""Conflicts in a table: pick the sheet, and tell an edge list from a chart."""

from __future__ import annotations

from collections.abc import Iterator

from chromasched.formats.csv_text import csv_cells, table_text
from chromasched.formats.document import Document
from chromasched.formats.edge_list import read_edge_list
from chromasched.formats.names import written_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.table import tables_of
from chromasched.model.graph import ConflictGraph

EDGE_HEADER = ("source", "target")


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    yield read_edge_list(tables_of(document, options.sheet)[0], options)


def edge_columns(graph: ConflictGraph, names: list[str]) -> list[list[str]]:
    """Return two columns: the conflicts, and then the jobs that have none."""
    first, second = ([names[job] for job in ends] for ends in graph.edges.T.tolist())
    lone = [names[job] for job in (graph.degrees == 0).nonzero()[0].tolist()]
    return [first + lone, second + [""] * len(lone)]


def text(graph: ConflictGraph, separator: str = ",") -> str:
    names = csv_cells(written_names(graph.labels))
    return table_text(EDGE_HEADER, edge_columns(graph, names), separator)


def tab_text(graph: ConflictGraph) -> str:
    return text(graph, "\t")
