"""Subsets of whole numbers whose sums come nearest to a target.

`SubsetSums` suits many small numbers, and `nearest_subsets` a few dozen of any size and sign.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.checkpoint import Checkpoint, carry_on
from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import kernel, subroutine


class SubsetSums:
    """Every sum of a subset of `values`, which `reachable` lists in rising order.

    For values from 0 up that add up to n, this takes O(n sqrt n / 64).
    """

    def __init__(self, values: Ints, checkpoint: Checkpoint = carry_on):
        self._values = values
        # There are O(sqrt n) distinct values, and bundles of 1, 2, 4, ... copies make any count.
        self._bundles: list[tuple[int, int]] = []
        for value, count in zip(*np.unique(values[values > 0], return_counts=True), strict=True):
            copies, left = 1, int(count)
            while left:
                self._bundles.append((int(value), min(copies, left)))
                copies, left = 2 * copies, left - min(copies, left)
        self._first_bundle = np.full(int(values.sum()) + 1, -1, np.int32)
        self._first_bundle[0] = 0
        sums = 1
        for index, (value, copies) in enumerate(self._bundles):
            checkpoint()
            grown = sums | sums << value * copies
            self._first_bundle[_set_bits(grown ^ sums)] = index
            sums = grown
        self.reachable: Ints = np.flatnonzero(self._first_bundle >= 0)

    def around(self, target: int) -> list[int]:
        """Return the nearest reachable sums below `target` and from `target` up."""
        position = int(np.searchsorted(self.reachable, target))
        return [int(total) for total in self.reachable[max(0, position - 1) : position + 1]]

    def subset(self, total: int) -> Flags:
        """Mark values that add up to a reachable `total`."""
        wanted = np.zeros(int(self._values.max(initial=0)) + 1, np.int64)
        while total:
            value, copies = self._bundles[self._first_bundle[total]]
            wanted[value] += copies
            total -= value * copies
        order = np.argsort(self._values, kind="stable")
        rising = self._values[order]
        chosen = np.empty(len(order), np.bool_)
        chosen[order] = np.arange(len(order)) - np.searchsorted(rising, rising) < wanted[rising]
        return chosen


def _set_bits(number: int) -> Ints:
    words = np.frombuffer(number.to_bytes(number.bit_length() // 64 * 8 + 8, "little"), np.uint64)
    busy = np.flatnonzero(words)
    bits = np.flatnonzero(np.unpackbits(words[busy].view(np.uint8), bitorder="little"))
    positions: Ints = 64 * busy[bits >> 6] + (bits & 63)
    return positions


class Subset(NamedTuple):
    """Bit i of `members` stands for value i. `members` is -1 where no such subset exists."""

    total: int
    members: int


class HalfSums(NamedTuple):
    """Room for the sorted sums of the subsets of each half of the values, and for their members."""

    totals: Ints
    members: Ints


def room_for_halves(count: int) -> HalfSums:
    """Return the scratch that `meet_in_the_middle` needs for up to `count` values."""
    return HalfSums(*np.zeros((2, 4 << (count + 1) // 2), np.int64))


def nearest_subsets(values: Ints, target: int) -> list[Subset]:
    """Return the subsets whose sums are nearest below `target` and from `target` up, if any."""
    found = _nearest(np.array(values, np.int64), target, room_for_halves(len(values)))
    return [subset for subset in found if subset.members >= 0]


@kernel
def _nearest(values: Ints, target: int, halves: HalfSums) -> tuple[Subset, Subset]:
    return meet_in_the_middle(values, target, halves)


@subroutine
def meet_in_the_middle(values: Ints, target: int, halves: HalfSums) -> tuple[Subset, Subset]:
    """Do the work of `nearest_subsets` for a kernel, in O(2^(n/2)) (Horowitz and Sahni, 1974)."""
    totals, members = halves
    low = high = 0
    for half in range(2):
        low, high = high, _sorted_sums(values, half, halves)
    low_end, high_end = low + (1 << (len(values) + 1) // 2), high
    high += (1 << len(values) // 2) - 1
    under = over = Subset(0, -1)
    while low < low_end and high >= high_end:
        total = totals[low] + totals[high]
        if total < target:
            if under.members < 0 or total > under.total:
                under = Subset(total, members[low] | members[high])
            low += 1
        else:
            if over.members < 0 or total < over.total:
                over = Subset(total, members[low] | members[high])
            high -= 1
    return under, over


@subroutine
def _sorted_sums(values: Ints, half: int, halves: HalfSums) -> int:
    """List the subsets of the even or the odd values by rising sum, and return where they start.

    The list is merged back and forth between two quarters of `halves`.
    """
    totals, members = halves
    quarter = len(totals) // 4
    start, length = 2 * half * quarter, 1
    totals[start] = members[start] = 0
    for index in range(half, len(values), 2):
        without = including = start
        end, value = start + length, values[index]
        start, length = start ^ quarter, 2 * length
        for place in range(start, start + length):
            if including == end or (without < end and totals[without] <= totals[including] + value):
                totals[place], members[place] = totals[without], members[without]
                without += 1
            else:
                totals[place] = totals[including] + value
                members[place] = members[including] | 1 << index
                including += 1
    return start
