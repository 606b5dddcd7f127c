"""Charts and adjacency matrices: a mark where a row and a column conflict."""

from __future__ import annotations

import numpy as np

from chromasched.formats.conflicts.chart import diagonal, joining, labelled, plain, polarity
from chromasched.formats.conflicts.chart.grid import Grid
from chromasched.formats.conflicts.chart.marks import conflict_cells
from chromasched.formats.conflicts.chart.mirror import check_mirror
from chromasched.formats.conflicts.edge_list.layout import has_edge_header
from chromasched.formats.conflicts.marks import ZERO, kind_of
from chromasched.formats.conflicts.weights import pair_weight, weigh_pairs
from chromasched.formats.messages import warn
from chromasched.formats.names import RowsThenColumns, warn_of_lookalikes
from chromasched.formats.options import ROWS_COLUMNS, ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import HEAD_ROWS, Row, Table, usable
from chromasched.formats.tables.unread import warn_of_columns, warn_of_rows
from chromasched.model.graph import ConflictGraph, build_graph


def find_grid(table: Table, options: ReadOptions, *, forced: bool) -> Grid | None:
    """Return the table as a chart, or `None` if it is not one."""
    rows = table.head
    forced = forced or (_marked_columns(rows, options.marks) > 2 and not has_edge_header(table))
    if len(rows) == HEAD_ROWS:
        narrow = 2 * max(len(row.cells) for row in rows) < HEAD_ROWS
        if narrow and not _recognised(table, rows, options, forced):
            return None
        rows = list(table.rows())
    return _recognised(table, rows, options, forced) if rows else None


def _marked_columns(rows: list[Row], marks: tuple[str, ...] | None) -> int:
    """Count the columns that hold a mark asked for. An edge list has its marks in one."""
    words = {mark for mark in marks or () if not is_number(mark)}
    if not words:
        return 0
    return len({at for row in rows for at, cell in enumerate(row.cells) if cell in words})


def _recognised(table: Table, rows: list[Row], options: ReadOptions, forced: bool) -> Grid | None:
    margin = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    shifted = [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows
    headed, bare = options.header is not False, not options.header
    if grid := diagonal.with_void_diagonal(shifted, header=options.header):
        return grid
    if headed and (grid := diagonal.with_labels_on_diagonal(shifted)):
        return grid
    if headed and (grid := labelled.with_matching_labels(table, shifted)):
        return grid
    if not forced and any(headings.certain_pair(row.cells[:30]) for row in rows[:20]):
        return None
    if headed and (grid := labelled.with_coded_labels(table, shifted)):
        return grid
    asked = forced or (options.matrix is not None and len(rows) > 2)
    grid = None
    if ruled := plain.ruled_rows(table):
        grid = plain.labelled_on_one_side(ruled)
        if bare and not grid and not any(ZERO in row.cells for row in ruled):
            grid = plain.with_empty_cells(table, rows)
    if bare and not grid:
        grid = plain.square(table, shifted, asked=asked)
    grid = grid or plain.labelled_on_one_side(shifted)
    if grid or (not forced and has_edge_header(table)):
        return grid
    if bare and len(rows) != HEAD_ROWS:
        grid = plain.with_empty_cells(table, rows)
    if bare and not grid:
        grid = plain.rectangle(table, shifted, forced=forced)
    if headed and not grid:
        grid = labelled.with_other_labels(table, shifted, forced=forced)
    return grid


def read_chart(table: Table, grid: Grid, options: ReadOptions) -> ConflictGraph:
    two_sided = options.matrix == ROWS_COLUMNS
    kind = f"chart of {len(grid.cells):,} by {grid.width:,}"
    _check_cells(table, grid)
    grid = grid if two_sided else joining.with_shared_lines_split(grid)
    jobs = joining.sides_apart(table, grid) if two_sided else joining.one_side(table, grid)
    if options.marks:
        grid = polarity.with_blanks_marked(table, grid, jobs, options.marks)
    zeros_asked = ZERO in map(kind_of, options.marks or ())
    marks = grid.find_marks(with_zeros=True) if zeros_asked else grid.marks
    ends = np.column_stack((jobs.of_row[marks.rows], jobs.of_column[marks.columns]))
    side = None if two_sided else np.sign(ends[:, 0] - ends[:, 1])
    conflicting, meaning = conflict_cells(table.name, marks, options.marks, side=side)
    if not options.marks and not two_sided and not (options.weights and grid.is_numeric):
        polarity.check_polarity(table, grid, jobs, ends, conflicting)
    edges = ends[conflicting]
    if two_sided:
        shape = "rows against columns"
    else:
        shape = check_mirror(table, grid, jobs, ends, edges, options)
    if not isinstance(jobs.labels, range | RowsThenColumns):
        warn_of_lookalikes(table.name, list(map(str, jobs.labels)))
    source = table.source(kind, *grid.phrases, shape, meaning)
    graph = build_graph(edges, labels=jobs.labels, source=source, aliases=jobs.aliases)
    if options.weights:
        kinds = marks.kinds[conflicting].tolist()
        numbers = {k: mark for k in set(kinds) if is_number(mark := marks.spellings[k])}
        # A 0 that is asked for with --marks is a mark like X, and no weight.
        weights = {k: pair_weight(mark, table.name, None) for k, mark in numbers.items()}
        weigh_pairs(graph, edges, [weights.get(kind) or 1 for kind in kinds], add=False)
    return graph


def _check_cells(table: Table, grid: Grid) -> None:
    if table.unusable_cells():
        for cells in (grid.column_labels or [], *(grid.row_labels or []), *grid.cells):
            for cell in cells:
                usable(cell)
    _warn_of_unread(table, grid)
    if table.sheet and not grid.kinds:
        warn(table.name, "no cell of the chart holds a mark, and colours are not read")


def _warn_of_unread(table: Table, grid: Grid) -> None:
    """Name the titles, legends, totals and notes around the marks and their labels."""
    lines, labels = set(grid.lines), set(grid.column_labels or ())
    around = [
        row
        for row in table.rows()
        if row.line not in lines
        and not (labels and labels <= set(row.cells))
        and set(row.cells) - {""} != {str(grid.width)}
    ]
    warn_of_rows(table, [row for row in around if row.line < grid.lines[0]], "a title")
    warn_of_rows(table, [row for row in around if row.line > grid.lines[0]], "a note on the chart")
    if grid.header:
        warn_of_columns(table, grid.header, [], grid.read_columns)
