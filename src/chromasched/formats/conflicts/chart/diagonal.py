"""Recognise a chart by its diagonal, which holds a dash in every cell or else the labels."""

from __future__ import annotations

from chromasched.formats.conflicts.chart.grid import Grid
from chromasched.formats.conflicts.chart.marks import FILLERS
from chromasched.formats.conflicts.chart.plain import are_labels, described, grid_of, holds_marks
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Row

_MOST_TITLE_ROWS = 6


def with_void_diagonal(rows: list[Row], *, header: bool | None) -> Grid | None:
    """Find a chart with dashes down its diagonal, and labels on one side or none."""
    width = len(rows[-1].cells)  # the last row ends on the diagonal
    for margin in (0, 1):
        size = width - margin
        if not 2 < size <= len(rows):
            continue
        above, body = rows[:-size], rows[-size:]
        diagonal = {row.cell(margin + at).casefold() for at, row in enumerate(body)}
        if len(diagonal) > 1 or not diagonal <= FILLERS:
            continue
        grid = grid_of([Row(row.line, row.cells[margin:]) for row in body], size)
        names = [row.cells[0] for row in body]
        if margin and are_labels(names):
            grid.row_labels, side = [[name] for name in names], "labels at the left"
        elif margin:
            continue
        elif header is not False and above and _labels_all(above[-1], size):
            grid.column_labels, side = above.pop().cells, "labels above"
        elif header or (_labels_all(body[0], size) and are_labels(names)):
            continue  # the first dash may be the corner between the labels
        else:
            side = "no labels"
        titled = len(above) <= _MOST_TITLE_ROWS and all(map(_is_title, above))
        if titled and max(map(len, grid.cells)) == size and holds_marks(grid):
            return described(grid, side)
    return None


def with_labels_on_diagonal(rows: list[Row]) -> Grid | None:
    """Find a staircase of marks in which each row ends with its label, as in a mileage chart."""
    if len(rows) < 3 or any(len(row.cells) != size for size, row in enumerate(rows, 1)):
        return None
    names = [row.cells[-1] for row in rows]
    grid = grid_of([Row(row.line, row.cells[:-1]) for row in rows], len(rows))
    if not are_labels(names) or is_number(names[1]) or not grid.kinds:
        return None
    # A lone job, a conflict and a conflict with a note make three such steps too.
    few_kinds = len(grid.kinds) == 1 or (len(grid.kinds) < len(rows) > 3 and holds_marks(grid))
    if not few_kinds or not grid.kinds.isdisjoint(name.casefold() for name in names):
        return None
    grid.row_labels, grid.column_labels = [[name] for name in names], names
    return described(grid, "labels on the diagonal")


def _labels_all(row: Row, size: int) -> bool:
    return len(row.cells) == size and are_labels(row.cells)


def _is_title(row: Row) -> bool:
    return row.filled == 1 and not is_number(row.cells[-1])
