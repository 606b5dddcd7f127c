"""Rows of clean text cells, from a text file or a sheet. Every tabular reader starts here."""

from __future__ import annotations

import csv
import io
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from chromasched.formats.messages import listed, quoted
from chromasched.formats.names import cell_text
from chromasched.formats.tables.dialect import detect_dialect, is_sep_line
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.numbers import counted

HEAD_ROWS = 1000


class UnusableCell(str):
    """A cell that holds an error or an uncalculated formula. It matters only if it is read."""

    fault: str

    @classmethod
    def of(cls, text: str, fault: str) -> UnusableCell:
        cell = cls(text)
        cell.fault = fault
        return cell


def usable(cell: str) -> str:
    if isinstance(cell, UnusableCell):
        raise InputError(cell.fault)
    return cell


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class Table(ABC):
    """`separator` is empty for a sheet, and `sheet` is empty for a text file."""

    separator = ""
    sheet = ""

    def __init__(self, document: Document):
        self.document = document
        self.name = document.name

    @abstractmethod
    def raw_rows(self) -> Iterator[Row]:
        """Yield the rows as they stand, with their empty cells. Comments are left out."""

    @abstractmethod
    def place(self, line: int) -> str:
        """Name a row in a message."""

    @abstractmethod
    def source(self, kind: str, *phrases: str) -> str:
        """Say how the table was read."""

    def rows(self) -> Iterator[Row]:
        """Yield the rows that hold anything, without the empty cells at their ends."""
        for row in self.raw_rows():
            if any(row.cells):
                while not row.cells[-1]:
                    row.cells.pop()
                yield row

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which the layout is worked out."""
        return list(islice(self.rows(), HEAD_ROWS))


class TextTable(Table):
    def __init__(self, document: Document):
        super().__init__(document)
        self.dialect = detect_dialect(document)
        self.separator = self.dialect.separator
        self.comment_lines: set[int] = set()

    def place(self, line: int) -> str:
        return self.document.place(line)

    def source(self, kind: str, *phrases: str) -> str:
        comments = len(self.comment_lines)
        skipped = f"{counted(comments, 'comment line')} skipped" if comments else ""
        return self.document.source(kind, self.dialect.description, *phrases, skipped)

    def raw_rows(self) -> Iterator[Row]:
        text = io.TextIOWrapper(io.BytesIO(self.document.data), "utf-8", newline="\n")
        lines = enumerate(text, 1)
        at_top = True
        for number, line in lines:
            if line.isspace() and self.separator not in line.replace(" ", ""):
                continue
            if number > 2 * HEAD_ROWS and not line.strip(self.separator + "\n"):
                continue  # a spreadsheet may save a million rows of bare separators
            if self.dialect.is_comment(line):
                cells = self.dialect.commented_header(line) if at_top else None
                if cells is None:
                    self.comment_lines.add(number)
                    continue
            elif (at_top and is_sep_line(line)) or self._is_rule(line):
                continue
            elif '"' in line and not self.dialect.spaced:
                cells = self._quoted_record(number, line, lines)
            else:
                cells = self.dialect.split(line.removesuffix("\n"))
            at_top = False
            yield Row(number, [cell_text(cell) for cell in cells])

    def _is_rule(self, line: str) -> bool:
        """Whether this is the line under the header of a Markdown table."""
        return self.separator == "|" and "---" in line and not line.strip("-|:+ \n")

    def _quoted_record(self, number: int, line: str, rest: Iterator[tuple[int, str]]) -> list[str]:
        """Read a record with quotes, which may run over several lines."""
        taken = [line]
        unclosed = f"{self.place(number)}: a quotation mark is opened and not closed"

        def record_lines() -> Iterator[str]:
            yield line
            for _, following in rest:
                taken.append(following)
                yield following
            raise InputError(unclosed)

        try:
            cells = next(
                csv.reader(record_lines(), delimiter=self.separator, skipinitialspace=True)
            )
            if len(taken) > 1:  # two stray quotes would otherwise swallow the rows between them
                tight = [re.sub(r'" +', '"', part) for part in taken]
                next(
                    csv.reader(tight, delimiter=self.separator, skipinitialspace=True, strict=True)
                )
        except csv.Error:
            too_long = f"{self.place(number)}: a cell is too long for a name"
            raise InputError(unclosed if len(taken) > 1 else too_long) from None
        return cells


def tables_of(document: Document, sheet: str | int | None = None) -> list[Table]:
    """Return a text file's table, or a workbook's visible sheets, or the sheet asked for."""
    if not document.is_workbook:
        return [TextTable(document)]
    from chromasched.formats.tables.workbook import read_sheets

    sheets = read_sheets(document)
    if sheet is None:
        return [table for table in sheets if table.visible] or [*sheets]
    by_name = [table for table in sheets if table.sheet.casefold() == str(sheet).casefold()]
    by_number = [table for number, table in enumerate(sheets, 1) if str(number) == str(sheet)]
    if not by_name and not by_number:
        names = listed((quoted(table.sheet) for table in sheets), 10)
        raise InputError(f"{document.name}: there is no sheet {quoted(sheet)}; it has {names}")
    return [(by_name or by_number)[0]]


def is_total(cell: str) -> bool:
    """Whether this labels the sums under a table."""
    return cell.casefold().rstrip(":") in ("total", "totals", "sum", "grand total", "subtotal")
