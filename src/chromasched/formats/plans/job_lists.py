"""Stock lists: jobs, each with an optional class and quantity."""

from __future__ import annotations

import re

from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import warn_of_lookalikes
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import decimal_mark_of, read_count
from chromasched.formats.tables.document import PathLike
from chromasched.formats.tables.records import Records, Schema, find_records, one_table
from chromasched.formats.tables.table import Row
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph
from chromasched.model.shipment import Shipment, StockItem

_STOCK = Schema(
    "a stock list",
    {"job": headings.JOB, "class": headings.CLASS, "quantity": headings.QUANTITY},
    required=("job",),
    sheets=("stock", "stocklist", "jobs", "items", "cargo", "inventory"),
)


def read_stock(path: PathLike, conflicts: ConflictGraph, encoding: str | None) -> Shipment:
    """Read a stock list, and join it with the graph of its classes or of its jobs."""
    records = one_table(find_records(path, _STOCK, encoding, None), _STOCK)
    table, rows = records.table, records.entries("job", ("quantity",))
    known = {*map(str, conflicts.labels), *conflicts._aliases}
    decimal_mark = decimal_mark_of([records.get(row, "quantity") for row in rows], table.separator)
    items = [_item(records, row, known, decimal_mark) for row in rows]
    jobs = [str(item.job) for item in items]
    classified = "class" in records.columns
    if classified and not items:
        raise InputError(f"{table.name}: no jobs are listed below the header")
    # Bare names beside a list of conflicts are just the jobs that have none.
    only_adds = records.header.filled == 1 and not re.search("^chart|class", conflicts.source, re.I)
    if not classified and not only_adds:
        _check_relates_jobs(records, rows, known)
    warn_of_lookalikes(table.name, jobs if classified else sorted(known.union(jobs)))
    if "quantity" in records.columns:
        empty = [row.line for row in rows if not records.get(row, "quantity")]
        if empty:
            lines = listed(map(str, empty))
            warn(table.name, f"an empty quantity was read as 1, on line {lines}")
    return Shipment.of(conflicts, items, places=[table.place(row.line) for row in rows])


def _item(records: Records, row: Row, known: set[str], decimal_mark: str | None) -> StockItem:
    place = records.table.place(row.line)
    job, job_class, quantity = (records.get(row, field) for field in _STOCK.fields)
    if not job:
        raise InputError(f"{place}: the job has no name")
    if "class" in records.columns and not job_class:
        raise InputError(f"{place}: job {quoted(job)} has no class")
    units = read_count(quantity, place, "quantity", decimal_mark) if quantity else 1
    return StockItem(job, _as_in_chart(job_class, known) if job_class else None, units)


def _as_in_chart(job_class: str, known: set[str]) -> str:
    """A spreadsheet takes classes 2.1 and 3 for numbers, and may save them as "2,1" and "3.0"."""
    if job_class in known or not re.fullmatch(r"\d+[.,]\d", job_class):
        return job_class
    spellings = (job_class.replace(",", "."), job_class.replace(".", ","))
    whole = [job_class[:-2]] if job_class.endswith("0") else []
    return next((name for name in (*spellings, *whole) if name in known), job_class)


def _check_relates_jobs(records: Records, rows: list[Row], known: set[str]) -> None:
    """Classes under an unknown header must not leave every job free of conflicts."""
    if not known or not rows or any(records.get(row, "job") in known for row in rows):
        return
    for column, heading in enumerate(records.header.cells):
        named = sum(row.cell(column) in known for row in rows)
        if column not in records.columns.values() and 2 * named > len(rows):
            raise InputError(
                f"{records.table.place(records.header.line)}: column {quoted(heading)} holds "
                "names from the conflict file; head it 'class' if they are classes, or else 'job'"
            )
    warn(
        records.table.name,
        "no job of this list is in the conflict file, so none of them has a conflict; "
        "if that file relates classes, the list needs a 'class' column",
    )
