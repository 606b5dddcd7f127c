"""Check that no set which a machine could hold weighs more than a leaf says."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.tree.by_load import NO_LIMIT
from chromasched.verification.tree.region import Region
from chromasched.verification.tree.searches import Searches
from chromasched.verification.tree.tuning import TUNING
from chromasched.verification.verdict import FaultError, UncheckedError


def check_tables(
    weights: Ints, tables: Sequence[list[int]], region: Region, searches: Searches
) -> None:
    """Machines that may take the same items share one search, under their lowest limits."""
    machines_of: dict[int, list[int]] = defaultdict(list)
    for machine, kind in enumerate(region.kind_of):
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
        items = np.flatnonzero(region.usable[kind] & (region.sizes <= top))
        if searches.breaks_table(region.conflicts, items, weights, region.sizes, limits):
            raise FaultError("a table is false: a machine can hold more weight than it says")


def check_limits(weights: Ints, most: Sequence[int], region: Region, searches: Searches) -> None:
    entries_of: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for kind, room, limit in zip(region.kind_of, region.high, most, strict=True):
        if room:
            entries_of[kind].add((-room, limit))
    for kind, entries in entries_of.items():
        # A limit that holds for one room holds for a smaller one too.
        limits: list[tuple[int, int]] = []
        for negated_room, limit in sorted(entries):
            if not limits or limit < limits[-1][1]:
                limits.append((-negated_room, limit))
        items = np.flatnonzero(region.usable[kind] & (region.sizes <= limits[0][0]))
        if limits[-1][1] < 0 or _broken(limits, items, weights, region, searches):
            raise FaultError("a limit is false: a machine can hold more weight than the leaf says")


def _broken(
    limits: list[tuple[int, int]], items: Ints, weights: Ints, region: Region, searches: Searches
) -> bool:
    """Whether some set breaks one of the (room, limit), which both fall."""
    conflicts, sizes, whole = region.conflicts, region.sizes, int(weights[items].sum())
    limits = [(room, limit) for room, limit in limits if limit < whole]
    if not limits:
        return False
    top = limits[0][0]
    if top <= TUNING.most_table_room and 2 * np.count_nonzero(sizes[items] == 1) >= len(items):
        table = np.empty(top + 1, np.int64)
        for room, limit in limits:
            table[: room + 1] = limit
        return searches.breaks_table(conflicts, items, weights, sizes, table)
    return any(
        searches.overfills(conflicts, items, weights, sizes, room, limit) for room, limit in limits
    )
