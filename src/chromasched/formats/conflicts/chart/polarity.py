"""Charts that mark what is compatible, and so mean the opposite of what they seem to."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from chromasched.formats.conflicts.chart.grid import Grid, GridJobs, in_one_triangle
from chromasched.formats.conflicts.marks import BLANK, ZERO, kind_of
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.tables.table import Row, Table
from chromasched.model.arrays import Flags, Ints
from chromasched.model.errors import InputError
from chromasched.model.numbers import counted

_AFFIRMING = ("1", "yes", "y", "+", "\u2713", "\u2714")
_SPEAKS_OF_COMPATIBILITY = re.compile(r"(?i)\b(compatib|allowed|permitted|together|can share)")
_SPEAKS_OF_CONFLICT = re.compile(
    r"(?i)^(?!.*\b0 ?[=:]).*(incompatib|conflict|clash|apart|not\b|never|forbidden)"
)


def with_blanks_marked(table: Table, grid: Grid, jobs: GridJobs, asked: tuple[str, ...]) -> Grid:
    """Fill the empty cells if they are asked for: as `blank`, or as 0 in a chart without zeros."""
    kinds = set(map(kind_of, asked))
    if BLANK not in kinds and kinds != {ZERO}:
        return grid
    blanks = _blanks(grid, jobs)
    if BLANK not in kinds and ZERO in grid.kinds:
        if blanks.any():
            cells = counted(int(blanks.sum()), "empty cell")
            warn(table.name, f"{cells} gave no conflict; to count them, pass --marks 0,{BLANK}")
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
    if len(diagonal) == 1 and on_diagonal.sum() == full > 1 and others <= diagonal:
        mark = marks.spellings[min(diagonal)]
        opposite = ZERO if ZERO in grid.kinds or kind_of(mark) == "1" else BLANK
        message = (
            f"the whole diagonal is marked {quoted(mark)}, which suggests that this means "
            f"'compatible'; if so, pass --marks {opposite}, and if it means a conflict, "
            f"--marks {mark}"
        )
        # A sparse table of ones is as likely an adjacency matrix with its diagonal set.
        is_sparse = 2 * (meant & ~on_diagonal).sum() < full * (full - 1) // (1 + grid.is_triangle)
        doubtful = kind_of(mark) == "1" and is_sparse and not _praising_caption(table, grid)
        if kind_of(mark) in _AFFIRMING and (grid.row_labels or grid.column_labels) and not doubtful:
            raise InputError(f"{table.name}: {message}")
        warn(table.name, f"{quoted(mark)} was read as a conflict, but {message}")
    elif len(others) == 1 and kind_of(mark := marks.spellings[min(others)]) in _AFFIRMING:
        if caption := _praising_caption(table, grid):
            warn(
                table.name,
                f"{quoted(mark)} was read as a conflict, but {quoted(caption)} suggests that it "
                f"means 'compatible'; if so, pass --marks {ZERO if ZERO in grid.kinds else BLANK}, "
                f"and if not, --marks {mark}",
            )
    elif len(others) > 1 and size > 2 and _relates_all(ends[meant & ~on_diagonal], size):
        values = listed((marks.spellings[kind] for kind in sorted(others)), 8)
        warn(
            table.name,
            f"every pair was read as a conflict, as none is empty or 0; if the numbers ({values}) "
            "are ratings, pass --marks with each one that means a conflict",
        )


def _praising_caption(table: Table, grid: Grid) -> str:
    """Return a title, corner, legend or sheet name that speaks only of what goes together."""
    labels, lines = set(grid.column_labels or ()), set(grid.lines)
    around = (row for row in table.head if row.line not in lines)
    texts = [" ".join(c for c in row.cells if c and c not in labels) for row in around]
    texts.append(table.sheet)
    if any(map(_SPEAKS_OF_CONFLICT.search, texts)):
        return ""
    return next(filter(_SPEAKS_OF_COMPATIBILITY.search, texts), "")


def _relates_all(pairs: Ints, size: int) -> bool:
    count = size * (size - 1) // 2
    return len(pairs) >= count == len(np.unique(pairs.min(axis=1) * size + pairs.max(axis=1)))
