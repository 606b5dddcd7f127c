"""Schedules as tables: a row for each job on each machine."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Context
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chromasched.formats.messages import quoted
from chromasched.formats.names import written_names
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import read_count
from chromasched.formats.tables.csv_text import csv_cells, table_text
from chromasched.formats.tables.document import PathLike
from chromasched.formats.tables.records import Records, Schema, find_records, one_table
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.numbers import fraction_text
from chromasched.model.shipment import Shipment

if TYPE_CHECKING:
    from chromasched.model.result import Result
    from chromasched.model.rules import JobRules

_SHEET = "Schedule"
_SCHEDULE = Schema(
    "a schedule",
    {
        "job": (*headings.JOB, "node", "vertex"),
        "machine": (*(w for w in headings.MACHINE if w not in headings.JOB), "colour", "color"),
        "units": ("units", *headings.QUANTITY),
    },
    required=("job", "machine"),
    sheets=("schedule", "plan"),
    example=("job", "machine", "units"),
)
_EXACT_IN_FLOAT = 2**53


class Placement(NamedTuple):
    """A row of a schedule. `units` is 1 where the table does not give them."""

    job: str
    machine: str
    units: int


class Schedule(list[Placement]):
    """The rows of a table. `sized` says that it was written for jobs with sizes."""

    sized = False


def read_schedule(
    path: PathLike, *, encoding: str | None = None, sheet: str | int | None = None
) -> Schedule:
    """Read a CSV or xlsx table with `job`, `machine` and optionally `units`."""
    found = find_records(path, _SCHEDULE, encoding, sheet)
    parts = [part for part in found if re.fullmatch(rf"{_SHEET}( \(\d+\))?", part.table.sheet)]
    parts = parts or [one_table(found, _SCHEDULE)]
    schedule = Schedule(row for part in parts for row in _placements(part))
    schedule.sized = {"start", "finish", "work"} <= set(parts[0].header.cells)
    return schedule


def _placements(records: Records) -> list[Placement]:
    placements = []
    keys = map(headings.key, records.header.cells)
    derived = ("start", "finish", "class", "size", *headings.SIZE)
    rows = records.entries("job", ("units",))
    records.warn_of_unread(_SCHEDULE, rows, [at for at, key in enumerate(keys) if key in derived])
    job_column, machine_column = records.columns["job"], records.columns["machine"]
    decimal_mark = "," if records.table.separator == ";" else None
    for row in rows:
        job, machine, units = row.cell(job_column), row.cell(machine_column), 1
        if not job or not machine:
            fault = f"job {quoted(job)} has no machine" if job else "the job has no name"
            raise InputError(f"{records.table.place(row.line)}: {fault}")
        if cell := records.get(row, "units"):
            units = read_count(cell, records.table.place(row.line), "units", decimal_mark)
        placements.append(Placement(job, machine, units))
    return placements


def schedule_text(result: Result, separator: str) -> str:
    columns = _columns(result, csv_cells)
    return table_text(list(columns), list(columns.values()), separator)


def schedule_workbook(result: Result) -> bytes:
    from chromasched.formats.tables.workbook_writer import workbook_bytes

    columns = _columns(result, list)
    numeric = ["start", "finish", "units", *["work"] * _sizes_are_decimals(result.rules)]
    return workbook_bytes(_SHEET, list(columns), list(columns.values()), numeric)


def _columns(result: Result, as_cells: Callable[[list[str]], list[str]]) -> dict[str, list[str]]:
    """Return the table by column, with the rows ordered by machine and then by start."""
    from chromasched.model.timetable import job_sequences

    conflicts, sequences = result.conflicts, job_sequences(result)
    jobs = np.concatenate([sequence.jobs for sequence in sequences])
    machines = np.repeat(np.arange(len(sequences)), list(map(len, sequences)))
    columns = {
        "job": _picked(as_cells(written_names(conflicts.labels)), jobs),
        "machine": _picked(as_cells(list(result.fleet.names)), machines),
        "start": [],
        "finish": [],
    }
    for sequence in sequences:
        batch = np.array([0, sequence.largest], sequence.sizes.dtype)
        times = _times(batch if result.batch else sequence.work_done(), sequence.rate)
        repeats = len(sequence) if result.batch else 1
        columns["start"] += times[:-1] * repeats
        columns["finish"] += times[1:] * repeats
    if isinstance(conflicts, Shipment):
        columns["units"] = [str(units) for each in sequences for units in each.units.tolist()]
        if conflicts.classified:
            classes = as_cells(written_names(conflicts.classes.labels))
            columns["class"] = _picked(classes, conflicts.class_of[jobs])
    if result.rules.sized:
        columns["work"] = _size_cells(result.rules, np.concatenate([s.sizes for s in sequences]))
    return columns


def _size_cells(rules: JobRules, sizes: Ints) -> list[str]:
    """Write sizes exactly, since a plan may be read back as a job list."""
    distinct, which = np.unique(sizes, return_inverse=True)
    if len(sizes) and _sizes_are_decimals(rules):
        return _picked(_times(distinct, 1 / rules.size_unit), which)
    return _picked([fraction_text(size * rules.size_unit) for size in distinct.tolist()], which)


def _sizes_are_decimals(rules: JobRules) -> bool:
    """Whether every size is a decimal of so few digits that a float holds it."""
    largest = rules.size_unit * (1 if rules.sizes is None else int(rules.sizes.max()))
    scales = (10**digits for digits in range(16) if 10**digits % rules.size_unit.denominator == 0)
    scale = next(scales, None)
    return scale is not None and largest * scale < 10**15


def _picked(names: list[str], indices: Ints) -> list[str]:
    picked: list[str] = np.array(names, object)[indices].tolist()
    return picked


def _times(done: Ints, speed: Fraction) -> list[str]:
    """Write `done / speed` as decimals: a spreadsheet would take "1/3" for a date."""
    if max(speed.numerator, speed.denominator * max(1, int(done[-1]))) < _EXACT_IN_FLOAT:
        times = (done * speed.denominator / speed.numerator).tolist()
        return (" ".join(map(repr, times)) + " ").replace(".0 ", " ").split()
    divide = Context(prec=17).divide
    return [str(divide(count * speed.denominator, speed.numerator)) for count in done.tolist()]
