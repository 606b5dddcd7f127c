"""Read a schedule from a table with a row for each job on each machine."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from chromasched.formats.messages import quoted
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import read_count
from chromasched.formats.tables.document import PathLike
from chromasched.formats.tables.frames import with_index_as_column
from chromasched.formats.tables.records import Records, Schema, find_records, one_table
from chromasched.model.errors import InputError
from chromasched.model.foreign import is_gap

SHEET = "Schedule"
# The heading of the remarks, and what that of each resource starts with.
NOTE, USES = "note", "uses "
LEFT_OUT_NOTE = "left out"
_SCHEDULE = Schema(
    "a schedule",
    {
        "job": (*headings.JOB, "node", "vertex", *headings.OTHER_JOBS),
        "machine": (
            *(w for w in headings.MACHINE if w not in headings.JOB),
            "colour",
            "color",
            *headings.OTHER_MACHINES,
        ),
        "units": ("units", *headings.QUANTITY),
    },
    required=("job", "machine"),
    sheets=("schedule", "plan"),
    example=("job", "machine", "units"),
)


class Placement(NamedTuple):
    """A row of a schedule. `units` is 1 where the table does not give them."""

    job: str
    machine: str
    units: int


class Schedule(list[Placement]):
    """The rows of a table. `sized` says that it was written for jobs with sizes."""

    sized = False
    states_units = True


def read_schedule(
    path: PathLike,
    *,
    encoding: str | None = None,
    sheet: str | int | None = None,
    may_leave_out: bool = False,
) -> Schedule:
    """Read a CSV or xlsx table with `job`, `machine` and optionally `units`.

    A row without a machine is left out if its note says so, or if the plan `may_leave_out`.
    """
    found = find_records(path, _SCHEDULE, encoding, sheet)
    parts = [part for part in found if re.fullmatch(rf"{SHEET}( \(\d+\))?", part.table.sheet)]
    parts = parts or [one_table(found, _SCHEDULE)]
    schedule = Schedule(row for part in parts for row in _placements(part, may_leave_out))
    header = parts[0].header.cells
    schedule.sized = "work" in header and (NOTE in header or {"start", "finish"} <= set(header))
    schedule.states_units = "units" in parts[0].columns
    return schedule


def rows_of_frame(frame: Any) -> list[tuple[Any, ...]]:
    """Read a DataFrame with the columns of such a table. Its jobs and machines keep their types."""
    frame = with_index_as_column(frame, "job")
    columns = one_table(find_records(frame, _SCHEDULE, None, None), _SCHEDULE).columns
    cells = (frame.iloc[:, columns[f]].tolist() for f in Placement._fields if f in columns)
    return [row for row in zip(*cells, strict=True) if not is_gap(row[1])]


def _placements(records: Records, may_leave_out: bool) -> list[Placement]:
    placements = []
    keys = map(headings.key, records.header.cells)
    derived = ("start", "finish", "class", "size", *headings.SIZE, NOTE)
    cells = records.header.cells
    ours = [at for at, key in enumerate(keys) if key in derived or cells[at].startswith(USES)]
    rows = records.entries("job", ("units",))
    records.warn_of_unread(_SCHEDULE, rows, ours)
    job_column, machine_column = records.columns["job"], records.columns["machine"]
    decimal_mark = "," if records.table.separator == ";" else None
    for row in rows:
        job, machine, units = row.cell(job_column), row.cell(machine_column), 1
        if (
            job
            and not machine
            and (may_leave_out or any(row.cell(at).startswith(LEFT_OUT_NOTE) for at in ours))
        ):
            continue
        if not job or not machine:
            fault = f"job {quoted(job)} has no machine" if job else "the job has no name"
            raise InputError(f"{records.table.place(row.line)}: {fault}")
        if cell := records.get(row, "units"):
            units = read_count(cell, records.table.place(row.line), "units", decimal_mark)
        placements.append(Placement(job, machine, units))
    return placements
