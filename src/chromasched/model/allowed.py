"""The machines that each job may use, in memory that follows the allowed pairs."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from chromasched.model.arrays import Flags, Ints, run_entries
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.foreign import is_gap
from chromasched.model.job_index import JobIndex, by_job
from chromasched.model.stated import StatedRules

AllowedMachines: TypeAlias = Mapping[Any, Any] | None


@dataclass(frozen=True, eq=False)
class Allowed:
    """Job `j` may use `machines[starts[r]:starts[r + 1]]`, where `r` is `row_of[j]`.

    Jobs with the same choice may share a row. A row's machines rise, and are below `width`.
    """

    row_of: Ints
    starts: Ints
    machines: Ints
    width: int

    @classmethod
    def everywhere(cls, jobs: int, width: int) -> Allowed:
        every = np.arange(width, dtype=np.int32)
        return cls(np.zeros(jobs, np.int32), np.array([0, width]), every, width)

    @classmethod
    def from_table(cls, row_of: Ints, table: Flags) -> Allowed:
        rows, machines = np.nonzero(table)
        return cls.from_pairs(row_of, rows, machines, *table.shape)

    @classmethod
    def from_pairs(
        cls, row_of: Ints, rows: Ints, machines: Ints, row_count: int, width: int
    ) -> Allowed:
        """Build from pairs of a row and a machine, in rising order."""
        starts = np.searchsorted(rows, np.arange(row_count + 1))
        return cls(row_of, starts, machines.astype(np.int32), width)

    @property
    def row_count(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def rows(self) -> Ints:
        """The row of each entry of `machines`."""
        return np.arange(self.row_count, dtype=np.int32).repeat(np.diff(self.starts))

    @cached_property
    def table(self) -> Flags:
        """Whether each row holds each machine. It takes a byte for each, so mind its size."""
        table = np.zeros((self.row_count, self.width), np.bool_)
        table[self.rows, self.machines] = True
        return table

    @cached_property
    def choices(self) -> Ints:
        """How many machines each job may use."""
        return np.diff(self.starts)[self.row_of]

    @cached_property
    def pins(self) -> Ints:
        """Each job's only machine, or -1."""
        firsts = np.append(self.machines, -1)[self.starts[self.row_of]]
        return np.where(self.choices == 1, firsts, -1)

    def of_job(self, job: int) -> Ints:
        row = self.row_of[job]
        return self.machines[self.starts[row] : self.starts[row + 1]]

    def permits(self, jobs: Ints, machines: Ints) -> Flags:
        """Say for each k whether job `jobs[k]` may use `machines[k]`."""
        keys = np.append(self.rows.astype(np.int64) * self.width + self.machines, -1)
        asked = self.row_of[jobs].astype(np.int64) * self.width + machines
        permitted: Flags = keys[np.searchsorted(keys[:-1], asked)] == asked
        return permitted

    def usable_by_any(self, jobs: Ints) -> Flags:
        """Mark the machines that at least one of the jobs may use."""
        _, entries = run_entries(self.starts, np.unique(self.row_of[jobs]))
        return np.bincount(self.machines[entries], minlength=self.width) > 0

    def of_jobs(self, jobs: Ints) -> Allowed:
        return replace(self, row_of=self.row_of[jobs])

    def on_machines(self, machines: Sequence[int]) -> Allowed:
        """Let the new machine `k` be like `machines[k]`."""
        order = np.argsort(machines, kind="stable")
        firsts = np.searchsorted(np.asarray(machines)[order], np.arange(self.width + 1))
        entries, copies = run_entries(firsts, self.machines)
        keys = np.sort(self.rows[entries].astype(np.int64) * len(machines) + order[copies])
        pairs = np.divmod(keys, len(machines))
        return Allowed.from_pairs(self.row_of, *pairs, self.row_count, len(machines))

    def within(self, sizes: Ints, largest: Sequence[int]) -> Allowed:
        """Keep each job to the machines whose entry in `largest` is at least its size."""
        top = int(sizes.max(initial=0))
        limits = np.array([min(limit, top) for limit in largest], sizes.dtype)
        levels = np.unique(limits)
        too_small, level_of = np.searchsorted(levels, sizes), np.searchsorted(levels, limits)
        if not too_small.any():
            return self
        keys, row_of = np.unique(too_small * self.row_count + self.row_of, return_inverse=True)
        needs, rows = np.divmod(keys, self.row_count)
        kept, lengths = [], []
        # A level at a time, since the entries that are dropped can far outnumber the rest.
        for run in np.split(np.arange(len(keys)), np.flatnonzero(np.diff(needs)) + 1):
            owners, entries = run_entries(self.starts, rows[run])
            fits = level_of[self.machines[entries]] >= needs[run[0]]
            kept.append(self.machines[entries[fits]])
            lengths.append(np.bincount(owners[fits], minlength=len(run)))
        starts = np.append(0, np.cumsum(np.concatenate(lengths)))
        return Allowed(row_of.astype(np.int32), starts, np.concatenate(kept), self.width)

    def merged(self, owner: Ints, count: int, units: Ints) -> Allowed:
        """Give each of `count` merged jobs the machines that all the jobs that it owns may use."""
        keys = np.unique(owner.astype(np.int64) * self.row_count + self.row_of)
        owners, rows = np.divmod(keys, self.row_count)
        row_of, distinct = np.zeros(count, np.int32), np.bincount(owners, minlength=count)
        row_of[owners] = rows
        mixed = np.flatnonzero(distinct > 1)
        row_of[mixed] = self.row_count + np.arange(len(mixed))
        owners, rows = owners[distinct[owners] > 1], rows[distinct[owners] > 1]
        at, entries = run_entries(self.starts, rows)
        keys, votes = np.unique(
            owners[at] * self.width + self.machines[entries], return_counts=True
        )
        owners, common = np.divmod(keys[votes == distinct[keys // self.width]], self.width)
        pairs = np.append(self.rows, row_of[owners]), np.append(self.machines, common)
        return Allowed.from_pairs(row_of, *pairs, self.row_count + len(mixed), self.width)


def machine_choice(choice: Any) -> list[Any]:
    """Return the machines that an entry of `allowed` names: one, or a collection."""
    if isinstance(choice, Collection) and not isinstance(choice, str | bytes):
        return list(choice)
    return [] if is_gap(choice) else [choice]


def checked_allowed(
    jobs: JobIndex, fleet: Fleet, stated: StatedRules, given: AllowedMachines
) -> tuple[Allowed | None, Ints]:
    """Return the machines that each job may use, unless all may use all, and the pinned jobs."""
    everywhere = frozenset(range(len(fleet)))
    chosen: dict[int, frozenset[int]] = {}
    for source, indices in (
        (stated.allowed, _stated_machines),
        (stated.also_allowed, _stated_machines),
        (by_job(given), _given_machines),
    ):
        if source is not None and not isinstance(source, Mapping):
            raise InputError("allowed must be a mapping of job to one machine or several")
        for label, choice in (source or {}).items():
            job = jobs.find(label, "allowed")
            if not is_gap(choice):
                machines = frozenset(indices(fleet, choice, jobs.place(job)))
                chosen[job] = chosen[job] & machines if job in chosen else machines
    pinned = np.array([job for job, machines in chosen.items() if len(machines) == 1], np.int64)
    rows, row_of = {everywhere: 0}, np.zeros(len(jobs) if chosen else 0, np.int32)
    for job, machines in chosen.items():
        row_of[job] = rows.setdefault(machines, len(rows))
    if len(rows) == 1:
        return None, pinned
    entries = np.fromiter(chain.from_iterable(map(sorted, rows)), np.int32)
    return Allowed(row_of, np.cumsum([0, *map(len, rows)]), entries, len(fleet)), pinned


def _given_machines(fleet: Fleet, choice: Any, place: str) -> list[int]:
    whole = fleet.find(choice) is not None  # a machine's own key may be a tuple
    return [fleet.index(name, place) for name in ([choice] if whole else machine_choice(choice))]


def _stated_machines(fleet: Fleet, choice: Any, place: str) -> list[int]:
    """A file's numbers are positions, and its cell was split without knowing the fleet's names."""
    parts: list[Any] = [
        name for part in machine_choice(choice) for name in fleet._kinds.get(part, [part])
    ]
    if len(parts) > 1 and None in map(fleet.find, parts):
        for separator in (", ", ",", " "):
            if (whole := fleet.find(separator.join(map(str, parts)))) is not None:
                return [whole]
    return [(fleet._at if isinstance(part, int) else fleet.index)(part, place) for part in parts]
