"""One job list, read from its table: jobs, and what its columns say about them."""

from __future__ import annotations

import dataclasses
import math
import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import is_placeholder
from chromasched.formats.plans import class_cells
from chromasched.formats.plans.amount_cells import CURRENCY, read_amounts
from chromasched.formats.plans.job_columns import (
    advice_on_unread,
    refuse_classes_under_other_header,
    with_matching_names,
    without_idle_groups,
    without_remarks,
)
from chromasched.formats.plans.schedules import NOTE, USES
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import decimal_mark_of, read_amount, read_count
from chromasched.formats.tables.document import Document, load
from chromasched.formats.tables.json_rows import JsonRecords
from chromasched.formats.tables.records import Records, Schema, find_records, one_table, records_in
from chromasched.formats.tables.table import Row
from chromasched.model.classes import VertexNames
from chromasched.model.errors import InputError
from chromasched.model.foreign import is_instance_of
from chromasched.model.graph import ConflictGraph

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
    amount="duration",
    example=("job", "duration"),
)
_MEANINGS = {
    "class": "classes",
    "quantity": "quantities",
    "size": "sizes",
    "allowed": "allowed machines",
    "together": "groups",
    "value": "values",
    "job": "jobs",
}
DEMAND = "demand of "
_MUST = "must"
_PLAN_TIMES = ("start", "finish")
_PLAN_SHEET = re.compile(r"Schedule( \(\d+\))?")


class NamedColumns(NamedTuple):
    """The columns of a job list that options name, each by header or by number from 1."""

    size: str | None = None
    value: str | None = None
    resources: tuple[str, ...] = ()

    def by_field(self) -> dict[str, str]:
        named = {"size": self.size, "value": self.value} | {DEMAND + r: r for r in self.resources}
        return {field: name for field, name in named.items() if name is not None}


@dataclass
class JobList:
    """Jobs, and `columns` of equal length by field. An empty cell is `None`.

    In a plan, a row places `quantity` units of a job on one machine, and a job may come again.
    A bare list has names alone. `named` are the fields whose columns options named, and `units`
    what their cells or headers name. Where lists are joined, `machine_places` says which of them
    gave a job its machines. `labels` has the caller's own object for each name in a DataFrame.
    """

    name: str
    source: str
    jobs: list[str]
    places: list[str]
    columns: dict[str, list[Any]] = dataclasses.field(default_factory=dict)
    is_plan: bool = False
    is_bare: bool = False
    named: tuple[str, ...] = ()
    headings: str = "unnamed"
    job_heading: str = ""
    labels: dict[str, Any] = dataclasses.field(default_factory=dict)
    size_word: str = ""
    units: dict[str, str] = dataclasses.field(default_factory=dict)
    machine_places: dict[str, str] = dataclasses.field(default_factory=dict)


def read_job_list(
    source: Any,
    graph: ConflictGraph,
    names: VertexNames,
    encoding: str | None,
    asked: NamedColumns,
    *,
    is_first: bool,
) -> list[JobList]:
    """Read the job list in a file or a DataFrame, or each sheet of a long plan."""
    # The bare numbers of a JSON object are headed as an option asks for them.
    schema = replace(_JOB_LIST, amount="value") if "value" in asked[:2] else _JOB_LIST
    if is_instance_of(source, "pandas", "DataFrame"):
        from chromasched.formats.tables.frames import original_labels, with_index_as_column

        frame = with_index_as_column(source, "job")
        listing = _job_list(find_records(frame, schema, None, None)[0], names, asked, is_first)
        return [replace(listing, labels=original_labels(frame, listing.job_heading))]
    document = load(source, encoding, prefer_unicode=True)
    if document.suffix == ".crs" and not document.is_workbook:
        return [_toronto_courses(document)]
    if isinstance(graph.labels, range) and re.fullmatch(
        rb"(?:\s*+[\d.]++ *+(?:\n|\Z))++\s*", document.data
    ):
        return [_bare_sizes(document, graph.labels)]
    found = records_in(document, schema, None)
    parts = [part for part in found if _PLAN_SHEET.fullmatch(part.table.sheet)]
    tables = parts if len(parts) == len(found) else [one_table(found, schema)]
    return [_job_list(records, names, asked, is_first) for records in tables]


def _toronto_courses(document: Document) -> JobList:
    """Read lines of an exam and its number of students."""
    found = JobList(
        document.name, "exams and their sizes", [], [], {"size": []}, size_word="students"
    )
    for line, content in document.lines():
        place, words = document.place(line), content.decode().split()
        if len(words) != 2:
            raise InputError(f"{place}: expected 'EXAM SIZE', not {quoted(content)}")
        found.jobs.append(words[0])
        found.places.append(place)
        found.columns["size"].append(read_amount(words[1], place, "size", "."))
    if not found.jobs:
        raise InputError(f"{document.name}: the file is empty")
    return found


def _bare_sizes(document: Document, jobs: range) -> JobList:
    """Read a column of numbers as the sizes of the jobs that a graph file numbers."""
    lines = {document.place(line): content.decode() for line, content in document.lines()}
    if len(lines) != len(jobs):
        raise InputError(
            f"{document.name}: a column of bare numbers gives each job its size, but there are "
            f"{len(lines):,} numbers and {len(jobs):,} jobs"
        )
    sizes = [read_amount(cell, place, "size", ".") for place, cell in lines.items()]
    return JobList(
        document.name,
        "the jobs' sizes, in order",
        list(map(str, jobs)),
        list(lines),
        {"size": sizes},
    )


def _job_list(records: Records, names: VertexNames, asked: NamedColumns, is_first: bool) -> JobList:
    named = {f: n for f, n in asked.by_field().items() if records.column_headed(n) is not None}
    for field, name in named.items():
        records = records.with_column(field, name, beside=("size", "value", DEMAND))
        if "job" not in records.columns:
            raise InputError(f"{records.place}: {quoted(name)} is the column of the jobs")
    table, rows = records.table, records.entries("job", ("quantity", "size", *named))
    records = with_matching_names(records, rows, names)
    records = without_idle_groups(records, rows, names)
    records = without_remarks(records, rows, sizes_named="size" in named)
    keys = list(map(headings.key, records.header.cells))
    places_jobs = "allowed" in records.columns and keys[records.columns["allowed"]] == "machine"
    timed = places_jobs and set(_PLAN_TIMES) <= set(keys)
    counted = "quantity" in records.columns and keys[records.columns["quantity"]] == "units"
    places, jobs = [table.place(row.line) for row in rows], records.column(rows, "job")
    if "" in jobs:
        raise InputError(f"{places[jobs.index('')]}: the job has no name")
    found = JobList(table.name, "", jobs, places, is_bare=records.header.filled == 1)
    found.named, found.job_heading = tuple(named), records.header.cells[records.columns["job"]]
    found.headings = listed(map(quoted, records.header.cells), 10)
    found.is_plan = timed or (places_jobs and counted and (_repeats(jobs) or not is_first))
    further_classes = class_cells.subsidiary_columns(records)
    if "class" in records.columns:
        if not rows and not found.is_plan:
            raise InputError(f"{table.name}: no jobs are listed below the header")
        found.columns["class"] = class_cells.read_classes(records, rows, further_classes, names)
    else:
        refuse_classes_under_other_header(records, rows, names)
    _read_numbers(records, rows, found)
    if "allowed" in records.columns:
        cells = records.column(rows, "allowed")
        choices = {c: (c,) if found.is_plan else _machines(c) for c in set(cells) if c}
        found.columns["allowed"] = [choices.get(cell) or None for cell in cells]
    if "together" in records.columns:
        cells = records.column(rows, "together")
        found.columns["together"] = [
            None if not cell or is_placeholder(cell) else cell for cell in cells
        ]
        _check_for_flags(records, found.columns["together"])
    derived = [keys.index(word) for word in _PLAN_TIMES] if timed else []
    if found.is_plan:
        derived += [
            at
            for at, cell in enumerate(records.header.cells)
            if cell == NOTE or cell.startswith(USES)
        ]
    also_read = [*further_classes, *derived]
    records.warn_of_unread(
        _JOB_LIST, rows, also_read, advice_on_unread(records, rows, also_read, names)
    )
    found.source = _source(records, further_classes, found)
    return found


def _repeats(jobs: list[str]) -> bool:
    return len(set(jobs)) < len(jobs)


def _read_numbers(records: Records, rows: list[Row], found: JobList) -> None:
    """Read the quantities, sizes, values and demands."""
    fields = [f for f in records.columns if f.startswith(("quantity", "size", "value", DEMAND))]
    columns = {field: records.numbers(rows, field) for field in fields}
    mark = decimal_mark_of(
        [c for cells in columns.values() for c in cells], records.table.separator
    )
    for field, cells in columns.items():
        heading = records.header.cells[records.columns[field]]
        if empty := [str(row.line) for row, cell in zip(rows, cells, strict=True) if not cell]:
            where = "in entry" if isinstance(records.table, JsonRecords) else "on line"
            default = 0 if field.startswith(DEMAND) else 1
            warn(found.name, f"an empty {field} was read as {default}, {where} {listed(empty)}")
        if field == "quantity":
            rows_read = zip(cells, found.places, strict=True)
            found.columns[field] = [
                read_count(c, at, field, mark) if c else None for c, at in rows_read
            ]
            continue
        musts = [
            at for at, cell in enumerate(cells) if field == "value" and cell.casefold() == _MUST
        ]
        for at in musts:
            cells[at] = ""
        cells = [cell.strip(CURRENCY) for cell in cells] if field == "value" else cells
        found.columns[field], unit = read_amounts(heading, cells, found.places, field, mark)
        found.units[field] = unit.name
        for at in musts:
            found.columns[field][at] = math.inf
        if field == "size":
            found.size_word = heading
    if found.name.endswith(".test_durations"):
        found.units["size"] = "seconds"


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


def _source(records: Records, further_classes: list[int], found: JobList) -> str:
    meanings = _MEANINGS | ({"allowed": "pins"} if found.is_plan else {})
    uses = [
        f"{records.heading(field)} as {meanings.get(field, 'demands')}"
        + f" in {found.units.get(field)}" * bool(found.units.get(field))
        for field in records.columns
    ]
    uses += [f"{quoted(records.header.cells[at])} as further classes" for at in further_classes]
    uses += ["its times are not kept"] * found.is_plan
    return records.table.source("a plan" if found.is_plan else "a job list", *uses)
