"""Subset sums of whole numbers that add up to n, in O(n sqrt n / 64)."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.checkpoint import Checkpoint, carry_on
from chromasched.model.arrays import Flags, Ints


class SubsetSums:
    """`reachable` lists every sum of a subset of `values`, in rising order."""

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
