"""Charts that mark what is compatible, and so mean the opposite of what they seem to."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from chromasched.formats.advice import Choice, UnclearError, choice, doubt
from chromasched.formats.conflicts.chart.grid import Grid, GridJobs, in_one_triangle
from chromasched.formats.conflicts.marks import (
    BLANK,
    HARMLESS,
    ZERO,
    kind_of,
    praising,
    speaks_of_conflict,
)
from chromasched.formats.messages import listed, quoted
from chromasched.formats.tables.table import Row, Table
from chromasched.model.arrays import Flags, Ints
from chromasched.model.numbers import counted

_TICKS = ("\u2713", "\u2714", "\u2705", "\u2611", "\u221a")
_AFFIRMING = ("1", "yes", "y", "+", *_TICKS)


def with_blanks_marked(table: Table, grid: Grid, jobs: GridJobs, asked: tuple[str, ...]) -> Grid:
    """Fill the empty cells if they are asked for: as `blank`, or as 0 in a chart without zeros."""
    kinds = set(map(kind_of, asked))
    if BLANK not in kinds and kinds != {ZERO}:
        return grid
    blanks = _blanks(grid, jobs)
    if BLANK not in kinds and ZERO in grid.kinds:
        if blanks.any():
            cells = counted(int(blanks.sum()), "empty cell")
            doubt(
                table.name, f"{cells} gave no conflict", choice("they count", marks=(ZERO, BLANK))
            )
        return grid
    mark = BLANK if BLANK in kinds else ZERO
    rows = (Row(0, cells) for cells in grid.cells)
    filled = [
        [mark if blank else row.cell(column) for column, blank in enumerate(flags)]
        for row, flags in zip(rows, blanks.tolist(), strict=True)
    ]
    return replace(grid, cells=filled)


def _blanks(grid: Grid, jobs: GridJobs) -> Flags:
    """Flag the empty cells, but for the diagonal and for a triangle that is not used."""
    rows, columns, _, _ = grid.find_marks(with_zeros=True)
    side = np.sign(jobs.of_row[:, None] - jobs.of_column[None, :])
    blanks: Flags = side != 0
    blanks[rows, columns] = False
    used = side[rows, columns]
    if used.any() and in_one_triangle(jobs.of_row[rows], jobs.of_column[columns]):
        has_opposite = np.isin(jobs.of_row, jobs.of_column)[:, None]
        has_opposite = has_opposite & np.isin(jobs.of_column, jobs.of_row)[None, :]
        blanks &= (side == used[used != 0][0]) | ~has_opposite
    return blanks


def check_polarity(table: Table, grid: Grid, jobs: GridJobs, ends: Ints, meant: Flags) -> None:
    """Name the signs that the marks in `ends[meant]`, which nobody chose, are no conflicts."""
    size, marks = len(jobs.labels), grid.marks
    on_diagonal = meant & (ends[:, 0] == ends[:, 1])
    diagonal, others = (set(marks.kinds[at].tolist()) for at in (on_diagonal, meant & ~on_diagonal))
    full = len(np.intersect1d(jobs.of_row, jobs.of_column))
    pairs = ends[meant & ~on_diagonal]
    if len(diagonal) == 1 and on_diagonal.sum() == full > 1 and others <= diagonal:
        is_sparse = 2 * len(pairs) < full * (full - 1) // (1 + grid.is_triangle)
        _check_full_diagonal(table, grid, jobs, marks.spellings[min(diagonal)], is_sparse)
    elif len(others) == 1:
        _check_only_mark(table, grid, jobs, marks.spellings[min(others)], pairs)
    elif others and size > 2 and _relates_all(pairs, size):
        values = listed((marks.spellings[kind] for kind in sorted(others)), 8)
        lowest = min((marks.spellings[kind] for kind in others), key=lambda m: float(kind_of(m)))
        doubt(
            table.name,
            f"every pair was read as a conflict, as none is empty or 0, but the numbers ({values}) "
            "may be ratings",
            choice("only the lowest means a conflict", marks=(lowest,)),
            *[choice("all do", marks=tuple(marks.spellings[kind] for kind in sorted(others)))]
            * (len(others) <= 8),
        )


def _check_full_diagonal(
    table: Table, grid: Grid, jobs: GridJobs, mark: str, is_sparse: bool
) -> None:
    opposite = ZERO if ZERO in grid.kinds or kind_of(mark) == "1" else BLANK
    fault = (
        f"the whole diagonal is marked {quoted(mark)}, which suggests that this means 'compatible'"
    )
    of_conflict, praise = _captions(table, grid)
    # Ones that are few, or whose rows are only numbered, are as likely an adjacency matrix.
    doubtful = kind_of(mark) == "1" and (is_sparse or not _is_named(jobs)) and not praise
    labelled = grid.row_labels or grid.column_labels
    if kind_of(mark) in _AFFIRMING and labelled and not doubtful and not of_conflict:
        raise UnclearError(table.name, fault, *_either(mark, opposite))
    doubt(
        table.name, f"{quoted(mark)} was read as a conflict, but {fault}", *_either(mark, opposite)
    )


def _check_only_mark(table: Table, grid: Grid, jobs: GridJobs, mark: str, pairs: Ints) -> None:
    of_conflict, praise = _captions(table, grid)
    size, kind = len(jobs.labels), kind_of(mark)
    if of_conflict or kind in HARMLESS:
        return
    if size > 2 and _is_named(jobs) and _relates_all(pairs, size):
        doubt(
            table.name,
            f"every pair is marked {quoted(mark)}, and was read as a conflict; if the chart marks "
            "what is compatible, it holds no conflicts",
            choice("it means a conflict", marks=(mark,)),
        )
        return
    if kind not in _AFFIRMING:  # under "Compatibility chart", X is a conflict unless it is defined
        defined = re.compile(rf"(?i)(?<!\w){re.escape(mark)}(?!\w)")
        praise = list(filter(defined.search, praise))
    if kind in _TICKS or praise:
        sign = quoted(praise[0]) if praise else "a tick"
        doubt(
            table.name,
            f"{quoted(mark)} was read as a conflict, but {sign} suggests that it means "
            "'compatible'",
            *_either(mark, ZERO if ZERO in grid.kinds else BLANK),
        )


def _either(mark: str, opposite: str) -> tuple[Choice, Choice]:
    return choice("it does", marks=(opposite,)), choice("it means a conflict", marks=(mark,))


def _is_named(jobs: GridJobs) -> bool:
    """Whether the labels do more than count the rows, as those of a program's matrix do."""
    counts = ([str(start + n) for n in range(len(jobs.labels))] for start in (0, 1))
    return list(map(str, jobs.labels)) not in counts


def _captions(table: Table, grid: Grid) -> tuple[bool, list[str]]:
    """Return whether a title, corner or legend speaks of conflicts, and those that praise."""
    labels, lines = set(grid.column_labels or ()), set(grid.lines)
    around = (row for row in table.head if row.line not in lines)
    texts = [" ".join(c for c in row.cells if c and c not in labels) for row in around]
    # A sheet may be called "Conflicts" whichever way its marks go.
    return any(map(speaks_of_conflict, texts)), praising(texts, table.sheet)


def _relates_all(pairs: Ints, size: int) -> bool:
    count = size * (size - 1) // 2
    return len(pairs) >= count == len(np.unique(pairs.min(axis=1) * size + pairs.max(axis=1)))
