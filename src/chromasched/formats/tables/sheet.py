"""A sheet of any kind of workbook as a table of text, with its merged cells filled in."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from chromasched.formats.messages import quoted
from chromasched.formats.names import cleaned
from chromasched.formats.tables.document import Document, expansion_limit
from chromasched.formats.tables.table import ERROR_VALUE, Row, Table, UnusableCell
from chromasched.model.errors import InputError, InputWarning, TooLargeError
from chromasched.model.numbers import counted

MAX_SHEET_ROWS = 2**20
# A far-off cell costs a few bytes, but stands for all the empty cells before it.
FREE_CELLS = 2_000_000


class Merged(NamedTuple):
    """A range of cells, counted from 0, that shows the value of its first."""

    rows: range
    columns: range


class Content(NamedTuple):
    rows: list[list[str]]
    merged: list[Merged]


class Sheet(Table):
    """`load` is called once, if the sheet is looked at. `size` is the workbook's, unpacked."""

    def __init__(
        self,
        document: Document,
        name: str,
        visible: bool,
        size: int,
        load: Callable[[Sheet], Content],
    ):
        super().__init__(document)
        self.sheet, self.visible = name, visible
        self._load, self._most_cells = load, FREE_CELLS + size
        self._cells = self._filled_ranges = 0
        self._has_unusable = False

    def place(self, line: int) -> str:
        return f"{self.name}, sheet {quoted(self.sheet)}, row {line}"

    def source(self, kind: str, *phrases: str) -> str:
        filled = f"{counted(self._filled_ranges, 'merged range')} filled" * bool(
            self._filled_ranges
        )
        return self.document.source(kind, f"sheet {quoted(self.sheet)}", *phrases, filled)

    def column_name(self, column: int) -> str:
        return _column_letters(column)

    def raw_rows(self) -> Iterator[Row]:
        return (Row(line, list(cells)) for line, cells in enumerate(self._texts, 1))

    @property
    def may_be_unusable(self) -> bool:
        return bool(self._texts) and self._has_unusable

    def count_cells(self, line: int, cells: int) -> None:
        """Account for cells before they are made, and refuse a sheet that is mostly empty."""
        self._cells += cells
        if line > MAX_SHEET_ROWS or self._cells > self._most_cells:
            raise TooLargeError(
                f"{self.place(line)}: the sheet spans far more cells than it fills; "
                "delete the stray cells, or save it as CSV"
            )

    def text_cell(self, row: int, column: int, text: str) -> str:
        """An error stays one when it is pasted as a value."""
        text = cleaned(text)
        is_error = text[:1] == "#" and ERROR_VALUE.fullmatch(text)
        return self.error_cell(row, column, text) if is_error else text

    def error_cell(self, row: int, column: int, error: str) -> str:
        return self._unusable(row, column, error, f"holds the spreadsheet error {error}")

    def uncalculated_cell(self, row: int, column: int, formula: str) -> str:
        """It stands in the table as 0, so that a chart of such cells is still seen as one."""
        named = f"the formula {quoted(formula)}" if formula else "a formula"
        problem = (
            f"holds {named}, which was never calculated; "
            "open the workbook in a spreadsheet program, recalculate it and save it"
        )
        return self._unusable(row, column, "0", problem)

    def _unusable(self, row: int, column: int, text: str, problem: str) -> str:
        self._has_unusable = True
        address = f"{_column_letters(column)}{row + 1}"
        return UnusableCell.of(text, self.place(row + 1), f"cell {address} {problem}")

    @cached_property
    def _texts(self) -> list[list[str]]:
        with refusing_damage(self.name):
            rows, merged = self._load(self)
        if merged:
            self._fill(rows, merged)
        return rows

    def _fill(self, rows: list[list[str]], merged: list[Merged]) -> None:
        """Give a merged range's value to each row and column that it covers.

        A title or a heading that merely spreads over the table keeps its one cell.
        """
        own = [len(cells) - cells.count("") for cells in rows]
        starts = [next((at for at, cell in enumerate(cells) if cell), 0) for cells in rows]
        top_of: dict[int, int] = {}
        for row, cells in enumerate(rows):
            top_of.update((at, row) for at, cell in enumerate(cells) if cell and at not in top_of)
        for lines, columns in merged:
            top, left = lines.start, columns.start
            value = Row(0, rows[top]).cell(left) if top < len(rows) else ""
            if not value:
                continue
            self.count_cells(top + 1, len(lines[: len(rows)]) + len(columns))
            headed = [at for at in columns if top_of.get(at, top) < top]
            if len(value) == 1 and own[top] > 1:
                across = [at for at in columns if at in top_of]
            else:
                across = headed if starts[top] < left and left in headed else [left]
            down = [top, *(row for row in lines[1 : len(rows) - top] if own[row])]
            self.count_cells(top + 1, len(down) * len(across))
            self._filled_ranges += len(down) * len(across) > 1
            for row in down:
                if (missing := across[-1] + 1 - len(rows[row])) > 0:
                    self.count_cells(row + 1, missing)
                    rows[row] += [""] * missing
                for at in across:
                    rows[row][at] = value


def _column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        column, last = divmod(column, 26)
        letters, column = chr(ord("A") + last) + letters, column - 1
    return letters


def number_text(value: float, digits: int = 0) -> str:
    """Return a number as it was typed: 7 and not 7.0, and 007 where it is shown with `digits`."""
    if isinstance(value, int) or (value.is_integer() and value < 1e15):
        return str(int(value)).zfill(digits)
    return str(value)


def time_text(seconds: float) -> str:
    """Return a stored time as h:mm:ss, to the millisecond, however the cell displays it."""
    whole, thousandths = divmod(round(abs(seconds) * 1000), 1000)
    clock = f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"
    return "-" * (seconds < 0) + clock + f".{thousandths:03}".rstrip("0").rstrip(".")


def is_time_format(number_format: str) -> bool:
    """Whether a format shows a time without a date. Its number is then a count of days."""
    codes = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]|am/pm', "", number_format.lower())
    return re.search("[hs]", codes) is not None and re.search("[dyg]", codes) is None


def encrypted(name: str) -> InputError:
    return InputError(f"{name}: the workbook is encrypted; save it without a password")


def padded_digits(number_format: str) -> int:
    return 0 if number_format.strip("0") else len(number_format)


def zip_parts(document: Document) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each part of a zipped workbook, refusing bombs."""
    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        limit, refusal = expansion_limit(document.name, len(document.data))
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise TooLargeError(refusal)
        for name in archive.namelist():
            with archive.open(name) as member:
                content = member.read(archive.getinfo(name).file_size)
            if b"<!ENTITY" in content:
                raise InputError(f"{document.name}: XML with entity definitions is not read")
            yield name, content


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles that it would not keep.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, MemoryError, InputWarning):
        raise
    except Exception as error:  # a damaged part can fail in any way within a library
        raise InputError(f"{name}: the workbook is damaged or cut short: {quoted(error)}") from None
