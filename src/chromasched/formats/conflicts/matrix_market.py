"""Matrix Market: each entry that is not zero is a conflict between its row and its column."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from chromasched.formats.advice import AS_MATRIX, UnclearError, choice, doubt
from chromasched.formats.conflicts.number_lines import (
    check_index,
    load_columns,
    pair_lines,
    whole_number,
)
from chromasched.formats.conflicts.weights import pair_weight, weigh_pairs
from chromasched.formats.messages import check_size, quoted
from chromasched.formats.names import RowsThenColumns
from chromasched.formats.options import ADJACENCY, ROWS_COLUMNS, ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_CONFLICTS, MAX_JOBS
from chromasched.model.numbers import counted

_SAMPLE_BYTES = 2**16
_SYMMETRIES = {b"symmetric", b"skew-symmetric", b"hermitian"}


@dataclass(frozen=True)
class _Heading:
    """The banner's words, and the sizes on line `line`."""

    banner: frozenset[bytes]
    line: int
    rows: int
    columns: int
    entries: int

    @property
    def symmetric(self) -> bool:
        return not _SYMMETRIES.isdisjoint(self.banner)

    @property
    def dense(self) -> bool:
        return b"array" in self.banner


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    heading = _heading(document)
    pairs, values, zeros = _entries(document, heading)
    phrases = [
        "" if heading.banner else "no banner",
        f"{counted(zeros, 'zero')} ignored" * bool(zeros),
    ]
    size = f"Matrix Market of {heading.rows:,} by {heading.columns:,}"
    if _meaning(document, heading, pairs, options.matrix) == ADJACENCY:
        source = document.source(size, "adjacency", *phrases)
        graph = build_graph(pairs, labels=range(1, heading.rows + 1), source=source)
    else:
        check_size(document.place(heading.line), heading.rows + heading.columns, MAX_JOBS, "jobs")
        if heading.symmetric:
            pairs, values = np.concatenate((pairs, pairs[:, ::-1])), np.tile(values, 2)
        labels = RowsThenColumns(heading.rows, heading.columns)
        source = document.source(size, "rows against columns", *phrases)
        pairs = pairs + np.array([0, heading.rows])
        graph = build_graph(pairs, labels=labels, source=source)
    if options.weights:
        weights = [pair_weight(repr(value), document.name) for value in values.tolist()]
        weigh_pairs(graph, pairs, weights, add=False)
    yield graph


def resembles(document: Document) -> bool:
    """Whether a line "rows columns entries" stands above just that many lines, all in range."""
    data = document.data
    sizes = re.match(rb"\s*+(?:%[^\n]*+\s*+)*+(\d{1,18}) +(\d{1,18}) +(\d{1,18}) *\n", data)
    if sizes is None or re.match(rb"\s*% *(?:bip|sym|asym)\b", data):
        return False
    rows, columns, entries = map(int, sizes.groups())
    body = data[sizes.end() :].strip()
    if entries != body.count(b"\n") + 1 or (entries < 10 and rows != columns) or entries < 3:
        return False
    sample = re.findall(rb"(?m)^ *(\d{1,18}) +(\d{1,18})\b", body[:_SAMPLE_BYTES])
    if not sample or not all(0 < int(r) <= rows and 0 < int(c) <= columns for r, c in sample):
        return False
    if rows == columns:  # as a conflict, the first line would be a self-loop
        return True
    is_table = document.suffix in (".csv", ".tsv")
    doubt(
        document.name,
        f"the first line was read as {'a conflict' if is_table else 'the sizes of a matrix'}",
        choice("it gives sizes", format="mtx"),
        choice("it is a conflict", format="edges"),
    )
    return not is_table


def text(graph: ConflictGraph) -> str:
    banner = "%%MatrixMarket matrix coordinate pattern symmetric\n"
    sizes = f"{len(graph)} {len(graph)} {graph.conflict_count}\n"
    return banner + sizes + pair_lines(graph.edges[:, ::-1] + 1)


def _heading(document: Document) -> _Heading:
    banner: frozenset[bytes] = frozenset()
    for line, content in document.lines():
        if content.startswith(b"%"):
            if re.match(rb"(?i)%+ ?MatrixMarket", content):
                banner = frozenset(content.lower().replace(b"\xc2\xa0", b" ").split())
            continue
        place, dense = document.place(line), b"array" in banner
        sizes = [size for word in content.split() if (size := whole_number(word)) is not None]
        if not len(sizes) == len(content.split()) == (2 if dense else 3):
            expected = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
            raise InputError(f"{place}: expected the sizes '{expected}', not {quoted(content)}")
        rows, columns = sizes[:2]
        check_size(place, max(rows, columns), MAX_JOBS, "jobs")
        entries = rows * columns if dense else sizes[2]
        if not _SYMMETRIES.isdisjoint(banner):
            if rows != columns:
                raise InputError(f"{place}: a symmetric matrix cannot be {rows} by {columns}")
            if dense:
                entries = rows * (rows + (-1 if b"skew-symmetric" in banner else 1)) // 2
        check_size(place, entries, MAX_CONFLICTS, "entries")
        return _Heading(banner, line, rows, columns, entries)
    raise InputError(f"{document.name}: the line with the matrix's sizes is missing")


def _entries(document: Document, heading: _Heading) -> tuple[Ints, NDArray[np.float64], int]:
    """Return the places, from 0, and values of the entries that are not 0, and count the rest."""
    body = b"".join(document.data.split(b"\n", heading.line)[heading.line :])
    if b"%" in body:
        body = re.sub(rb"%[^\n]*", b"", body)
    first = re.search(rb"\S[^\n]*", body)
    indices = 0 if heading.dense else 2
    width = max(indices, min(4, len(first[0].split()) if first else 0), 1)
    if b"pattern" in heading.banner and not heading.dense:
        width = 2
    table = load_columns(body, range(width), np.float64)
    if table is None:
        _report_bad_line(document, heading, width)
    if len(table) != heading.entries:
        raise InputError(
            f"{document.place(heading.line)}: {heading.entries:,} entries are declared, but "
            f"{len(table):,} are listed"
            + "; the file may be cut short"
            * (len(table) < heading.entries)
        )
    nonzero = (table[:, indices:] != 0).any(axis=1) | (width == indices)
    values = table[nonzero, indices] if width > indices else np.ones(len(table))
    if heading.dense:
        return _dense_places(heading, np.flatnonzero(nonzero)), values, 0
    places = table[:, :2]
    within = (places >= 1) & (places <= [heading.rows, heading.columns])
    if not (within & (places == np.floor(places))).all():
        _report_bad_line(document, heading, width)
    return places[nonzero].astype(np.int64) - 1, values, len(table) - int(nonzero.sum())


def _dense_places(heading: _Heading, positions: Ints) -> Ints:
    """An array is listed by columns; a symmetric one from the diagonal down."""
    if not heading.symmetric:
        columns, rows = np.divmod(positions, max(1, heading.rows))
        return np.column_stack((rows, columns))
    columns, rows = np.triu_indices(heading.rows, int(b"skew-symmetric" in heading.banner))
    return np.column_stack((rows[positions], columns[positions]))


def _report_bad_line(document: Document, heading: _Heading, width: int) -> NoReturn:
    for line, content in document.lines():
        words = content.partition(b"%")[0].split()
        if line <= heading.line or not words:
            continue
        place = document.place(line)
        if len(words) < width:
            raise InputError(f"{place}: expected {width} numbers, not {quoted(content)}")
        if not heading.dense:
            check_index(place, words[0], heading.rows, "row")
            check_index(place, words[1], heading.columns, "column")
        for word in words[:width]:
            try:
                float(word)
            except ValueError:
                raise InputError(f"{place}: {quoted(word)} is not a number") from None
    raise InputError(f"{document.name}: the entries are not all plain numbers")


def _meaning(document: Document, heading: _Heading, pairs: Ints, asked: str | None) -> str:
    if heading.rows != heading.columns:
        if asked == ADJACENCY:
            raise InputError(
                f"{document.name}: a matrix of {heading.rows:,} by {heading.columns:,} is not "
                f"square, so it cannot be read with --matrix {ADJACENCY}"
            )
        return ROWS_COLUMNS
    if asked or heading.symmetric:
        return asked or ADJACENCY
    rows, columns = pairs.T
    places, mirrored = rows * heading.rows + columns, columns * heading.rows + rows
    if np.array_equal(np.sort(places), np.sort(mirrored)):
        return ADJACENCY
    lonely = np.flatnonzero(~np.isin(mirrored, places))
    if not len(lonely):
        return ADJACENCY
    row, column = pairs[lonely[0]] + 1
    raise UnclearError(
        document.name,
        f"the matrix is square but not symmetric (it has entry {row},{column} "
        f"and not {column},{row}), so it is ambiguous",
        *AS_MATRIX,
    )
