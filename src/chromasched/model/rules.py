"""What is asked of the jobs beyond their conflicts: sizes, allowed machines, and groups."""

from __future__ import annotations

import reprlib
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet, series_by_name
from chromasched.model.foreign import is_gap
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import SpeedLike, counted, whole_if_possible
from chromasched.model.shipment import Shipment
from chromasched.model.sizes import whole_sizes
from chromasched.model.spelling import nearest_names
from chromasched.model.stated import StatedRules

Sizes: TypeAlias = Iterable[SpeedLike] | Mapping[Any, SpeedLike] | None
AllowedMachines: TypeAlias = Mapping[Any, Any] | None
Groups: TypeAlias = Iterable[Iterable[Any]] | None


@dataclass(frozen=True, eq=False)
class Allowed:
    """Job `j` may use machine `i` if `table[row_of[j], i]`. Jobs with one choice share a row."""

    row_of: Ints
    table: Flags

    def of_jobs(self, jobs: Ints) -> Allowed:
        return Allowed(self.row_of[jobs], self.table)

    def on_machines(self, machines: Sequence[int]) -> Allowed:
        return Allowed(self.row_of, np.ascontiguousarray(self.table[:, list(machines)]))


@dataclass(frozen=True, eq=False)
class JobRules:
    """Checked rules, in the caller's order of jobs and of machines. `None` means no such rule.

    Job `j` has the size `sizes[j] * size_unit`, or `size_unit` where all sizes are equal. The
    entries of `sizes` have no common divisor, and are Python integers if their sum could overflow.
    `group_of` numbers the groups from 0, and is -1 for a job in none.
    """

    sizes: Ints | None = None
    size_unit: Fraction = field(default_factory=lambda: Fraction(1))
    allowed: Allowed | None = None
    group_of: Ints | None = None

    @classmethod
    def of(
        cls,
        conflicts: ConflictGraph | Shipment,
        fleet: Fleet,
        sizes: Sizes = None,
        allowed: AllowedMachines = None,
        together: Groups = None,
    ) -> JobRules:
        """Join what a file stated with the arguments. A size given here replaces the file's."""
        stated, jobs = conflicts._stated, _Jobs(conflicts)
        whole, unit = _sizes(jobs, stated.sizes, sizes)
        if sizes is None and stated.sizes is None:
            fleet.require_whole_capacities()
        return cls(
            whole,
            unit,
            _allowed(jobs, fleet, stated, allowed),
            _groups(jobs, stated.together, together),
        )

    @property
    def sized(self) -> bool:
        """Whether any job has a size other than 1."""
        return self.sizes is not None or self.size_unit != 1

    @property
    def uniform(self) -> bool:
        """Whether the jobs differ only in their conflicts, as in the paper."""
        return self.sizes is None and self.allowed is None and self.group_of is None

    def volume(self, conflicts: ConflictGraph | Shipment) -> int:
        """Return the total size of all units, in `size_unit`s."""
        if isinstance(conflicts, Shipment):
            return int((conflicts.quantities * (1 if self.sizes is None else self.sizes)).sum())
        return len(conflicts) if self.sizes is None else int(self.sizes.sum())

    def size_of(self, job: int) -> int | Fraction:
        whole = 1 if self.sizes is None else int(self.sizes[job])
        return whole_if_possible(whole * self.size_unit)


def by_job(values: Any) -> Any:
    """Read a pandas Series as a mapping by job, and leave all else as it is."""
    return series_by_name(values, of_jobs=True)


def machine_choice(choice: Any) -> list[Any]:
    """Return the machines that an entry of `allowed` names: one, or a collection."""
    if isinstance(choice, Collection) and not isinstance(choice, str | bytes):
        return list(choice)
    return [] if is_gap(choice) else [choice]


class _Jobs:
    """Finds a job by its label, or else by the label's text, since a file's 7 may be "7"."""

    def __init__(self, conflicts: ConflictGraph | Shipment):
        self.labels, self._places = conflicts.labels, conflicts._stated.places
        self.quantities = conflicts.quantities if isinstance(conflicts, Shipment) else None

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return dict(zip(self.labels, range(len(self)), strict=True))

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {str(label): job for job, label in enumerate(self.labels)}

    def find(self, label: Any, argument: str) -> int:
        job = self._by_label.get(label) if isinstance(label, Hashable) else None
        job = self._by_text.get(str(label)) if job is None else job
        if job is None:
            hint = nearest_names(str(label), list(self._by_text), "jobs")
            raise InputError(f"{argument}: {reprlib.repr(label)} is not a job; {hint}")
        return job

    def has_all(self, labels: Iterable[Any]) -> bool:
        return all(label in self._by_label for label in labels)

    def place(self, job: int) -> str:
        label = self.labels[job]
        line = self._places.get(label)
        return f"{line}: job {label!r}" if line else f"job {label!r}"


def _sizes(jobs: _Jobs, *sources: Sizes) -> tuple[Ints | None, Fraction]:
    values: Any = None
    for given in sources:
        source = by_job(given)
        if source is not given and not jobs.has_all(source) and series_by_name(given) is given:
            source = given  # a column whose index only numbers its rows
        if isinstance(source, Mapping):
            values = [1] * len(jobs) if values is None else list(values)
            for label, size in source.items():
                values[jobs.find(label, "sizes")] = size
        elif isinstance(source, Iterable) and not isinstance(source, str | bytes | Set):
            values = source if type(source) is np.ndarray and source.ndim == 1 else list(source)
            if len(values) != len(jobs):
                raise InputError(
                    f"there are {counted(len(jobs), 'job')} but {counted(len(values), 'size')}; "
                    "a job without conflicts must be a node of the graph too"
                )
        elif source is not None:
            raise InputError("sizes must be a list in job order, or a mapping of job to size")
    if values is None or not len(jobs):
        return None, Fraction(1)
    return whole_sizes(values, jobs.place, jobs.quantities)


def _allowed(
    jobs: _Jobs, fleet: Fleet, stated: StatedRules, given: AllowedMachines
) -> Allowed | None:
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
    rows, row_of = {everywhere: 0}, np.zeros(len(jobs) if chosen else 0, np.int32)
    for job, machines in chosen.items():
        row_of[job] = rows.setdefault(machines, len(rows))
    if len(rows) == 1:
        return None
    table = np.zeros((len(rows), len(fleet)), np.bool_)
    for machines, row in rows.items():
        table[row, list(machines)] = True
    return Allowed(row_of, table)


def _given_machines(fleet: Fleet, choice: Any, place: str) -> list[int]:
    whole = fleet.find(choice) is not None  # a machine's own key may be a tuple
    return [fleet.index(name, place) for name in ([choice] if whole else machine_choice(choice))]


def _stated_machines(fleet: Fleet, choice: Any, place: str) -> list[int]:
    """A file's numbers are positions, and its cell was split without knowing the fleet's names."""
    parts = machine_choice(choice)
    if len(parts) > 1 and None in map(fleet.find, parts):
        for separator in (", ", ",", " "):
            if (whole := fleet.find(separator.join(map(str, parts)))) is not None:
                return [whole]
    return [(fleet._at if isinstance(part, int) else fleet.index)(part, place) for part in parts]


def _groups(jobs: _Jobs, *sources: Groups) -> Ints | None:
    leader: dict[int, int] = {}

    def find(job: int) -> int:
        while leader.setdefault(job, job) != job:
            leader[job] = leader[leader[job]]
            job = leader[job]
        return job

    for source in sources:
        if source is not None and not _is_collection(source):
            raise InputError("together must be a list of groups, each a list of jobs")
        for number, group in enumerate(() if source is None else source):
            if not _is_collection(group):
                raise InputError(
                    f"together, group {number}: {reprlib.repr(group)} is not a list of jobs; "
                    "write [['a', 'b']] for one group"
                )
            members = [jobs.find(label, f"together, group {number}") for label in group]
            for job in members:
                first = find(members[0])
                leader[find(job)] = first
    members_of: dict[int, list[int]] = {}
    for job in sorted(leader):
        members_of.setdefault(find(job), []).append(job)
    several = jobs.quantities
    binding = [
        members
        for members in members_of.values()
        if len(members) > 1 or (several is not None and several[members[0]] > 1)
    ]
    if not binding:
        return None
    group_of = np.full(len(jobs), -1, np.int32)
    for number, members in enumerate(binding):
        group_of[members] = number
    return group_of


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
