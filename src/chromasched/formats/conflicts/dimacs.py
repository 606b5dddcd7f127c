"""DIMACS: a line `p edge JOBS CONFLICTS`, then a line `e U V` for each conflict."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from chromasched.formats.conflicts.number_lines import (
    check_index,
    load_columns,
    pair_lines,
    whole_number,
)
from chromasched.formats.messages import check_size, quoted, warn
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_CONFLICTS, MAX_JOBS

# Comments, and the vertex weights and parameters that do not bear on conflicts.
_SKIPPED_LINE = re.compile(rb"\n[ \t]*(?:[c#%]|[nxdv][ \t]+[-\d])[^\n]*")
_NOT_AN_EDGE = re.compile(rb"\n(?![ \t]*(?:[ea][ \t]|\n|\Z))")


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    line, jobs, declared = _problem_line(document)
    body = b"\n" + b"".join(document.data.split(b"\n", line)[line:])
    pairs = _edges(body)
    if pairs is None or (len(pairs) and not 1 <= pairs.min() <= pairs.max() <= jobs):
        _report_bad_line(document, line, jobs)
    graph = build_graph(pairs - 1, jobs, range(1, jobs + 1), source=document.source("DIMACS"))
    # Published files count an edge once or twice, whichever way they list it.
    if declared not in (None, len(pairs), graph.conflict_count, 2 * graph.conflict_count):
        warn(
            document.place(line),
            f"{declared:,} edges are declared, but {len(pairs):,} are listed"
            + ("; the file may be cut short" if len(pairs) < (declared or 0) else ""),
        )
    yield graph


def text(graph: ConflictGraph) -> str:
    return f"p edge {len(graph)} {graph.conflict_count}\n" + pair_lines(graph.edges + 1, "e ")


def _problem_line(document: Document) -> tuple[int, int, int | None]:
    for line, content in document.lines():
        if content[0] in b"c#%":
            continue
        place, words = document.place(line), content.split()
        sizes = [whole_number(word) for word in words[2:4]]
        if words[0] != b"p" or not sizes or sizes[0] is None or None in sizes:
            raise InputError(f"{place}: expected 'p edge JOBS CONFLICTS', not {quoted(content)}")
        if words[1] in (b"cnf", b"wcnf", b"sat"):
            raise InputError(f"{place}: this DIMACS file holds a formula, not a graph")
        declared = sizes[1] if len(sizes) > 1 else None
        check_size(place, sizes[0], MAX_JOBS, "jobs")
        check_size(place, declared or 0, MAX_CONFLICTS, "conflicts")
        return line, sizes[0], declared
    raise InputError(f"{document.name}: the DIMACS line 'p edge JOBS CONFLICTS' is missing")


def _edges(body: bytes) -> Ints | None:
    if body.count(b"\n") - body.endswith(b"\n") > body.count(b"\ne "):
        body = _SKIPPED_LINE.sub(b"", body)
        if _NOT_AN_EDGE.search(body):  # the PACE challenges leave out the letter
            return load_columns(body, (0, 1), np.int64)
    return load_columns(body, (1, 2), np.int64)


def _report_bad_line(document: Document, problem_line: int, jobs: int) -> NoReturn:
    lettered = re.search(rb"\n[ \t]*[ea][ \t]", document.data) is not None
    for line, content in document.lines():
        if line <= problem_line or _SKIPPED_LINE.match(b"\n" + content):
            continue
        place, words = document.place(line), content.split()
        ends = words[1:3] if words[0] in (b"e", b"a") else [] if lettered else words[:2]
        if len(ends) < 2 or words[0] == b"p":
            raise InputError(f"{place}: expected an edge 'e U V', not {quoted(content)}")
        for end in ends:
            check_index(place, end, jobs, "job")
    raise InputError(f"{document.name}: the edges are not all of the form 'e U V'")
