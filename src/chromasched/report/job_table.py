"""The table of what goes where: whole if it is short, or else its start and a packed index."""

from __future__ import annotations

import base64
import gzip
import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.numbers import amount_text, decimal_text
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment, has_units
from chromasched.model.words import is_timed
from chromasched.report.machines import MachineView
from chromasched.report.rules import has_placement_rules, rule_texts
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
    size: str
    rules: str
    machine: MachineView | None = None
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


def job_table_of(result: Result, machines: list[MachineView]) -> JobTable:
    entries = _entries(result)
    before = _work_before(result, machines, entries)
    if len(entries) <= _MAX_WHOLE:
        # A whole plan reads best machine by machine, as a loading list.
        order = np.argsort(before, kind="stable")
        order = order[np.argsort(entries[order, 1], kind="stable")]
        rows = _rows(result, machines, entries[order], before[order])
        return JobTable(rows, len(rows), len(rows), "")

    def packed(count: int) -> str:
        return _packed(result, machines, entries[:count], before[:count])

    numbered = _first_number(result) is not None and result.rules.uniform
    count = min(len(entries), _MAX_INDEXED_NUMBERS if numbered else _MAX_INDEXED_NAMES)
    while len(index := packed(count)) > _INDEX_BYTES and count > _ROWS_OF_A_PART:
        count = max(_ROWS_OF_A_PART, int(0.95 * count * _INDEX_BYTES / len(index)))
    rows = _rows(result, machines, entries[:_ROWS_OF_A_PART], before[:_ROWS_OF_A_PART])
    return JobTable(rows, len(entries), count, index)


def _entries(result: Result) -> Ints:
    """Return rows (job, machine, units). Without a schedule, the machine is -1."""
    if result.value is not None:
        return result.placements
    cargo, jobs = result.conflicts, np.arange(len(result.conflicts))
    units = cargo.quantities if isinstance(cargo, Shipment) else np.ones_like(jobs)
    return np.column_stack((jobs, np.full_like(jobs, -1), units))


def _work_before(result: Result, machines: list[MachineView], entries: Ints) -> Ints:
    """Return the total size that comes before each entry on its machine."""
    if result.value is None:
        return np.zeros(len(entries), np.int64)
    keys = np.concatenate([each.sequence.jobs * len(machines) + each.index for each in machines])
    before = np.concatenate([each.sequence.work_done()[:-1] for each in machines])
    return before[np.argsort(keys, kind="stable")]


def _rows(result: Result, machines: list[MachineView], entries: Ints, before: Ints) -> list[JobRow]:
    jobs, rows = entries[:, 0], []
    names, rules = _names(result.conflicts.labels, jobs), rule_texts(result, jobs)
    classes, class_of = _classes(result, entries)
    for at, (job, index, units) in enumerate(entries.tolist()):
        size, job_class = result.rules.size_of(job), classes[class_of[at]] if classes else ""
        row = JobRow(names[at], job_class, units, amount_text(size), rules[at])
        if index < 0:
            rows.append(replace(row, conflicts=int(_degrees(result, job))))
            continue
        machine = machines[index]
        start = Fraction(0) if result.batch else int(before[at]) / machine.sequence.rate
        finish = machine.finish if result.batch else start + units * size / machine.speed
        rows.append(
            replace(row, machine=machine, start=decimal_text(start), finish=decimal_text(finish))
        )
    return rows


def _packed(result: Result, machines: list[MachineView], entries: Ints, before: Ints) -> str:
    """Pack the columns for `search.js`, as base64 of gzip of JSON."""
    first, jobs, rules = _first_number(result), entries[:, 0], result.rules
    columns: dict[str, Any] = {
        "count": len(entries),
        "first": first,
        "jobs": _names(result.conflicts.labels, jobs) if first is None else None,
    }
    if has_units(result.conflicts):
        columns["units"] = entries[:, 2].tolist()
        columns["classes"], columns["classOf"] = _classes(result, entries)
    if rules.sized:
        columns["sizeUnit"] = _for_script(rules.size_unit)
    if rules.sizes is not None:
        columns["sizes"], columns["before"] = rules.sizes[jobs].tolist(), before.tolist()
    if has_placement_rules(result):
        columns["rules"] = rule_texts(result, jobs)
    if result.value is None:
        columns["conflicts"] = _degrees(result, jobs).tolist()
    else:
        columns["machineOf"] = entries[:, 1].tolist()
        columns["machines"] = [shortened(name, _LONGEST_NAME) for name in result.fleet.names]
        if is_timed(result):
            columns["rates"] = [_for_script(each.sequence.rate) for each in machines]
        if result.batch:
            columns["largest"] = [each.sequence.largest for each in machines]
    text = json.dumps(columns, separators=(",", ":"), ensure_ascii=False)
    return base64.b64encode(gzip.compress(text.encode(), 5, mtime=0)).decode()


def _for_script(number: Fraction) -> str:
    return decimal_text(number, 17).replace(",", "")


def _first_number(result: Result) -> int | None:
    """If the jobs are just numbered, the index needs no names."""
    labels = result.conflicts.labels
    if (
        isinstance(labels, range)
        and labels.step == 1
        and not isinstance(result.conflicts, Shipment)
        and not result.left_out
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
