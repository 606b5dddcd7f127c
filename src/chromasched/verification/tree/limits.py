"""Check that no set which a machine could hold weighs more than a leaf says, less its charge."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.tree.by_load import NO_LIMIT
from chromasched.verification.tree.charges import Charges
from chromasched.verification.tree.claim import TreeClaim
from chromasched.verification.tree.region import Region
from chromasched.verification.tree.searches import Searches
from chromasched.verification.tree.tuning import TUNING
from chromasched.verification.verdict import FaultError, UncheckedError


def check_tables(
    weights: Ints, tables: Sequence[list[int]], region: Region, searches: Searches
) -> None:
    """Machines that may take the same items share one search, under their lowest limits."""
    machines_of: dict[int, list[int]] = defaultdict(list)
    conflicts, sizes = region.items.conflicts, region.items.needs[0]
    for machine, kind in enumerate(region.items.kind_of):
        if region.high[machine]:
            machines_of[kind].append(machine)
    for kind, machines in machines_of.items():
        top = max(region.high[machine] for machine in machines)
        if top > TUNING.most_load_cells:
            raise UncheckedError("a leaf of the tree has too many loads to go through")
        limits = np.full(top + 1, NO_LIMIT, np.int64)
        ranges = {(id(tables[m]), region.low[m], region.high[m]): m for m in machines}
        for (_, low, high), machine in ranges.items():
            stated = [min(max(limit, -1), NO_LIMIT) for limit in tables[machine][low : high + 1]]
            stop = low + len(stated)
            limits[low:stop] = np.minimum(limits[low:stop], stated)
            limits[stop : high + 1] = -1
        items = np.flatnonzero(region.items.usable[kind] & (sizes <= top))
        if searches.breaks_table(conflicts, items, weights, sizes, limits):
            raise FaultError("a table is false: a machine can hold more weight than it says")


def check_limits(
    charges: Charges, most: Sequence[int], region: Region, claim: TreeClaim, searches: Searches
) -> None:
    """Of machines that differ only in their room, a limit on one holds for a smaller one too."""
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for machine in region.open:
        limits = tuple(rooms[machine] for rooms in claim.rooms[1:])
        alike[region.items.kind_of[machine], limits, charges.kind(machine)].append(machine)
    for machines in alike.values():
        strictest: list[int] = []
        for machine in sorted(machines, key=lambda each: (-region.high[each], most[each])):
            if not strictest or most[machine] < most[strictest[-1]]:
                strictest.append(machine)
        if _broken(strictest, most, charges, region, claim, searches):
            raise FaultError("a limit is false: a machine can hold more weight than the leaf says")


def _broken(
    machines: list[int],
    most: Sequence[int],
    charges: Charges,
    region: Region,
    claim: TreeClaim,
    searches: Searches,
) -> bool:
    """Whether some set breaks the limit of one of the machines, whose rooms and limits fall."""
    if not charges.any and _suit_one_table(machines, most, region):
        table = np.empty(region.high[machines[0]] + 1, np.int64)
        for machine in machines:
            table[: region.high[machine] + 1] = min(most[machine], NO_LIMIT)
        items, sizes = region.fitting[machines[0]], region.items.needs[0]
        if int(charges.weights[items].sum()) <= most[machines[-1]]:
            return False
        return searches.breaks_table(region.items.conflicts, items, charges.weights, sizes, table)
    for machine in machines:
        items, limit = region.fitting[machine], most[machine]
        if limit < 0:
            # If no item gains by itself, then no set gains more than its best item.
            if charges.best_single(machine, items) > limit:
                return True
            continue
        rooms = [region.high[machine], *(limits[machine] for limits in claim.rooms[1:])]
        profit, items, risen = charges.with_tokens(machine, charges.profit(machine, rooms), items)
        if searches.beats(profit, items, limit + risen):
            return True
    return False


def _suit_one_table(machines: list[int], most: Sequence[int], region: Region) -> bool:
    """Whether the search by load is the better one: most items have the size 1, and none less."""
    needs, items = region.items.needs, region.fitting[machines[0]]
    return bool(
        len(needs) == 1
        and most[machines[-1]] >= 0
        and region.high[machines[0]] <= TUNING.most_table_room
        and needs[0][items].min() > 0
        and 2 * np.count_nonzero(needs[0][items] == 1) >= len(items)
    )
