"""The classes of a job, as stock lists give them: "3", "8 (5.1)", "8; 5.1" or in two columns."""

from __future__ import annotations

import functools
import re

from chromasched.formats.messages import quoted, warn
from chromasched.formats.tables import headings
from chromasched.formats.tables.records import Records
from chromasched.formats.tables.table import Row
from chromasched.model.classes import NO_CLASS, VertexNames

# The less likely a separator is to stand inside a class's name, the earlier it is tried.
_SEPARATORS = (r"[;|\n]", r" \+ ", r"[()\[\]]", r", ", r"[+&/]| and ", r",", r" ")


def subsidiary_columns(records: Records) -> list[int]:
    if "class" not in records.columns:
        return []
    return [
        column
        for column, cell in enumerate(records.header.cells)
        if column not in records.columns.values() and headings.is_subsidiary_class(cell)
    ]


def read_classes(
    records: Records, rows: list[Row], subsidiary: list[int], names: VertexNames
) -> list[tuple[str, ...] | None]:
    """Return each row's classes. One that the chart lacks is kept, for the error to name."""

    @functools.cache
    def classes_in(cell: str) -> tuple[str, ...]:
        found = _split(cell, names, _SEPARATORS)
        if len(found) > 1 and re.fullmatch(r"\d+,\d", cell):
            warn(records.table.name, f"{quoted(cell)} was read as two classes, not as a decimal")
        return found

    classes: list[tuple[str, ...] | None] = []
    for row in rows:
        job, cell = records.get(row, "job"), records.get(row, "class")
        if cell.endswith(owner := f" [{job}]") and " + " in cell:  # as a written plan has it
            cell = cell.removesuffix(owner)
        found = (cell,) if cell.casefold() in NO_CLASS else classes_in(cell)
        for further in (records.cell(row, column) for column in subsidiary):
            if further.casefold() not in NO_CLASS or names.job(further) is not None:
                found += classes_in(further)
        classes.append(found)
    return classes


def _split(cell: str, names: VertexNames, separators: tuple[str, ...]) -> tuple[str, ...]:
    """Return the cell's classes, or as much of it as the chart explains, and the rest."""
    if (spelling := _as_in_chart(cell, names)) is not None:
        return (spelling,)
    for position, separator in enumerate(separators):
        parts = list(filter(None, map(str.strip, re.split(separator, cell))))
        if parts and parts != [cell]:
            later = separators[position + 1 :]
            found = tuple(name for part in parts for name in _split(part, names, later))
            known = [names.job_class(name) is not None for name in found]
            if all(known) or (any(known) and separator not in (",", " ")):
                return found
    return (cell,)


def _as_in_chart(name: str, names: VertexNames) -> str | None:
    """A spreadsheet takes classes 2.1 and 3 for numbers, and may save them as "2,1" and "3.0"."""
    spellings = [name, re.sub(r"(?i)^(class|division|div\.?) +(?=\d)", "", name)]
    if re.fullmatch(r"\d+[.,]\d", name):
        spellings += [name.replace(",", "."), name.replace(".", ",")]
        spellings += [name[:-2]] if name.endswith("0") else []
    return next((each for each in spellings if names.job_class(each) is not None), None)
