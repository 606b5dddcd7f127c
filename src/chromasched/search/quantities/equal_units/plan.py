"""Amounts of classes on machines, never with a conflict."""

from __future__ import annotations

import copy

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.search.quantities.equal_units.classes import Classes

# The place, after the machines, of the units that have none yet.
WAITING = -1


class Plan:
    """`amounts[machine][class]`, with `carried` and `open` as sets of classes for each machine.

    A class that has left a machine still shuts out its conflicts until `reopen`. So a flow never
    gains new routes as it runs, which bounds its steps whatever the quantities.
    """

    def __init__(self, classes: Classes):
        count, everything = len(classes.machines), (1 << len(classes)) - 1
        self.classes = classes
        self.amounts: list[dict[int, int]] = [{} for _ in range(count)]
        self.amounts.append(dict(enumerate(classes.units.tolist())))
        self.loads = [0] * count + [classes.total]
        self.carried = [0] * count + [everything]
        self.open = classes.allowed[:]
        self._stale: set[int] = set()

    @classmethod
    def of_rows(cls, classes: Classes, rows: Ints) -> Plan:
        """Follow rows (class, machine, units) that have no conflict, as far as the units fit."""
        plan = cls(classes)
        for vertex, machine, units in rows.tolist():
            plan.reserve(vertex, machine)
            plan.load(vertex, machine, units)
        return plan

    def copy(self) -> Plan:
        twin = copy.copy(self)
        twin.amounts = [amounts.copy() for amounts in self.amounts]
        twin.loads, twin.carried, twin.open = self.loads[:], self.carried[:], self.open[:]
        twin._stale = self._stale.copy()
        return twin

    def reserve(self, vertex: int, machine: int) -> None:
        """Keep a machine free of a class's conflicts."""
        self.open[machine] &= ~self.classes.conflicts[vertex]
        self._stale.add(machine)

    def move(self, vertex: int, source: int, machine: int, units: int) -> None:
        """Move units of a class to a machine that is open to it, or to `WAITING`."""
        bit = 1 << vertex
        self.loads[source] -= units
        self.amounts[source][vertex] -= units
        if not self.amounts[source][vertex]:
            del self.amounts[source][vertex]
            self.carried[source] ^= bit
            if source != WAITING:
                self.open[source] |= bit
                self._stale.add(source)
        self.loads[machine] += units
        self.amounts[machine][vertex] = self.amounts[machine].get(vertex, 0) + units
        if not self.carried[machine] & bit:
            self.carried[machine] |= bit
            if machine != WAITING:
                self.open[machine] &= ~(
                    self.classes.conflicts[vertex] | bit & self.classes.exclusives
                )

    def unload(self, vertex: int, machine: int) -> None:
        self.move(vertex, machine, WAITING, self.amounts[machine][vertex])

    def load(self, vertex: int, machine: int, units: int) -> None:
        """Put up to `units` waiting units on a machine, as far as its rules and capacity allow."""
        if self.open[machine] >> vertex & 1:
            room = self.classes.capacities[machine] - self.loads[machine]
            units = min(units, room, self.amounts[WAITING].get(vertex, 0))
            if units > 0:
                self.move(vertex, WAITING, machine, 1 if self.classes.exclusive[vertex] else units)

    def reopen(self) -> bool:
        """Open each machine to all that its present load allows. Tell whether that is more."""
        classes, changed = self.classes, False
        for machine in self._stale:
            closed = self.carried[machine] & classes.exclusives
            for vertex in self.amounts[machine]:
                closed |= classes.conflicts[vertex]
            now_open = classes.allowed[machine] & ~closed
            changed |= now_open != self.open[machine]
            self.open[machine] = now_open
        self._stale.clear()
        return changed

    def schedule(self) -> Ints | None:
        """Return the rows, unless units are waiting."""
        return None if self.loads[WAITING] else self.rows()

    def rows(self) -> Ints:
        """Return rows (class, machine, units)."""
        rows = [
            (vertex, machine, units)
            for machine, amounts in enumerate(self.amounts[:WAITING])
            for vertex, units in amounts.items()
        ]
        return np.array(rows, np.int64).reshape(-1, 3)
