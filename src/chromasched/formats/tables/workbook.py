"""The sheets of an xlsx workbook as tables of text."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import openpyxl

from chromasched.formats.messages import quoted, warn
from chromasched.formats.names import cleaned
from chromasched.formats.tables.document import Document, expansion_limit
from chromasched.formats.tables.table import Row, Table
from chromasched.model.errors import InputError, TooLargeError

MAX_SHEET_ROWS = 2**20
# A far-off cell costs a few bytes, but stands for all the empty cells before it.
_FREE_CELLS = 2_000_000
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


class Sheet(Table):
    """`formulas` is the same sheet with its formulas, if some of them have no stored value."""

    def __init__(self, document: Document, values: Any, formulas: Any, most_cells: int):
        super().__init__(document)
        self.sheet = str(values.title)
        self.visible = values.sheet_state == "visible"
        self._values, self._formulas, self._most_cells = values, formulas, most_cells

    def place(self, line: int) -> str:
        return f"{self.name}, sheet {quoted(self.sheet)}, row {line}"

    def source(self, kind: str, *phrases: str) -> str:
        return self.document.source(kind, f"sheet {quoted(self.sheet)}", *phrases)

    def raw_rows(self) -> Iterator[Row]:
        return (Row(line, list(cells)) for line, cells in enumerate(self._texts, 1))

    @cached_property
    def _texts(self) -> list[list[str]]:
        with _refusing_damage(self.name):
            rows = [[_text(cell) for cell in row] for row in self._cells(self._values)]
            formulas = self._uncalculated(rows) if self._formulas is not None else []
        if formulas:
            line, formula = formulas[0]
            warn(
                self.place(line),
                f"the formula {quoted(formula)} has no stored value, and was read as text; "
                "save the workbook from a spreadsheet program to calculate it",
            )
        return rows

    def _cells(self, sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # the declared size is often wrong
        count = 0
        for line, row in enumerate(sheet.iter_rows(), 1):
            count += len(row)
            if line > MAX_SHEET_ROWS or count > self._most_cells:
                raise TooLargeError(
                    f"{self.place(line)}: the sheet spans far more cells than it fills; "
                    "delete the stray cells, or save it as CSV"
                )
            yield row

    def _uncalculated(self, rows: list[list[str]]) -> list[tuple[int, str]]:
        """Fill in the formulas that would otherwise pass for empty cells."""
        found = []
        both = zip(self._cells(self._values), self._cells(self._formulas), strict=True)
        for line, (values, formulas) in enumerate(both, 1):
            for column, (value, formula) in enumerate(zip(values, formulas, strict=True)):
                if formula.data_type == "f" and value.value is None and value.data_type == "n":
                    rows[line - 1][column] = str(getattr(formula.value, "text", formula.value))
                    found.append((line, rows[line - 1][column]))
        return found


def read_sheets(document: Document) -> list[Sheet]:
    with _refusing_damage(document.name):
        size, uncalculated = _inspect(document)
        values = _worksheets(document, data_only=True)
        formulas = _worksheets(document, data_only=False) if uncalculated else [None] * len(values)
    if not values:
        raise InputError(f"{document.name}: the workbook has no sheet with cells")
    return [
        Sheet(document, *pair, _FREE_CELLS + size) for pair in zip(values, formulas, strict=True)
    ]


def _worksheets(document: Document, *, data_only: bool) -> list[Any]:
    content = io.BytesIO(document.data)
    book = openpyxl.load_workbook(content, read_only=True, data_only=data_only, keep_links=False)
    return list(book.worksheets)


def _inspect(document: Document) -> tuple[int, bool]:
    """Refuse bombs. Return the unpacked size, and whether a formula may lack its value."""
    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        names = archive.namelist()
        if "[Content_Types].xml" not in names or not any(n.endswith("workbook.xml") for n in names):
            raise InputError(
                f"{document.name}: this zip archive is not an xlsx workbook; "
                "unpack it, or save it as .xlsx or CSV"
            )
        size = sum(member.file_size for member in archive.infolist())
        limit, refusal = expansion_limit(document.name, len(document.data))
        if size > limit:
            raise TooLargeError(refusal)
        uncalculated = False
        for name in names:
            with archive.open(name) as member:
                content = member.read(archive.getinfo(name).file_size)
            if b"<!ENTITY" in content:
                raise InputError(f"{document.name}: XML with entity definitions is not read")
            uncalculated = uncalculated or _UNCALCULATED.search(content) is not None
    return size, uncalculated


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it would not keep
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged part can fail in any way within openpyxl
        raise InputError(f"{name}: the workbook is damaged or cut short: {quoted(error)}") from None


def _text(cell: Any) -> str:
    """Return a cell as it was typed: 7 and not 7.0, and 007 where the format pads with zeros."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return cleaned(_ESCAPE.sub(_unescaped, value) if "_x" in value else value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer() and value < 1e15):
        shown = cell.number_format
        return str(int(value)).zfill(0 if shown.strip("0") else len(shown))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def _unescaped(escape: re.Match[str]) -> str:
    """Only control characters and the underscore are escaped; the rest is a name as typed."""
    code = int(escape[1], 16)
    return chr(code) if code < 0x20 or code in (0x5F, 0xFFFE, 0xFFFF) else escape[0]
