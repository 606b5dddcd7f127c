"""The sheets of an OpenDocument spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from chromasched.formats.tables.document import Document
from chromasched.formats.tables.sheet import (
    Content,
    Merged,
    Sheet,
    number_text,
    time_text,
    zip_parts,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_MOST_SPACES = 100
_ERROR = re.compile(r"Err:\d+|#[A-Z].*")
_TIME = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?")


def read_sheets(document: Document) -> list[Sheet]:
    content = dict(zip_parts(document))["content.xml"]
    root = fromstring(content)
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    return [
        Sheet(
            document,
            table.get(f"{_TABLE}name", ""),
            table.get(f"{_TABLE}style-name", "") not in hidden,
            len(content),
            partial(_content, table),
        )
        for table in root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _content(table: Element, sheet: Sheet) -> Content:
    """Empty rows and cells are repeated up to the sheet's edge, so they are made only if needed."""
    rows: list[list[str]] = []
    merged = []
    row = 0
    for element in table.iter(f"{_TABLE}table-row"):
        cells: list[str] = []
        spans = []
        for column, repeats, cell in _cells(element):
            if text := _text(sheet, row, column, cell):
                sheet.count_cells(row + 1, column + repeats - len(cells))
                cells += [""] * (column - len(cells)) + [text] * repeats
                size = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                spans += [(column, *size)] * (size != (1, 1))
        copies = _count(element, "rows-repeated")
        if cells:
            sheet.count_cells(row + copies, (copies - 1) * len(cells))
            rows += [[] for _ in range(row - len(rows))] + [list(cells) for _ in range(copies)]
            merged += [
                Merged(range(top, top + height), range(column, column + width))
                for column, height, width in spans
                for top in range(row, row + copies)
            ]
        row += copies
    return Content(rows, merged)


def _cells(row: Element) -> Iterator[tuple[int, int, Element]]:
    """Yield each cell that no merged range covers, with its column and its number of copies."""
    column = 0
    for cell in row:
        repeats = _count(cell, "columns-repeated")
        if cell.tag == f"{_TABLE}table-cell":
            yield column, repeats, cell
        column += repeats


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", "1")))


def _text(sheet: Sheet, row: int, column: int, cell: Element) -> str:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    paragraphs = cell.findall(f"{_TEXT}p")
    shown = "\n".join(map(_plain, paragraphs))
    if cell.get(f"{_CALC}value-type") == "error" or (formula and _ERROR.fullmatch(shown)):
        return sheet.error_cell(row, column, shown)
    stored = any(name.startswith(_OFFICE) and name.endswith("value") for name in cell.attrib)
    if formula and not paragraphs and not stored:
        return sheet.uncalculated_cell(row, column, formula.removeprefix("of:"))
    if kind in ("float", "percentage", "currency"):
        value = float(cell.attrib[f"{_OFFICE}value"])
        return number_text(value, len(shown) if shown.isdecimal() else 0)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", shown).upper()
    if kind == "time" and (time := _TIME.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        parts = zip(time.groups("0")[1:], (86_400, 3600, 60, 1), strict=True)
        seconds = sum(float(amount) * length for amount, length in parts)
        return time_text(-seconds if time[1] else seconds)
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown).replace("T", " ").removesuffix(" 00:00:00")
    return sheet.text_cell(row, column, cell.get(f"{_OFFICE}string-value") or shown)


def _plain(paragraph: Element) -> str:
    for part in paragraph.iter():
        if part.tag in _SPACES:
            part.text = _SPACES[part.tag] * min(int(part.get(f"{_TEXT}c", "1")), _MOST_SPACES)
    return "".join(paragraph.itertext())
