"""Check the headers of a job list against what its columns hold, and against the conflicts."""

from __future__ import annotations

import shlex
from contextlib import suppress
from dataclasses import replace

from chromasched.formats.messages import muted, quoted
from chromasched.formats.plans.amount_cells import read_amounts
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import decimal_mark_of, is_number
from chromasched.formats.tables.records import Records
from chromasched.formats.tables.table import Row
from chromasched.model.classes import VertexNames
from chromasched.model.errors import InputError


def advice_on_unread(
    records: Records, rows: list[Row], also_read: list[int], names: VertexNames
) -> str:
    """Say how to use an ignored column that holds classes, machines, or what could be sizes."""
    read, header = {*records.columns.values(), *also_read}, records.header.cells
    unread = {at: {row.cell(at) for row in rows} for at in range(len(header)) if at not in read}
    for cells in unread.values() if "class" in records.columns else ():
        if (known := cells - {"", "-"}) and None not in map(names.job_class, known):
            return "if a column holds further classes, head it 'subsidiary'"
    for at in unread if "allowed" not in records.columns else ():
        if headings.key(header[at]) in ("vehicle", *headings.OTHER_MACHINES):
            return f"if {quoted(header[at])} says where a job must go, head it 'allowed'"
    for at, cells in unread.items() if "size" not in records.columns else ():
        is_plain = header[at].isprintable() and records.column_headed(header[at]) == at
        if is_plain and _are_sizes(records, sorted(cells)):
            return f"pass --size-column {shlex.quote(header[at])} if that column holds sizes"
    return ""


def _are_sizes(records: Records, cells: list[str]) -> bool:
    """Whether a column would be read as sizes without any doubt."""
    if not cells or not all(cell[:1].isdecimal() for cell in cells):
        return False
    mark = decimal_mark_of(cells := records.table.numbers(cells), records.table.separator)
    with suppress(InputError), muted():
        return bool(read_amounts("", cells, cells, "size", mark))
    return False


def with_matching_names(records: Records, rows: list[Row], names: VertexNames) -> Records:
    """Of "id" and "name", the jobs are in the column that the conflicts use."""

    def matches(column: int) -> int:
        return len({row.cell(column) for row in rows} & names.vertex_of.keys())

    if "class" in records.columns or matches(records.columns["job"]):
        return records
    for at, cell in enumerate(records.header.cells[: headings.MOST_COLUMNS]):
        is_name = headings.key(cell) in ("id", "jobid", "name", "jobname")
        if is_name and at not in records.columns.values() and 2 * matches(at) > len(rows):
            return replace(records, columns=records.columns | {"job": at})
    return records


def without_idle_groups(records: Records, rows: list[Row], names: VertexNames) -> Records:
    """A "group" or "category" is no class where the conflicts name the jobs, and none of these."""
    column = records.columns.get("class")
    if column is None or headings.key(records.header.cells[column]) not in ("group", "category"):
        return records
    relates_jobs = any(records.get(row, "job") in names.vertex_of for row in rows)
    if names.vertex_of and not relates_jobs:
        return records
    if any(names.job_class(cell) is not None for cell in {row.cell(column) for row in rows}):
        return records
    return replace(records, columns={f: at for f, at in records.columns.items() if f != "class"})


def without_remarks(records: Records, rows: list[Row], *, sizes_named: bool) -> Records:
    """Leave out a column "work" that describes the jobs, and an "allowed" that says yes or no."""
    columns = dict(records.columns)
    sizes, machines = (set(records.column(rows, field)) - {""} for field in ("size", "allowed"))
    is_work = sizes and headings.key(records.header.cells[columns["size"]]) == "work"
    if (
        is_work
        and not sizes_named
        and not any(cell[0].isdigit() or is_number(cell) for cell in sizes)
    ):
        del columns["size"]
    if machines and {cell.casefold() for cell in machines} <= {"yes", "no", "true", "false"}:
        del columns["allowed"]
    return replace(records, columns=columns)


def refuse_classes_under_other_header(
    records: Records, rows: list[Row], names: VertexNames
) -> None:
    """Classes under an unknown header must not leave every job free of conflicts."""
    if any(records.get(row, "job") in names.vertex_of for row in rows):
        return
    for column, heading in enumerate(records.header.cells):
        if column in records.columns.values():
            continue
        if 2 * sum(names.job_class(row.cell(column)) is not None for row in rows) > len(rows):
            raise InputError(
                f"{records.place}: column {quoted(heading)} holds names from the conflict file; "
                "head it 'class' if they are classes, or else 'job'"
            )
