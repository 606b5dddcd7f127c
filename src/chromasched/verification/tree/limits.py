"""Check that no set which a machine could hold weighs more than a leaf says."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.deadline import Deadline
from chromasched.verification.tree.by_load import NO_LIMIT, overweight_load
from chromasched.verification.tree.heaviest import outweighs
from chromasched.verification.tree.knapsack import packing_outweighs
from chromasched.verification.tree.region import Region
from chromasched.verification.tree.tuning import TUNING
from chromasched.verification.verdict import FaultError, UncheckedError


def check_tables(
    weights: Ints, tables: Sequence[list[int]], region: Region, deadline: Deadline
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
        load = overweight_load(region.conflicts, items, weights, region.sizes, limits, deadline)
        if load is not None:
            raise FaultError(f"a table is false: a set with load {load} weighs more than it says")


def check_lines(
    weights: Ints, most: Sequence[int], prices: Sequence[int], region: Region, deadline: Deadline
) -> None:
    limits_of: dict[tuple[int, int], set[tuple[int, int]]] = defaultdict(set)
    for kind, price, room, limit in zip(region.kind_of, prices, region.high, most, strict=True):
        if room:
            limits_of[kind, price].add((-room, limit))
    for (kind, price), entries in limits_of.items():
        # A limit that holds for one room holds for a smaller one too.
        limits: list[tuple[int, int]] = []
        for negated_room, limit in sorted(entries):
            if not limits or limit < limits[-1][1]:
                limits.append((-negated_room, limit))
        profits = _profits(weights, price, region)
        items = np.flatnonzero(region.usable[kind] & (profits > 0) & (region.sizes <= limits[0][0]))
        if limits[-1][1] < 0 or _broken(limits, items, profits, region, deadline):
            raise FaultError("a limit is false: a machine can hold more weight than the leaf says")


def _profits(weights: Ints, price: int, region: Region) -> Ints:
    if not price:
        return weights
    profits = np.maximum(weights - price * region.sizes.astype(object), 0)
    if profits.sum() >= NO_LIMIT // 4:
        raise FaultError("a price is too far below 0")
    return np.array(profits, np.int64)


def _broken(
    limits: list[tuple[int, int]], items: Ints, profits: Ints, region: Region, deadline: Deadline
) -> bool:
    """Whether some set breaks one of the (room, limit), which both fall."""
    conflicts, sizes, whole = region.conflicts, region.sizes, int(profits[items].sum())
    limits = [(room, limit) for room, limit in limits if limit < whole]
    # The largest room may not bind, and the search that ignores it is the strongest.
    if limits and not outweighs(conflicts, items, profits, limits[0][1], deadline):
        limits = limits[1:]
    elif limits and limits[0][0] >= sizes[items].sum():
        return True
    if not limits:
        return False
    top = limits[0][0]
    if top <= TUNING.most_table_room and 2 * np.count_nonzero(sizes[items] == 1) >= len(items):
        table = np.empty(top + 1, np.int64)
        for room, limit in limits:
            table[: room + 1] = limit
        return overweight_load(conflicts, items, profits, sizes, table, deadline) is not None
    return any(
        packing_outweighs(conflicts, items, profits, sizes, room, limit, deadline)
        for room, limit in limits
    )
