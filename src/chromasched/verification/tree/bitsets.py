"""What the searches share: sets as rows of words and greedy cliques."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import subroutine

# Takes so many more steps. Then it says whether a set that is too heavy exists, or `None` so far.
Search: TypeAlias = Callable[[int], bool | None]
# What a search's kernel returns in place of the depth at which to go on.
EXHAUSTED, FOUND = -1, -2


class Scratch(NamedTuple):
    """For a cover by cliques: the items left, one clique, and each item's weight left to cover."""

    pool: Ints
    members: Ints
    unpaid: Ints


def cover_scratch(count: int) -> Scratch:
    return Scratch(candidate_stack(count, 0), np.empty(count, np.int64), np.empty(count, np.int64))


def resumable(advance: Callable[[int, int], int]) -> Search:
    """Make a search of a kernel that takes the steps and a depth, and returns a depth."""
    depth = 0

    def search(steps: int) -> bool | None:
        nonlocal depth
        depth = advance(steps, depth)
        return None if depth > EXHAUSTED else depth == FOUND

    return search


def packed(sets: Flags) -> Ints:
    """Return each row of flags as a row of 64-bit words."""
    rows, width = sets.shape
    octets = np.zeros((rows, (width + 63) // 64 * 8), np.uint8)
    octets[:, : (width + 7) // 8] = np.packbits(sets, axis=1, bitorder="little")
    return octets.view("<i8").astype(np.int64, copy=False)


def among(table: np.ndarray, items: Ints) -> np.ndarray:
    return table.take(items, 0).take(items, 1)


def candidate_stack(count: int, depth: int) -> Ints:
    """Return a set for each depth of a search. The first holds all `count` items."""
    stack = np.empty((depth + 1, (count + 63) // 64), np.int64)
    stack[0] = -1
    if count % 64:
        stack[0, -1] = (1 << count % 64) - 1
    return stack


@subroutine
def first_member(sets: Ints, row: int) -> int:
    """Return the lowest member of a set, or -1."""
    for word in range(sets.shape[1]):
        if sets[row, word]:
            return 64 * word + lowest_bit(sets[row, word])
    return -1


@subroutine
def greedy_clique(conflicts: Ints, pool: Ints, members: Ints) -> int:
    """List a maximal clique of the set `pool[0]`, lowest first, and return its size."""
    words, count = pool.shape[1], 0
    for word in range(words):
        common = pool[0, word]
        if common:
            for earlier in range(count):
                common &= conflicts[members[earlier], word]
        while common:
            item = 64 * word + lowest_bit(common)
            members[count] = item
            count += 1
            common &= conflicts[item, word]
    return count


@subroutine
def discard(sets: Ints, row: int, item: int) -> None:
    sets[row, item >> 6] &= ~single_bit(item)
