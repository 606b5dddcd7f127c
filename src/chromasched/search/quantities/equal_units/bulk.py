"""Even out the loads of a plan with very many classes, by whole arrays."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.search.engine.state import Search
from chromasched.search.quantities.equal_units.classes import Classes


@dataclass(frozen=True)
class BulkTuning:
    most_passes: int = 12


TUNING = BulkTuning()


def balanced(search: Search, rows: Ints) -> Ints:
    plan = _BulkPlan(search, rows)
    plan.even_out()
    return plan.rows()


class _BulkPlan:
    """`held[machine]` lists classes, and `amounts[machine]` their units."""

    def __init__(self, search: Search, rows: Ints):
        classes = self._classes = Classes(search.problem)
        self._allowed, self._budget = search.problem.allowed, search.budget
        # Classes that are near each other shut out few others, so they move together.
        self._order = search.facts.traversal.order[: len(classes)]
        self._rank = np.argsort(self._order)
        rows = rows[np.lexsort((self._rank[rows[:, 0]], rows[:, 1]))]
        ends = np.cumsum(np.bincount(rows[:, 1], minlength=len(classes.machines)))[:-1]
        self._held, self._amounts = np.split(rows[:, 0], ends), np.split(rows[:, 2], ends)
        self.loads = [int(units.sum()) for units in self._amounts]

    def even_out(self) -> None:
        """Move units straight toward the ideal loads, and then between any two machines."""
        everyone = range(len(self.loads))
        for _ in range(TUNING.most_passes):
            before = self.loads[:]
            for wanted in (self._toward_ideal, self._gained_by_sharing):
                for machine, source in itertools.product(everyone, reversed(everyone)):
                    if self._budget.spent or self.loads == self._classes.ideal:
                        return
                    if source != machine and (units := wanted(source, machine)) > 0:
                        self._shift(source, machine, units)
            if self.loads == before:
                return

    def rows(self) -> Ints:
        machines = np.arange(len(self.loads)).repeat([len(classes) for classes in self._held])
        return np.column_stack(
            (np.concatenate(self._held), machines, np.concatenate(self._amounts))
        )

    def _toward_ideal(self, source: int, machine: int) -> int:
        ideal = self._classes.ideal
        return min(self.loads[source] - ideal[source], ideal[machine] - self.loads[machine])

    def _gained_by_sharing(self, source: int, machine: int) -> int:
        pair = sorted((source, machine))
        room = sum(self._classes.capacities[member] for member in pair)
        units = min(self.loads[source] + self.loads[machine], room)
        return self._classes.share(units, pair)[pair.index(machine)] - self.loads[machine]

    def _shift(self, source: int, machine: int, units: int) -> None:
        """The classes on one machine do not conflict, so any of them may move together."""
        held, amounts = self._held, self._amounts
        movable = np.where(self._closed(machine)[held[source]], 0, amounts[source])
        moved = np.clip(units - (np.cumsum(movable) - movable), 0, movable)
        joined = np.concatenate((held[machine], held[source][moved > 0]))
        ranks, position = np.unique(self._rank[joined], return_inverse=True)
        merged = np.zeros(len(ranks), np.int64)
        np.add.at(merged, position, np.concatenate((amounts[machine], moved[moved > 0])))
        held[machine], amounts[machine] = self._order[ranks], merged
        left = amounts[source] - moved
        held[source], amounts[source] = held[source][left > 0], left[left > 0]
        self.loads[source] -= int(moved.sum())
        self.loads[machine] += int(moved.sum())

    def _closed(self, machine: int) -> Flags:
        graph, closed = self._classes.graph, self._classes.exclusive.copy()
        aboard = np.zeros(len(graph), np.bool_)
        aboard[self._held[machine]] = True
        closed[graph.neighbours[aboard.repeat(graph.degrees)]] = True
        if self._allowed is not None:
            closed |= ~self._allowed.table[self._allowed.row_of, machine]
        return closed
