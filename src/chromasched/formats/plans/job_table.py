"""One job list, read from its table: jobs, and what its columns say about them."""

from __future__ import annotations

import dataclasses
import re
from dataclasses import dataclass, replace
from fractions import Fraction

from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import is_placeholder
from chromasched.formats.plans import class_cells
from chromasched.formats.plans.size_cells import read_sizes
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import decimal_mark_of, is_number, read_count, read_size
from chromasched.formats.tables.document import Document, PathLike, load
from chromasched.formats.tables.json_rows import JsonRecords
from chromasched.formats.tables.records import Records, Schema, one_table, records_in
from chromasched.formats.tables.table import HEAD_ROWS, Row
from chromasched.model.classes import VertexNames
from chromasched.model.errors import InputError

_JOB_LIST = Schema(
    "a job list",
    {
        "job": (*headings.JOB, *headings.OTHER_JOBS),
        "class": (*headings.CLASS, *headings.PRIMARY_CLASS),
        "quantity": headings.QUANTITY,
        "size": headings.SIZE,
        "allowed": headings.ALLOWED,
        "together": headings.TOGETHER,
    },
    required=("job",),
    sheets=("stock", "stocklist", "jobs", "items", "cargo", "inventory"),
    advised={"size": "duration"},
)
_MEANINGS = {
    "class": "classes",
    "quantity": "quantities",
    "size": "sizes",
    "allowed": "allowed machines",
    "together": "groups",
}
_PLAN_TIMES = ("start", "finish")
_PLAN_SHEET = re.compile(r"Schedule( \(\d+\))?")


@dataclass
class JobList:
    """Columns of equal length. One that the table lacks is `None`, and so is an empty cell.

    In a plan, a row places `quantities` units of a job on one machine, and a job may come again.
    A bare list has names alone. `has_size_column` says that the column asked for was there.
    Where lists are joined, `machine_places` says which of them gave a job its machines.
    """

    name: str
    source: str
    jobs: list[str]
    places: list[str]
    classes: list[tuple[str, ...] | None] | None = None
    quantities: list[int | None] | None = None
    sizes: list[int | Fraction | None] | None = None
    machines: list[tuple[str, ...] | None] | None = None
    groups: list[str | None] | None = None
    is_plan: bool = False
    is_bare: bool = False
    has_size_column: bool = False
    headings: str = ""
    machine_places: dict[str, str] = dataclasses.field(default_factory=dict)


def read_job_list(
    path: PathLike,
    names: VertexNames,
    encoding: str | None,
    size_column: str | None,
    *,
    is_first: bool,
) -> list[JobList]:
    """Read a file's job list, or each sheet of a long plan. `names` are those of the conflicts."""
    document = load(path, encoding, prefer_unicode=True)
    if document.suffix == ".crs" and not document.is_workbook:
        return [_toronto_courses(document)]
    found = records_in(document, _JOB_LIST, None)
    parts = [part for part in found if _PLAN_SHEET.fullmatch(part.table.sheet)]
    tables = parts if len(parts) == len(found) else [one_table(found, _JOB_LIST)]
    return [_job_list(records, names, size_column, is_first) for records in tables]


def _toronto_courses(document: Document) -> JobList:
    """Read lines of an exam and its number of students."""
    jobs, places = [], []
    sizes: list[int | Fraction | None] = []
    for line, content in document.lines():
        place, words = document.place(line), content.decode().split()
        if len(words) != 2:
            raise InputError(f"{place}: expected 'EXAM SIZE', not {quoted(content)}")
        jobs.append(words[0])
        places.append(place)
        sizes.append(read_size(words[1], place, "."))
    if not jobs:
        raise InputError(f"{document.name}: the file is empty")
    return JobList(
        document.name, "exams and their sizes", jobs, places, sizes=sizes, headings="unnamed"
    )


def _with_size_column(records: Records, column: int) -> Records:
    if column == records.columns["job"]:
        raise InputError(f"{records.place}: --size-column names the column of the jobs")
    others = {field: at for field, at in records.columns.items() if at != column}
    return replace(records, columns=others | {"size": column})


def _job_list(
    records: Records, names: VertexNames, size_column: str | None, is_first: bool
) -> JobList:
    sizes_at = None if size_column is None else records.column_headed(size_column)
    records = records if sizes_at is None else _with_size_column(records, sizes_at)
    table, rows = records.table, records.entries("job", ("quantity", "size"))
    records = _with_matching_names(records, rows, names)
    records = _without_idle_groups(records, rows, names)
    records = _without_remarks(records, rows, sizes_named=sizes_at is not None)
    keys = list(map(headings.key, records.header.cells))
    places_jobs = "allowed" in records.columns and keys[records.columns["allowed"]] == "machine"
    timed = places_jobs and set(_PLAN_TIMES) <= set(keys)
    counted = "quantity" in records.columns and keys[records.columns["quantity"]] == "units"
    places, jobs = [table.place(row.line) for row in rows], records.column(rows, "job")
    if "" in jobs:
        raise InputError(f"{places[jobs.index('')]}: the job has no name")
    found = JobList(table.name, "", jobs, places, is_bare=records.header.filled == 1)
    found.has_size_column = sizes_at is not None
    found.headings = listed(map(quoted, records.header.cells), 10)
    found.is_plan = timed or (places_jobs and counted and (_repeats(jobs) or not is_first))
    numbers = [*records.column(rows, "quantity"), *records.column(rows, "size")]
    decimal_mark = decimal_mark_of(numbers, table.separator)
    further_classes = class_cells.subsidiary_columns(records)
    if "class" in records.columns:
        if not rows and not found.is_plan:
            raise InputError(f"{table.name}: no jobs are listed below the header")
        found.classes = class_cells.read_classes(records, rows, further_classes, names)
    else:
        _refuse_classes_under_other_header(records, rows, names)
    if "quantity" in records.columns:
        found.quantities = [
            read_count(cell, place, "quantity", decimal_mark) if cell else None
            for cell, place in zip(_amounts(records, rows, "quantity"), places, strict=True)
        ]
    unit = ""
    if "size" in records.columns:
        found.sizes, unit = read_sizes(_amounts(records, rows, "size"), places, decimal_mark)
    if "allowed" in records.columns:
        cells = records.column(rows, "allowed")
        choices = {c: (c,) if found.is_plan else _machines(c) for c in set(cells) if c}
        found.machines = [choices.get(cell) or None for cell in cells]
    if "together" in records.columns:
        cells = records.column(rows, "together")
        found.groups = [None if not cell or is_placeholder(cell) else cell for cell in cells]
        _check_for_flags(records, found.groups)
    derived = [keys.index(word) for word in _PLAN_TIMES] if timed else []
    also_read = [*further_classes, *derived]
    records.warn_of_unread(_JOB_LIST, also_read, _advice(records, rows, also_read, names))
    found.source = _source(records, further_classes, found.is_plan, unit)
    return found


def _repeats(jobs: list[str]) -> bool:
    return len(set(jobs)) < len(jobs)


def _amounts(records: Records, rows: list[Row], field: str) -> list[str]:
    cells = records.column(rows, field)
    if empty := [str(row.line) for row, cell in zip(rows, cells, strict=True) if not cell]:
        where = "in entry" if isinstance(records.table, JsonRecords) else "on line"
        warn(records.table.name, f"an empty {field} was read as 1, {where} {listed(empty)}")
    return cells


def _machines(cell: str) -> tuple[str, ...]:
    """Split "rail; road" or "M1 M2". An empty result allows every machine."""
    word = cell.casefold()
    if word in ("*", "any", "all") or (is_placeholder(cell) and word != "none"):
        return ()
    if re.fullmatch(r"M?\d+( +M?\d+)+", cell):
        return tuple(cell.split())
    parts = re.split(r"[;|\n]" if re.search(r"[;|\n]", cell) else ",", cell)
    return tuple(filter(None, map(str.strip, parts)))


def _check_for_flags(records: Records, groups: list[str | None]) -> None:
    """With "yes" and "no" as labels, all jobs marked "no" would have to share a machine."""
    refusals = {"no", "false"} & {label.casefold() for label in set(groups) if label}
    if refusals:
        raise InputError(
            f"{records.place}: column {records.heading('together')} holds {quoted(min(refusals))}; "
            "give the jobs of a group one label, and leave the other cells empty"
        )
    if groups.count("0") > 1 and None not in groups:
        warn(
            records.place,
            f"all jobs with 0 in column {records.heading('together')} must share a machine; "
            "if 0 means no group, empty those cells",
        )


def _advice(records: Records, rows: list[Row], also_read: list[int], names: VertexNames) -> str:
    """Say how to use an ignored column that seems to hold classes or sizes."""
    read, sample = {*records.columns.values(), *also_read}, rows[:HEAD_ROWS]
    unread = [at for at in range(len(records.header.cells)) if at not in read]
    columns = [cells for at in unread if (cells := {row.cell(at) for row in sample} - {"", "-"})]
    for cells in columns if "class" in records.columns else ():
        if all(names.job_class(cell) is not None for cell in cells):
            return "if a column holds further classes, head it 'subsidiary'"
    if "size" not in records.columns and any(all(map(is_number, cells)) for cells in columns):
        return "--size-column names a column of sizes"
    return ""


def _with_matching_names(records: Records, rows: list[Row], names: VertexNames) -> Records:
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


def _without_idle_groups(records: Records, rows: list[Row], names: VertexNames) -> Records:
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


def _without_remarks(records: Records, rows: list[Row], *, sizes_named: bool) -> Records:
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


def _refuse_classes_under_other_header(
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


def _source(records: Records, further_classes: list[int], is_plan: bool, unit: str) -> str:
    meanings = _MEANINGS | ({"allowed": "pins"} if is_plan else {}) | {"job": "jobs"}
    meanings["size"] += f" in {unit}" * bool(unit)
    uses = [f"{records.heading(field)} as {meanings[field]}" for field in records.columns]
    uses += [f"{quoted(records.header.cells[at])} as further classes" for at in further_classes]
    uses += ["its times are not kept"] * is_plan
    return records.table.source("a plan" if is_plan else "a job list", *uses)
