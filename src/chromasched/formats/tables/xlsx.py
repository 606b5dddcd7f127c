"""The sheets of an xlsx workbook."""

from __future__ import annotations

import datetime
import io
import re
from functools import cached_property
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel

from chromasched.formats.messages import quoted, warn
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.sheet import (
    Content,
    Merged,
    Sheet,
    is_time_format,
    number_text,
    padded_digits,
    time_text,
    zip_parts,
)

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_END_OF_FORMULA = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*"
_NO_VALUE = re.compile(_END_OF_FORMULA + rb"(?:<(?:\w+:)?v ?/>|<v></v>)?\s*</(?:\w+:)?c>")
_ZERO_VALUE = re.compile(_END_OF_FORMULA + rb"<v>0</v>")
_CALCULATE_ON_LOAD = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
# A formula without references or functions, such as =1+1, is likelier a name.
_COMPUTES = re.compile(r"[A-Z]\$?\d|\(|!|^=?$")


def read_sheets(document: Document) -> list[Sheet]:
    book = _Workbook(document)
    return [
        Sheet(document, str(each.title), each.sheet_state == "visible", book.size, book.content)
        for each in book.values.worksheets
    ]


class _Workbook:
    """openpyxl's read-only mode hides merged ranges, so these are taken from the XML."""

    def __init__(self, document: Document):
        self._data, self.size = document.data, 0
        self._merged: dict[str, list[bytes]] = {}
        self._without_values: set[str] = set()
        self._with_zeros: set[str] = set()
        # A program that cannot calculate, such as XlsxWriter, stores 0 and asks for this.
        self._is_stale = False
        for name, content in zip_parts(document):
            self.size += len(content)
            if name.endswith("workbook.xml"):
                self._is_stale = _CALCULATE_ON_LOAD.search(content) is not None
            if b"mergeCell" in content:
                self._merged[name] = _MERGED.findall(content)
            if b"f>" in content and _NO_VALUE.search(content):
                self._without_values.add(name)
            if b"f>" in content and _ZERO_VALUE.search(content):
                self._with_zeros.add(name)
        self.values = self._opened(data_only=True)

    def _opened(self, *, data_only: bool) -> Any:
        content = io.BytesIO(self._data)
        return openpyxl.load_workbook(
            content, read_only=True, data_only=data_only, keep_links=False
        )

    @cached_property
    def _formulas(self) -> Any:
        return self._opened(data_only=False)

    def content(self, sheet: Sheet) -> Content:
        values = self.values[sheet.sheet]
        values.reset_dimensions()  # the declared size is often wrong
        rows = []
        for row, cells in enumerate(values.iter_rows()):
            sheet.count_cells(row + 1, len(cells))
            rows.append([_text(sheet, cell, self.values.epoch) for cell in cells])
        part = values._worksheet_path
        if part in self._without_values or (self._is_stale and part in self._with_zeros):
            self._flag_uncalculated(sheet, rows)
        borders = (range_boundaries(found.decode()) for found in self._merged.get(part, ()))
        return Content(rows, [Merged(range(b - 1, d), range(a - 1, c)) for a, b, c, d in borders])

    def _flag_uncalculated(self, sheet: Sheet, rows: list[list[str]]) -> None:
        """Mark the formulas that would otherwise pass for empty cells or zeros."""
        formulas = self._formulas[sheet.sheet]
        formulas.reset_dimensions()
        found = [
            (row, column, value, str(getattr(formula.value, "text", formula.value)))
            for row, both in enumerate(
                zip(self.values[sheet.sheet].iter_rows(), formulas.iter_rows(), strict=True)
            )
            for column, (value, formula) in enumerate(zip(*both, strict=True))
            if formula.data_type == "f"
        ]
        # Where some formulas have a result, the writer has supplied results.
        placeholders = self._is_stale and not any(value.value for _, _, value, _ in found)
        doubts = []
        for row, column, value, formula in found:
            missing = value.value is None and value.data_type == "n"
            if missing and not _COMPUTES.search(formula):
                rows[row][column] = formula
                doubts.append((row, formula, "has no stored value, and was read as text"))
            elif missing or placeholders:
                rows[row][column] = sheet.uncalculated_cell(row, column, formula)
            elif self._is_stale and value.value == 0:
                doubts.append((row, formula, "was read as 0, but may never have been calculated"))
        for row, formula, doubt in doubts[:1]:
            warn(
                sheet.place(row + 1),
                f"the formula {quoted(formula)} {doubt}; "
                "save the workbook from a spreadsheet program to calculate it",
            )


def _text(sheet: Sheet, cell: Any, epoch: datetime.datetime) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return sheet.error_cell(cell.row - 1, cell.column - 1, str(value))
    if isinstance(value, str):
        text = _ESCAPE.sub(_unescaped, value) if "_x" in value else value
        return sheet.text_cell(cell.row - 1, cell.column - 1, text)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return number_text(value, padded_digits(cell.number_format))
    if isinstance(value, datetime.datetime) and not is_time_format(cell.number_format):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if type(value) is datetime.date:
        return value.isoformat()
    return time_text(to_excel(value, epoch) * 86_400)  # under h:mm, 25:30 comes as a date in 1900


def _unescaped(escape: re.Match[str]) -> str:
    """Only control characters and the underscore are escaped; the rest is a name as typed."""
    code = int(escape[1], 16)
    return chr(code) if code < 0x20 or code in (0x5F, 0xFFFE, 0xFFFF) else escape[0]
