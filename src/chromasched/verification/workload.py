"""The jobs with their sizes, allowed machines and groups, as the checker sees them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.rules import JobRules
from chromasched.verification.problem import Instance
from chromasched.verification.verdict import FaultError


@dataclass(frozen=True, eq=False)
class Items:
    """What goes on a machine as a whole: one unit of a job, or a group. The columns are by job.

    A group is entered at its `leader`, and its other jobs have a `count` of 0. `peak` is its
    largest member. An item may use the machines of `table[row]`.
    """

    leader: Ints
    count: Ints
    size: Ints
    peak: Ints
    row: Ints
    table: Flags


class Workload:
    """Sizes are in `rules.size_unit`s. A job without units has no size, conflict or rule."""

    def __init__(self, instance: Instance, rules: JobRules, machine_count: int):
        self.instance, self.rules, self._machine_count = instance, rules, machine_count
        self.equal_sizes = rules.sizes is None
        self.volume = instance.units
        if not self.equal_sizes:
            self.volume = int((self.sizes * self.quantities).sum())

    @cached_property
    def quantities(self) -> Ints:
        return self.instance.quantities(np.arange(len(self.instance.jobs)))

    @cached_property
    def sizes(self) -> Ints:
        sizes = self.rules.sizes
        return np.ones(len(self.instance.jobs), np.int64) if sizes is None else sizes

    @cached_property
    def items(self) -> Items:
        rules, jobs = self.rules, len(self.instance.jobs)
        row: Ints = np.zeros(jobs, np.int32)
        table: Flags = np.ones((1, self._machine_count), np.bool_)
        if rules.allowed is not None:
            row, table = rules.allowed.row_of, rules.allowed.table
        leader, count, size, peak = np.arange(jobs), self.quantities, self.sizes, self.sizes
        if rules.group_of is None:
            return Items(leader, count, size, peak, row, table)
        members = np.flatnonzero((rules.group_of >= 0) & (count > 0))
        _, first, group = np.unique(rules.group_of[members], return_index=True, return_inverse=True)
        heads = members[first]
        leader[members] = heads[group]
        count, size, peak, row = count.copy(), size.copy(), peak.copy(), row.copy()
        count[members] = size[members] = 0
        count[heads] = 1
        np.add.at(size, heads[group], self.sizes[members] * self.quantities[members])
        np.maximum.at(peak, heads[group], self.sizes[members])
        restricted = members[np.asarray(~table.all(axis=1))[row[members]]]
        owners, owner = np.unique(leader[restricted], return_inverse=True)
        shared = np.ones((len(owners), table.shape[1]), np.bool_)
        np.logical_and.at(shared, owner, table[row[restricted]])
        row[owners] = len(table) + np.arange(len(owners))
        return Items(leader, count, size, peak, row, np.vstack((table, shared)))

    def leaders(self, jobs: Ints, what: str) -> Ints:
        """Return the items that a certificate means by `jobs`."""
        empty = jobs[self.quantities[jobs] == 0]
        if len(empty):
            raise FaultError(
                f"{what} lists {self.instance.jobs.name(empty[0])}, which has no units"
            )
        return self.items.leader[jobs]

    def need_units_for(self, leaders: Ints, what: str) -> None:
        """Each mention of an item must have a unit of its own."""
        distinct, mentions = np.unique(leaders, return_counts=True)
        surplus = distinct[mentions > self.items.count[distinct]]
        if len(surplus):
            name = self.instance.jobs.name(surplus[0])
            raise FaultError(f"{what} lists {name}, or its group, more often than it exists")

    def members(self, leaders: Ints) -> tuple[Ints, Ints]:
        """Return the jobs of some items, and for each the position of its item."""
        if self.rules.group_of is None:
            return leaders, np.arange(len(leaders))
        order = np.argsort(self.items.leader, kind="stable")
        owners, slots = _matches(leaders, self.items.leader[order])
        return order[slots], owners

    def classes(self, jobs: Ints) -> Ints:
        shipment = self.instance.shipment
        return jobs if shipment is None else shipment.class_of[jobs]

    def conflicts(self, leaders: Ints) -> Flags:
        """Return which items conflict. An entry that repeats is another unit of its job."""
        jobs, owners = self.members(leaders)
        return conflict_matrix(self.instance, self.classes(jobs), owners, len(leaders))

    def conflicting_pairs(self, leaders: Ints) -> tuple[Ints, Ints]:
        """Return the same as pairs of positions, each both ways round."""
        jobs, owners = self.members(leaders)
        return _conflicting_owners(self.instance, self.classes(jobs), owners, len(leaders))


def conflict_matrix(instance: Instance, vertices: Ints, owners: Ints, count: int) -> Flags:
    """Return which of `count` owners of vertices conflict. None conflicts with itself."""
    matrix = np.zeros((count, count), np.bool_)
    matrix[_conflicting_owners(instance, vertices, owners, count)] = True
    np.fill_diagonal(matrix, False)
    return matrix


def _conflicting_owners(
    instance: Instance, vertices: Ints, owners: Ints, count: int
) -> tuple[Ints, Ints]:
    graph, shipment = instance.graph, instance.shipment
    vertices, owners = np.divmod(np.unique(vertices.astype(np.int64) * count + owners), count or 1)
    sources, slots = _spans(graph.offsets[vertices], graph.offsets[vertices + 1])
    targets = graph.neighbours[slots]
    if shipment is not None:
        alone = np.flatnonzero(shipment.exclusive[vertices])
        sources, targets = np.append(sources, alone), np.append(targets, vertices[alone])
    edges, ends = _matches(targets, vertices)
    return owners[sources[edges]], owners[ends]


def _matches(wanted: Ints, ascending: Ints) -> tuple[Ints, Ints]:
    """Return all pairs of positions at which the two hold the same value."""
    return _spans(np.searchsorted(ascending, wanted), np.searchsorted(ascending, wanted, "right"))


def _spans(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Return every (i, k) with `starts[i] <= k < stops[i]`."""
    lengths = stops - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (stops - np.cumsum(lengths))[owners]
