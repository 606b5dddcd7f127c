"""Which machines are alike, so that the master need not tell them apart."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.objectives import Limits, SetCost
from chromasched.search.general.branch_and_price.root import Root


class MachineKinds:
    """Three ever finer partitions of the machines that can hold a job.

    Machines of a *class* take the same jobs and resources, and charge the same for a set. A *level*
    is a class and a room, and is priced once. A *kind* is a level and a cost of opening.
    `machines` lists those machines, and the other arrays by machine go with that list.
    Classes come in the order of their first machines, and rooms rise within a class.
    """

    def __init__(self, root: Root, limits: Limits, costs: Sequence[SetCost]):
        rooms, largest = (np.array(each, np.int64)[:, None] for each in limits)
        allowed = root.allowed & ((root.problem.peaks <= largest) | (largest >= rooms))
        rooms = np.column_stack((rooms, root.resource_limits))
        for resource in range(1, rooms.shape[1]):
            allowed &= root.demands[:, resource] <= rooms[:, [resource]]
        self.machines: Ints = np.flatnonzero((allowed & (root.sizes <= rooms[:, :1])).any(axis=1))
        terms = [t for c in costs for t in (c.completion, c.batch_completion, c.squared_load) if t]
        listed, tables = self.machines.tolist(), (allowed, rooms[:, 1:], root.moved, root.stays)
        self.class_of, firsts = _numbered(
            [(*(t[m].tobytes() for t in tables), *(t[m] for t in terms)) for m in listed]
        )
        self.class_machine: Ints = self.machines[firsts]
        self.class_jobs: Flags = allowed[self.class_machine]
        keys = np.column_stack((self.class_of, rooms[self.machines, 0]))
        _, firsts, self.level_of = np.unique(keys, True, True, axis=0)
        self.level_class: Ints = self.class_of[firsts]
        self.level_rooms: Ints = rooms[self.machines[firsts]]
        openings = [cost.opening for cost in costs if cost.opening]
        levels = zip(self.level_of.tolist(), listed, strict=True)
        self.kind_of, firsts = _numbered([(at, *(o[m] for o in openings)) for at, m in levels])
        self.kind_machine: Ints = self.machines[firsts]
        self.kind_level: Ints = self.level_of[firsts]
        self.supply: Ints = np.bincount(self.kind_of)

    def least_level(self, demands: Ints, classes: Ints) -> Ints:
        """Return the lowest level of its class that holds each row of demands, or else -1."""
        fits = (demands[:, None] <= self.level_rooms).all(axis=2)
        fits &= classes[:, None] == self.level_class
        return np.where(fits.any(axis=1), (fits.cumsum(axis=1) == 0).sum(axis=1), -1)

    def in_classes(self, classes: Flags) -> tuple[int, ...]:
        return tuple(self.machines[classes[self.class_of]].tolist())

    def of_kinds(self, kinds: Flags) -> tuple[int, ...]:
        return tuple(self.machines[kinds[self.kind_of]].tolist())


def _numbered(keys: Sequence[Hashable]) -> tuple[Ints, Ints]:
    """Number the distinct keys as they come. Return each key's number, and each number's first."""
    numbers: dict[Hashable, int] = {}
    number_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    return number_of, np.unique(number_of, return_index=True)[1]
