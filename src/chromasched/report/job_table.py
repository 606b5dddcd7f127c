"""The table of what goes where: whole if it is short, or else its start and a packed index."""

from __future__ import annotations

import base64
import gzip
import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.numbers import decimal_text
from chromasched.model.objective import finish_time
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.report.lanes import Lane
from chromasched.report.text import shortened

_MAX_WHOLE = 1500
_ROWS_OF_A_PART = 100
_LONGEST_NAME = 200
_INDEX_BYTES = 500_000
_MAX_INDEXED_NAMES = 200_000
_MAX_INDEXED_NUMBERS = 1_000_000


@dataclass(frozen=True)
class JobRow:
    """The units of a job on one machine. Without a schedule, its number of conflicts instead."""

    job: str
    job_class: str
    units: int
    lane: Lane | None = None
    start: str = ""
    finish: str = ""
    conflicts: int = 0


@dataclass(frozen=True)
class JobTable:
    """`rows` are the first of `total`. A search covers `searchable`, through `index` if needed."""

    rows: list[JobRow]
    total: int
    searchable: int
    index: str


def job_table_of(result: Result, lanes: list[Lane]) -> JobTable:
    entries = _entries(result)
    if len(entries) <= _MAX_WHOLE:
        rows = _rows(result, lanes, entries)
        # A whole plan reads best machine by machine, as a loading list.
        rows.sort(key=lambda row: row.lane.machine if row.lane else 0)
        return JobTable(rows, len(rows), len(rows), "")
    numbered = _first_number(result) is not None
    count = min(len(entries), _MAX_INDEXED_NUMBERS if numbered else _MAX_INDEXED_NAMES)
    while len(index := _packed(result, entries[:count])) > _INDEX_BYTES and count > _ROWS_OF_A_PART:
        count = max(_ROWS_OF_A_PART, int(0.95 * count * _INDEX_BYTES / len(index)))
    return JobTable(_rows(result, lanes, entries[:_ROWS_OF_A_PART]), len(entries), count, index)


def _entries(result: Result) -> Ints:
    """Return rows (job, machine, units). Without a schedule, the machine is -1."""
    if result.value is not None:
        return result.placements
    cargo, jobs = result.conflicts, np.arange(len(result.conflicts))
    units = cargo.quantities if isinstance(cargo, Shipment) else np.ones_like(jobs)
    return np.column_stack((jobs, np.full_like(jobs, -1), units))


def _rows(result: Result, lanes: list[Lane], entries: Ints) -> list[JobRow]:
    names = _names(result.conflicts.labels, entries[:, 0])
    classes, class_of = _classes(result, entries)
    done, rows = [0] * len(lanes), []
    for position, (job, machine, units) in enumerate(entries.tolist()):
        job_class = classes[class_of[position]] if classes else ""
        if machine < 0:
            conflicts = int(_degrees(result, job))
            rows.append(JobRow(names[position], job_class, units, conflicts=conflicts))
            continue
        lane = lanes[machine]
        start = Fraction(0) if result.batch else done[machine] / lane.speed
        done[machine] += units
        finish = finish_time(done[machine], lane.speed, result.batch)
        times = decimal_text(start), decimal_text(finish)
        rows.append(JobRow(names[position], job_class, units, lane, *times))
    return rows


def _packed(result: Result, entries: Ints) -> str:
    """Pack the columns for `search.js`, as base64 of gzip of JSON."""
    first = _first_number(result)
    columns: dict[str, Any] = {
        "count": len(entries),
        "first": first,
        "jobs": _names(result.conflicts.labels, entries[:, 0]) if first is None else None,
    }
    if isinstance(result.conflicts, Shipment):
        columns["units"] = entries[:, 2].tolist()
        columns["classes"], columns["classOf"] = _classes(result, entries)
    if result.value is not None:
        columns["machineOf"] = entries[:, 1].tolist()
        columns["machines"] = [shortened(name, _LONGEST_NAME) for name in result.fleet.names]
        columns["speeds"] = [decimal_text(s, 17).replace(",", "") for s in result.fleet.speeds]
        columns["batch"] = result.batch
    else:
        columns["conflicts"] = _degrees(result, entries[:, 0]).tolist()
    text = json.dumps(columns, separators=(",", ":"), ensure_ascii=False)
    return base64.b64encode(gzip.compress(text.encode(), 5, mtime=0)).decode()


def _first_number(result: Result) -> int | None:
    """If the jobs are just numbered, the index needs no names."""
    labels = result.conflicts.labels
    if (
        isinstance(labels, range)
        and labels.step == 1
        and not isinstance(result.conflicts, Shipment)
    ):
        return labels.start
    return None


def _degrees(result: Result, jobs: Ints) -> Ints:
    if isinstance(result.conflicts, Shipment):
        return result.conflicts.classes.degrees[result.conflicts.class_of[jobs]]
    return result.conflicts.degrees[jobs]


def _classes(result: Result, entries: Ints) -> tuple[list[str], list[int]]:
    shipment = result.conflicts
    if not isinstance(shipment, Shipment) or not shipment.classified:
        return [], []
    present, class_of = np.unique(shipment.class_of[entries[:, 0]], return_inverse=True)
    return _names(shipment.classes.labels, present), class_of.tolist()


def _names(labels: Sequence[Hashable], indices: Ints) -> list[str]:
    return [shortened(labels[index], _LONGEST_NAME) for index in indices.tolist()]
