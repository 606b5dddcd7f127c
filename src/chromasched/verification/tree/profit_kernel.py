"""The loops of the search for a profitable set. `profit.py` prepares their arrays.

The items are taken in a fixed order. What an item gains never rises as the set grows, so one that
no longer gains or fits is dropped for good.
"""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import kernel, stepped_kernel, subroutine
from chromasched.verification.tree.bitsets import (
    FOUND,
    Scratch,
    discard,
    first_member,
    greedy_clique,
)


class Candidates(NamedTuple):
    """The items of a search. `conflicts`, `rivals` and `dominated` have a bitset for each.

    Taking u lowers the gain of a later v by `penalties[0, u, v]`, or by `penalties[-1, u, v]` if u
    is the set's first item; without penalties the array is empty. Rivals have a penalty above 0.
    From item v on, none gains more than `rates[v]` for each unit of `demands[:, 0]`; a rate of 0
    says that some item demands none of it.
    """

    conflicts: Ints
    rivals: Ints
    dominated: Ints
    penalties: Ints
    demands: Ints
    rooms: Ints
    rates: Ints


class Tables(NamedTuple):
    """With x of dimension d in use, items from v on gain at most `best[d, v, x >> grains[d]]`."""

    best: Ints
    grains: Ints


class Crowding(NamedTuple):
    """Item `order[r]` loses at least `delays[r]` for each item after it in `order` that is taken.

    `best` is room for a table. Where penalties are few, all three are empty.
    """

    order: Ints
    delays: Ints
    best: Ints


class Stack(NamedTuple):
    """For each depth: the open items, their gains, the gain still allowed, and the loads."""

    open: Ints
    gains: Ints
    spare: Ints
    loads: Ints


@stepped_kernel
def search(
    steps: int,
    depth: int,
    items: Candidates,
    tables: Tables,
    crowding: Crowding,
    stack: Stack,
    scratch: Scratch,
) -> int:
    """Search on from `depth`, and return the depth at which to go on, or the outcome."""
    while depth >= 0 and steps > 0:
        item, work = first_member(stack.open, depth), -1
        if item >= 0 and _tables_leave_hope(tables, stack, depth, item):
            steps -= len(crowding.order)
            if _crowding_leaves_hope(crowding, stack, depth):
                work = _cover(items, stack, depth, scratch)
        steps -= abs(work)
        if work < 0:
            depth -= 1
            continue
        discard(stack.open, depth, item)
        stack.spare[depth + 1] = stack.spare[depth] - stack.gains[depth, item]
        if stack.spare[depth + 1] < 0:
            return FOUND
        for dimension in range(len(items.rooms)):
            load = stack.loads[depth, dimension] + items.demands[item, dimension]
            stack.loads[depth + 1, dimension] = load
        hopeful = _tables_leave_hope(tables, stack, depth + 1, item + 1)
        if hopeful:
            steps -= _open_next_depth(items, stack, depth, item)
        for word in range(stack.open.shape[1]):
            stack.open[depth, word] &= ~items.dominated[item, word]
        depth += hopeful
    return depth


@subroutine
def _tables_leave_hope(tables: Tables, stack: Stack, depth: int, item: int) -> bool:
    for dimension in range(len(tables.grains)):
        cell = stack.loads[depth, dimension] >> tables.grains[dimension]
        if tables.best[dimension, item, cell] <= stack.spare[depth]:
            return False
    return True


@subroutine
def _crowding_leaves_hope(crowding: Crowding, stack: Stack, depth: int) -> bool:
    """Bound the open items without their conflicts.

    `best[k]` is the most that those seen so far gain, if k of those still to come are taken.
    """
    best, spare = crowding.best, stack.spare[depth]
    for count in range(len(best)):
        best[count] = 0
    for rank in range(len(crowding.order)):
        item = crowding.order[rank]
        if stack.open[depth, item >> 6] & single_bit(item):
            gain, count = stack.gains[depth, item], 0
            while gain > 0 and count < len(crowding.order) - rank:
                best[count] = max(best[count], gain + best[count + 1])
                gain, count = gain - crowding.delays[rank], count + 1
            if best[0] > spare:
                return True
    return len(crowding.order) == 0


@subroutine
def _open_next_depth(items: Candidates, stack: Stack, depth: int, taken: int) -> int:
    """Keep the items that still fit and gain beside `taken`, and return the work done."""
    layers, work = items.penalties.shape[0], 0
    layer = layers - 1 if depth == 0 else 0
    for word in range(stack.open.shape[1]):
        rest = kept = stack.open[depth, word] & ~items.conflicts[taken, word]
        while rest:
            item = 64 * word + lowest_bit(rest)
            rest ^= single_bit(item)
            gain = stack.gains[depth, item]
            if layers:
                gain -= items.penalties[layer, taken, item]
            for dimension in range(len(items.rooms)):
                load = stack.loads[depth + 1, dimension] + items.demands[item, dimension]
                if load > items.rooms[dimension]:
                    gain = 0
            stack.gains[depth + 1, item] = gain
            if gain <= 0:
                kept ^= single_bit(item)
            work += 1
        stack.open[depth + 1, word] = kept
    return work >> 2


@subroutine
def _cover(items: Candidates, stack: Stack, depth: int, scratch: Scratch) -> int:
    """Return the work done, negated if no set of the open items gains more than is allowed.

    The gains are split among cliques, each of which yields its share once. A share takes up room
    at no better rate than that of the first item left, which makes this a fractional knapsack too.
    """
    pool, members, unpaid = scratch
    spare, room, work = stack.spare[depth], items.rooms[0] - stack.loads[depth, 0], 2
    for word in range(pool.shape[1]):
        rest = pool[0, word] = stack.open[depth, word]
        while rest:
            item = 64 * word + lowest_bit(rest)
            rest ^= single_bit(item)
            unpaid[item] = stack.gains[depth, item]
    while True:
        item = first_member(pool, 0)
        if item < 0 or (items.rates[item] and room <= spare // items.rates[item]):
            return -work
        count, share = greedy_clique(items.conflicts, pool, members), unpaid[item]
        if count == 1 and items.penalties.shape[0]:
            _share_with_rivals(items, item, scratch)
        for at in range(count):
            share = min(share, unpaid[members[at]])
        for at in range(count):
            unpaid[members[at]] -= share
            if unpaid[members[at]] <= 0:
                discard(pool, 0, members[at])
        work += count + 2
        if share > spare:
            return work
        spare -= share
        if items.rates[item]:
            room -= share // items.rates[item]


@subroutine
def _share_with_rivals(items: Candidates, item: int, scratch: Scratch) -> None:
    """Let what is paid for `item` cover its rivals too, each up to the penalty for taking both."""
    pool, _, unpaid = scratch
    left = unpaid[item]
    for word in range(pool.shape[1]):
        rest = pool[0, word] & items.rivals[item, word]
        while rest and left:
            rival = 64 * word + lowest_bit(rest)
            rest ^= single_bit(rival)
            share = min(left, unpaid[rival], items.penalties[0, item, rival])
            left -= share
            unpaid[rival] -= share
            if not unpaid[rival]:
                discard(pool, 0, rival)


@kernel
def fill_tables(items: Candidates, gains: Ints, tables: Tables) -> None:
    """Solve each dimension by itself, without the conflicts, from the last item back."""
    best = tables.best
    for dimension in range(len(tables.grains)):
        grain = tables.grains[dimension]
        top = items.rooms[dimension] >> grain
        for item in range(len(gains) - 1, -1, -1):
            stride, gain = items.demands[item, dimension] >> grain, gains[item]
            slope = _least_penalty_rate(items, item, dimension) << grain
            for cell in range(top + 1):
                most = best[dimension, item + 1, cell]
                if gain > 0 and cell + stride <= top:
                    most = max(most, gain + best[dimension, item + 1, cell + stride])
                    gain -= slope
                best[dimension, item, cell] = most


@subroutine
def _least_penalty_rate(items: Candidates, item: int, dimension: int) -> int:
    """Return what `item` loses at least for each unit of a dimension that earlier items use."""
    if not items.penalties.shape[0]:
        return 0
    rate = (1 << 61) // max(1, items.rooms[dimension])
    for earlier in range(item):
        demand = items.demands[earlier, dimension]
        if demand and not items.conflicts[earlier, item >> 6] & single_bit(item):
            rate = min(rate, items.penalties[0, earlier, item] // demand)
    return int(rate)


@kernel
def find_dominated(items: Candidates, gains: Ints, families: Ints) -> None:
    """Mark the later items of its family that each item could replace in any set, at no loss."""
    for item in range(len(gains)):
        for later in range(item + 1, len(gains)):
            promising = gains[item] >= gains[later] and families[item] == families[later]
            if promising and _can_replace(items, item, later):
                items.dominated[item, later >> 6] |= single_bit(later)


@subroutine
def _can_replace(items: Candidates, item: int, other: int) -> bool:
    for dimension in range(len(items.rooms)):
        if items.demands[item, dimension] > items.demands[other, dimension]:
            return False
    for word in range(items.conflicts.shape[1]):
        further = items.conflicts[item, word] & ~items.conflicts[other, word]
        if further & ~(single_bit(other) if other >> 6 == word else 0):
            return False
    for third in range(items.penalties.shape[1]):
        worse = items.penalties[0, item, third] > items.penalties[0, other, third]
        if worse and third != other:
            return False
    return True
