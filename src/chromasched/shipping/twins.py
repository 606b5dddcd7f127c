"""Classes with the same conflicts are interchangeable, so they are solved as one."""

from __future__ import annotations

import bisect

import numpy as np

from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Ints
from chromasched.shipping.cargo import Cargo


class Twins:
    """`merged` has one class for each group of twins. Any member stands for it in a certificate."""

    def __init__(self, cargo: Cargo):
        offsets, neighbours = cargo.graph.offsets.tolist(), cargo.graph.neighbours
        groups: dict[object, list[int]] = {}
        for vertex in range(len(cargo)):
            rivals = np.sort(neighbours[offsets[vertex] : offsets[vertex + 1]]).tobytes()
            groups.setdefault(vertex if cargo.exclusive[vertex] else rivals, []).append(vertex)
        self._units: list[int] = cargo.units.tolist()
        self._groups = sorted(groups.values(), key=self._total)
        leaders = np.array([group[-1] for group in self._groups], np.int64)
        self.merged = Cargo(
            induced(cargo.graph, leaders),
            np.array([self._total(group) for group in self._groups], np.int64),
            cargo.exclusive[leaders],
            cargo.original[leaders],
            cargo.machines,
        )

    def deal(self, rows: Ints) -> Ints:
        """Turn rows (merged class, machine, units) into rows for the members.

        The largest member goes first, to the tightest place that holds it whole, if there is one.
        """
        places: list[list[tuple[int, int]]] = [[] for _ in self._groups]
        for vertex, machine, units in rows.tolist():
            bisect.insort(places[vertex], (units, machine))
        dealt = []
        for group, free in zip(self._groups, places, strict=True):
            for member in reversed(group):
                left = self._units[member]
                while left:
                    room, machine = free.pop(min(bisect.bisect(free, (left, -1)), len(free) - 1))
                    dealt.append((member, machine, min(left, room)))
                    if room > left:
                        bisect.insort(free, (room - left, machine))
                    left -= min(left, room)
        return np.array(dealt, np.int64).reshape(-1, 3)

    def _total(self, group: list[int]) -> int:
        return sum(self._units[member] for member in group)
