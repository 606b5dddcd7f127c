"""The machines that each job may use, in memory that follows the allowed pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Flags, Ints


@dataclass(frozen=True, eq=False)
class Choices:
    """Job j may use `machines[offsets[r]:offsets[r + 1]]`, which rise, for r = `row_of[j]`.

    Row 0 lists all machines.
    """

    row_of: Ints
    offsets: Ints
    machines: Ints

    @classmethod
    def anywhere(cls, job_count: int, machine_count: int) -> Choices:
        row_of = np.zeros(job_count, np.int64)
        return cls(row_of, np.array([0, machine_count]), np.arange(machine_count))

    @property
    def machine_count(self) -> int:
        return int(self.offsets[1])

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    def row(self, row: int) -> Ints:
        return self.machines[self.offsets[row] : self.offsets[row + 1]]

    def pairs(self, rows: Ints) -> tuple[Ints, Ints]:
        """Return each position in `rows` with each machine of that row."""
        positions, slots = spans(self.offsets[rows], self.offsets[rows + 1])
        return positions, self.machines[slots]

    def table(self, jobs: Ints) -> Flags:
        """Return a row for each of `jobs`, with a flag for each machine."""
        rows, row_of = np.unique(self.row_of[jobs], return_inverse=True)
        table = np.zeros((len(rows), self.machine_count), np.bool_)
        table[self.pairs(rows)] = True
        return table[row_of]

    def pins(self, jobs: Ints) -> Ints:
        """Return the only machine of each job, or -1."""
        rows = self.row_of[jobs]
        return np.where(
            self.lengths[rows] == 1, np.append(self.machines, -1)[self.offsets[rows]], -1
        )

    def permits(self, jobs: Ints, machines: Ints) -> Flags:
        rows, listed = self.pairs(np.arange(len(self.lengths)))
        known = rows * self.machine_count + listed
        asked = self.row_of[jobs].astype(np.int64) * self.machine_count + machines
        return np.asarray(known[np.searchsorted(known[:-1], asked)] == asked)

    def among(self, machine_count: int) -> Choices:
        """Return the same on a fleet of so many, which has every machine that a job is kept to."""
        used = np.append(0, np.unique(self.row_of[self.row_of > 0]))
        _, machines = self.pairs(used[1:])
        offsets = np.cumsum([0, machine_count, *self.lengths[used[1:]].tolist()])
        machines = np.append(np.arange(machine_count), machines)
        return Choices(np.searchsorted(used, self.row_of), offsets, machines)

    def with_rows(self, jobs: Ints, numbers: Ints, rows: Sequence[Ints]) -> Choices:
        """Give `jobs[k]` the machines `rows[numbers[k]]` in place of its own."""
        row_of = self.row_of.astype(np.int64)
        row_of[jobs] = len(self.lengths) + numbers
        ends = self.offsets[-1] + np.cumsum([len(row) for row in rows], dtype=np.int64)
        return Choices(
            row_of, np.append(self.offsets, ends), np.concatenate([self.machines, *rows])
        )

    def within(self, sizes: Ints, largest: Ints) -> Choices:
        """Bar each job from the machines whose `largest` size is below its own."""
        levels, level_of_machine = np.unique(largest, return_inverse=True)
        level_of_job = np.searchsorted(levels, sizes)
        jobs = np.flatnonzero(level_of_job)
        keys = self.row_of[jobs].astype(np.int64) * (len(levels) + 1) + level_of_job[jobs]
        distinct, numbers = np.unique(keys, return_inverse=True)
        rows = []
        for key in distinct.tolist():
            row, level = divmod(key, len(levels) + 1)
            rows.append(self.row(row)[level_of_machine[self.row(row)] >= level])
        return self.with_rows(jobs, numbers, rows)


def matches(wanted: Ints, ascending: Ints) -> tuple[Ints, Ints]:
    """Return all pairs of positions at which the two hold the same value."""
    return spans(np.searchsorted(ascending, wanted), np.searchsorted(ascending, wanted, "right"))


def spans(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Return every (i, k) with `starts[i] <= k < stops[i]`."""
    lengths = stops - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (stops - np.cumsum(lengths))[owners]
