"""A plan as loading sheets: what each machine takes, against its limits, and what stays behind."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from chromasched.formats.plans.schedules import LEFT_OUT_NOTE
from chromasched.model.arrays import Ints, sums_by
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment, has_units
from chromasched.model.words import Words

Cell: TypeAlias = str | int | Fraction | None

# Beyond these, nobody would print the sheets.
_MOST_SHEETS = 200
_MOST_ROWS = 20_000


@dataclass(frozen=True)
class LoadingSheet:
    """One machine's jobs, with rows for the totals and the limits in `footer`.

    `machine` is -1 for what stays behind.
    """

    machine: int
    title: str
    header: list[str]
    rows: list[list[Cell]]
    footer: list[list[Cell]]


def loading_sheets(result: Result) -> list[LoadingSheet]:
    """Return a sheet for each machine in use and one for what stays behind, or none if too many."""
    entries = np.vstack((result.placements, left_out_rows(result)))
    machines = sorted(set(entries[:, 1].tolist()), key=lambda machine: (machine < 0, machine))
    if len(machines) > _MOST_SHEETS or len(entries) > _MOST_ROWS:
        return []
    notes = job_notes(result)
    return [_sheet(result, m, entries[entries[:, 1] == m].tolist(), notes) for m in machines]


def left_out_rows(result: Result) -> Ints:
    """Return rows (job, -1, units) for what stays behind."""
    jobs, _, units = result.placements.T
    missing = result._quantities - sums_by(jobs, units, len(result.conflicts))
    behind = np.flatnonzero(missing if result.left_out else [])
    return np.column_stack((behind, np.full_like(behind, -1), missing[behind]))


def job_notes(result: Result) -> dict[tuple[int, int], str]:
    """Say, by job and machine, which group it is in, whom it clashes with, and whence it moved."""
    rules, labels, names = result.rules, result.conflicts.labels, result.fleet.names
    entries = np.vstack((result.placements, left_out_rows(result)))
    notes: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
    for job, machine, _ in entries[entries[:, 1] < 0].tolist():
        notes[job, machine].append(LEFT_OUT_NOTE)
    groups = result._terms.group_labels
    if groups and rules.group_of is not None:
        for job, machine, _ in entries[
            np.isin(rules.group_of[entries[:, 0]], list(groups))
        ].tolist():
            notes[job, machine].append(f"group {groups[rules.group_of[job]]}")
    if rules.soft is not None:
        pairs, machines = rules.soft.clashes(*result.placements[:, :2].T)
        for (first, second), machine in zip(
            rules.soft.pairs[pairs].tolist(), machines.tolist(), strict=True
        ):
            notes[first, machine].append(f"clashes with {labels[second]}")
            notes[second, machine].append(f"clashes with {labels[first]}")
    for job, (sources, targets) in moves_by_job(result).items():
        for machine in targets:
            notes[job, machine].append(f"moved from {' and '.join(names[m] for m in sources)}")
    return {place: "; ".join(texts) for place, texts in notes.items()}


def moves_by_job(result: Result) -> dict[int, tuple[list[int], list[int]]]:
    """For each job that moved, list the machines that lost units and those that gained, or -1."""
    previous, rows = result.rules.previous, result.placements
    if previous is None or result.value is None:
        return {}
    moved = previous.moved(rows[:, 0], rows[:, 1], rows[:, 2], result._quantities) > 0
    before = np.column_stack((previous.jobs, previous.machines, -previous.units))
    entries = np.vstack((before, rows, left_out_rows(result)))
    changes: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for job, machine, units in entries[moved[entries[:, 0]]].tolist():
        changes[job][machine] += units
    return {job: (list(-change), list(+change)) for job, change in changes.items()}


def _sheet(
    result: Result, machine: int, entries: list[list[int]], notes: dict[tuple[int, int], str]
) -> LoadingSheet:
    stock, rules, placed = result.conflicts, result.rules, machine >= 0
    jobs = [job for job, _, _ in entries]
    texts = {"job": [str(stock.labels[job]) for job in jobs]}
    if isinstance(stock, Shipment) and stock.classified:
        texts["class"] = [str(stock.classes.labels[stock.class_of[job]]) for job in jobs]
    # Each column of amounts: its heading, what one unit takes, and the machine's limit.
    columns: list[tuple[str, Callable[[int], int | Fraction], Cell]] = []
    capacity = result.fleet.capacities[machine] if placed else None
    counted = any(each.name == "units" for each in rules.resources)
    if (has_units(stock) and not counted) or (capacity is not None and not rules.sized):
        columns.append(("units", lambda _: 1, None if rules.sized else capacity))
    if rules.sized:
        columns.append((Words.of(result).size, rules.size_of, capacity))
    columns += [(r.title, r.number, r.limits[machine] if placed else None) for r in rules.resources]
    if rules.values is not None and not placed:
        columns.append(("value", rules.values.number, None))
    amounts = [[units * of_one(job) for _, of_one, _ in columns] for job, _, units in entries]
    remarks = [
        notes.get((job, machine), "").removeprefix(LEFT_OUT_NOTE).lstrip("; ") for job in jobs
    ]
    gap, noted = [None] * (len(texts) - 1), any(remarks)
    rows: list[list[Cell]] = [
        [*cells, *numbers, *[remark] * noted]
        for *cells, numbers, remark in zip(*texts.values(), amounts, remarks, strict=True)
    ]
    footer: list[list[Cell]] = []
    if columns:
        footer.append(["Total", *gap, *map(sum, zip(*amounts, strict=True)), *[None] * noted])
    if any(limit is not None for _, _, limit in columns):
        footer.append(["Limit", *gap, *(limit for _, _, limit in columns), *[None] * noted])
    title = result.fleet.names[machine] if placed else "Left behind"
    header = [*texts, *(heading for heading, _, _ in columns), *["note"] * noted]
    return LoadingSheet(machine, title, header, rows, footer)
