"""Whole units of sized jobs on machines, never with a conflict."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.graphs.subgraph import neighbours_of
from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Flags, Floats, Ints, positions_in_runs
from chromasched.model.problem import Members, Problem
from chromasched.search.quantities.classes import flows_apply


@dataclass(frozen=True)
class PackingTuning:
    # More sizes than this are told apart only roughly when a sum is estimated.
    size_bands: int = 128
    # A machine that is slower than the fastest by more counts as this slow.
    slowest: int = 10**100


TUNING = PackingTuning()


def packings_apply(problem: Problem) -> bool:
    return not problem.has_single_jobs and not flows_apply(problem)


class Packing:
    """`held[machine][job]` and `places[job][machine]` are units. Loads may exceed capacities.

    The sizes must be narrow. `counts[band, machine]` counts the caller's units by their size,
    which `bands` gives, and is kept only for a sum.
    """

    def __init__(self, problem: Problem, rows: Ints, usable: Allowed | None = None):
        self.problem, self.usable = problem, usable or problem.usable
        machines, width = problem.machines, len(problem.machines)
        self.sizes: list[int] = problem.job_sizes.tolist()
        self.capacities = np.array(machines.capacities, np.int64)
        fastest = machines.rates[0]
        self.slowness = np.array(
            [fastest / max(rate, fastest // TUNING.slowest) for rate in machines.rates]
        )
        self.held: list[dict[int, int]] = [{} for _ in range(width)]
        self.places: list[dict[int, int]] = [{} for _ in range(len(problem))]
        self.loads = np.zeros(width, np.int64)
        self._heads, self._family = np.unique(problem.leaders, return_inverse=True)
        # How many jobs on a machine shut a family out.
        self._rivals = np.zeros((len(self._heads), width), np.int32)
        self._members = problem.members or Members(
            np.arange(len(problem)), problem.job_sizes, np.ones(len(problem), np.int64)
        )
        self._first_member = np.searchsorted(self._members.owners, np.arange(len(problem) + 1))
        self.bands, self._band_of = _size_bands(self._members.sizes)
        self.counts = np.zeros(
            (len(self.bands), width if machines.load_objective.sums_over_jobs else 0)
        )
        self._load(rows[rows[:, 2] > 0])

    def open_to(self, job: int) -> Flags:
        """Return the machines that may take a unit of the job, if they have the room."""
        usable = self.usable.table[self.usable.row_of[job]]
        machines: Flags = usable & (self._rivals[self._family[job]] == 0)
        return machines

    def admitted(self, jobs: Ints, machine: int) -> Flags:
        usable = self.usable.table[self.usable.row_of[jobs], machine]
        admitted: Flags = usable & (self._rivals[self._family[jobs], machine] == 0)
        return admitted

    def clashes(self, job: int, others: list[int]) -> bool:
        shut_out = set(self._shut_out(self._family[job]).tolist())
        return not shut_out.isdisjoint(self._family[others].tolist())

    def profile(self, job: int) -> Floats:
        """Count the caller's units in one unit of a job, by band."""
        rows = slice(*self._first_member[job : job + 2])
        counts = np.bincount(self._band_of[rows], self._members.counts[rows], len(self.bands))
        return counts.astype(np.float64)

    def add(self, job: int, machine: int, units: int) -> None:
        """Put units on a machine that is open to them, or with a negative number take them off."""
        before = self.places[job].get(machine, 0)
        if before + units:
            self.places[job][machine] = self.held[machine][job] = before + units
        elif before:
            del self.places[job][machine], self.held[machine][job]
        self.loads[machine] += units * self.sizes[job]
        if change := bool(before + units) - bool(before):
            self._rivals[self._shut_out(self._family[job]), machine] += change
        if self.counts.size:
            self.counts[:, machine] += units * self.profile(job)

    def take_off(self, job: int) -> dict[int, int]:
        places = self.places[job].copy()
        for machine, units in places.items():
            self.add(job, machine, -units)
        return places

    def rows(self) -> Ints:
        """Return rows (job, machine, units)."""
        rows = [(job, *place) for job, places in enumerate(self.places) for place in places.items()]
        return np.array(rows, np.int64).reshape(-1, 3)

    def _shut_out(self, family: int) -> Ints:
        leader = self._heads[family]
        rivals: Ints = self._family[neighbours_of(self.problem.graph, leader)]
        return np.append(rivals, family) if self.problem.machines_needed[leader] > 1 else rivals

    def _load(self, rows: Ints) -> None:
        jobs, machines, units = rows.T
        for job, machine, count in rows.tolist():
            self.places[job][machine] = self.held[machine][job] = count
        np.add.at(self.loads, machines, units * self.problem.job_sizes[jobs])
        width = len(self.loads)
        keys, counts = np.unique(self._family[jobs] * width + machines, return_counts=True)
        for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
            self._rivals[self._shut_out(key // width), key % width] += count
        if self.counts.size:
            lengths = np.diff(self._first_member)[jobs]
            at = np.arange(len(jobs)).repeat(lengths)
            members = self._first_member[jobs[at]] + positions_in_runs(lengths)
            amounts = units[at] * self._members.counts[members]
            np.add.at(self.counts, (self._band_of[members], machines[at]), amounts)


def _size_bands(sizes: Ints) -> tuple[Floats, Ints]:
    """Return the largest size of each band, rising, and the band of each size."""
    distinct = np.unique(sizes)
    tops = distinct[::-1][:: -(-len(distinct) // TUNING.size_bands)][::-1]
    return tops.astype(np.float64), np.searchsorted(tops, sizes)
