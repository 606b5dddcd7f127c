"""Search for a heavy set without conflicts, of any size.

Cliques that each take a share of their items' weights cover as many candidates as the weight
still needed pays for. A heavier set must hold one of the others, so only those are branched on.
"""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.verification.tree.bitsets import (
    FOUND,
    Search,
    among,
    candidate_stack,
    discard,
    first_member,
    greedy_clique,
    packed,
    resumable,
)


def weight_search(conflicts: Flags, items: Ints, weights: Ints, limit: int) -> Search:
    """Look for a set of `items`, whose weights are positive, that weighs more than `limit` >= 0."""
    items, count = items[np.argsort(weights[items], kind="stable")], len(items)
    held = np.zeros((count + 1, 2), np.int64)
    held[0, 0] = limit
    arrays = (
        packed(among(conflicts, items)),
        weights[items],
        candidate_stack(count, count),
        candidate_stack(count, count),
        held,
        candidate_stack(count, 0),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    return resumable(lambda steps, depth: _search(steps, depth, *arrays))


@stepped_kernel
def _search(
    steps: int,
    depth: int,
    conflicts: Ints,
    weights: Ints,
    candidates: Ints,
    branches: Ints,
    held: Ints,
    pool: Ints,
    members: Ints,
    unpaid: Ints,
) -> int:
    """`held` has the weight still allowed at each depth, and whether it has its `branches`."""
    words = pool.shape[1]
    while depth >= 0 and steps > 0:
        if not held[depth, 1]:
            held[depth, 1] = 1
            for word in range(words):
                pool[0, word], branches[depth, word] = candidates[depth, word], 0
            spare = held[depth, 0]
            steps -= _cover(conflicts, weights, spare, pool, members, unpaid, branches, depth)
        item = _last_member(branches, depth)
        if item < 0:
            depth -= 1
            continue
        discard(branches, depth, item)
        discard(candidates, depth, item)
        for word in range(words):
            candidates[depth + 1, word] = candidates[depth, word] & ~conflicts[item, word]
        spare = held[depth, 0] - weights[item]
        if spare < 0:
            return FOUND
        depth += 1
        held[depth, 0], held[depth, 1] = spare, 0
    return depth


@subroutine
def _cover(
    conflicts: Ints,
    weights: Ints,
    spare: int,
    pool: Ints,
    members: Ints,
    unpaid: Ints,
    branches: Ints,
    depth: int,
) -> int:
    """Empty the pool into `branches`, but for items of which no set weighs more than `spare`."""
    work = 1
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
