"""Search for a heavy set without conflicts, of any size.

Cliques that each take a share of their items' weights cover as many candidates as the weight
still needed pays for. A heavier set must hold one of the others, so only those are branched on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.verification.tree.bitsets import (
    FOUND,
    Scratch,
    Search,
    among,
    candidate_stack,
    cover_scratch,
    discard,
    first_member,
    greedy_clique,
    packed,
    resumable,
)


class Stack(NamedTuple):
    """For each depth: the candidates, those to branch on, and the weight that is still allowed.

    `is_covered` says whether the depth has its `branches` yet.
    """

    candidates: Ints
    branches: Ints
    spare: Ints
    is_covered: Ints


def weight_search(conflicts: Flags, items: Ints, weights: Ints, limit: int) -> Search:
    """Look for a set of `items`, whose weights are positive, that weighs more than `limit` >= 0."""
    items, count = items[np.argsort(weights[items], kind="stable")], len(items)
    stack = Stack(
        candidate_stack(count, count),
        candidate_stack(count, count),
        np.full(count + 1, limit, np.int64),
        np.zeros(count + 1, np.int64),
    )
    arrays = packed(among(conflicts, items)), weights[items], stack, cover_scratch(count)
    return resumable(lambda steps, depth: _search(steps, depth, *arrays))


@stepped_kernel
def _search(
    steps: int, depth: int, conflicts: Ints, weights: Ints, stack: Stack, scratch: Scratch
) -> int:
    """Search on from `depth`, and return the depth at which to go on, or the outcome."""
    candidates, branches, pool = stack.candidates, stack.branches, scratch.pool
    words = pool.shape[1]
    while depth >= 0 and steps > 0:
        if not stack.is_covered[depth]:
            stack.is_covered[depth] = 1
            for word in range(words):
                pool[0, word], branches[depth, word] = candidates[depth, word], 0
            steps -= _cover(conflicts, weights, stack, depth, scratch)
        item = _last_member(branches, depth)
        if item < 0:
            depth -= 1
            continue
        discard(branches, depth, item)
        discard(candidates, depth, item)
        for word in range(words):
            candidates[depth + 1, word] = candidates[depth, word] & ~conflicts[item, word]
        spare = stack.spare[depth] - weights[item]
        if spare < 0:
            return FOUND
        depth += 1
        stack.spare[depth], stack.is_covered[depth] = spare, 0
    return depth


@subroutine
def _cover(conflicts: Ints, weights: Ints, stack: Stack, depth: int, scratch: Scratch) -> int:
    """Empty the pool into the branches, but for items of which no set weighs more than allowed."""
    pool, members, unpaid = scratch
    branches, spare, work = stack.branches, stack.spare[depth], 1
    for word in range(pool.shape[1]):
        rest = pool[0, word]
        while rest:
            item = 64 * word + lowest_bit(rest)
            rest ^= single_bit(item)
            unpaid[item] = weights[item]
            work += 1
    while True:
        item = first_member(pool, 0)
        if item < 0:
            return work
        share = unpaid[item]
        if share > spare:
            discard(pool, 0, item)
            branches[depth, item >> 6] |= single_bit(item)
            continue
        spare -= share
        count = greedy_clique(conflicts, pool, members)
        work += count
        for at in range(count):
            unpaid[members[at]] -= share
            if unpaid[members[at]] <= 0:
                discard(pool, 0, members[at])


@subroutine
def _last_member(sets: Ints, row: int) -> int:
    for word in range(sets.shape[1] - 1, -1, -1):
        rest = sets[row, word]
        while rest:
            item = 64 * word + lowest_bit(rest)
            rest ^= single_bit(item)
            if not rest:
                return item
    return -1
