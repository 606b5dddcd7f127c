"""A node and a set of duals, as the arrays that the pricers take."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.search.general.branch_and_price.kinds import MachineKinds
from chromasched.search.general.branch_and_price.pricing.arrays import (
    BARRED,
    SQUARED,
    Jobs,
    Machines,
)
from chromasched.search.general.branch_and_price.pricing.problem import (
    GeneralProblem,
    LoadProblem,
    bit_rows,
)
from chromasched.search.general.branch_and_price.products import Products
from chromasched.search.general.branch_and_price.subproblem import Subproblem

# Where several limits bind, each is scaled to about this before they are added up.
_BULK_OF_A_LIMIT = 2**16


class PricingInputs:
    """What stays the same while one node is priced. There is a machine for each level.

    Unit jobs that are not `charged` and use no resource are priced by load, all levels of a class
    at once.
    """

    def __init__(self, node: Subproblem, kinds: MachineKinds, class_jobs: Flags, charged: bool):
        self._node, self._kinds, self._classes = node, kinds, kinds.level_class
        self._class_jobs, rooms = node.leaders_within(class_jobs), kinds.level_rooms
        self._by_load = not charged and rooms.shape[1] == 1 and node.root.problem.has_unit_members
        if self._by_load:
            return
        terms = self._terms = node.root.terms.merged(node.leader)
        self._usable = self._class_jobs[self._classes] & (node.demands <= rooms[:, None]).all(
            axis=2
        )
        self._moved = node.merged(node.root.moved[kinds.class_machine].T).T
        totals = self._usable @ node.demands
        binding = (totals > rooms).any(axis=0)
        demands = np.ascontiguousarray(node.demands[:, binding])
        self._rooms = np.ascontiguousarray(rooms[:, binding])
        self._bulks = _bulks(demands, self._rooms, (totals > rooms)[:, binding])
        conflicts = bit_rows(node.conflicts).reshape(len(demands), -1)
        copies, partners, between = node.root.products
        products = Products(node.merged(copies), node.merged(partners), between)
        self._stays = np.ascontiguousarray(node.root.stays[kinds.class_machine[self._classes]])
        members = terms.work, terms.units, terms.peaks
        self._jobs = Jobs(conflicts, terms.waits, terms.soft, *members, demands, products)

    def priced(
        self, weights: Ints, rates: Ints, limits: Ints
    ) -> list[LoadProblem] | GeneralProblem:
        """Each class has a row of `rates`, and each level an entry of `limits`."""
        if self._by_load:
            return self._problems_by_load(limits)
        charges = rates[:, :-1] @ self._terms.alone + rates[:, -1:] * self._moved
        gains = np.where(
            self._usable, (self._node.merged(weights) - charges)[self._classes], BARRED
        )
        bulks, most_bulk = self._bulks
        if rates[:, SQUARED].any():
            bulks, rooms = np.tile(self._terms.work, (len(gains), 1)), self._kinds.level_rooms[:, 0]
            most_bulk = np.minimum(rooms // self._terms.size_step, self._usable @ self._terms.work)
        rates = rates[self._classes]
        machines = Machines(
            np.ascontiguousarray(gains), rates, self._rooms, bulks, most_bulk, self._stays, limits
        )
        return GeneralProblem(self._jobs, machines, self._classes)

    def _problems_by_load(self, limits: Ints) -> list[LoadProblem]:
        problems = []
        for machine_class, jobs in enumerate(self._class_jobs):
            levels = self._classes == machine_class
            rooms = self._kinds.level_rooms[levels, 0]
            table = np.maximum.accumulate(limits[levels]).repeat(np.diff(rooms, prepend=-1))
            problems.append(LoadProblem(machine_class, jobs, table, True))
        return problems

    def limits_found(self, problems: list[LoadProblem] | GeneralProblem, limits: Ints) -> list[int]:
        """Return each level's limit, as the exact pricer has left it."""
        if isinstance(problems, GeneralProblem):
            return list(limits.tolist())
        levels = zip(self._classes.tolist(), self._kinds.level_rooms[:, 0].tolist(), strict=True)
        return [int(problems[at].limits[: room + 1].max()) for at, room in levels]


def _bulks(demands: Ints, rooms: Ints, binding: Flags) -> tuple[Ints, Ints]:
    """Add up the limits that bind on each machine. Rounding down keeps every set that fits."""
    several = binding.sum(axis=1, keepdims=True) > 1
    up = np.where(several, np.maximum(1, _BULK_OF_A_LIMIT // np.maximum(rooms, 1)), 1) * binding
    down = np.where(several, 1 + rooms // _BULK_OF_A_LIMIT, 1)
    fitting = np.minimum(demands, rooms[:, None])
    return (fitting * up[:, None] // down[:, None]).sum(axis=2), (rooms * up // down).sum(axis=1)
