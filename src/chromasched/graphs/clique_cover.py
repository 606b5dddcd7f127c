"""Cover the edges of a graph by few cliques, such as the rows and columns of a Latin square."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, subroutine


class CliqueCover(NamedTuple):
    """Vertex `members[k]` is in the clique numbered `cliques[k]`."""

    cliques: Ints
    members: Ints


def clique_cover(graph: ConflictGraph, most: int) -> CliqueCover | None:
    """Grow a maximal clique around each edge that is not yet covered.

    Return `None` once the cliques have more than `most` members in all. Each member costs its
    degree.
    """
    room = most + len(graph) + 2
    cover = CliqueCover(np.zeros(room, np.int32), np.zeros(room, np.int32))
    covered, adjacent = np.zeros(len(graph.neighbours), np.bool_), np.zeros(len(graph), np.int32)
    count = _cover(rows_of(graph), cover, covered, adjacent)
    return None if count > most else CliqueCover(cover.cliques[:count], cover.members[:count])


@kernel
def _cover(rows: Rows, cover: CliqueCover, covered: Flags, adjacent: Ints) -> int:
    """`adjacent` counts each vertex's neighbours in the clique that is growing, and itself."""
    offsets, neighbours, members = rows.offsets, rows.neighbours, cover.members
    count = clique = 0
    for vertex in range(len(adjacent)):
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            if covered[slot]:
                continue
            if count + 2 + offsets[vertex + 1] - offsets[vertex] > len(members):
                return len(members)
            start, count = count, count + 2
            members[start], members[start + 1] = vertex, neighbours[slot]
            _count_in(rows, adjacent, vertex, 1)
            _count_in(rows, adjacent, neighbours[slot], 1)
            for other in range(offsets[vertex], offsets[vertex + 1]):
                if other != slot and adjacent[neighbours[other]] == count - start:
                    members[count], count = neighbours[other], count + 1
                    _count_in(rows, adjacent, neighbours[other], 1)
            for at in range(start, count):
                for other in range(offsets[members[at]], offsets[members[at] + 1]):
                    covered[other] |= adjacent[neighbours[other]] == count - start
            for at in range(start, count):
                cover.cliques[at] = clique
                _count_in(rows, adjacent, members[at], -1)
            clique += 1
    return count


@subroutine
def _count_in(rows: Rows, adjacent: Ints, vertex: int, change: int) -> None:
    adjacent[vertex] += change
    for slot in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
        adjacent[rows.neighbours[slot]] += change
