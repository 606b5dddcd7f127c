"""A schedule of whole amounts that is being built or changed. It never has a conflict."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chromasched.graphs.subgraph import neighbours_of
from chromasched.model.arrays import Flags, Floats, Ints, run_entries, sums_by
from chromasched.model.problem import Members, Problem
from chromasched.search.quantities.equal_units.classes import flows_apply


@dataclass(frozen=True)
class PackingTuning:
    # More sizes than this are told apart only roughly when a completion time is estimated.
    size_bands: int = 128


TUNING = PackingTuning()


def packings_apply(problem: Problem) -> bool:
    """Whether a problem has quantities that flows cannot take."""
    return not problem.has_single_jobs and not flows_apply(problem)


class Dimensions(NamedTuple):
    """A unit of job j takes `demands[j]`, and machine i has `limits[i]`. Column 0 is the size."""

    demands: Ints
    limits: Ints

    @classmethod
    def of(cls, problem: Problem) -> Dimensions:
        demands = [problem.job_sizes]
        limits = [np.array(problem.machines.capacities, problem.job_sizes.dtype)]
        if problem.resources is not None:
            demands += list(problem.resources.demands)
            limits += list(problem.resources.limits)
        return cls(np.column_stack(demands), np.column_stack(limits))

    def fitting(self, job: int, spare: Ints, most: int) -> Ints:
        """Return how many units of a job, up to `most`, fit into each row of spare room."""
        units: Ints = np.full(len(spare), most)
        for dimension, demand in enumerate(self.demands[job].tolist()):
            if demand:
                units = np.minimum(units, spare[:, dimension] // demand)
        return units * (units > 0)

    def bulk(self) -> Floats:
        """Return the largest share of any dimension's highest limit that each job's unit takes."""
        shares: Floats = (self.demands / np.maximum(self.limits.max(axis=0), 1)).max(axis=1)
        return shares


class Packing:
    """`held[machine][job]` and `places[job][machine]` are units; `missing[job]` are on no machine.

    The problem must fit 64 bits. `spare[machine]` is the room left in each dimension, and may be
    negative. Every change goes into the `journal`, so that it can be undone.
    """

    def __init__(self, problem: Problem, rows: Ints):
        self.problem, width = problem, len(problem.machines)
        self.sizes: list[int] = problem.job_sizes.tolist()
        self.dimensions = Dimensions.of(problem)
        self.held: list[dict[int, int]] = [{} for _ in range(width)]
        self.places: list[dict[int, int]] = [{} for _ in range(len(problem))]
        self.journal: list[tuple[int, int, int]] = []
        jobs, machines, units = problem.placements(rows)
        kept = problem.usable.permits(jobs, machines)
        jobs, machines, units = jobs[kept], machines[kept], units[kept]
        for job, machine, count in np.column_stack((jobs, machines, units)).tolist():
            self.places[job][machine] = self.held[machine][job] = count
        self.missing = problem.job_units - sums_by(jobs, units, len(problem))
        self.unit_counts = sums_by(machines, units, width)
        self.spare = self.dimensions.limits.copy()
        np.subtract.at(self.spare, machines, units[:, None] * self.dimensions.demands[jobs])
        self._heads, self._family = np.unique(problem.leaders, return_inverse=True)
        # How many jobs on a machine shut a family out.
        self._rivals = np.zeros((len(self._heads), width), np.int32)
        keys, counts = np.unique(self._family[jobs] * width + machines, return_counts=True)
        for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
            self._rivals[self._shut_out(key // width), key % width] += count
        timed = any(objective.sees_members for objective in problem.objectives)
        self.bands = SizeBands(problem, jobs, machines, units) if timed else None
        self.clashes = (
            None if problem.soft is None else Clashes(problem, self.places, jobs, machines)
        )
        # `before[job][machine]` units were there in the previous plan, and `stayed` still are.
        self.before: dict[int, dict[int, int]] = {}
        if (plan := problem.previous) is not None:
            for job, machine, count in np.column_stack(
                (plan.jobs, plan.machines, plan.units)
            ).tolist():
                self.before.setdefault(job, {})[machine] = count
        self.stayed = sum(
            self._staying(job, machine) for job, homes in self.before.items() for machine in homes
        )

    @property
    def loads(self) -> Ints:
        return self.dimensions.limits[:, 0] - self.spare[:, 0]

    def open_to(self, job: int) -> Flags:
        """Return the machines that may take a unit of the job, if they have the room."""
        usable = self.problem.usable
        machines: Flags = usable.table[usable.row_of[job]] & (self._rivals[self._family[job]] == 0)
        return machines

    def admitted(self, jobs: Ints, machine: int) -> Flags:
        usable = self.problem.usable
        admitted: Flags = self._rivals[self._family[jobs], machine] == 0
        admitted &= usable.table[usable.row_of[jobs], machine]
        return admitted

    def may_stay(self, job: int, machine: int) -> bool:
        """Whether a job is on a machine where no other job shuts it out."""
        own = self.problem.machines_needed[job] > 1
        return machine in self.places[job] and self._rivals[self._family[job], machine] == own

    def conflicts_with(self, job: int, others: list[int]) -> bool:
        shut_out = set(self._shut_out(self._family[job]).tolist())
        return not shut_out.isdisjoint(self._family[others].tolist())

    def add(self, job: int, machine: int, units: int) -> None:
        """Put units on a machine that is open to them, or with a negative number take them off."""
        before, staying = self.places[job].get(machine, 0), self._staying(job, machine)
        if before + units:
            self.places[job][machine] = self.held[machine][job] = before + units
        elif before:
            del self.places[job][machine], self.held[machine][job]
        self.journal.append((job, machine, units))
        self.missing[job] -= units
        self.unit_counts[machine] += units
        self.spare[machine] -= units * self.dimensions.demands[job]
        self.stayed += self._staying(job, machine) - staying
        if change := bool(before + units) - bool(before):
            self._rivals[self._shut_out(self._family[job]), machine] += change
            if self.clashes is not None:
                self.clashes.add(job, machine, change)
        if self.bands is not None:
            self.bands.counts[:, machine] += units * self.bands.profile(job)

    def take_off(self, job: int) -> dict[int, int]:
        places = self.places[job].copy()
        for machine, units in places.items():
            self.add(job, machine, -units)
        return places

    def undo(self, length: int) -> None:
        """Go back to when the journal had this length."""
        for job, machine, units in self.journal[length:][::-1]:
            self.add(job, machine, -units)
        del self.journal[length:]

    def rows(self) -> Ints:
        """Return rows (job, machine, units)."""
        rows = [(job, *place) for job, places in enumerate(self.places) for place in places.items()]
        return np.array(rows, np.int64).reshape(-1, 3)

    def _staying(self, job: int, machine: int) -> int:
        if job not in self.before:
            return 0
        before, now = self.before[job].get(machine, 0), self.places[job].get(machine, 0)
        return before * now if self.problem.job_units[job] == 1 else min(before, now)

    def _shut_out(self, family: int) -> Ints:
        leader = self._heads[family]
        rivals: Ints = self._family[neighbours_of(self.problem.graph, leader)]
        return np.append(rivals, family) if self.problem.machines_needed[leader] > 1 else rivals


class SizeBands:
    """`counts[band, machine]` counts the caller's units by size. `tops` are the bands' largest."""

    def __init__(self, problem: Problem, jobs: Ints, machines: Ints, units: Ints):
        ones = np.ones(len(problem), np.int64)
        members = problem.members or Members(np.arange(len(problem)), problem.job_sizes, ones)
        distinct = np.unique(members.sizes)
        tops = distinct[::-1][:: -(-len(distinct) // TUNING.size_bands)][::-1]
        self.tops: Floats = tops.astype(np.float64)
        self.heights = np.diff(self.tops, prepend=0)
        self._band_of, self._member_counts = np.searchsorted(tops, members.sizes), members.counts
        self._starts = np.searchsorted(members.owners, np.arange(len(problem) + 1))
        self.counts = np.zeros((len(tops), len(problem.machines)))
        at, rows = run_entries(self._starts, jobs)
        np.add.at(
            self.counts, (self._band_of[rows], machines[at]), units[at] * members.counts[rows]
        )

    def profile(self, job: int) -> Floats:
        """Count the caller's units in one unit of a job, by band."""
        rows = slice(*self._starts[job : job + 2])
        counts = np.bincount(self._band_of[rows], self._member_counts[rows], len(self.tops))
        return counts.astype(np.float64)


class Clashes:
    """`total` is the weight of the soft conflicts that share a machine, given each job's places."""

    def __init__(self, problem: Problem, places: list[dict[int, int]], jobs: Ints, machines: Ints):
        assert problem.soft is not None
        pairs, whole = problem.soft.pairs, problem.soft.whole
        inner, self._places, self._width = pairs[:, 0] == pairs[:, 1], places, len(problem.machines)
        rows = np.column_stack((pairs, whole))[~inner]
        rows = np.vstack((rows, rows[:, [1, 0, 2]]))
        self._rows = rows[np.argsort(rows[:, 0], kind="stable")]
        self._starts = np.searchsorted(self._rows[:, 0], np.arange(len(problem) + 1))
        self._within = sums_by(pairs[inner, 0], whole[inner], len(problem))
        self.total = problem.soft.clashing_weight(jobs, machines)

    def weights(self, job: int) -> Floats:
        """Return what would clash if the job came to each machine."""
        weights = np.full(self._width, float(self._within[job]))
        for _, other, weight in self._rows[slice(*self._starts[job : job + 2])].tolist():
            for machine in self._places[other]:
                weights[machine] += weight
        weights[list(self._places[job])] = 0
        return weights

    def add(self, job: int, machine: int, change: int) -> None:
        """Record that a job has come to a machine, or with -1 that it has left."""
        rows = self._rows[slice(*self._starts[job : job + 2])].tolist()
        met = sum(weight for _, other, weight in rows if machine in self._places[other])
        self.total += change * (met + int(self._within[job]))
