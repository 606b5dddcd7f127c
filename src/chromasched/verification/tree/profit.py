"""Search for a set of items that fits one machine and whose profit is above a limit.

A set's profit is its items' gains less a penalty for each pair, which covers every objective. With
no penalties this is a knapsack with conflicts in several dimensions. The search is depth first.
It prunes by a table for each dimension that ignores the conflicts, by a fractional packing of
cliques, by the least penalties of the open items, and by skipping the items that one which was
passed over could replace.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.verification.tree import profit_kernel
from chromasched.verification.tree.bitsets import (
    Search,
    among,
    candidate_stack,
    cover_scratch,
    packed,
    resumable,
)
from chromasched.verification.tree.profit_kernel import Candidates, Crowding, Stack, Tables
from chromasched.verification.tree.tuning import TUNING
from chromasched.verification.verdict import UncheckedError


@dataclass(frozen=True, eq=False)
class Profit:
    """What the sets of some items earn on one machine. `demands` has a row for each of `rooms`.

    `penalties` is symmetric, with no entry below 0 and none on its diagonal. With `peaks`, the
    items are searched by falling peak, and each loses its `drag` for every unit by which the set's
    highest peak is above its own.
    """

    conflicts: Flags
    gains: Ints
    demands: Sequence[Ints]
    rooms: Sequence[int]
    penalties: Ints | None = None
    peaks: Ints | None = None
    drag: Ints | None = None

    @property
    def is_additive(self) -> bool:
        return self.penalties is None and self.drag is None


def capped_product(amounts: Ints, rates: Ints | int, cap: int) -> Ints:
    """Multiply without overflow. A product of `cap` or more comes out as `cap`; no rate is more."""
    enough = cap // np.maximum(rates, 1) + 1
    product: Ints = np.minimum(np.minimum(amounts, enough).astype(np.int64) * rates, cap)
    return product


def profit_search(profit: Profit, items: Ints, limit: int) -> Search:
    """Look for a set of `items` whose profit is above `limit` >= 0.

    Each item has a gain above 0 and fits by itself, and the gains add up to less than 2**60.
    """
    search = _search(profit, items, limit, thorough=False)
    spent = 0

    def advance(steps: int) -> bool | None:
        nonlocal search, spent
        # Most searches end before a thorough preparation would pay.
        if spent <= TUNING.hasty_steps < spent + steps:
            search = _search(profit, items, limit, thorough=True)
        spent += steps
        return search(steps)

    return advance


def _search(profit: Profit, items: Ints, limit: int, *, thorough: bool) -> Search:
    # With all the bits in use, rounding the rates loses little.
    shift = 60 - int(profit.gains[items].sum()).bit_length()
    gains = profit.gains[items].astype(np.int64) << shift
    demands, rooms = _dimensions(profit, items, gains, thorough)
    rates = -(-gains // np.maximum(demands[:, 0], 1))
    free = demands[:, 0] == 0
    order = np.lexsort((-rates, ~free))
    if profit.peaks is not None:
        order = order[np.argsort(-profit.peaks[items[order]], kind="stable")]
    items, gains, count = items[order], gains[order], len(items)
    rates = np.maximum.accumulate(rates[order][::-1])[::-1].copy()
    rates[: np.flatnonzero(free[order]).max(initial=-1) + 1] = 0
    conflicts, penalties = among(profit.conflicts, items), _penalties(profit, items) << shift
    rivals = conflicts[:0]
    if len(penalties):
        # Two items that lose as much as one of them gains are never worth taking together.
        conflicts |= penalties[0] >= np.minimum.outer(gains, gains)
        rivals = penalties[0] > 0
    bitsets = packed(conflicts)
    candidates = Candidates(
        bitsets, packed(rivals), np.zeros_like(bitsets), penalties, demands[order], rooms, rates
    )
    if thorough:
        profit_kernel.find_dominated(candidates, gains, _families(profit, items))
    stack = Stack(
        candidate_stack(count, count),
        np.empty((count + 1, count), np.int64),
        np.full(count + 1, ((limit + 1) << shift) - 1, np.int64),
        np.zeros((count + 1, len(rooms)), np.int64),
    )
    stack.gains[0] = gains
    scratch, crowding = cover_scratch(count), _crowding(penalties)
    spent, cells = 0, TUNING.least_table_cells
    tables = Tables(np.zeros((0, 0, 0), np.int64), np.zeros(0, np.int64))

    def advance(steps: int, depth: int) -> int:
        nonlocal spent, cells, tables
        spent += steps
        exact = len(tables.grains) and not tables.grains.any()
        if thorough and not exact and cells <= min(4 * spent, TUNING.most_table_cells):
            tables, cells = _tables(candidates, gains, cells), 4 * cells
        return profit_kernel.search(steps, depth, candidates, tables, crowding, stack, scratch)

    return resumable(advance)


def _dimensions(profit: Profit, items: Ints, gains: Ints, thorough: bool) -> tuple[Ints, Ints]:
    """Return the items' demands, a column for each dimension that may prune, and the rooms.

    The first one's fractional knapsack bounds the search. It is a weighted sum if several bind.
    """
    binding: list[tuple[Ints, int]] = []
    loose: list[tuple[Ints, int]] = []
    for row, room in zip(profit.demands, profit.rooms, strict=True):
        total = int(row[items].sum())
        (binding if total > room else loose).append((row[items], min(room, total)))
    # Penalties tend to grow with a load, which a table can then take into account.
    kept = binding + [each for each in loose if each[1] < 2**61 and profit.penalties is not None]
    if any(room >= 2**61 for _, room in kept):
        raise UncheckedError("the sizes in a leaf of the tree need more than 61 bits")
    if not binding:
        kept.insert(0, (np.zeros(len(items), np.int64), 0))
    demands = np.array([row for row, _ in kept], np.int64)
    rooms = np.array([room for _, room in kept], np.int64)
    if len(binding) > 1:
        tight = slice(len(binding))
        surrogate, room = _surrogate(demands[tight], rooms[tight], gains, thorough)
        demands, rooms = np.vstack((surrogate, demands)), np.append(room, rooms)
    return np.ascontiguousarray(demands.T), rooms


def _surrogate(demands: Ints, rooms: Ints, gains: Ints, thorough: bool) -> tuple[Ints, int]:
    """Add up the dimensions with whole multipliers. Any are valid; floats only choose good ones."""
    shares = demands / rooms[:, None]
    mix = best_mix = np.full(len(rooms), 1 / len(rooms))
    least = np.inf
    for attempt in range(TUNING.surrogate_attempts * thorough):
        sizes = np.maximum(mix @ shares, 1e-12)
        order = np.argsort(sizes / gains)
        taken = np.clip((1 - np.cumsum(sizes[order])) / sizes[order] + 1, 0, 1)
        if (bound := taken @ gains[order]) < least:
            least, best_mix = bound, mix
        overload = shares[:, order] @ taken - 1
        mix = mix * np.exp(overload / (np.abs(overload).max() + 1e-12) * 0.8**attempt)
        mix /= mix.sum()
    coarseness = np.array([max(0, room.bit_length() - 30) for room in rooms.tolist()])
    demands, rooms = demands >> coarseness[:, None], rooms >> coarseness
    multipliers = (best_mix * 2**44 / rooms).astype(np.int64)
    return multipliers @ demands, int(multipliers @ rooms)


def _penalties(profit: Profit, items: Ints) -> Ints:
    """Return the layers that the kernel takes. No penalty need be above the largest gain."""
    layers, cap = [], int(profit.gains[items].max())
    if profit.penalties is not None:
        layers.append(among(profit.penalties, items))
    if profit.drag is not None and profit.peaks is not None:
        peaks = profit.peaks[items]
        layers = layers or [np.zeros((len(items), len(items)), np.int64)]
        above, drag = np.maximum(peaks[:, None] - peaks, 0), np.minimum(profit.drag[items], cap)
        layers.append(layers[0] + capped_product(above, drag, cap))
    if not layers:
        return np.zeros((0, 0, 0), np.int64)
    return np.minimum(layers, cap).astype(np.int64)


def _crowding(penalties: Ints) -> Crowding:
    """Order the items from the least penalised up, which for completion times is by size."""
    nothing = np.zeros(0, np.int64)
    if not len(penalties):
        return Crowding(nothing, nothing, nothing)
    order = np.argsort(penalties[0].sum(axis=1, dtype=np.float64), kind="stable")
    ranked, later = among(penalties[0], order), ~np.tri(len(order), dtype=np.bool_)
    delays = ranked.min(axis=1, where=later, initial=ranked.max())
    if 2 * np.count_nonzero(delays) <= len(order):
        return Crowding(nothing, nothing, nothing)
    return Crowding(order, delays, np.zeros(len(order) + 1, np.int64))


def _families(profit: Profit, items: Ints) -> Ints:
    """Number the items so that only those with the same peak and drag may replace each other."""
    if profit.drag is None or profit.peaks is None:
        return np.zeros(len(items), np.int64)
    keys = list(zip(profit.peaks[items].tolist(), profit.drag[items].tolist(), strict=True))
    number_of = {key: number for number, key in enumerate(keys)}
    return np.array([number_of[key] for key in keys], np.int64)


def _tables(candidates: Candidates, gains: Ints, cells: int) -> Tables:
    """Return tables of about so many cells in all, whose loads are rounded down as need be."""
    rooms = candidates.rooms
    width = max(2, cells // (len(rooms) * (len(gains) + 1)))
    grains = np.array([(room // width).bit_length() for room in rooms.tolist()], np.int64)
    best = np.zeros((len(rooms), len(gains) + 1, int((rooms >> grains).max()) + 1), np.int64)
    tables = Tables(best, grains)
    profit_kernel.fill_tables(candidates, gains, tables)
    return tables
