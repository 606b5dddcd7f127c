"""Binary DIMACS: the length of a text preamble, the preamble, and the lower triangle as bits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chromasched.formats.conflicts.number_lines import check_edge_count, problem_line
from chromasched.formats.messages import check_size
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_CONFLICTS


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    if not document.is_binary:
        raise InputError(f"{document.name}: the preamble of binary DIMACS is missing")
    length, _, rest = document.data.partition(b"\n")
    preamble = replace(document, data=b"\n" + rest[: int(length)])
    line, jobs, declared = problem_line(preamble)
    bits = np.frombuffer(rest[int(length) :], np.uint8)
    full, spare = divmod(jobs, 8)  # row i takes i // 8 + 1 bytes
    needed = (4 * full + spare) * (full + 1)
    if len(bits) < needed or bits[needed:].tobytes().strip():
        raise InputError(
            f"{document.name}: binary DIMACS for {jobs:,} jobs needs {needed:,} bytes after its "
            f"preamble, but there are {len(bits):,}"
        )
    check_size(document.name, int(np.bitwise_count(bits).sum()), MAX_CONFLICTS, "conflicts")
    widths = np.arange(jobs) // 8 + 1
    starts = 8 * (widths.cumsum() - widths)
    places = np.flatnonzero(np.unpackbits(bits[:needed]))
    rows = np.searchsorted(starts, places, side="right") - 1
    pairs = np.column_stack((rows, places - starts[rows]))
    if (pairs[:, 1] > pairs[:, 0]).any():
        raise InputError(f"{document.name}: binary DIMACS has no bits above the diagonal; this has")
    graph = build_graph(pairs, jobs, range(1, jobs + 1), source=document.source("binary DIMACS"))
    check_edge_count(document.place(line), declared, len(pairs), graph.conflict_count)
    yield graph
