"""Charts and adjacency matrices: a mark where a row and a column conflict."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from chromasched.formats.conflicts.chart import diagonal, labelled, plain
from chromasched.formats.conflicts.chart.grid import ZERO, Grid, GridJobs, kind_of, label_key
from chromasched.formats.conflicts.chart.marks import conflict_cells
from chromasched.formats.conflicts.chart.mirror import check_mirror
from chromasched.formats.conflicts.edge_list.layout import has_edge_header
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import RowsThenColumns, warn_of_lookalikes
from chromasched.formats.options import ROWS_COLUMNS, ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import HEAD_ROWS, Row, Table
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.numbers import counted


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
    jobs = _sides_apart(table, grid) if two_sided else _one_side(table, grid)
    zeros_asked = ZERO in map(kind_of, options.marks or ())
    marks = grid.find_marks(with_zeros=True) if zeros_asked else grid.marks
    ends = np.column_stack((jobs.of_row[marks.rows], jobs.of_column[marks.columns]))
    side = None if two_sided else np.sign(ends[:, 0] - ends[:, 1])
    conflicting, meaning = conflict_cells(table.name, marks, options.marks, side=side)
    edges = ends[conflicting]
    if two_sided:
        shape = "rows against columns"
    else:
        shape = check_mirror(table, grid, jobs, ends, edges, options)
    if not isinstance(jobs.labels, range | RowsThenColumns):
        warn_of_lookalikes(table.name, list(map(str, jobs.labels)))
    kind = f"chart of {len(grid.cells):,} by {grid.width:,}"
    source = table.source(kind, *grid.phrases, shape, meaning)
    return build_graph(edges, labels=jobs.labels, source=source, aliases=jobs.aliases)


def _sides_apart(table: Table, grid: Grid) -> GridJobs:
    height = len(grid.cells)
    numbered = RowsThenColumns(height, grid.width)
    rows = _row_names(table, grid) if grid.row_labels else numbered[:height]
    columns = _distinct(table, grid.column_labels, "columns") or numbered[height:]
    if not set(rows).isdisjoint(columns):
        rows, columns = [f"r{name}" for name in rows], [f"c{name}" for name in columns]
    return GridJobs([*rows, *columns], np.arange(height), height + np.arange(grid.width))


def _one_side(table: Table, grid: Grid) -> GridJobs:
    """Join rows to columns: by place where the labels allow it, and else by label."""
    columns = _distinct(table, grid.column_labels, "columns")
    places = np.arange(grid.width)
    matches: list[int | None] = [None] * len(grid.cells)
    if columns and grid.row_labels:
        column_of = {label_key(label): at for at, label in enumerate(columns)}
        exactly = {label: at for at, label in enumerate(columns)}
        matches = [
            exactly.get(main, column_of.get(label_key(main))) for main, *_ in grid.row_labels
        ]
    matched = any(match is not None for match in matches)
    if grid.is_square and all(match in (None, row) for row, match in enumerate(matches)):
        labels = columns or (
            _row_names(table, grid) if grid.row_labels else range(1, grid.width + 1)
        )
        return GridJobs(labels, places, places, matched, _aliases(grid, places, labels))
    if not matched:
        raise InputError(
            f"{table.name}: the chart has {counted(len(grid.cells), 'row')} and "
            f"{counted(grid.width, 'column')}, so it is not square; pass --matrix {ROWS_COLUMNS} "
            "if rows and columns are different jobs, or --format edges if it is an edge list"
        )
    return _joined_by_label(table, grid, columns, matches)


def _joined_by_label(
    table: Table, grid: Grid, columns: list[str], matches: Sequence[int | None]
) -> GridJobs:
    job_of = {label: job for job, label in enumerate(columns)}
    of_row = [
        job_of.setdefault(name, len(job_of)) if match is None else match
        for name, match in zip(_row_names(table, grid), matches, strict=True)
    ]
    labels = list(job_of)
    rowless = sorted(set(range(len(columns))) - set(of_row))
    extra = labels[len(columns) :]
    # A triangle needs neither its empty row nor its empty column, and these are at its ends.
    ends_only = set(rowless) <= {0, len(columns) - 1} and len(rowless) <= 1 >= len(extra)
    if not (ends_only and (not extra or len(columns) in (of_row[0], of_row[-1]))):
        faults = [f"{quoted(columns[at])} has no row" for at in rowless]
        faults += [f"{quoted(name)} has no column" for name in extra]
        warn(table.name, f"the labels differ, and each was read as a job: {listed(faults)}")
    rows = np.array(of_row)
    return GridJobs(labels, rows, np.arange(len(columns)), True, _aliases(grid, rows, labels))


def _row_names(table: Table, grid: Grid) -> list[str]:
    rows = grid.row_labels or []
    repeats = Counter(cells[0] for cells in rows)
    names = [c[0] if c[0] and repeats[c[0]] == 1 else " ".join(filter(None, c)) for c in rows]
    return _distinct(table, names, "rows")


def _distinct(table: Table, labels: list[str] | None, what: str) -> list[str]:
    for label, count in Counter(labels).items():
        if count > 1:
            raise InputError(f"{table.name}: {count} {what} are labelled {quoted(label)}")
    return labels or []


def _aliases(grid: Grid, of_row: Ints, labels: Sequence[Hashable]) -> dict[str, int]:
    """Collect the other spellings of each job, leaving out those that fit more than one."""
    jobs_by_alias: dict[str, set[int]] = {}
    for cells, job in zip(grid.row_labels or [], of_row.tolist(), strict=False):
        cells = list(filter(None, cells))
        spellings = [*cells, " ".join(cells), " ".join(reversed(cells))]
        for cell in cells:  # "1.1 and 1.2" stands for both
            if re.fullmatch(r"\d[\d.]*((, | and | or |/| & )\d[\d.]*)+", cell):
                spellings += re.findall(r"\d[\d.]*", cell)
        for spelling in spellings:
            jobs_by_alias.setdefault(spelling, set()).add(job)
    taken = set(labels)
    unique = {alias: min(jobs) for alias, jobs in jobs_by_alias.items() if len(jobs) == 1}
    return {alias: job for alias, job in unique.items() if alias not in taken}
