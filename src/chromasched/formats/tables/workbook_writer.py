"""Write a table as an xlsx workbook in which users' text stays text."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import islice, zip_longest
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from chromasched.formats.messages import quoted
from chromasched.model.errors import TooLargeError
from chromasched.model.numbers import decimal_text

ROWS_A_SHEET = 2**20 - 1
MAX_CELL_CHARACTERS = 32_767
# XML cannot hold these, so the format spells them _xHHHH_; a literal "_x" must then be escaped too.
_ILLEGAL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_NOT_IN_A_TITLE = re.compile(r"[^\w .,()+-]")
_LONGEST_TITLE = 31


def workbook_bytes(
    title: str,
    header: Sequence[str],
    columns: Sequence[Sequence[str]],
    numeric: Collection[str] = (),
    further: Sequence[tuple[str, Sequence[Sequence[object]]]] = (),
) -> bytes:
    """Rows beyond a sheet's limit continue on "Title (2)" and so on. `numeric` names columns.

    `further` has short sheets to print, each as its title and rows of texts and numbers.
    """
    is_numeric = [name in numeric for name in header]
    for column in columns:
        for text in column:
            if 7 * len(text) > MAX_CELL_CHARACTERS and len(_escaped(text)) > MAX_CELL_CHARACTERS:
                raise TooLargeError(f"{quoted(text)} is too long for an xlsx cell; write CSV")
    book = openpyxl.Workbook(write_only=True)
    rows = zip(*columns, strict=True)
    for page in range(max(1, math.ceil(len(columns[0]) / ROWS_A_SHEET))):
        sheet = book.create_sheet(f"{title} ({page + 1})" if page else title)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(columns, 1):
            longest = max(map(len, column[:1000]), default=0)
            sheet.column_dimensions[get_column_letter(number)].width = min(60, max(10, longest + 2))
        sheet.append(list(header))
        for row in islice(rows, ROWS_A_SHEET):
            cells = zip(row, is_numeric, strict=True)
            sheet.append([_number(text) if flag else _text(sheet, text) for text, flag in cells])
    for name, lines in further:
        _add_printed_sheet(book, name, lines)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _add_printed_sheet(book: Any, title: str, rows: Sequence[Sequence[object]]) -> None:
    sheet = book.create_sheet(_NOT_IN_A_TITLE.sub(" ", title)[:_LONGEST_TITLE].strip())
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    for number, column in enumerate(zip_longest(*rows), 1):
        longest = max(len(cell) if isinstance(cell, str) else 0 for cell in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(60, max(10, longest + 2))
    for row in rows:
        sheet.append([_printed_cell(sheet, cell) for cell in row])


def _printed_cell(sheet: Any, cell: object) -> Any:
    if isinstance(cell, int | Fraction):
        return _number(decimal_text(Fraction(cell), 15).replace(",", ""))
    return _text(sheet, str(cell or "")[: MAX_CELL_CHARACTERS // 7])


def _number(text: str) -> float | str:
    """A time beyond the range of floats stays text."""
    number = float(text)
    return number if 1e-300 < number < 1e300 or text == "0" else text


def _escaped(text: str) -> str:
    return _ILLEGAL.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _text(sheet: Any, text: str) -> Any:
    if text[:1] not in "=+-@#" or not text:
        return _escaped(text) or None
    cell = WriteOnlyCell(sheet, _escaped(text))
    cell.data_type = "s"  # openpyxl would make "=1+1" a formula, and "#N/A" an error
    cell.quotePrefix = True  # and so it stays text when someone edits the cell
    return cell
