"""A graph in the form that kernels take."""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph


class Rows(NamedTuple):
    """The neighbours of vertex `v` are `neighbours[offsets[v]:offsets[v + 1]]`."""

    offsets: Ints
    neighbours: Ints


def rows_of(graph: ConflictGraph) -> Rows:
    return Rows(graph.offsets, graph.neighbours)
