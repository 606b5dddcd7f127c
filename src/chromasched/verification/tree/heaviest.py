"""Search for a heavy set without conflicts, of any size.

Cliques that each take a share of their items' weights cover as many candidates as the weight
still needed pays for. A heavier set must hold one of the others, so only those are branched on.
"""

from __future__ import annotations

import math

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.verification.deadline import Deadline
from chromasched.verification.tree.bitsets import (
    among,
    candidate_stack,
    discard,
    first_member,
    greedy_clique,
    packed,
    stages,
)
from chromasched.verification.tree.reductions import Reduction
from chromasched.verification.tree.tuning import TUNING


def outweighs(conflicts: Flags, items: Ints, weights: Ints, limit: int, deadline: Deadline) -> bool:
    """Whether some set of `items`, whose weights are positive, weighs more than `limit`."""
    conflicts, weights = among(conflicts, items), weights[items]
    edges = int(np.count_nonzero(conflicts)) // 2
    patience = TUNING.steps_before_reducing + TUNING.steps_before_reducing_a_conflict * edges
    heaviest = _heaviest(conflicts, weights, limit, limit, deadline, patience)
    if heaviest is not None:
        return heaviest > limit
    reduction = Reduction(conflicts, weights)
    reduction.apply(deadline)
    limit -= reduction.taken
    components = sorted(reduction.components(), key=lambda component: len(component[1]))
    for component in components[:-1]:
        limit -= _heaviest(*component, 0, limit, deadline) or 0
    if limit < 0 or not components:
        return limit < 0
    return _heaviest(*components[-1], limit, limit, deadline) != limit


def _heaviest(
    conflicts: Flags,
    weights: Ints,
    floor: int,
    enough: int,
    deadline: Deadline,
    patience: float = math.inf,
) -> int | None:
    """Return the most that a set weighs, at least `floor`, but stop at any weight above `enough`.

    Return `None` if that takes more than `patience` steps.
    """
    order = np.argsort(weights, kind="stable")
    count = len(order)
    candidates = candidate_stack(count, count)
    best = np.array([floor, enough], np.int64)
    arrays = (
        packed(among(conflicts, order)),
        weights[order],
        best,
        candidates,
        np.empty_like(candidates),
        np.zeros((count + 1, 2), np.int64),
        candidate_stack(count, 0),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    depth = 0
    for steps in stages(deadline):
        depth = _search(steps, depth, *arrays)
        patience -= steps
        if depth < 0 or patience < 0:
            break
    return int(best[0]) if depth < 0 else None


@stepped_kernel
def _search(
    steps: int,
    depth: int,
    conflicts: Ints,
    weights: Ints,
    best: Ints,
    candidates: Ints,
    branches: Ints,
    held: Ints,
    pool: Ints,
    members: Ints,
    unpaid: Ints,
) -> int:
    """Return the depth at which to go on, or -1 at the end.

    `held` has the weight at each depth, and whether its `branches` have been chosen.
    """
    words = pool.shape[1]
    while depth >= 0 and steps > 0:
        if not held[depth, 1]:
            held[depth, 1] = 1
            for word in range(words):
                pool[0, word], branches[depth, word] = candidates[depth, word], 0
            spare = best[0] - held[depth, 0]
            steps -= _cover(conflicts, weights, spare, pool, members, unpaid, branches, depth)
        item = _last_member(branches, depth)
        if item < 0:
            depth -= 1
            continue
        discard(branches, depth, item)
        discard(candidates, depth, item)
        for word in range(words):
            candidates[depth + 1, word] = candidates[depth, word] & ~conflicts[item, word]
        weight = held[depth, 0] + weights[item]
        depth += 1
        held[depth, 0], held[depth, 1] = weight, 0
        best[0] = max(best[0], weight)
        if weight > best[1]:
            return -1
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
