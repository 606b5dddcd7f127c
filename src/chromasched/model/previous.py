"""A previous plan, from which a new one should move as little as it can."""

from __future__ import annotations

import os
import reprlib
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints, sums_by
from chromasched.model.errors import InputError, InputWarning
from chromasched.model.fleet import Fleet
from chromasched.model.foreign import is_gap, is_instance_of, table_reader
from chromasched.model.groups import is_collection
from chromasched.model.job_index import JobIndex, by_job
from chromasched.model.numbers import counted, parse_count

_NAMES_SHOWN = 8


@dataclass(frozen=True, eq=False)
class PreviousPlan:
    """Row r says that `units[r]` units of `jobs[r]` can stay on `machines[r]`. Rows are sorted.

    `at_stake[j]` is how many units of job `j` move if none stays. The rows of an order that has
    been reduced can add up to more than that. A merged job counts the units of all its members.
    """

    jobs: Ints
    machines: Ints
    units: Ints
    at_stake: Ints

    @classmethod
    def of(cls, jobs: Ints, machines: Ints, units: Ints, at_stake: Ints) -> PreviousPlan:
        """Add up the rows that repeat, and drop the empty ones."""
        width = int(machines.max(initial=0)) + 1
        keys, at = np.unique(jobs.astype(np.int64) * width + machines, return_inverse=True)
        units = np.minimum(sums_by(at, units, len(keys)), at_stake[keys // width])
        return cls(*np.divmod(keys[units > 0], width), units[units > 0], at_stake)

    def of_jobs(self, jobs: Ints) -> PreviousPlan:
        """Keep the rows of `jobs`. Where a job repeats, its first copy has them."""
        distinct, firsts = np.unique(jobs, return_index=True)
        new, at_stake = np.full(len(self.at_stake), -1), np.zeros(len(jobs), np.int64)
        new[distinct], at_stake[firsts] = firsts, self.at_stake[distinct]
        kept = new[self.jobs] >= 0
        return PreviousPlan.of(
            new[self.jobs[kept]], self.machines[kept], self.units[kept], at_stake
        )

    def on_machines(self, machines: Sequence[int]) -> PreviousPlan:
        """Let the new machine `k` be the old `machines[k]`. No unit can stay on the others."""
        new = np.full(1 + max(*machines, self.machines.max(initial=0)), -1)
        new[list(machines)] = np.arange(len(machines))
        kept = new[self.machines] >= 0
        places = self.jobs[kept], new[self.machines[kept]]
        return PreviousPlan.of(*places, self.units[kept], self.at_stake)

    def merged(self, owner: Ints, count: int, units: Ints) -> PreviousPlan:
        at_stake = sums_by(owner, self.at_stake, count)
        return PreviousPlan.of(owner[self.jobs], self.machines, self.units, at_stake)

    def moved(self, jobs: Ints, machines: Ints, units: Ints, quantities: Ints) -> Ints:
        """Count each job's units that a schedule's rows do not leave where they were."""
        width = 1 + max(machines.max(initial=0), self.machines.max(initial=0))
        before, now = self.jobs * width + self.machines, jobs.astype(np.int64) * width + machines
        same = np.isin(now, before)
        there = sums_by(np.searchsorted(before, now[same]), units[same], len(before))
        whole = quantities[self.jobs] == 1  # one job may stand for the units of a whole group
        stay = np.where(whole, self.units * (there > 0), np.minimum(self.units, there))
        return self.at_stake - sums_by(self.jobs, stay, len(self.at_stake))


def checked_previous(
    jobs: JobIndex, fleet: Fleet, rows: list[tuple[Any, Any, Any]]
) -> PreviousPlan:
    """Match rows from `rows_of_plan` with today's jobs and machines, and warn of those gone."""
    kept: list[tuple[int, int, int]] = []
    gone: dict[str, dict[Any, None]] = {"job": {}, "machine": {}}
    for label, name, units in rows:
        job, machine = jobs.get(label), fleet.find(name)
        # A fleet's only "Van" is "Van 1" once there are two, and the other way round.
        for spelling in (str(name), f"{name} 1", str(name).removesuffix(" 1")):
            machine = fleet.find(spelling) if machine is None else machine
        if units is not None:
            units = parse_count(units, f"previous plan, job {label!r}", "units")
        if job is None:
            gone["job"][label] = None
        if machine is None:
            gone["machine"][name] = None
        if job is not None and machine is not None:
            quantity = int(jobs.units[job])
            kept.append((job, machine, quantity if units is None else min(units, quantity)))
    for noun, names in gone.items():
        if names:
            shown = ", ".join(map(repr, list(names)[:_NAMES_SHOWN]))
            warnings.warn(
                f"the previous plan names {counted(len(names), noun)} that no longer "
                f"{'exists' if len(names) == 1 else 'exist'}, at no cost: {shown}"
                + ", ..."
                * (len(names) > _NAMES_SHOWN),
                InputWarning,
                stacklevel=2,
            )
    owners, machines, counts = np.array(kept, np.int64).reshape(-1, 3).T
    at_stake = np.minimum(sums_by(owners, counts, len(jobs)), jobs.units)
    return PreviousPlan.of(owners, machines, counts, at_stake)


def loaded_plan(plan: Any, *, may_leave_out: bool) -> Any:
    """Read a plan that is given as a path or a DataFrame, and leave all else as it is."""
    if isinstance(plan, str | os.PathLike) or is_instance_of(plan, "pandas", "DataFrame"):
        return table_reader().plan_of(plan, may_leave_out)
    return plan


def rows_of_plan(plan: Any, labels: Sequence[Hashable]) -> list[tuple[Any, Any, Any]]:
    """Read a result, its document or a schedule as rows (job, machine, units or `None` for all)."""
    plan = loaded_plan(plan, may_leave_out=True)
    if not getattr(plan, "states_units", True):  # a job's only row then stands for all its units
        row_counts = Counter(job for job, _, _ in plan)
        plan = [(job, machine, 1 if row_counts[job] > 1 else None) for job, machine, _ in plan]
    try:
        rows = [(*row, None) if len(row) == 2 else tuple(row) for row in _entries(plan, labels)]
        for job, machine, _ in rows:
            hash((job, machine))
    except InputError:
        raise
    except (TypeError, ValueError, KeyError):
        raise InputError(
            "previous must be a result, a mapping of job to machine, rows (job, machine) or "
            f"(job, machine, units), or each job's machine in order, not {reprlib.repr(plan)}"
        ) from None
    return [row for row in rows if not is_gap(row[1]) and row[1] != -1]


def _entries(plan: Any, labels: Sequence[Hashable]) -> Iterator[Sequence[Any]]:
    is_document = isinstance(plan, Mapping) and isinstance(plan.get("machines"), list)
    if hasattr(plan, "placements"):  # a `Result`, which is built on this module
        _require_schedule(plan.value)
        for job, machine, units in plan.placements.tolist():
            yield plan.conflicts.labels[job], plan.fleet.names[machine], units
    elif is_document:
        _require_schedule(plan.get("value", ""))
        for index, machine in enumerate(plan["machines"]):
            units = machine.get("units", [None] * len(machine["jobs"]))
            for job, count in zip(machine["jobs"], units, strict=True):
                yield job, machine.get("name", index), count
    elif isinstance(plan := by_job(plan), Mapping):
        for job, place in plan.items():
            amounts = place if isinstance(place, Mapping) else {place: None}
            yield from ((job, machine, units) for machine, units in amounts.items())
    elif not is_collection(plan):
        raise TypeError
    elif (
        entries := plan.tolist() if isinstance(plan, np.ndarray) else list(plan)
    ) and not is_collection(entries[0]):
        if len(entries) != len(labels):
            raise InputError(
                f"the previous plan lists {counted(len(entries), 'machine')} for "
                f"{counted(len(labels), 'job')}; give a mapping of job to machine instead"
            )
        yield from zip(labels, entries, strict=True)
    else:
        yield from entries


def _require_schedule(value: object) -> None:
    if value is None:
        raise InputError("the previous plan is a result without a schedule")
