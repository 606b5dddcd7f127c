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

from chromasched.formats.names import cell_text
from chromasched.formats.tables.dialect import detect_dialect, is_sep_line
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.numbers import counted

HEAD_ROWS = 1000
_NEEDS_CLEANING = " \t\r\v\f\0'\""
_STORED_DECIMAL = re.compile(r"\d{1,3}\.\d\d[1-9]")
# What a spreadsheet shows, and saves as text, where a formula fails.
ERROR_VALUE = re.compile(r"#(?:N/A|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)")


class UnusableCell(str):
    """A cell that holds an error or an uncalculated formula. It matters only if it is read."""

    place: str
    problem: str

    @classmethod
    def of(cls, text: str, place: str, problem: str) -> UnusableCell:
        cell = cls(text)
        cell.place, cell.problem = place, problem
        return cell

    @property
    def fault(self) -> str:
        return f"{self.place}: {self.problem}"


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

    def column_name(self, column: int) -> str:
        return str(column + 1)

    def rows(self) -> Iterator[Row]:
        """Yield the rows that hold anything, without the empty cells at their ends."""
        for row in self.raw_rows():
            if any(row.cells):
                while not row.cells[-1]:
                    row.cells.pop()
                yield row

    def numbers(self, cells: list[str]) -> list[str]:
        """Spell out a stored 1.234, which unlike a text file's cannot mean thousands."""
        if self.separator:
            return cells
        return [cell + "0" if _STORED_DECIMAL.fullmatch(cell) else cell for cell in cells]

    @property
    def may_be_unusable(self) -> bool:
        return False

    def unusable_cells(self) -> list[tuple[int, int, UnusableCell]]:
        """Return the line, the column and the content of each cell without a value."""
        return [
            (row.line, column, cell)
            for row in (self.raw_rows() if self.may_be_unusable else ())
            for column, cell in enumerate(row.cells)
            if isinstance(cell, UnusableCell)
        ]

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
        data = document.data
        self._has_errors = b"#" in data and bool(re.search(ERROR_VALUE.pattern.encode(), data))

    @property
    def may_be_unusable(self) -> bool:
        return self._has_errors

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
        padding = re.compile(f"[{_NEEDS_CLEANING.replace(self.separator, '')}]").search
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
            elif '"' in line and self.dialect.is_csv:
                cells = self._quoted_record(number, line, lines)
            else:
                cells = self.dialect.split(line.removesuffix("\n"))
            at_top = False
            is_clean = line.isascii() and not padding(line)
            row = Row(number, cells if is_clean else [cell_text(cell) for cell in cells])
            yield self._with_errors_flagged(row) if self._has_errors else row

    def _with_errors_flagged(self, row: Row) -> Row:
        for column, cell in enumerate(row.cells):
            if ERROR_VALUE.fullmatch(cell):
                problem = f"column {column + 1} holds the spreadsheet error {cell}"
                row.cells[column] = UnusableCell.of(cell, self.place(row.line), problem)
        return row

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


def is_total(cell: str) -> bool:
    """Whether this labels the sums under a table."""
    return cell.casefold().rstrip(":") in ("total", "totals", "sum", "grand total", "subtotal")
