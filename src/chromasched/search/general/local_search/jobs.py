"""A problem of single jobs, as the arrays that the greedy passes and the local search read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Flags, Floats, Ints, run_entries
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.objectives import Limits, SumObjective
from chromasched.model.problem import Problem
from chromasched.search.engine.state import Search
from chromasched.search.general.bounds.pins import propagate_pins
from chromasched.search.general.local_search.placement import Choices, Weights

# The `largest` size of a machine that takes no job at all.
CLOSED = -1
# Up to so many entries, the rivals of pinned jobs get lists of their own.
_MOST_LIST_ENTRIES = 4_000_000
# Keeps costs finite in floating point, however much the coefficients differ.
_LARGEST = Fraction(10**100)
_TERMS_OF_SIZES = frozenset({"completion", "batch_completion", "squared_load"})


def as_float(number: Fraction) -> float:
    return float(max(-_LARGEST, min(number, _LARGEST)))


def as_floats(numbers: Sequence[Fraction], unit: Fraction) -> Floats:
    """Return the numbers in some unit. Runs of equal ones, as on like machines, cost little."""
    floats, last, converted = np.empty(len(numbers)), None, 0.0
    for at, number in enumerate(numbers):
        if number is not last and number != last:
            last, converted = number, as_float(number / unit)
        floats[at] = converted
    return floats


def inverse(order: Ints) -> Ints:
    place = np.empty(len(order), np.int64)
    place[order] = np.arange(len(order))
    return place


class Rooms(NamedTuple):
    """The `limits` by machine and dimension, and the `largest` size that each machine takes."""

    limits: Ints
    largest: Ints

    def only(self, kept: Flags) -> Rooms:
        """Close all other machines."""
        return Rooms(self.limits, np.where(kept, self.largest, CLOSED))


class SoftGraph(NamedTuple):
    """The soft conflicts as adjacency lists."""

    offsets: Ints
    neighbours: Ints
    weights: Weights


@dataclass(frozen=True, eq=False)
class JobArrays:
    """`problem` is in numbers that fit kernels. `pins` is each job's only machine, or -1.

    `graph` may lack the conflicts that `allowed` already rules out.
    """

    problem: Problem
    graph: ConflictGraph
    allowed: Allowed
    pins: Ints

    @classmethod
    def of(cls, search: Search) -> JobArrays:
        problem = search.problem.rounded
        allowed = problem.allowed or Allowed.everywhere(len(problem), len(problem.machines))
        if problem.values is None:
            pins = search.shared(propagate_pins).machine_of
        else:
            pins = np.where(problem.values.required, allowed.pins, -1).astype(np.int64)
        return cls(problem, *_pins_as_lists(problem.graph, allowed, pins), pins)

    def __len__(self) -> int:
        return len(self.graph)

    @property
    def width(self) -> int:
        return len(self.problem.machines)

    @cached_property
    def term_names(self) -> frozenset[str]:
        """The terms of the objective and of the ceilings."""
        sums = (each for each in self.problem.objectives if isinstance(each, SumObjective))
        return frozenset().union(*(each.set_cost(self.problem).term_names for each in sums))

    @property
    def sizes_cost(self) -> bool:
        return bool(self.term_names & _TERMS_OF_SIZES)

    @cached_property
    def sizes(self) -> Ints:
        return self.problem.job_sizes.astype(np.int64)

    @cached_property
    def peaks(self) -> Ints:
        return self.sizes if self.problem.members is None else self.problem.peaks.astype(np.int64)

    @cached_property
    def counts(self) -> Floats:
        """How many of the caller's jobs each job stands for."""
        members = self.problem.members
        if members is None:
            return np.ones(len(self))
        return np.bincount(members.owners, members.counts).astype(np.float64)

    @cached_property
    def durations(self) -> Floats:
        """Each machine's time for a size that takes the fastest 1."""
        speeds = self.problem.machines.speeds
        durations: Floats = 1 / as_floats(speeds, speeds[0]).clip(float(1 / _LARGEST))
        return durations

    @cached_property
    def optional(self) -> Flags:
        values = self.problem.values
        return np.zeros(len(self), np.bool_) if values is None else ~values.required

    @cached_property
    def demands(self) -> Ints:
        """By job and dimension: the size if it can matter, and the resources. Nobody is last."""
        resources = self.problem.resources
        columns = [self.sizes] * self._has_size_dimension
        columns += [] if resources is None else list(resources.demands)
        return np.vstack((np.column_stack(columns), np.zeros(len(columns), np.int64)))

    @cached_property
    def _has_size_dimension(self) -> bool:
        problem = self.problem
        if problem.resources is None or not isinstance(problem.objective, SumObjective):
            return True
        return self.sizes_cost or not problem.machines.unlimited_for(problem.volume)

    @cached_property
    def total_demands(self) -> Ints:
        totals: Ints = self.demands.sum(axis=0)
        return totals

    @cached_property
    def mean_demands(self) -> Floats:
        """The mean of each dimension over the jobs that have any of it, and at least 1."""
        means: Floats = self.total_demands / np.count_nonzero(self.demands, axis=0).clip(1)
        return means.clip(1)

    @cached_property
    def bulks(self) -> Floats:
        """Each job's demands added up, each as a share of what all machines have."""
        bulks: Floats = self.demands[:-1] @ (
            1 / self.rooms().limits.sum(axis=0, dtype=float).clip(1)
        )
        return bulks

    @cached_property
    def largest_first(self) -> Ints:
        alone = self.sizes_cost or len(self.total_demands) == 1
        return np.argsort(-(self.demands[:-1, 0] if alone else self.bulks), kind="stable")

    @cached_property
    def size_rank(self) -> Ints:
        return inverse(self.largest_first)

    @cached_property
    def soft(self) -> SoftGraph:
        """A soft conflict within a merged job is no edge: it costs the same on every machine."""
        pairs: Ints = np.zeros((0, 2), np.int64)
        soft, weights = self.problem.soft, np.zeros(0)
        if soft is not None:
            pairs, weights = soft.pairs, soft.whole.astype(np.float64)
            if self.problem.product_of is not None:
                pairs, weights = _among_copies(pairs, weights, self.problem.product_of)
            apart = pairs[:, 0] != pairs[:, 1]
            pairs, weights = pairs[apart], weights[apart]
        order = np.argsort(pairs.ravel(), kind="stable")
        offsets = np.append(0, np.cumsum(np.bincount(pairs.ravel(), minlength=len(self))))
        return SoftGraph(
            offsets.astype(self.graph.offsets.dtype),
            pairs.ravel()[order ^ 1].astype(self.graph.neighbours.dtype),
            weights[order >> 1].astype(np.float32),
        )

    def rooms(self, limits: Limits | None = None) -> Rooms:
        """Return the capacities and the resources' limits, or tighter `limits` on the sizes."""
        if limits is None:
            return self._capacities
        return self._with_resources(np.array(limits.rooms), np.array(limits.largest))

    @cached_property
    def _capacities(self) -> Rooms:
        capacities = np.array(self.problem.machines.capacities)
        return self._with_resources(capacities, capacities)

    def _with_resources(self, rooms: Ints, largest: Ints) -> Rooms:
        resources = self.problem.resources
        columns = [rooms] * self._has_size_dimension
        columns += [] if resources is None else list(resources.limits)
        largest = np.where(largest >= self.peaks.min(), largest, CLOSED)
        return Rooms(np.column_stack(columns).astype(np.int64), largest.astype(np.int64))

    def are_limited_by(self, rooms: Rooms) -> bool:
        """Whether any open machine can be overloaded."""
        return bool((rooms.limits < self.total_demands)[rooms.largest != CLOSED].any())

    def choices(self, rooms: Rooms, allowed: Allowed | None = None) -> Choices:
        """Return the lists of `allowed`, or the jobs' own, without the closed machines."""
        allowed, is_open = allowed or self.allowed, rooms.largest != CLOSED
        kept = is_open[allowed.machines]
        return Choices(
            list_of=allowed.row_of.astype(np.int32, copy=False),
            list_starts=np.append(0, np.cumsum(kept))[allowed.starts],
            listed=allowed.machines[kept].astype(np.int32, copy=False),
            open_machines=np.flatnonzero(is_open),
            optional=self.optional,
            peaks=self.peaks,
            peak_limits=np.append(rooms.largest, 0),
        )

    def loads(self, schedule: Ints) -> Ints:
        """Return the loads by machine and dimension. Jobs on machine -1 do not count."""
        loads = np.zeros((len(self.total_demands), self.width + 1), np.int64)
        for dimension, row in enumerate(loads):
            np.add.at(row, schedule, self.demands[:-1, dimension])
        return np.ascontiguousarray(loads.T[:-1])


def _pins_as_lists(
    graph: ConflictGraph, allowed: Allowed, pins: Ints
) -> tuple[ConflictGraph, Allowed]:
    """Keep pinned jobs to their machines, and if it is affordable, their rivals off them."""
    pinned, width = np.flatnonzero(pins >= 0), allowed.width
    if not len(pinned):
        return graph, allowed
    at, slots = run_entries(graph.offsets, pinned)
    met = graph.neighbours[slots].astype(np.int64)
    rivals = np.unique(met[pins[met] < 0])
    if allowed.choices[rivals].sum() > _MOST_LIST_ENTRIES:
        rivals = rivals[:0]
    else:
        ends = pins[graph.edges]
        kept = (ends[:, 0] == ends[:, 1]) if len(ends) else np.zeros(0, np.bool_)
        graph = build_graph(graph.edges[kept], len(graph))
    owners, entries = run_entries(allowed.starts, allowed.row_of[rivals])
    machines = allowed.machines[entries]
    free = ~np.isin(rivals[owners] * width + machines, met * width + pins[pinned[at]])
    row_of, count = allowed.row_of.copy(), allowed.row_count
    row_of[pinned], row_of[rivals] = count + pins[pinned], count + width + np.arange(len(rivals))
    rows = allowed.rows, count + np.arange(width), count + width + owners[free]
    machines = np.concatenate((allowed.machines, np.arange(width), machines[free]))
    count += width + len(rivals)
    return graph, Allowed.from_pairs(row_of, np.concatenate(rows), machines, count, width)


def _among_copies(pairs: Ints, weights: Floats, product_of: Ints) -> tuple[Ints, Floats]:
    """Spread each pair of products over the pairs of their copies.

    That is exact where a machine has one copy of each, and only steers the search elsewhere.
    """
    by_product = np.argsort(product_of, kind="stable")
    starts = np.searchsorted(product_of[by_product], np.arange(len(product_of) + 1))
    for _ in range(2):
        at, copies = run_entries(starts, pairs[:, 0])
        pairs, weights = np.column_stack((pairs[at, 1], by_product[copies])), weights[at]
    return pairs, weights
