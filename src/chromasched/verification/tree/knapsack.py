"""Search for a heavy set without conflicts that fits a room: a knapsack with conflicts.

The items are taken by falling weight for their size. Two bounds prune: a table of the best packings
if conflicts are ignored, and a fractional packing of cliques, each of which gives one item at most.
"""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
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
from chromasched.verification.tree.tuning import TUNING
from chromasched.verification.verdict import UncheckedError


def packing_search(
    conflicts: Flags, items: Ints, weights: Ints, sizes: Ints, room: int, limit: int
) -> Search:
    """Look for a set of `items` that fits and weighs more than `limit` >= 0.

    Each item has a positive weight, and fits by itself.
    """
    if room >= 2**62:
        raise UncheckedError("the sizes in a leaf of the tree need more than 62 bits")
    weights, sizes, count = weights[items], sizes[items].astype(np.int64), len(items)
    # With all the bits in use, rounding the ratios up loses little.
    shift = 61 - int(weights.sum()).bit_length()
    weights, limit = weights << shift, ((limit + 1) << shift) - 1
    ratios = -(-weights // sizes)
    order = np.argsort(-ratios, kind="stable")
    weights, sizes = weights[order], sizes[order]
    ascending = np.unique(sizes)
    held = np.zeros((count + 1, 2), np.int64)
    held[0] = limit, room
    arrays = (
        packed(among(conflicts, items[order])),
        np.column_stack((weights, sizes, ratios[order])),
        ascending,
        packed(sizes <= np.append(0, ascending)[:, None]),
        candidate_stack(count, count),
        held,
        candidate_stack(count, 0),
        np.empty(count, np.int64),
    )
    spent, cells = 0, TUNING.least_knapsack_cells
    grain, table = 62, np.cumsum(weights[::-1])[::-1].reshape(-1, 1).copy()

    def advance(steps: int, depth: int) -> int:
        nonlocal spent, cells, grain, table
        if grain and cells <= min(4 * spent, TUNING.most_knapsack_cells):
            grain = (room * count // cells).bit_length()
            table, cells = _best_packings(weights, sizes >> grain, room >> grain), 4 * cells
        spent += steps
        return _search(steps, depth, grain, table, *arrays)

    return resumable(advance)


def _best_packings(weights: Ints, sizes: Ints, room: int) -> Ints:
    """Return the most weight of the items from i on within each room, whatever their conflicts."""
    table = np.zeros((len(weights) + 1, room + 1), np.int64)
    for item, size in reversed(list(enumerate(sizes.tolist()))):
        later = table[item + 1]
        table[item, :size] = later[:size]
        np.maximum(later[size:], later[: room + 1 - size] + weights[item], out=table[item, size:])
    return table


@stepped_kernel
def _search(
    steps: int,
    depth: int,
    grain: int,
    table: Ints,
    conflicts: Ints,
    facts: Ints,
    ascending: Ints,
    fitting: Ints,
    candidates: Ints,
    held: Ints,
    pool: Ints,
    members: Ints,
) -> int:
    """Search on from `depth`.

    `facts` has each item's weight, size and ratio, and `held` the weight and room left at each
    depth. `fitting[k]` is the items of the k smallest sizes. `table` counts in 2**grain.
    """
    while depth >= 0 and steps > 0:
        spare, room = held[depth, 0], held[depth, 1]
        item, work = first_member(candidates, depth), -1
        if item >= 0 and table[item, room >> grain] > spare:
            for word in range(pool.shape[1]):
                pool[0, word] = candidates[depth, word]
            work = _pack_cliques(conflicts, facts, spare, room, pool, members)
        steps -= abs(work)
        if work < 0:
            depth -= 1
            continue
        discard(candidates, depth, item)
        spare, room = spare - facts[item, 0], room - facts[item, 1]
        if spare < 0:
            return FOUND
        low, high = 0, len(ascending)
        while low < high:
            middle = (low + high) >> 1
            if ascending[middle] <= room:
                low = middle + 1
            else:
                high = middle
        for word in range(pool.shape[1]):
            compatible = candidates[depth, word] & ~conflicts[item, word]
            candidates[depth + 1, word] = compatible & fitting[low, word]
        depth += 1
        held[depth, 0], held[depth, 1] = spare, room
    return depth


@subroutine
def _pack_cliques(
    conflicts: Ints, facts: Ints, spare: int, room: int, pool: Ints, members: Ints
) -> int:
    """Return the work done, negated if no set of the pool weighs more than `spare`.

    A clique gives at most its largest weight, and at no better ratio than that of its first item.
    """
    work = 2
    while True:
        item = first_member(pool, 0)
        if item < 0 or room <= spare // facts[item, 2]:
            return -work
        count, heaviest = greedy_clique(conflicts, pool, members), 0
        for at in range(count):
            heaviest = max(heaviest, facts[members[at], 0])
            discard(pool, 0, members[at])
        work += count + 2
        if heaviest > spare:
            return work
        spare, room = spare - heaviest, room - heaviest // facts[item, 2]
