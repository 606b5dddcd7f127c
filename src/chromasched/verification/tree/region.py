"""The schedules that the decisions above a leaf still allow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.tree import Branch, CountBranch, LoadBranch, PairBranch, PlaceBranch
from chromasched.verification.tree.claim import TreeClaim

# A branch, and whether its first case is taken.
Decision: TypeAlias = tuple[Branch, bool]


@dataclass(frozen=True, eq=False)
class Items:
    """The items under the decisions. Machine i may take those of `usable[kind_of[i]]`.

    `merges` lists in turn each item that took in another. Item j has ended up in `leader[j]`, which
    alone is usable, `required` or `optional`, and has the needs of all.
    """

    conflicts: Flags
    needs: Sequence[Ints]
    leader: Ints
    merges: Sequence[tuple[int, int]]
    required: Flags
    optional: Flags
    usable: Flags
    kind_of: Sequence[int]


@dataclass(frozen=True, eq=False)
class Region:
    """Machine i has a load from `low[i]` to `high[i]`. It can take the items `fitting[i]`.

    Machines that are alike in this share one array. `open` lists those that can take any item.
    """

    items: Items
    low: list[int]
    high: list[int]
    fitting: Sequence[Ints]
    open: list[int]
    counts: list[tuple[CountBranch, bool]]

    @property
    def total(self) -> int:
        """The size of the items that must be placed."""
        return int(self.items.needs[0][self.items.required].sum())


def region_of(path: Sequence[Decision], claim: TreeClaim) -> Region | None:
    """Return `None` if the decisions contradict each other, or leave a required item no machine."""
    items = _items(path, claim)
    sizes = items.needs[0]
    low, high = _load_ranges(path, claim)
    if any(map(int.__gt__, low, high)):
        return None
    smallest = [min(sizes[row].tolist(), default=None) for row in items.usable]
    high = [
        0 if (least := smallest[kind]) is None or room < least else room
        for room, kind in zip(high, items.kind_of, strict=True)
    ]
    slack = int(claim.needs[0].sum()) - sum(low)
    spare = sum(high) - int(sizes[items.required].sum())
    if min(slack, spare) < 0 or any(map(int.__gt__, low, high)):
        return None
    ranges = list(zip(low, high, strict=True))
    low = [max(least, most - spare) for least, most in ranges]
    high = [min(most, least + slack) for least, most in ranges]
    profiles = list(zip(items.kind_of, high, *claim.rooms[1:], strict=True))
    fitting_of, homeless = {}, items.required.copy()
    for profile in set(profiles):
        fits = items.usable[profile[0]]
        for needs, room in zip(items.needs, profile[1:], strict=True):
            fits = fits & (needs <= room)
        fitting_of[profile] = np.flatnonzero(fits)
        homeless &= ~fits
    if homeless.any():
        return None
    fitting = [fitting_of[profile] for profile in profiles]
    able = [machine for machine, each in enumerate(fitting) if len(each)]
    counts = [(node, first) for node, first in path if isinstance(node, CountBranch)]
    return Region(items, low, high, fitting, able, counts)


def _items(path: Sequence[Decision], claim: TreeClaim) -> Items:
    conflicts, needs, usable, kind_of = claim.conflicts, claim.needs, claim.usable, claim.kind_of
    leader, required, merges = np.arange(len(claim.optional)), ~claim.optional, []
    places = [(node, first) for node, first in path if isinstance(node, PlaceBranch)]
    if places:
        usable = usable[list(kind_of)]
        for place, first in places:
            required[place.job] |= first
            listed = np.zeros(len(usable), np.bool_)
            listed[list(place.machines)] = True
            usable[listed != first, place.job] = False
        usable, kind_of = distinct_rows(usable)
    if pairs := [(node, first) for node, first in path if isinstance(node, PairBranch)]:
        conflicts, needs, usable = conflicts.copy(), [row.copy() for row in needs], usable.copy()
    for pair, together in pairs:
        one, other = int(leader[pair.first]), int(leader[pair.second])
        if conflicts[one, other] if together else one == other:
            usable[:, one] = False
        if not together:
            conflicts[one, other] = conflicts[other, one] = one != other
        elif one != other:
            conflicts[one] |= conflicts[other]
            conflicts[:, one] = conflicts[one]
            conflicts[one, one] = False
            for row in needs:
                row[one] += row[other]
            usable[:, one] &= usable[:, other]
            usable[:, other] = False
            required[one], required[other] = required[one] | required[other], False
            leader[leader == other] = one
            merges.append((one, other))
    optional = ~required & (leader == np.arange(len(leader)))
    return Items(conflicts, needs, leader, merges, required, optional, usable, kind_of)


def distinct_rows(table: Flags) -> tuple[Flags, list[int]]:
    """Return the rows that differ, and for each of the table's its number among those."""
    numbers: dict[bytes, int] = {}
    number_of = [numbers.setdefault(row.tobytes(), len(numbers)) for row in table]
    return table[[number_of.index(number) for number in range(len(numbers))]], number_of


def _load_ranges(path: Sequence[Decision], claim: TreeClaim) -> tuple[list[int], list[int]]:
    low, high = [0] * claim.machine_count, list(claim.rooms[0])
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
