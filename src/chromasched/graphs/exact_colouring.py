"""Decide whether a small graph has a colouring, by DSATUR's backtracking."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.bits import bit_count, lowest_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine

# A vertex's free colours are one word.
MOST_COLOURS = 62
_FIRST_SLICE, _LONGEST_SLICE = 2000, 2_000_000
_COLOURED = -1


class _Stack(NamedTuple):
    """At each depth: the `vertex` to colour, its colours still `untried`, and the colours `used`.

    Row d of `free` has each vertex's free colours at depth d.
    """

    free: Ints
    vertex: Ints
    untried: Ints
    used: Ints


def is_colourable(
    graph: ConflictGraph, colours: int, steps: int, proceed: Callable[[], bool]
) -> bool | None:
    """Say whether so many colours are enough, in O(n^2) memory.

    Return `None` if `steps` do not settle it, or if `proceed` says to stop.
    """
    count = len(graph)
    free = np.full((count + 1) * count, (1 << colours) - 1, np.int64)
    stack = _Stack(free, *np.zeros((3, count + 1), np.int64))
    stack.vertex[0], stack.untried[0] = np.argmax(graph.degrees) if count else 0, 1
    depth, size = 0, _FIRST_SLICE
    while 0 <= depth < count and steps > 0 and proceed():
        depth = _backtrack(size, depth, rows_of(graph), stack)
        steps, size = steps - size, min(4 * size, _LONGEST_SLICE)
    return None if 0 <= depth < count else depth == count


@stepped_kernel
def _backtrack(steps: int, depth: int, graph: Rows, stack: _Stack) -> int:
    """Go on from `depth`, and return the new one: -1 for no colouring, and n for one."""
    offsets, neighbours = graph
    count = len(offsets) - 1
    while 0 <= depth < count and steps > 0:
        if not stack.untried[depth]:
            depth -= 1
            continue
        vertex, colour = stack.vertex[depth], lowest_bit(stack.untried[depth])
        stack.untried[depth] ^= 1 << colour
        before, after = stack.free[depth * count :], stack.free[(depth + 1) * count :]
        for other in range(count):
            after[other] = before[other]
        after[vertex] = _COLOURED
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            if after[neighbours[slot]] != _COLOURED:
                after[neighbours[slot]] &= ~(1 << colour)
        chosen, work = _most_constrained(graph, after)
        steps -= work
        if chosen >= 0:
            depth += 1
            # Unused colours are all alike, so only the first of them is tried.
            used = stack.used[depth] = max(stack.used[depth - 1], colour + 1)
            stack.vertex[depth] = chosen
            stack.untried[depth] = after[chosen] & ((1 << min(used + 1, MOST_COLOURS)) - 1)
    return depth


@subroutine
def _most_constrained(graph: Rows, free: Ints) -> tuple[int, int]:
    """Return the vertex to colour next, or -1 if one has no free colour; and the work.

    Of those with the fewest free colours, it is the one that shares most of them with neighbours.
    """
    offsets, neighbours = graph
    count, fewest = len(offsets) - 1, 64
    for vertex in range(count):
        fewest = min(fewest, bit_count(free[vertex]))
    work = 4 + count // 8
    if not fewest:
        return -1, work
    chosen, most_shared = 0, -1
    for vertex in range(count):
        if bit_count(free[vertex]) == fewest < 64 and (fewest > 1 or most_shared < 0):
            shared = 0
            for slot in range(offsets[vertex], offsets[vertex + 1] if fewest > 1 else 0):
                rival = free[neighbours[slot]]
                shared += bit_count(rival & free[vertex]) if rival != _COLOURED else 0
            work += (offsets[vertex + 1] - offsets[vertex]) // 8
            if shared > most_shared:
                chosen, most_shared = vertex, shared
    return chosen, work
