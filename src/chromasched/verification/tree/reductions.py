"""Shrink a weighted graph, and keep the weight of its heaviest set without conflicts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.verification.deadline import Deadline


class Reduction:
    """The heaviest set weighs `taken` more than that of the graph which is left."""

    def __init__(self, conflicts: Flags, weights: Ints):
        self.taken = 0
        self._weights: list[int] = weights.tolist()
        self._around = {
            item: set(np.flatnonzero(row).tolist()) for item, row in enumerate(conflicts)
        }
        self._pending = set(self._around)

    def apply(self, deadline: Deadline) -> None:
        while self._pending:
            deadline.check()
            item = self._pending.pop()
            if item in self._around:
                self._reduce(item)

    def _reduce(self, item: int) -> None:
        around, weights = self._around[item], self._weights
        weight = weights[item]
        # These conflict with all that `item` does, so that it can always take their place.
        covering = [other for other in around if len(around - self._around[other]) == 1]
        if len(covering) == len(around) or weight >= sum(weights[other] for other in around):
            # Take it, and charge its neighbours for giving it up: only one could, or none would.
            self.taken += weight
            self._remove(item)
            for other in around:
                weights[other] -= weight
                if weights[other] <= 0:
                    self._remove(other)
                else:
                    self._pending |= self._around[other]
        elif lighter := [other for other in covering if weights[other] <= weight]:
            for other in lighter:
                self._remove(other)
        elif len(around) == 2 and weight >= max(weights[other] for other in around):
            self._fold(item, *around)

    def _fold(self, item: int, first: int, second: int) -> None:
        """Some best set has the item or both its neighbours: let it stand for that exchange."""
        weights, around = self._weights, (self._around[first] | self._around[second]) - {item}
        self.taken += weights[item]
        weights[item] = weights[first] + weights[second] - weights[item]
        self._remove(first)
        self._remove(second)
        self._around[item] = around
        for other in around:
            self._around[other].add(item)

    def _remove(self, item: int) -> None:
        for other in self._around.pop(item):
            self._around[other].remove(item)
            self._pending.add(other)

    def components(self) -> Iterator[tuple[Flags, Ints]]:
        """Yield the conflicts and weights of each connected part that is left."""
        unseen = set(self._around)
        while unseen:
            items = [unseen.pop()]
            for item in items:  # it grows meanwhile
                reached = self._around[item] & unseen
                unseen -= reached
                items += reached
            position = {item: at for at, item in enumerate(items)}
            conflicts = np.zeros((len(items), len(items)), np.bool_)
            for at, item in enumerate(items):
                conflicts[at, [position[other] for other in self._around[item]]] = True
            yield conflicts, np.array([self._weights[item] for item in items], np.int64)
