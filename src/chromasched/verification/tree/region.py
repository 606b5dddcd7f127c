"""The schedules that the decisions above a leaf still allow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.tree import LoadBranch, PairBranch
from chromasched.verification.tree.claim import TreeClaim

Branch: TypeAlias = LoadBranch | PairBranch
# A branch, and whether its first case is taken.
Decision: TypeAlias = tuple[Branch, bool]


@dataclass(frozen=True, eq=False)
class Region:
    """Machine i holds from `low[i]` to `high[i]`, of the items in `usable[kind_of[i]]`.

    Item `j` has been merged into `leader[j]`, which alone is usable and has the size of both.
    """

    conflicts: Flags
    sizes: Ints
    leader: Ints
    usable: Flags
    kind_of: Sequence[int]
    low: list[int]
    high: list[int]
    total: int


def region_of(path: Sequence[Decision], claim: TreeClaim) -> Region | None:
    """Return `None` if the decisions contradict each other."""
    low, high = _load_ranges(path, claim)
    usable, kind_of = claim.usable, claim.kind_of
    conflicts, sizes, total = claim.conflicts, claim.sizes, int(claim.sizes.sum())
    leader = np.arange(len(sizes))
    if pairs := [(node, taken) for node, taken in path if isinstance(node, PairBranch)]:
        conflicts, sizes, usable = conflicts.copy(), sizes.copy(), usable.copy()
    for pair, together in pairs:
        first, second = leader[pair.first], leader[pair.second]
        if conflicts[first, second] if together else first == second:
            return None
        if not together:
            conflicts[first, second] = conflicts[second, first] = True
        elif first != second:
            conflicts[first] |= conflicts[second]
            conflicts[:, first] = conflicts[first]
            sizes[first] += sizes[second]
            usable[:, first] &= usable[:, second]
            usable[:, second] = False
            leader[leader == second] = first
    smallest = np.where(usable, sizes, total + 1).min(axis=1, initial=total + 1).tolist()
    high = [
        room * (room >= smallest[kind]) if room > 0 else room
        for room, kind in zip(high, kind_of, strict=True)
    ]
    slack, spare = total - sum(low), sum(high) - total
    if min(slack, spare) < 0 or any(map(int.__gt__, low, high)):
        return None
    ranges = list(zip(low, high, strict=True))
    low = [max(least, most - spare) for least, most in ranges]
    high = [min(most, least + slack) for least, most in ranges]
    roomiest = [0] * len(usable)
    for kind, room in zip(kind_of, high, strict=True):
        roomiest[kind] = max(roomiest[kind], room)
    placeable = (usable & (sizes <= np.array(roomiest, sizes.dtype)[:, None])).any(axis=0)
    if not np.take(placeable, leader).all():
        return None
    return Region(conflicts, sizes, leader, usable, kind_of, low, high, total)


def _load_ranges(path: Sequence[Decision], claim: TreeClaim) -> tuple[list[int], list[int]]:
    low, high = [0] * len(claim.rooms), list(claim.rooms)
    for node, at_most in path:
        if isinstance(node, LoadBranch) and at_most:
            high[node.machine] = min(high[node.machine], node.at_most)
        elif isinstance(node, LoadBranch):
            low[node.machine] = max(low[node.machine], node.at_most + 1)
    # The pairs are sorted and point forwards, so one pass each way reaches the fixed point.
    for first, second in claim.ordered:
        high[second] = min(high[second], high[first])
    for first, second in reversed(claim.ordered):
        low[first] = max(low[first], low[second])
    return low, high
