"""Single jobs with sizes and allowed machines, as the arrays that their kernels take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.objective import Objective
from chromasched.model.problem import Problem
from chromasched.search.engine.state import Search
from chromasched.search.general.bounds.pins import propagate_pins

# Keeps times finite in floating point, however much the speeds differ.
_SLOWEST = Fraction(1, 10**100)
# Up to so many jobs times machines, each job gets a list of its own for what the pins leave it.
_MOST_LIST_CELLS = 4_000_000


def is_sized(search: Search) -> bool:
    """Whether the jobs are single, and differ in more than their conflicts."""
    return (
        search.problem.has_single_jobs and search.problem.has_job_rules and len(search.problem) > 0
    )


def inverse(order: Ints) -> Ints:
    place = np.empty(len(order), np.int64)
    place[order] = np.arange(len(order))
    return place


class Limits(NamedTuple):
    """The most that each machine may hold in all, and the largest peak that it may take."""

    rooms: Ints
    ceilings: Ints


@dataclass(frozen=True, eq=False)
class SizedJobs:
    """`problem` has narrow sizes. A job stands for `counts` of the caller's, largest `peaks`.

    It may use machine i if `usable[rows[job] + i]`, and `pins` is its only machine, or -1.
    `graph` may lack the conflicts that `usable` already rules out.
    `durations` is each machine's time for a size that takes the fastest 1.
    """

    problem: Problem
    graph: ConflictGraph
    sizes: Ints
    peaks: Ints
    counts: Ints
    rows: Ints
    usable: Flags
    pins: Ints
    choices: Ints
    durations: Floats
    largest_first: Ints
    size_rank: Ints
    highest_peak_first: Ints

    @classmethod
    def of(cls, search: Search) -> SizedJobs:
        problem, pins = search.problem.rounded, search.shared(propagate_pins)
        graph, usable, speeds = problem.graph, search.problem.usable, problem.machines.speeds
        if pins.machine_of.max() >= 0 and len(problem) * len(speeds) <= _MOST_LIST_CELLS:
            graph, usable = _pins_as_lists(graph, usable, pins.machine_of)
        counts, sizes = np.ones(len(problem), np.int64), problem.job_sizes.astype(np.int64)
        if problem.members is not None:
            counts = np.bincount(problem.members.owners, problem.members.counts).astype(np.int64)
        durations = np.ones(len(speeds))
        if speeds[0] != speeds[-1]:
            durations = 1 / np.array([float(max(speed / speeds[0], _SLOWEST)) for speed in speeds])
        largest_first = np.argsort(-sizes, kind="stable")
        by_peak = (
            largest_first if problem.members is None else np.argsort(-problem.peaks, kind="stable")
        )
        return cls(
            problem=problem,
            graph=graph,
            sizes=sizes,
            peaks=problem.peaks.astype(np.int64),
            counts=counts,
            rows=usable.row_of.astype(np.int64) * len(speeds),
            usable=usable.table.flatten(),
            pins=pins.machine_of,
            choices=pins.choices,
            durations=durations,
            largest_first=largest_first,
            size_rank=inverse(largest_first),
            highest_peak_first=by_peak,
        )

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def width(self) -> int:
        return len(self.durations)

    def loads(self, schedule: Ints) -> Ints:
        """Add up the jobs that have a machine."""
        loads = np.zeros(self.width + 1, np.int64)
        np.add.at(loads, schedule, self.sizes)
        return loads[:-1]

    def limits(self, rooms: Sequence[int] | Ints | None = None) -> Limits:
        """Return limits on the loads alone. The default is the capacities."""
        held = np.array(self.problem.machines.capacities if rooms is None else rooms, np.int64)
        return Limits(held, np.where(held > 0, self.peaks.max(), 0))

    def limits_for(self, value: Fraction, *, strictly: bool = False) -> Limits:
        """Return the limits of a schedule of `value`, or of less. See `Machines.rooms`."""
        machines = self.problem.machines
        rooms, ceilings = self.limits(machines.rooms(value, strictly=strictly))
        if machines.objective.name is Objective.MAKESPAN:
            largest, work = int(self.peaks.max()), machines.work_by(value, strictly=strictly)
            ceilings = np.minimum(ceilings, [max(0, min(largest, done)) for done in work])
        return Limits(rooms, ceilings)


def _pins_as_lists(
    graph: ConflictGraph, usable: Allowed, pins: Ints
) -> tuple[ConflictGraph, Allowed]:
    """Strike each pin's machine from its rivals' lists, and then drop its conflicts."""
    table, pinned = usable.table[usable.row_of], pins >= 0
    owners = np.arange(len(graph)).repeat(graph.degrees)
    slots = pinned[owners]
    table[graph.neighbours[slots], pins[owners[slots]]] = False
    table[pinned] = pins[pinned, None] == np.arange(table.shape[1])
    free = graph.edges[~pinned[graph.edges].any(axis=1)]
    return build_graph(free, len(graph)), Allowed.from_table(np.arange(len(graph)), table)
