"""The entry points that read conflicts."""

from __future__ import annotations

import io
from collections.abc import Iterator
from itertools import chain

from chromasched.formats.conflicts import graph6, registry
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
from chromasched.model.graph import ConflictGraph, warn_of_self_conflicts
from chromasched.model.shipment import Shipment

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
) -> ConflictGraph:
    """Read the conflict graph in a file (`-` is standard input), in time linear in its size.

    The graph's `source` says how the file was read. The options override what is detected:

    - `format`: "edges", "chart", "adjacency-list", "dimacs", "graph6", "sparse6", "mtx", "graphml",
      "gml" or "json".
    - `marks`: the marks of a chart that mean a conflict, as "X,O" or a list.
    - `header`: whether the first row of a table is a header.
    - `matrix`: "adjacency" if row i and column i are one job, "rows-columns" if they are two.
    - `encoding`: that of a text file without a byte-order mark, such as "cp1250".
    - `sheet`: the name of a workbook's sheet, or its number from 1.
    - `columns`: the two columns of an edge list that hold names, by header or by number from 1.

    A file that is malformed or ambiguous, or holds several graphs, raises `InputError`.
    """
    graph = _only_graph(
        path, ReadOptions.of(format, marks, header, matrix, encoding, sheet, columns)
    )
    warn_of_self_conflicts(graph, display_name(path))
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
) -> Iterator[ConflictGraph]:
    """Yield each graph of a file, with the options of `read`. graph6 is read as it arrives."""
    options = ReadOptions.of(format, marks, header, matrix, encoding, sheet, columns)
    name = display_name(path)
    for graph in _graphs(path, options):
        warn_of_self_conflicts(graph, name)
        yield graph


def read_shipment(
    conflicts_path: PathLike,
    stock_path: PathLike,
    *,
    format: str | None = None,
    marks: Listing | None = None,
    header: bool | None = None,
    matrix: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    columns: Listing | None = None,
) -> Shipment:
    """Join a stock list (`job`, and optionally `class` and `quantity`) with its conflicts.

    The options are those of `read`, and describe the conflict file. `encoding` also applies to a
    stock list that is not Unicode.
    """
    from chromasched.formats.plans.job_lists import read_stock

    if str(conflicts_path) == str(stock_path) == "-":
        raise InputError("standard input can give the conflicts or the stock list, but not both")
    options = ReadOptions.of(format, marks, header, matrix, encoding, sheet, columns)
    graph = _only_graph(conflicts_path, options)
    shipment = read_stock(stock_path, graph, encoding)
    if not shipment.classified:
        warn_of_self_conflicts(graph, display_name(conflicts_path))
    return shipment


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
        if (format is None or format.module == "graph6") and _is_long_stream(path, start):
            lines = map(bytes.strip, chain(io.BytesIO(start + stream.readline()), stream))
            unread = Document(display_name(path), suffix_of(path), b"")
            yield from graph6.read_lines(unread, enumerate(lines, 1))
            return
        document = load_rest(path, start, stream, options.encoding)
    if not document.data or document.data.isspace():
        raise InputError(f"{document.name}: the file is empty")
    yield from (format or registry.detect(document)).read(document, options)


def _is_long_stream(path: PathLike, start: bytes) -> bool:
    plain = len(start) == _PEEK_BYTES and start.isascii() and b"\n" in start
    return plain and registry.is_graph6(start, suffix_of(path), whole=False)
