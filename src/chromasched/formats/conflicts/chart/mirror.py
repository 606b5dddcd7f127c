"""Compare the two halves of a chart, and name the cells that disagree."""

from __future__ import annotations

import numpy as np

from chromasched.formats.advice import AS_MATRIX, UnclearError
from chromasched.formats.conflicts.chart.grid import Grid, GridJobs, in_one_triangle
from chromasched.formats.messages import quoted, warn
from chromasched.formats.options import ADJACENCY, ReadOptions
from chromasched.formats.tables.table import Row, Table
from chromasched.model.arrays import Ints

_CELLS_NAMED = 5


def check_mirror(
    table: Table, grid: Grid, jobs: GridJobs, marked: Ints, edges: Ints, options: ReadOptions
) -> str:
    """Name the conflicts that the opposite cell denies, and return a phrase for the shape."""
    row_of, column_of = (np.full(len(jobs.labels), -1) for _ in range(2))
    row_of[jobs.of_row] = np.arange(len(jobs.of_row))
    column_of[jobs.of_column] = np.arange(len(jobs.of_column))

    def with_opposite_cell(pairs: Ints) -> Ints:
        first, second = pairs.T
        opposed = (first != second) & (row_of[second] >= 0) & (column_of[first] >= 0)
        return pairs.compress(opposed, axis=0)

    marked, edges = with_opposite_cell(marked), with_opposite_cell(edges)
    first, second = edges.T
    lonely = edges[~np.isin(second * len(row_of) + first, first * len(row_of) + second)]
    if len(lonely) and (in_one_triangle(*marked.T) or _other_half_is_void(grid)):
        return "one triangle"
    unequal = _unequal_marks(grid, jobs, edges) if options.marks else edges[:0]
    if not len(lonely) and not len(unequal):
        return ""
    disputed = np.concatenate((lonely, unequal))

    def cell(row: int, column: int) -> str:
        mark = Row(0, grid.cells[row_of[row]]).cell(column_of[column])
        place = f"row {jobs.labels[row]!r:.60}, column {jobs.labels[column]!r:.60}"
        return f"{place} is {quoted(mark) if mark else 'empty'}"

    cells = [f"{cell(u, v)} but {cell(v, u)}" for u, v in disputed[:_CELLS_NAMED].tolist()]
    more = f"; and {len(disputed) - len(cells):,} more" if len(disputed) > len(cells) else ""
    fault = f"cells disagree across the diagonal: {'; '.join(cells)}{more}"
    if len(lonely) and not jobs.confirmed and options.matrix != ADJACENCY:
        raise UnclearError(table.name, fault, *AS_MATRIX)
    warn(table.name, f"{fault}; each such pair was read as a conflict")
    return "not symmetric"


def _unequal_marks(grid: Grid, jobs: GridJobs, edges: Ints) -> Ints:
    """Return the pairs that conflict by one mark on one side, and by another on the other."""
    rows, columns, kinds, _ = grid.marks
    cells = zip(jobs.of_row[rows].tolist(), jobs.of_column[columns].tolist(), strict=True)
    kind_at = dict(zip(cells, kinds.tolist(), strict=True))
    pairs = dict.fromkeys(map(tuple, edges.tolist()))
    unequal = [
        (u, v)
        for u, v in pairs
        if u < v and (v, u) in pairs and kind_at.get((u, v)) != kind_at.get((v, u))
    ]
    return np.array(unequal, np.int64).reshape(-1, 2)


def _other_half_is_void(grid: Grid) -> bool:
    """Whether one triangle is filled with one sign, such as a dash, that the other never uses."""
    rows, columns, kinds, _ = grid.marks
    for half, other in ((rows < columns, rows > columns), (rows > columns, rows < columns)):
        full = grid.is_square and half.sum() == grid.width * (grid.width - 1) // 2 > 1
        if full and len(set(kinds[half].tolist())) == 1 and kinds[half][0] not in kinds[other]:
            return True
    return False
