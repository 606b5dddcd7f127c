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
from chromasched.model.shipment import Shipment

if TYPE_CHECKING:
    from chromasched.model.result import Result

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
)
_EXACT_IN_FLOAT = 2**53


class Placement(NamedTuple):
    """A row of a schedule. `units` is 1 where the table does not give them."""

    job: str
    machine: str
    units: int


def read_schedule(
    path: PathLike, *, encoding: str | None = None, sheet: str | int | None = None
) -> list[Placement]:
    """Read a CSV or xlsx table with `job`, `machine` and optionally `units`."""
    found = find_records(path, _SCHEDULE, encoding, sheet)
    parts = [part for part in found if re.fullmatch(rf"{_SHEET}( \(\d+\))?", part.table.sheet)]
    return [row for part in parts or [one_table(found, _SCHEDULE)] for row in _placements(part)]


def _placements(records: Records) -> list[Placement]:
    placements = []
    job_column, machine_column = records.columns["job"], records.columns["machine"]
    decimal_mark = "," if records.table.separator == ";" else None
    for row in records.entries("job", ("units",)):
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
    numeric = ("start", "finish", "units")
    return workbook_bytes(_SHEET, list(columns), list(columns.values()), numeric)


def _columns(result: Result, as_cells: Callable[[list[str]], list[str]]) -> dict[str, list[str]]:
    """Return the table by column, with the rows ordered by machine and then by start."""
    placements = result.placements
    jobs, machines, units = placements[np.argsort(placements[:, 1], kind="stable")].T
    conflicts = result.conflicts
    columns = {
        "job": _picked(as_cells(written_names(conflicts.labels)), jobs),
        "machine": _picked(as_cells(list(result.fleet.names)), machines),
        "start": [],
        "finish": [],
    }
    borders = np.searchsorted(machines, np.arange(1, len(result.fleet)))
    for speed, amounts in zip(result.fleet.speeds, np.split(units, borders), strict=True):
        times = _times(np.arange(2) if result.batch else np.append(0, amounts.cumsum()), speed)
        repeats = len(amounts) if result.batch else 1
        columns["start"] += times[:-1] * repeats
        columns["finish"] += times[1:] * repeats
    if isinstance(conflicts, Shipment):
        columns["units"] = list(map(str, units.tolist()))
        if conflicts.classified:
            classes = as_cells(written_names(conflicts.classes.labels))
            columns["class"] = _picked(classes, conflicts.class_of[jobs])
    return columns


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
