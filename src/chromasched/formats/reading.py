"""The entry points that read conflicts."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from chromasched.formats.conflicts import graph6, registry
from chromasched.formats.messages import EmptyFileError, WarningRecord, warn
from chromasched.formats.options import Listing, ReadOptions
from chromasched.formats.tables.document import (
    Document,
    PathLike,
    display_name,
    load_rest,
    opened,
    suffix_of,
)
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph, self_conflict_note
from chromasched.model.shipment import Shipment

if TYPE_CHECKING:
    from chromasched.formats.plans.job_table import NamedColumns

_PEEK_BYTES = 4096


def read(
    path: PathLike,
    *,
    format: str | None = None,
    marks: Listing | None = None,
    header: bool | None = None,
    matrix: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    columns: Listing | None = None,
    weights: bool = False,
) -> ConflictGraph:
    """Read the conflict graph in a file (`-` is standard input), in time linear in its size.

    The graph's `source` says how the file was read. The options override what is detected:

    - `format`: "edges", "chart", "groups", "memberships", "adjacency-list", "dimacs", "metis",
      "bin-packing", "vbp", "graph6", "sparse6", "mtx", "graphml", "gml" or "json".
    - `marks`: the marks of a chart that mean a conflict, as "X,O" or a list; "blank" is
      an empty cell.
    - `header`: whether the first row of a table is a header.
    - `matrix`: "adjacency" if row i and column i are one job, "rows-columns" if they are two.
    - `encoding`: that of a text file without a byte-order mark, such as "cp1250".
    - `sheet`: the name of a workbook's sheet, or its number from 1.
    - `columns`: those that hold names, by header or by number from 1: a job and its conflicts, or
      an owner and its jobs.
    - `weights`: keep a weight for each pair, for `solve`'s `soft`. It is an edge's third column, a
      chart's number, or the number of groups or owners in common.

    A file that is malformed or ambiguous, or holds several graphs, raises `InputError`.
    """
    options = ReadOptions.of(format, marks, header, matrix, encoding, sheet, columns, weights)
    return read_one(path, options)


def read_one(path: PathLike, options: ReadOptions) -> ConflictGraph:
    with WarningRecord() as warned:
        graph = _only_graph(path, options)
        _warn_of_self_conflicts(graph, display_name(path))
    graph._warnings = tuple(warned)
    return graph


def read_all(
    path: PathLike,
    *,
    format: str | None = None,
    marks: Listing | None = None,
    header: bool | None = None,
    matrix: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    columns: Listing | None = None,
    weights: bool = False,
) -> Iterator[ConflictGraph]:
    """Yield each graph of a file, with the options of `read`. graph6 is read as it arrives."""
    options = ReadOptions.of(format, marks, header, matrix, encoding, sheet, columns, weights)
    return read_each(path, options)


def read_each(path: PathLike, options: ReadOptions) -> Iterator[ConflictGraph]:
    name, graphs = display_name(path), _graphs(path, options)
    while True:
        with WarningRecord() as warned:
            if (graph := next(graphs, None)) is None:
                return
            _warn_of_self_conflicts(graph, name)
        graph._warnings = tuple(warned)
        yield graph


def read_shipment(
    conflicts_path: PathLike | None,
    stock_path: PathLike | Sequence[PathLike],
    *,
    format: str | None = None,
    marks: Listing | None = None,
    header: bool | None = None,
    matrix: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    columns: Listing | None = None,
    size_column: str | int | None = None,
    only_listed: bool = False,
) -> Shipment:
    """Join a job list with its conflicts, which may be an empty file or `None`.

    The list has a column `job`, and optionally `class`, `quantity`, `duration`, `machine` and
    `together`. `solve` and `verify` apply them all. Several lists are joined by job, and a written
    plan among them pins what it has placed. A DataFrame serves as a list.

    - `size_column`: the column of sizes, by header or by number from 1. "weight" also takes the
      weights of a DIMACS or METIS file, and then the lists may be none.
    - `only_listed`: leave out the jobs that only the conflicts name.

    The other options are those of `read`, and describe the conflict file. `encoding` also applies
    to a job list that is not Unicode.
    """
    from chromasched.formats.plans.job_table import NamedColumns

    lists: list[Any] = list(stock_path) if isinstance(stock_path, list | tuple) else [stock_path]
    options = ReadOptions.of(
        format, marks, header, matrix, encoding, sheet, columns, False, size_column
    )
    if not lists and conflicts_path is not None and size_column is not None:
        return Shipment.of(
            check_sizes_found(read_one(conflicts_path, options), conflicts_path, options), []
        )
    return read_with_lists(
        conflicts_path, lists, options, NamedColumns(options.size_column), only_listed
    )


def read_with_lists(
    conflicts: PathLike | ConflictGraph | None,
    lists: Sequence[Any],
    options: ReadOptions,
    asked: NamedColumns,
    only_listed: bool,
) -> Shipment:
    """Join job lists with a file of conflicts, or with the jobs of soft conflicts in a graph."""
    from chromasched.formats.plans.job_lists import read_jobs

    if not lists:
        raise InputError("no job list is given")
    if [str(path) for path in (conflicts, *lists)].count("-") > 1:
        raise InputError("standard input can give the conflicts or the job list, but not both")
    are_soft = isinstance(conflicts, ConflictGraph)
    with WarningRecord() as warned:
        graph = (
            conflicts if isinstance(conflicts, ConflictGraph) else _graph_if_any(conflicts, options)
        )
        shipment = read_jobs(
            lists,
            graph,
            encoding=options.encoding,
            asked=asked,
            only_listed=only_listed,
            are_soft=are_soft,
        )
        if isinstance(conflicts, str | os.PathLike) and not shipment.classified:
            _warn_of_self_conflicts(graph, display_name(conflicts))
    shipment.classes._warnings = tuple(dict.fromkeys((*warned, *shipment._warnings)))
    return replace(shipment, _warnings=shipment.classes._warnings)


def check_sizes_found(graph: ConflictGraph, path: PathLike, options: ReadOptions) -> ConflictGraph:
    """Without a job list, `--size-column` can only mean the weights in the graph's own file."""
    if options.size_column is not None and not graph._stated.size_word:
        raise InputError(
            f"--size-column needs a job list, after --jobs, as {display_name(path)} gives its jobs "
            f"no {options.size_column!r}"
        )
    return graph


def _warn_of_self_conflicts(graph: ConflictGraph, name: str) -> None:
    if note := self_conflict_note(graph):
        warn(name, note)


def _graph_if_any(path: PathLike | None, options: ReadOptions) -> ConflictGraph:
    if path is not None:
        with suppress(EmptyFileError):
            return _only_graph(path, options)
    return build_graph([], labels=[], source="no conflicts")


def _only_graph(path: PathLike, options: ReadOptions) -> ConflictGraph:
    graphs = _graphs(path, options)
    graph = next(graphs)
    if next(graphs, None) is not None:
        raise InputError(
            f"{display_name(path)}: the file holds several graphs, where one is needed; "
            "in Python, read_all gives each in turn"
        )
    return graph


def _graphs(path: PathLike, options: ReadOptions) -> Iterator[ConflictGraph]:
    """Yield at least one graph, or raise."""
    graph = None
    for graph in _parsed(path, options):
        yield graph
    if graph is None:
        raise InputError(f"{display_name(path)}: the file holds no graph")


def _parsed(path: PathLike, options: ReadOptions) -> Iterator[ConflictGraph]:
    format = registry.named(options.format) if options.format else None
    with opened(path) as stream:
        start = stream.read(_PEEK_BYTES)
        if _is_long_graph6(path, start, format):
            lines = map(bytes.strip, chain(io.BytesIO(start + stream.readline()), stream))
            unread = Document(display_name(path), suffix_of(path), b"")
            yield from graph6.read_lines(unread, enumerate(lines, 1))
            return
        document = load_rest(path, start, stream, options.encoding, is_binary=registry.is_binary)
    if not document.data or document.data.isspace():
        raise EmptyFileError(f"{document.name}: the file is empty")
    options = replace(options, format=format.name if format else None)
    yield from registry.read(document, options)


def _is_long_graph6(path: PathLike, start: bytes, asked: registry.Format | None) -> bool:
    format = asked or registry.by_telling_suffix(suffix_of(path))
    if format is not None and format.module != "graph6":
        return False
    plain = len(start) == _PEEK_BYTES and start.isascii() and b"\n" in start
    return plain and graph6.looks_like(start, suffix_of(path), whole=False)
