"""Write a schedule as a table with a row for each job on each machine."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context
from fractions import Fraction

import numpy as np

from chromasched.formats.names import written_names
from chromasched.formats.plans.loading_sheets import Cell, job_notes, left_out_rows, loading_sheets
from chromasched.formats.plans.schedules import NOTE, SHEET, USES
from chromasched.formats.tables.csv_text import csv_cells, table_text
from chromasched.model.arrays import Ints
from chromasched.model.numbers import decimal_text, fraction_text, is_written_by
from chromasched.model.result import Result
from chromasched.model.scaled import Scaled
from chromasched.model.shipment import Shipment
from chromasched.model.timetable import JobSequence, job_sequences
from chromasched.model.words import Words, is_classic, is_timed

_EXACT_IN_FLOAT = 2**53
# Enough for any float that is written in full.
_LONGEST_DECIMAL = 40


def schedule_text(result: Result, separator: str) -> str:
    columns = _columns(result, csv_cells)
    return table_text(list(columns), list(columns.values()), separator)


def schedule_workbook(result: Result) -> bytes:
    """Return the table as a workbook, with the loading sheets of a plan after it."""
    from chromasched.formats.tables.workbook_writer import workbook_bytes

    columns, words = _columns(result, list), Words.of(result)
    exact = (name for name, amounts in _amounts(result).items() if _fit_floats(amounts))
    sheets: list[tuple[str, list[list[Cell]]]] = []
    for number, sheet in enumerate([] if is_classic(result) else loading_sheets(result), 1):
        top: list[list[Cell]] = [
            [words("Machine"), sheet.title] if sheet.machine >= 0 else [sheet.title]
        ]
        if result.rules.costs is not None and sheet.machine >= 0:
            top.append(["Cost", result.rules.costs[sheet.machine]])
        sheets.append(
            (f"{number}. {sheet.title}", [*top, [], [*sheet.header], *sheet.rows, *sheet.footer])
        )
    numeric = ["start", "finish", "units", *exact]
    return workbook_bytes(SHEET, list(columns), list(columns.values()), numeric, sheets)


def _columns(result: Result, as_cells: Callable[[list[str]], list[str]]) -> dict[str, list[str]]:
    """Return the table by column: by machine, then by start, and last what is left out."""
    conflicts, sequences, behind = result.conflicts, job_sequences(result), left_out_rows(result)
    jobs = np.concatenate([*(sequence.jobs for sequence in sequences), behind[:, 0]])
    lengths = [*map(len, sequences), len(behind)]
    machines = np.repeat([*range(len(sequences)), -1], lengths)
    columns = {
        "job": _picked(as_cells(written_names(conflicts.labels)), jobs),
        "machine": _picked([*as_cells(list(result.fleet.names)), ""], machines),
    }
    # Programs read the tables of the classic questions, so those always have their times.
    if is_timed(result) or is_classic(result):
        starts, finishes = _starts_and_finishes(sequences, result.batch)
        columns |= {"start": starts + [""] * len(behind), "finish": finishes + [""] * len(behind)}
    if isinstance(conflicts, Shipment):
        units = np.concatenate([*(sequence.units for sequence in sequences), behind[:, 2]])
        columns["units"] = list(map(str, units.tolist()))
        if conflicts.classified:
            classes = as_cells(written_names(conflicts.classes.labels))
            columns["class"] = _picked(classes, conflicts.class_of[jobs])
    columns |= {name: _amount_cells(amounts, jobs) for name, amounts in _amounts(result).items()}
    if (notes := job_notes(result)) or not is_classic(result):
        places = zip(jobs.tolist(), machines.tolist(), strict=True)
        columns[NOTE] = as_cells([notes.get(place, "") for place in places])
    return columns


def _starts_and_finishes(sequences: list[JobSequence], batch: bool) -> tuple[list[str], list[str]]:
    starts, finishes = [], []
    for sequence in sequences:
        whole_batch = np.array([0, sequence.largest], sequence.sizes.dtype)
        times = _decimals(whole_batch if batch else sequence.work_done(), sequence.rate)
        repeats = len(sequence) if batch else 1
        starts += times[:-1] * repeats
        finishes += times[1:] * repeats
    return starts, finishes


def _amounts(result: Result) -> dict[str, Scaled]:
    """Return the size and the demands of one unit of each job, under their headings."""
    rules, amounts = result.rules, {}
    if rules.sized:
        sizes = np.ones(len(result.conflicts), np.int64) if rules.sizes is None else rules.sizes
        amounts["work"] = Scaled(sizes, rules.size_unit)
    return amounts | {USES + each.name: each for each in rules.resources if each.name != "units"}


def _amount_cells(amounts: Scaled, jobs: Ints) -> list[str]:
    """Write amounts exactly, as decimals where they can be, since a plan may be read back."""
    distinct, which = np.unique(amounts.whole[jobs], return_inverse=True)
    if len(jobs) and _fit_floats(amounts):
        return _picked(_decimals(distinct, 1 / amounts.unit), which)
    return _picked([_exact_cell(whole * amounts.unit) for whole in distinct.tolist()], which)


def _exact_cell(amount: Fraction) -> str:
    decimal = decimal_text(amount, _LONGEST_DECIMAL).replace(",", "")
    return (
        decimal
        if amount.denominator > 1 and is_written_by(decimal, amount)
        else fraction_text(amount)
    )


def _fit_floats(amounts: Scaled) -> bool:
    """Whether every amount is a decimal of so few digits that a float holds it."""
    largest = amounts.unit * int(amounts.whole.max(initial=0))
    scales = (10**digits for digits in range(16) if 10**digits % amounts.unit.denominator == 0)
    scale = next(scales, None)
    return scale is not None and largest * scale < 10**15


def _picked(names: list[str], indices: Ints) -> list[str]:
    picked: list[str] = np.array(names, object)[indices].tolist()
    return picked


def _decimals(done: Ints, speed: Fraction) -> list[str]:
    """Write `done / speed` as decimals: a spreadsheet would take "1/3" for a date."""
    if max(speed.numerator, speed.denominator * max(1, int(done[-1]))) < _EXACT_IN_FLOAT:
        times = (done * speed.denominator / speed.numerator).tolist()
        return (" ".join(map(repr, times)) + " ").replace(".0 ", " ").split()
    divide = Context(prec=17).divide
    return [str(divide(count * speed.denominator, speed.numerator)) for count in done.tolist()]
