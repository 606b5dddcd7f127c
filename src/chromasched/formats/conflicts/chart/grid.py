"""The cells of a chart with its labels taken off, and the marks in them."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chromasched.formats.conflicts.marks import ZERO, kind_of
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Row
from chromasched.model.arrays import Ints


class Marks(NamedTuple):
    """The cell at `rows[i]`, `columns[i]` holds `spellings[kinds[i]]`."""

    rows: Ints
    columns: Ints
    kinds: Ints
    spellings: list[str]


@dataclass
class Grid:
    """Rows may be short. `row_labels[i]` holds all label cells of row i, the main one first."""

    cells: list[list[str]]
    lines: list[int]
    width: int
    row_labels: list[list[str]] | None = None
    column_labels: list[str] | None = None
    phrases: list[str] = field(default_factory=list)
    # The header of a labelled chart, and the columns that hold its labels and marks.
    header: Row | None = None
    read_columns: list[int] = field(default_factory=list)

    @property
    def is_square(self) -> bool:
        return len(self.cells) == self.width

    @cached_property
    def kinds(self) -> set[str]:
        """The kinds of cell, with zero and without the empty one."""
        return {kind_of(cell) for cell in set().union(*self.cells) if cell}

    @cached_property
    def marks(self) -> Marks:
        return self.find_marks(with_zeros=False)

    def find_marks(self, *, with_zeros: bool) -> Marks:
        spelling_of: dict[str, str] = {}
        for cell in sorted(set().union(*self.cells)):
            if cell and (with_zeros or kind_of(cell) != ZERO):
                spelling_of.setdefault(kind_of(cell), cell)
        number_of = {kind: number for number, kind in enumerate(spelling_of)}
        code_of = {
            cell: number_of[kind_of(cell)]
            for cell in set().union(*self.cells)
            if kind_of(cell) in number_of
        }
        rows, columns, kinds = array("q"), array("q"), array("q")
        for row, cells in enumerate(self.cells):
            marked = [column for column, cell in enumerate(cells) if cell in code_of]
            rows.extend([row] * len(marked))
            columns.extend(marked)
            kinds.extend([code_of[cells[column]] for column in marked])
        return Marks(np.array(rows), np.array(columns), np.array(kinds), [*spelling_of.values()])

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether each mark has the same mark opposite."""
        rows, columns, kinds, _ = self.marks
        mirrored = np.lexsort((rows, columns))
        pairs = ((rows, columns), (columns, rows), (kinds, kinds))
        return self.is_square and all(np.array_equal(a, b[mirrored]) for a, b in pairs)

    @property
    def is_triangle(self) -> bool:
        return self.is_square and in_one_triangle(self.marks.rows, self.marks.columns)

    @property
    def has_empty_diagonal(self) -> bool:
        return not (self.marks.rows == self.marks.columns).any()

    @property
    def is_binary(self) -> bool:
        return self.kinds <= {ZERO, "1"}

    @property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.kinds))

    @property
    def blank_share(self) -> float:
        """The share of the cells that are empty or zero."""
        return 1 - len(self.marks.rows) / max(1, len(self.cells) * self.width)


@dataclass
class GridJobs:
    """Row i of a grid is job `of_row[i]`. `confirmed` if the labels show rows to be columns."""

    labels: Sequence[Hashable]
    of_row: Ints
    of_column: Ints
    confirmed: bool = False
    aliases: dict[str, int] = field(default_factory=dict)


def in_one_triangle(rows: Ints, columns: Ints) -> bool:
    return not (rows < columns).any() or not (rows > columns).any()


def label_key(label: str) -> str:
    """What must agree for a row and a column to bear the same label."""
    return " ".join(label.casefold().replace(",", ".").split())
