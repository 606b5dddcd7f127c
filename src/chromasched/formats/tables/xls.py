"""The sheets of a workbook in the binary format of Excel 97 to 2003."""

from __future__ import annotations

import io
from functools import partial
from typing import Any

import xlrd

from chromasched.formats.tables.document import Document
from chromasched.formats.tables.sheet import (
    Content,
    Merged,
    Sheet,
    encrypted,
    is_time_format,
    number_text,
    padded_digits,
    time_text,
)
from chromasched.model.errors import InputError

# xlwt cannot calculate, and stores an empty text for every formula. This is its user name.
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00None  "


def read_sheets(document: Document) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=document.data,
            formatting_info=True,
            ragged_rows=True,
            logfile=io.StringIO(),  # it would print its remarks
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise encrypted(document.name) from None
        raise InputError(
            f"{document.name}: this is a very old Excel file, or no workbook; "
            "save it as .xlsx or CSV"
        ) from None
    size = len(document.data)
    return [
        Sheet(document, each.name, not each.visibility, size, partial(_content, book, each))
        for each in book.sheets()
    ]


def _content(book: Any, cells: Any, sheet: Sheet) -> Content:
    rows, is_stale = [], _XLWT_SIGNATURE in sheet.document.data
    for row in range(cells.nrows):
        sheet.count_cells(row + 1, cells.row_len(row))
        line = enumerate(cells.row(row))
        rows.append([_text(book, is_stale, sheet, row, at, cell) for at, cell in line])
    return Content(rows, [Merged(range(a, b), range(c, d)) for a, b, c, d in cells.merged_cells])


def _text(book: Any, is_stale: bool, sheet: Sheet, row: int, column: int, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        if not cell.value and is_stale:
            return sheet.uncalculated_cell(row, column, "")
        return sheet.text_cell(row, column, cell.value)
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        shown = (style and style.format_str) or ""
        if is_time_format(shown) or (cell.ctype == xlrd.XL_CELL_DATE and cell.value < 1):
            return time_text(cell.value * 86_400)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return number_text(cell.value, padded_digits(shown))
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value)).upper()
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return sheet.error_cell(row, column, xlrd.error_text_from_code.get(cell.value, "#N/A"))
    return ""
