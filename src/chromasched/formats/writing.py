"""The entry points that write graphs and results. Every file is written atomically."""

from __future__ import annotations

import gzip
import json
from pathlib import Path
from typing import TYPE_CHECKING

from chromasched.formats.atomic import atomic_path, check_writable
from chromasched.formats.conflicts import registry
from chromasched.formats.names import written_names
from chromasched.formats.tables.csv_text import spreadsheet_bytes
from chromasched.formats.tables.document import PathLike, suffix_of
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

if TYPE_CHECKING:
    from chromasched.model.result import Result

_RESULT_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")


def check_result_path(path: PathLike) -> None:
    """Raise `InputError` now if `write_result` could not write there later."""
    check_writable(path)
    if _written_suffix(path) not in _RESULT_SUFFIXES:
        raise InputError(f"cannot write {path}: the name must end in .csv, .tsv, .xlsx or .json")


def write_result(result: Result, path: PathLike) -> None:
    """Write a result as its extension says: the schedule as .csv, .tsv or .xlsx, or all as .json.

    A table has the columns job, machine, start and finish, and for a shipment also units and class.
    With sizes, the column work holds that of one unit. A plan with resources or a planner's
    objective adds what each unit uses and a note, has times only if they count, and in a workbook
    has a loading sheet for each machine. Without a schedule a table has only its header. A further
    `.gz` compresses the file.
    """
    from chromasched.formats.plans import schedule_tables

    check_result_path(path)
    suffix = suffix_of(path)
    if suffix == ".json":
        from chromasched.formats.plans.result_json import result_document

        data = (json.dumps(result_document(result)) + "\n").encode()
    elif suffix == ".xlsx":
        data = schedule_tables.schedule_workbook(result)
    else:
        data = spreadsheet_bytes(
            schedule_tables.schedule_text(result, "\t" if suffix == ".tsv" else ",")
        )
    _save(data, path)


def graph_text(graph: ConflictGraph, format: str) -> str:
    """Return a graph in a text format. DIMACS, graph6, sparse6 and mtx keep no names."""
    return registry.named(format).text(graph)


def write_graph(graph: ConflictGraph, path: PathLike, format: str | None = None) -> None:
    """Write a graph in the format given, or else in that of the extension."""
    chosen = _graph_format(path, format)
    if chosen.name == "xlsx":
        from chromasched.formats.conflicts.tabular import EDGE_HEADER, edge_columns
        from chromasched.formats.tables.workbook_writer import workbook_bytes

        columns = edge_columns(graph, written_names(graph.labels))
        _save(workbook_bytes("Conflicts", EDGE_HEADER, columns), path)
    elif chosen.module == "tabular":
        _save(spreadsheet_bytes(chosen.text(graph)), path)
    else:
        _save(chosen.text(graph).encode(), path)


def check_graph_path(path: PathLike, format: str | None = None) -> None:
    """Raise `InputError` now if `write_graph` could not write there later."""
    check_writable(path)
    _graph_format(path, format)


def _graph_format(path: PathLike, format: str | None) -> registry.Format:
    chosen = registry.named(format) if format else registry.by_suffix(_written_suffix(path))
    if chosen is None or not (chosen.writer or chosen.name == "xlsx"):
        raise InputError(
            f"cannot write {path}: give a --format that is written, or end the name in "
            ".csv, .tsv, .xlsx, .col, .g6, .s6, .mtx, .graphml, .gml or .json"
        )
    return chosen


def _written_suffix(path: PathLike) -> str:
    return Path(str(path).lower().removesuffix(".gz")).suffix


def _save(data: bytes, path: PathLike) -> None:
    if str(path).lower().endswith(".gz"):
        data = gzip.compress(data, compresslevel=6, mtime=0)
    with atomic_path(path) as draft:
        draft.write_bytes(data)
