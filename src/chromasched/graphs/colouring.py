"""Linear-time 3-colourings of bipartite graphs with classes of given sizes."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, prefetch, subroutine

_BLOCKED = 3


def split_off(
    graph: ConflictGraph, side: Ints, order: Ints, counts: tuple[int, int]
) -> tuple[Ints, int]:
    """Colour by `side`, but give colour 2 to `counts` vertices of the two sides.

    Side 0 gives its first vertices in `order`, and side 1 gives any that those leave free. Return
    the colours, and how many side 1 could not give.
    """
    colours = side.copy()
    return colours, _split_off(graph.offsets, graph.neighbours, order, colours, *counts)


def equitable_three_colouring(graph: ConflictGraph) -> Ints:
    """Return colours 0, 1, 2 whose classes fall in size and differ by at most one, in O(n).

    The graph must be bipartite, of degree at most 3, and have no cubic component.
    """
    traversal = traverse(graph, roots=np.flatnonzero(graph.degrees < 3))
    colours = traversal.side.copy()
    if _balance(graph.offsets, graph.neighbours, traversal.order, traversal.starts, colours):
        raise AssertionError("a component has no equitable 3-colouring")
    return colours


@subroutine
def _take_first(
    offsets: Ints, neighbours: Ints, order: Ints, start: int, colours: Ints, side: int, count: int
) -> None:
    """Give colour 2 to the first `count` vertices of a side, and block their neighbours."""
    while count:
        if start + 24 < len(order):
            prefetch(offsets, order[start + 24])
            prefetch(neighbours, offsets[order[start + 12]])
        vertex = order[start]
        start += 1
        if colours[vertex] == side:
            colours[vertex] = 2
            count -= 1
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                colours[neighbours[slot]] = _BLOCKED


@kernel
def _split_off(
    offsets: Ints, neighbours: Ints, order: Ints, colours: Ints, first: int, second: int
) -> int:
    _take_first(offsets, neighbours, order, 0, colours, 0, first)
    for vertex in range(len(colours)):
        colour = colours[vertex]
        taken = (colour == 1) & (second > 0)
        second -= taken
        colours[vertex] = colour + taken - 2 * (colour == _BLOCKED)
    return second


@kernel
def _balance(offsets: Ints, neighbours: Ints, order: Ints, starts: Ints, colours: Ints) -> int:
    """Split each component into thirds, and deal its larger classes to the emptiest colours.

    The largest third lies in the larger side and the middle one in the smaller side, whose p other
    vertices go to the last third. Taken in search order they have at most 2p + 1 neighbours, or 2p
    from a root of degree 2 or less, and the largest third has room for those.
    """
    turn = missing = 0
    for component in range(len(starts) - 1):
        start, stop = starts[component], starts[component + 1]
        size, odd_depth = stop - start, 0
        for position in range(start, stop):
            odd_depth += colours[order[position]]
        small = 1 if 2 * odd_depth < size else 0
        small_size = odd_depth if small else size - odd_depth
        _take_first(offsets, neighbours, order, start, colours, small, small_size - (size + 1) // 3)
        spare = size - small_size - (size + 2) // 3
        for position in range(start, stop):
            colour = colours[order[position]]
            if colour == 1 - small and spare:
                colour, spare = 2, spare - 1
            third = 2 if colour == 2 else 1 if colour == small else 0
            colours[order[position]] = (third + turn) % 3
        turn = (turn + size) % 3
        missing += spare
    return missing
