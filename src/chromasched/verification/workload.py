"""The jobs with their sizes, demands, values and rules, as the checker sees them."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.verification.choices import Choices, matches, spans
from chromasched.verification.problem import Instance
from chromasched.verification.verdict import FaultError


class Amounts(NamedTuple):
    """Whole multiples of one unit. They are Python integers where a total could overflow."""

    whole: Ints
    unit: Fraction


@dataclass(frozen=True, eq=False)
class Items:
    """What goes on a machine as a whole: one unit of a job, or a group. The columns are by job.

    A group is entered at its `leader`, and its other jobs have a `count` of 0. `needs` has the
    items' sizes, and then their demands for each resource.
    """

    leader: Ints
    count: Ints
    needs: list[Ints]
    choices: Choices

    @property
    def size(self) -> Ints:
        return self.needs[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class Workload:
    """The jobs and what is asked of them. A job without units has no size, conflict or rule.

    Sizes are in `size_unit`s, and all 1 without `unequal_sizes`. Only `optional` jobs may be left
    out, and a group's jobs are all optional or none is. `soft_pairs` has rows (job, job), and
    `previous` has rows (job, machine, units), each job and machine once and in rising order.
    """

    instance: Instance
    machine_count: int
    size_unit: Fraction = Fraction(1)
    unequal_sizes: Ints | None = None
    allowed: Choices | None = None
    group_of: Ints | None = None
    demands: dict[str, Amounts] = field(default_factory=dict)
    values: Amounts | None = None
    optional: Flags | None = None
    soft_pairs: Ints | None = None
    soft_weights: Amounts | None = None
    previous: Ints | None = None
    # The fields of the rules as they were read for which there is none here.
    unknown_features: frozenset[str] = frozenset()

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of the fields that ask for something."""
        always = {"instance", "machine_count", "size_unit", "unknown_features"}
        return fields_in_use(self) - always | self.unknown_features

    @property
    def equal_sizes(self) -> bool:
        return self.unequal_sizes is None

    @cached_property
    def quantities(self) -> Ints:
        return self.instance.quantities(np.arange(len(self.instance.jobs)))

    @cached_property
    def sizes(self) -> Ints:
        sizes = self.unequal_sizes
        return np.ones(len(self.instance.jobs), np.int64) if sizes is None else sizes

    @cached_property
    def volume(self) -> int:
        """The total size of all units."""
        return self.instance.units if self.equal_sizes else self.total(self.sizes)

    @cached_property
    def totals(self) -> list[int]:
        """The volume, and then the total demand for each resource."""
        return [self.volume, *(self.total(demand.whole) for demand in self.demands.values())]

    def total(self, by_job: Ints) -> int:
        return int((by_job * self.quantities).sum())

    @cached_property
    def choices(self) -> Choices:
        return self.allowed or Choices.anywhere(len(self.instance.jobs), self.machine_count)

    def may_stay_behind(self, jobs: Ints) -> Flags:
        return np.zeros(len(jobs), np.bool_) if self.optional is None else self.optional[jobs]

    def pinned_machines(self) -> Ints:
        """Return the machines that are the only one for some item."""
        if self.allowed is None:
            return np.zeros(0, np.int64)
        pins = self.items.choices.pins(np.flatnonzero(self.items.count))
        return np.unique(pins[pins >= 0])

    def only(self, kept: Flags) -> Workload:
        """Return the workload in which the jobs that are not `kept` have no units."""
        return replace(self, instance=self.instance.only(kept))

    @cached_property
    def items(self) -> Items:
        leader, count, choices = np.arange(len(self.instance.jobs)), self.quantities, self.choices
        if self.group_of is not None:
            members = np.flatnonzero((self.group_of >= 0) & (count > 0))
            _, first, group = np.unique(
                self.group_of[members], return_index=True, return_inverse=True
            )
            leader[members], count = members[first][group], count.copy()
            count[members] = 0
            count[members[first]] = 1
            choices = _shared_by_groups(choices, members, leader)
            if self.optional is not None:  # a group with a conflict within can only stay behind
                torn = self._with_inner_conflict(members, leader[members])
                choices = choices.with_rows(torn, np.zeros_like(torn), [np.zeros(0, np.int64)])
        columns = [self.sizes, *(demand.whole for demand in self.demands.values())]
        return Items(leader, count, [self._by_item(each, leader) for each in columns], choices)

    def _with_inner_conflict(self, members: Ints, leaders: Ints) -> Ints:
        graph, shipment = self.instance.graph, self.instance.shipment
        keys = leaders.astype(np.int64) * len(graph) + self.classes(members)
        keys, key_of = np.unique(keys, return_inverse=True)
        groups, vertices = np.divmod(keys, len(graph))
        rows, slots = spans(graph.offsets[vertices], graph.offsets[vertices + 1])
        torn = groups[rows[np.isin(groups[rows] * len(graph) + graph.neighbours[slots], keys)]]
        if shipment is not None:
            units = np.bincount(key_of, weights=self.quantities[members], minlength=len(keys))
            torn = np.append(torn, groups[shipment.exclusive[vertices] & (units > 1)])
        return np.unique(torn)

    def by_item(self, by_job: Ints) -> Ints:
        """Return an amount for each unit of a job as one for each item, at its leader."""
        return self._by_item(by_job, self.items.leader)

    def _by_item(self, by_job: Ints, leader: Ints) -> Ints:
        if self.group_of is None:
            return by_job
        totals = np.zeros_like(by_job)
        np.add.at(totals, leader, by_job * np.where(self.group_of >= 0, self.quantities, 1))
        return totals

    def leaders(self, jobs: Ints, what: str) -> Ints:
        """Return the items that a certificate means by `jobs`."""
        empty = jobs[self.quantities[jobs] == 0]
        if len(empty):
            raise FaultError(
                f"{what} lists {self.instance.jobs.name(empty[0])}, which has no units to place"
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
        if self.group_of is None:
            return leaders, np.arange(len(leaders))
        order = np.argsort(self.items.leader, kind="stable")
        owners, slots = matches(leaders, self.items.leader[order])
        return order[slots], owners

    def units_in_item(self, jobs: Ints) -> Ints:
        """Return how many units of each job one of its items holds."""
        if self.group_of is None:
            return np.ones(len(jobs), np.int64)
        return np.where(self.group_of[jobs] >= 0, self.quantities[jobs], 1)

    def peaks(self, leaders: Ints) -> Ints:
        """Return the size of the largest job in each item."""
        jobs, owners = self.members(leaders)
        peaks = np.zeros(len(leaders), self.sizes.dtype)
        np.maximum.at(peaks, owners, self.sizes[jobs])
        return peaks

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


def fields_in_use(description: Any) -> frozenset[str]:
    """Name the fields of a dataclass that are neither `None` nor an empty tuple or mapping."""
    entries = ((each.name, getattr(description, each.name)) for each in fields(description))
    return frozenset(
        name
        for name, entry in entries
        if entry is not None and (not isinstance(entry, tuple | dict) or entry)
    )


def _shared_by_groups(choices: Choices, members: Ints, leader: Ints) -> Choices:
    """Leave each group's leader the machines that all its `members` may use."""
    restricted = members[choices.row_of[members] > 0]
    rows_of: dict[int, set[int]] = {}
    for head, row in zip(
        leader[restricted].tolist(), choices.row_of[restricted].tolist(), strict=True
    ):
        rows_of.setdefault(head, set()).add(row)
    shared = [reduce(np.intersect1d, map(choices.row, rows)) for rows in rows_of.values()]
    return choices.with_rows(np.array(list(rows_of), np.int64), np.arange(len(shared)), shared)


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
    sources, slots = spans(graph.offsets[vertices], graph.offsets[vertices + 1])
    targets = graph.neighbours[slots]
    if shipment is not None:
        alone = np.flatnonzero(shipment.exclusive[vertices])
        sources, targets = np.append(sources, alone), np.append(targets, vertices[alone])
    edges, ends = matches(targets, vertices)
    return owners[sources[edges]], owners[ends]
