"""DIMACS: a line `p edge JOBS CONFLICTS`, then a line `e U V` for each conflict.

A line `f V C...` lists the machines that job V may use.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NoReturn

import numpy as np

from chromasched.formats.conflicts.number_lines import (
    check_edge_count,
    check_index,
    load_columns,
    pair_lines,
    problem_line,
)
from chromasched.formats.conflicts.weights import job_sizes, pair_weight, weigh_pairs
from chromasched.formats.messages import UnreadWarning, quoted, warn
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.numbers import counted
from chromasched.model.stated import StatedRules

# Comments, and the lines about single jobs and parameters.
_SKIPPED_LINE = re.compile(rb"\n[ \t]*(?:[c#%]|[fnxdv][ \t]+[-\d])[^\n]*")
_MACHINES = re.compile(rb"\n[ \t]*f[ \t]+([-\d][^\n]*)")
_WEIGHT = re.compile(rb"\n[ \t]*n[ \t]+([-\d][^\n]*)")
_EDGE = re.compile(rb"\n[ \t]*(?:[ea][ \t]+)?\d+[ \t]+\d+[ \t]*([^\n]*)")
_SAMPLE_BYTES = 2**16
_NOT_AN_EDGE = re.compile(rb"\n(?![ \t]*(?:[ea][ \t]|\n|\Z))")


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    line, jobs, declared = problem_line(document)
    body = b"\n" + b"".join(document.data.split(b"\n", line)[line:])
    only_edges = body.count(b"\n") - body.endswith(b"\n") <= body.count(b"\ne ")
    pairs = load_columns(body, (1, 2), np.int64) if only_edges else _edges_among_others(body)
    if pairs is None or (len(pairs) and not 1 <= pairs.min() <= pairs.max() <= jobs):
        _report_bad_line(document, line, jobs)
    stated = StatedRules() if only_edges else _allowed_machines(document, body, line, jobs)
    sizes = (
        None
        if only_edges
        else job_sizes(document.name, _weights(document, body, line, jobs), options)
    )
    listing = f"machines listed for {counted(len(stated.allowed), 'job')}" if stated.allowed else ""
    source = document.source("DIMACS", "weights as sizes" if sizes else "", listing)
    graph = build_graph(pairs - 1, jobs, range(1, jobs + 1), source=source)
    graph._stated = replace(stated, sizes=sizes, size_word="weight" if sizes else "")
    if options.weights:
        cells = _lines(_EDGE, document, body, line)
        weigh_pairs(graph, pairs - 1, [pair_weight(c.decode(), at) for c, at in cells], add=False)
    elif weight := next(filter(None, _EDGE.findall(body[:_SAMPLE_BYTES])), None):
        warn(
            document.name,
            f"the weights of the edges, such as {quoted(weight)}, were ignored",
            UnreadWarning,
        )
    if not only_edges and (other := re.search(rb"\n[ \t]*([xdv][ \t]+[-\d][^\n]*)", body)):
        warn(document.name, f"lines such as {quoted(other[1])} were ignored", UnreadWarning)
    check_edge_count(document.place(line), declared, len(pairs), graph.conflict_count)
    yield graph


def text(graph: ConflictGraph) -> str:
    return f"p edge {len(graph)} {graph.conflict_count}\n" + pair_lines(graph.edges + 1, "e ")


def _edges_among_others(body: bytes) -> Ints | None:
    body = _SKIPPED_LINE.sub(b"", body)
    lettered = not _NOT_AN_EDGE.search(body)  # the PACE challenges leave out the letter
    return load_columns(body, (1, 2) if lettered else (0, 1), np.int64)


def _lines(
    pattern: re.Pattern[bytes], document: Document, body: bytes, line: int
) -> Iterator[tuple[bytes, str]]:
    """Yield what a pattern captures of each line below line `line`, with its place."""
    position = 0
    for found in pattern.finditer(body):
        line += body.count(b"\n", position, found.start() + 1)
        position = found.start() + 1
        yield found[1].strip(), document.place(line)


def _weights(document: Document, body: bytes, line: int, jobs: int) -> list[tuple[str, str]]:
    """Read the lines `n JOB WEIGHT`. A job without one weighs 1."""
    given = {}
    for content, place in _lines(_WEIGHT, document, body, line):
        job, *weight = content.split()
        given[check_index(place, job, jobs, "job")] = b" ".join(weight).decode(), place
    return [given.get(job, ("1", "")) for job in range(1, jobs + 1)] if given else []


def _allowed_machines(document: Document, body: bytes, line: int, jobs: int) -> StatedRules:
    """Read the lines `f JOB MACHINE...`, which count the machines from 1."""
    allowed: dict[int, tuple[int, ...]] = {}
    places: dict[Hashable, str] = {}
    for content, place in _lines(_MACHINES, document, body, line):
        if len(words := content.split()) < 2:
            raise InputError(f"{place}: expected 'f JOB MACHINE...', not {quoted(b'f ' + content)}")
        job = check_index(place, words[0], jobs, "job")
        machines = tuple(check_index(place, w, MAX_MACHINES, "machine") - 1 for w in words[1:])
        if allowed.setdefault(job, machines) != machines:
            raise InputError(f"{place}: job {job} already has its machines, from {places[job]}")
        places.setdefault(job, place)
    return StatedRules(allowed=allowed or None, places=places)


def _report_bad_line(document: Document, first_line: int, jobs: int) -> NoReturn:
    lettered = re.search(rb"\n[ \t]*[ea][ \t]", document.data) is not None
    for line, content in document.lines():
        if line <= first_line or _SKIPPED_LINE.match(b"\n" + content):
            continue
        place, words = document.place(line), content.split()
        ends = words[1:3] if words[0] in (b"e", b"a") else [] if lettered else words[:2]
        if len(ends) < 2 or words[0] == b"p":
            raise InputError(f"{place}: expected an edge 'e U V', not {quoted(content)}")
        for end in ends:
            check_index(place, end, jobs, "job")
    raise InputError(f"{document.name}: the edges are not all of the form 'e U V'")
