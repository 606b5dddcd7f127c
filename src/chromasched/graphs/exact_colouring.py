"""Decide whether a small graph has a colouring, by DSATUR's backtracking."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.bits import bit_count, lowest_bit
from chromasched.runtime.kernels import stepped_kernel

# A vertex's free colours are one word.
MOST_COLOURS = 62
_FIRST_SLICE, _LONGEST_SLICE = 2000, 2_000_000
_COLOURED = -1


def is_colourable(
    graph: ConflictGraph, colours: int, steps: int, proceed: Callable[[], bool]
) -> bool | None:
    """Return `None` if `steps` do not settle it, or `proceed` says to stop. Memory is O(n^2)."""
    count = len(graph)
    free = np.full((count + 1) * count, (1 << colours) - 1, np.int64)
    vertex_at, left_at, used_at = np.zeros((3, count + 1), np.int64)
    left_at[0], depth, size = 1, 0, _FIRST_SLICE
    vertex_at[0] = np.argmax(graph.degrees) if count else 0
    while 0 <= depth < count and steps > 0 and proceed():
        rows = graph.offsets, graph.neighbours
        depth = _backtrack(size, depth, *rows, free, vertex_at, left_at, used_at)
        steps, size = steps - size, min(4 * size, _LONGEST_SLICE)
    return None if 0 <= depth < count else depth == count


@stepped_kernel
def _backtrack(
    steps: int,
    depth: int,
    offsets: Ints,
    neighbours: Ints,
    free: Ints,
    vertex_at: Ints,
    left_at: Ints,
    used_at: Ints,
) -> int:
    """Row d of `free` has each vertex's free colours, and `left_at[d]` those still to be tried.

    Next is a vertex with fewest free colours, and of those the one that shares most with others.
    """
    count = len(offsets) - 1
    while 0 <= depth < count and steps > 0:
        if not left_at[depth]:
            depth -= 1
            continue
        vertex, colour = vertex_at[depth], lowest_bit(left_at[depth])
        left_at[depth] ^= 1 << colour
        before, after = free[depth * count :], free[(depth + 1) * count :]
        for other in range(count):
            after[other] = before[other]
        after[vertex], fewest = _COLOURED, 64
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            if after[neighbours[slot]] != _COLOURED:
                after[neighbours[slot]] &= ~(1 << colour)
        for other in range(count):
            fewest = min(fewest, bit_count(after[other]))
        steps -= 4 + count // 8
        if not fewest:
            continue
        chosen, most_shared = 0, -1
        for other in range(count):
            if bit_count(after[other]) == fewest < 64 and (fewest > 1 or most_shared < 0):
                shared = 0
                for slot in range(offsets[other], offsets[other + 1] if fewest > 1 else 0):
                    rival = after[neighbours[slot]]
                    shared += bit_count(rival & after[other]) if rival != _COLOURED else 0
                steps -= (offsets[other + 1] - offsets[other]) // 8
                if shared > most_shared:
                    chosen, most_shared = other, shared
        depth += 1
        # Unused colours are all alike, so only the first of them is tried.
        used_at[depth] = max(used_at[depth - 1], colour + 1)
        vertex_at[depth] = chosen
        left_at[depth] = after[chosen] & ((1 << min(used_at[depth] + 1, MOST_COLOURS)) - 1)
    return depth
