"""Recognise a matrix that has labels on one side or none, and tell it from a short edge list."""

from __future__ import annotations

from itertools import islice, takewhile

from chromasched.formats.advice import AS_EDGES, UnclearError, choice
from chromasched.formats.conflicts.chart.grid import Grid
from chromasched.formats.conflicts.marks import ZERO, kind_of
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import HEAD_ROWS, Row, Table
from chromasched.model.errors import InputError
from chromasched.model.numbers import counted

_MOST_TITLE_ROWS = 6
# Up to this width, a square of numbers may as well be an edge list with weights.
_EDGE_LIST_WIDTH = 4


def square(table: Table, rows: list[Row], *, asked: bool) -> Grid | None:
    """Find a square or a triangle of marks, perhaps below a title or a line with its size."""
    for skipped in range(_title_rows(rows) + 1):
        body = rows[skipped:]
        declared = rows[skipped - 1].cells[0] if skipped else ""
        grid = _full(body) or _triangle(body, declared)
        if grid and _is_matrix(table, grid, asked or declared == str(grid.width)):
            if declared.isdecimal() and declared != str(grid.width):
                raise InputError(
                    f"{table.place(rows[skipped - 1].line)}: the count is {declared[:20]}, "
                    f"but the matrix below it has {grid.width} rows"
                )
            return described(grid, "no labels")
    return None


def labelled_on_one_side(rows: list[Row]) -> Grid | None:
    for skipped in range(_title_rows(rows) + 1):
        first, body = rows[skipped], rows[skipped:]
        names = [row.cells[0] for row in body]
        if len(body) == len(first.cells) + 1 and are_labels(first.cells):
            grid = grid_of(body[1:], len(first.cells))
            grid.column_labels, side = first.cells, "labels above"
        elif len(body) <= max(len(row.cells) for row in body) and are_labels(names):
            grid = grid_of([Row(row.line, row.cells[1:]) for row in body], len(body))
            grid.row_labels, side = [[name] for name in names], "labels at the left"
        else:
            continue
        fits = 2 < grid.width >= max(map(len, grid.cells)) and sum(map(bool, grid.cells)) > 1
        if not fits or not holds_marks(grid):
            continue
        if grid.is_numeric:
            is_matrix = _is_mirrored(grid) and (grid.has_empty_diagonal or not is_number(names[0]))
            is_matrix = is_matrix or (grid.is_binary and ZERO in grid.kinds)
        else:
            is_matrix = grid.is_symmetric or (_is_mirrored(grid) and len(grid.kinds - {ZERO}) == 1)
            is_matrix = is_matrix and kind_of(names[0]) not in grid.kinds - {ZERO}
        if is_matrix:
            return described(grid, side)
    return None


def ruled_rows(table: Table) -> list[Row] | None:
    """Return all rows, with their empty cells, if these alone mark out a square, or nearly."""
    raw = list(islice(table.raw_rows(), HEAD_ROWS + 1))
    width = len(raw[0].cells)
    even = all(len(row.cells) == width for row in raw) and abs(len(raw) - width) <= 1
    return raw if even and not all(row.cells[-1] and row.cells[0] for row in raw) else None


def with_empty_cells(table: Table, rows: list[Row]) -> Grid | None:
    """Find marks among empty cells. Only their places say how large the matrix is."""
    width = max(len(row.cells) for row in rows)
    if len(grid_of(rows, width).kinds) > width:
        return None
    raw = list(table.raw_rows())
    if all(row.cells and all(row.cells) for row in raw):
        return None
    last_filled = max(position for position, row in enumerate(raw) if any(row.cells))
    size = max(width, last_filled + 1)
    if len(raw) > size and all(len(row.cells) == len(raw) for row in raw):
        size = len(raw)
    if (size > 2 * width and len(raw[0].cells) < size) or size > 3 * len(raw):
        return None
    raw = raw[:size] + [Row(raw[-1].line, [])] * (size - len(raw))
    grid = grid_of([Row(row.line, row.cells[:size]) for row in raw], size)
    one_kind = (
        len(grid.kinds - {ZERO}) == 1 and len(grid.marks.rows) > 1 and grid.has_empty_diagonal
    )
    mirrored = grid.is_symmetric or (grid.is_numeric and len(rows) > 1 and _is_mirrored(grid))
    mirrored = mirrored and width > 2 and holds_marks(grid)
    return described(grid, "no labels") if one_kind or mirrored else None


def rectangle(table: Table, rows: list[Row], *, forced: bool) -> Grid | None:
    """Find a matrix that is not square: rows against columns, or a square with a fault."""
    skipped = next((p for p, row in enumerate(rows) if row.filled > 1), 0)
    body = rows[skipped:]
    width = max(len(row.cells) for row in body)
    grid = grid_of(body, width)
    pairs = [tuple(row.cells[:2]) for row in body]
    no_edges = 4 * sum(len(set(pair)) == 1 for pair in pairs if len(pair) == 2) >= len(pairs) > 2
    counts = width > _EDGE_LIST_WIDTH and no_edges and grid.is_numeric and grid.blank_share > 0.25
    binary = width > 2 and len(body) > 1 and len(body) + width > 5 and grid.is_binary
    if not (binary or counts or (forced and grid.is_numeric)):
        return None
    for row in body:
        if len(row.cells) != len(body[0].cells):
            raise InputError(
                f"{table.place(row.line)}: this row of the matrix has "
                f"{counted(len(row.cells), 'cell')}, and the first has {len(body[0].cells)}"
            )
    return described(grid, "no labels")


def _title_rows(rows: list[Row]) -> int:
    def is_title(row: Row) -> bool:
        sizes = len(row.cells) == 2 and row.cells[0] == row.cells[1]
        return row.filled == 1 or sizes or (not is_number(row.cells[0]) and 2 * row.filled <= width)

    width = max(len(row.cells) for row in rows)
    return len(list(takewhile(is_title, rows[: min(_MOST_TITLE_ROWS, len(rows) - 1)])))


def grid_of(rows: list[Row], width: int) -> Grid:
    return Grid([row.cells for row in rows], [row.line for row in rows], width)


def described(grid: Grid, labels: str) -> Grid:
    grid.phrases = [labels, *grid.phrases]
    return grid


def _full(rows: list[Row]) -> Grid | None:
    fits = all(len(row.cells) == len(rows) for row in rows) and all(rows[0].cells)
    return grid_of(rows, len(rows)) if fits else None


def _triangle(rows: list[Row], declared: str) -> Grid | None:
    """Square up rows that grow or shrink by one cell. A constant edge is the diagonal."""
    lengths = [len(row.cells) for row in rows]
    growing = list(range(1, len(rows) + 1))
    if len(rows) < 3 or lengths not in (growing, growing[::-1]):
        return None
    lower = lengths == growing
    edge = {kind_of(row.cells[-1 if lower else 0]) for row in rows}
    size = len(rows)
    if declared == str(size + 1) or (len(edge) > 1 and declared != str(size)):
        size += 1
    blank = [Row(rows[0].line, [])] * (size - len(rows))
    if lower:
        grid = grid_of(blank + rows, size)
    else:
        grid = grid_of(
            [Row(r.line, [""] * (size - len(r.cells)) + r.cells) for r in rows] + blank, size
        )
    grid.phrases = ["short rows " + ("without" if blank else "with") + " the diagonal"]
    return grid if ZERO in grid.kinds or len(grid.kinds) <= 2 else None


def _is_matrix(table: Table, grid: Grid, asked: bool) -> bool:
    if not holds_marks(grid):
        return False
    if asked and (grid.is_numeric or grid.is_symmetric):
        return grid.width > 2 or grid.is_symmetric
    if grid.width < 3:  # "0 1" above "1 0" is the same conflict either way
        return grid.width == 2 and grid.kinds == {ZERO}
    if grid.is_binary or grid.has_empty_diagonal:
        return grid.is_numeric or len(grid.kinds) <= grid.width
    if not grid.is_numeric:
        return len(grid.kinds) < grid.width or (grid.is_symmetric and len(_diagonal(grid)) == 1)
    if grid.width > _EDGE_LIST_WIDTH:
        return grid.is_symmetric or grid.blank_share > 0.25
    if grid.is_symmetric and (grid.blank_share > 0.2 or len(_diagonal(grid)) == 1):
        return True
    if grid.is_symmetric:
        raise UnclearError(
            table.name,
            f"these {grid.width} rows of {grid.width} numbers could be a matrix or "
            "an edge list with weights",
            choice("they are a matrix", format="chart"),
            AS_EDGES,
        )
    return False


def _diagonal(grid: Grid) -> set[str]:
    return {cell for at, row in enumerate(grid.cells) for cell in row[at : at + 1]}


def _is_mirrored(grid: Grid) -> bool:
    return grid.is_symmetric or (grid.is_triangle and grid.has_empty_diagonal)


def holds_marks(grid: Grid) -> bool:
    return grid.is_numeric or (len(grid.kinds) <= 12 and max(map(len, grid.kinds)) <= 12)


def are_labels(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)
