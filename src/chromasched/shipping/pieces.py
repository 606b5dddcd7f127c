"""Cut classes into pieces, which are plain jobs, so that the general search can place them."""

from __future__ import annotations

import dataclasses
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import build_graph
from chromasched.model.machines import Machines
from chromasched.model.objective import Objective
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget
from chromasched.shipping.cargo import Cargo

# In pieces and their conflicts, unless the classes alone have more.
_MODEST_SIZE = 1_000_000
_PIECES_A_CLASS = 4


class Pieces:
    """Class `c` is cut into `counts[c]` near-equal pieces. An exclusive class has one a unit."""

    def __init__(self, cargo: Cargo, piece_units: int):
        self.cargo = cargo
        rounded = np.maximum((cargo.units + piece_units // 2) // piece_units, 1)
        self.counts = np.where(cargo.exclusive, cargo.units, rounded)
        loops = np.argwhere(cargo.exclusive).repeat(2, axis=1)
        self._pairs = np.vstack((cargo.graph.edges, loops))

    @classmethod
    def modest(cls, cargo: Cargo) -> Pieces:
        """Return the finest cut that is still cheap to search."""
        piece_units = max(1, cargo.total // (_PIECES_A_CLASS * len(cargo)))
        while cls(cargo, piece_units).size > _MODEST_SIZE and piece_units < cargo.total:
            piece_units *= 2
        return cls(cargo, piece_units)

    def __len__(self) -> int:
        return int(self.counts.sum())

    @property
    def size(self) -> float:
        """About how many pieces and conflicts there are."""
        return len(self) + float(self.counts.astype(np.float64)[self._pairs].prod(axis=1).sum())

    def edges(self) -> Ints:
        first_piece = np.cumsum(self.counts) - self.counts
        products = self.counts[self._pairs].prod(axis=1)
        left, right = self._pairs.repeat(products, axis=0).T
        row, column = np.divmod(_positions(products), self.counts[right])
        edges = np.column_stack((first_piece[left] + row, first_piece[right] + column))
        distinct: Ints = edges[(left != right) | (row < column)]
        return distinct

    def rows(self, machine_of: Ints) -> Ints:
        """Turn each piece's machine into rows (class, machine, units)."""
        owners = np.arange(len(self.counts)).repeat(self.counts)
        size, larger = np.divmod(self.cargo.units[owners], self.counts[owners])
        count = len(self.cargo.machines)
        places, place_of = np.unique(owners * count + machine_of, return_inverse=True)
        units = np.zeros(len(places), np.int64)
        np.add.at(units, place_of, size + (_positions(self.counts) < larger))
        return np.column_stack((*np.divmod(places, count), units))

    def colour(self, budget: Budget) -> Solution | None:
        """Look only for a schedule without conflicts, by making every such schedule optimal."""
        count = len(self.cargo.machines)
        alike = Machines((Fraction(1),) * count, (len(self),) * count, Objective.MAKESPAN, True)
        return self._search(alike, budget, 0.8)

    def schedule(self, budget: Budget) -> Solution | None:
        """Search with the real speeds and objective, and with the capacities scaled to pieces."""
        cargo = self.cargo
        rooms = tuple(-(-room * len(self) // cargo.total) for room in cargo.capacities)
        return self._search(dataclasses.replace(cargo.machines, capacities=rooms), budget, 0.6)

    def _search(self, machines: Machines, budget: Budget, share: float) -> Solution | None:
        """Spend a share of the time left. Return rows by class, or `None` if too large to try."""
        from chromasched.search import search

        if self.size > _MODEST_SIZE + 4 * (len(self.cargo) + self.cargo.graph.conflict_count):
            return None
        is_uncut = len(self) == len(self.cargo)
        graph = self.cargo.graph if is_uncut else build_graph(self.edges(), len(self))
        part = Budget(share * budget.remaining, budget.seed, budget.threads, stop=budget.stop)
        found = search(Problem(graph, machines), part)
        rows = None if found.schedule is None else self.rows(found.schedule)
        return dataclasses.replace(found, schedule=rows)


def _positions(lengths: Ints) -> Ints:
    """Count from 0 within each of a series of runs."""
    counted: Ints = np.arange(lengths.sum()) - (np.cumsum(lengths) - lengths).repeat(lengths)
    return counted
