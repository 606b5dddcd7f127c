"""Build a CSR adjacency from an edge array in linear time."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.runtime.kernels import kernel, prefetch

_LOOKAHEAD = 24
# Up to this degree, comparing a row's entries beats marking them in a table that misses the cache.
_SHORT_ROW = 12


def build_adjacency(ends: Ints, vertices: int) -> tuple[Ints, Ints, int]:
    """Return offsets, neighbours and the number of loops dropped. Repeated edges merge.

    `ends` is flat int32, two entries an edge, all within range.
    """
    offsets = np.zeros(vertices + 2, np.int32)
    neighbours = np.empty(len(ends), np.int32)
    kept, loops = _fill(ends, offsets, neighbours, np.zeros(vertices, np.int32))
    return offsets[:-1], neighbours[:kept], loops


@kernel
def _fill(ends: Ints, offsets: Ints, neighbours: Ints, seen_in_row: Ints) -> tuple[int, int]:
    vertices = len(offsets) - 2
    for index in range(len(ends)):
        offsets[ends[index] + 2] += 1
    for vertex in range(vertices):
        offsets[vertex + 2] += offsets[vertex + 1]
    # offsets[v + 1] is row v's write cursor, and so ends as the start of row v + 1.
    for index in range(len(ends)):
        if index + 2 * _LOOKAHEAD < len(ends):
            prefetch(offsets, ends[index + 2 * _LOOKAHEAD] + 1)
            prefetch(neighbours, offsets[ends[index + _LOOKAHEAD] + 1])
        cursor = ends[index] + 1
        neighbours[offsets[cursor]] = ends[index ^ 1]
        offsets[cursor] += 1

    kept = loop_ends = start = 0
    for vertex in range(vertices):
        stop = offsets[vertex + 1]
        row_start = kept
        for slot in range(start, stop):
            other = neighbours[slot]
            repeated = False
            if stop - start <= _SHORT_ROW:
                earlier = row_start
                while earlier < kept and not repeated:
                    repeated = neighbours[earlier] == other
                    earlier += 1
            else:
                repeated = seen_in_row[other] == vertex + 1
                seen_in_row[other] = vertex + 1
            if other == vertex:
                loop_ends += 1
            elif not repeated:
                neighbours[kept] = other
                kept += 1
        start = stop
        offsets[vertex + 1] = kept
    return kept, loop_ends // 2
