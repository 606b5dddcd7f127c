"""Tell which row of a chart is the same job as which column."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from chromasched.formats.advice import AS_MATRIX, UnclearError, choice, doubt
from chromasched.formats.conflicts.chart.grid import Grid, GridJobs, label_key
from chromasched.formats.conflicts.chart.labels import (
    codes_in,
    loose_matches,
    other_spellings,
    parts_of,
)
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import RowsThenColumns
from chromasched.formats.tables.table import Row, Table
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.numbers import counted


def sides_apart(table: Table, grid: Grid) -> GridJobs:
    """Take rows and columns for different jobs."""
    height = len(grid.cells)
    numbered = RowsThenColumns(height, grid.width)
    rows = _row_names(table, grid) if grid.row_labels else numbered[:height]
    columns = _distinct(table, grid.column_labels, "columns") or numbered[height:]
    if not set(rows).isdisjoint(columns):
        rows, columns = [f"r{name}" for name in rows], [f"c{name}" for name in columns]
    elif grid.row_labels and grid.column_labels:
        matches = loose_matches(grid.row_labels, columns)
        pairs = [(row, at) for row, at in zip(rows, matches, strict=True) if at is not None]
        if 2 * len(pairs) > min(height, grid.width) and not parts_of(pairs[0][0]).is_serial:
            doubt(
                table.name,
                f"row {quoted(pairs[0][0])} and column {quoted(columns[pairs[0][1]])} were read as "
                "different jobs; if they are one, leave the option out",
            )
    return GridJobs([*rows, *columns], np.arange(height), height + np.arange(grid.width))


def with_shared_lines_split(grid: Grid) -> Grid:
    """Repeat a column "1.1, 1.2" for each of the rows that it serves, and a row likewise."""
    if not grid.row_labels or not grid.column_labels:
        return grid
    down = list(map(codes_in, grid.row_labels))
    across = [parts_of(label).codes for label in grid.column_labels]

    def copies(codes: tuple[str, ...], others: list[tuple[str, ...]]) -> tuple[str, ...]:
        if len(codes) < 2:
            return ()
        served = [set(other) for other in others if set(other) & set(codes)]
        return codes if len(served) > grid.is_square and set(codes) not in served else ()

    rows = [(at, code) for at, codes in enumerate(down) for code in copies(codes, across) or [""]]
    columns = [
        (at, code) for at, codes in enumerate(across) for code in copies(codes, down) or [""]
    ]
    if (len(rows), len(columns)) == (len(down), len(across)):
        return grid
    return replace(
        grid,
        cells=[[Row(0, grid.cells[row]).cell(at) for at, _ in columns] for row, _ in rows],
        lines=[grid.lines[row] for row, _ in rows],
        width=len(columns),
        row_labels=[[code] if code else grid.row_labels[row] for row, code in rows],
        column_labels=[code or grid.column_labels[at] for at, code in columns],
        phrases=[*grid.phrases, "labels that list several classes split"],
    )


def one_side(table: Table, grid: Grid) -> GridJobs:
    """Join rows to columns: by place where the labels allow it, and else by label."""
    columns = _distinct(table, grid.column_labels, "columns")
    places = np.arange(grid.width)
    matches, confirmed = _matches(grid, columns)
    if grid.is_square and all(match in (None, row) for row, match in enumerate(matches)):
        labels = columns or (
            _row_names(table, grid) if grid.row_labels else range(1, grid.width + 1)
        )
        return GridJobs(labels, places, places, confirmed, _aliases(grid, places, labels))
    if all(match is None for match in matches):
        matches = _matches_by_place(table, grid)
    return _joined_by_label(table, grid, columns, matches, confirmed)


def _matches(grid: Grid, columns: list[str]) -> tuple[list[int | None], bool]:
    """Return each row's column, and whether the labels leave no doubt that they are one job."""
    if not columns or not grid.row_labels:
        return [None] * len(grid.cells), False
    column_of = {label_key(label): at for at, label in enumerate(columns)}
    exactly = {label: at for at, label in enumerate(columns)}
    exact = [exactly.get(main, column_of.get(label_key(main))) for main, *_ in grid.row_labels]
    taken = set(exact) - {None}
    if len(taken) == min(len(exact), grid.width):
        return exact, True
    loose = [None if at in taken else at for at in loose_matches(grid.row_labels, columns)]
    both = [near if at is None else at for at, near in zip(exact, loose, strict=True)]
    count = len(set(both) - {None})
    # Columns numbered 1, 2, 3 may meet the rows' own codes by chance, but not all of them.
    in_place = all(at in (None, row) for row, at in enumerate(exact))
    needed = grid.width if grid.is_square and in_place else min(len(exact), grid.width) // 2 + 1
    if count < needed:
        return exact, bool(taken)
    serial = all(parts_of(cells[0]).is_serial for cells in grid.row_labels)
    return both, bool(taken) or not serial


def _matches_by_place(table: Table, grid: Grid) -> list[int | None]:
    """A tall chart may number its columns after its first rows, or give their initials."""
    size, columns, rows = grid.width, grid.column_labels or [], grid.row_labels or []
    top = Grid(grid.cells[:size], grid.lines[:size], size)
    numbered = columns == [str(number + 1) for number in range(size)]
    initials = all(
        a[:1].casefold() == b[0][:1].casefold() for a, b in zip(columns, rows, strict=False)
    )
    mirrored = top.is_symmetric and (top.marks.rows != top.marks.columns).any()
    if not (columns and rows and (numbered or initials) and mirrored):
        raise UnclearError(
            table.name,
            f"the chart has {counted(len(grid.cells), 'row')} and {counted(size, 'column')}, and "
            "no row is labelled like a column; label them alike if they are the same jobs",
            choice("each row is an owner that marks its jobs", format="memberships"),
            AS_MATRIX[1],
        )
    warn(
        table.name,
        f"the first {size} rows were matched with the columns by place: row "
        f"{quoted(rows[0][0])} is column {quoted(columns[0])}; label them alike to be sure",
    )
    return [*range(size), *[None] * (len(rows) - size)]


def _joined_by_label(
    table: Table, grid: Grid, columns: list[str], matches: Sequence[int | None], confirmed: bool
) -> GridJobs:
    job_of = {label: job for job, label in enumerate(columns)}
    of_row = [
        job_of.setdefault(name, len(job_of)) if match is None else match
        for name, match in zip(_row_names(table, grid), matches, strict=True)
    ]
    labels = list(job_of)
    rowless = sorted(set(range(len(columns))) - set(of_row))
    extra = labels[len(columns) :]
    if not rowless:
        # A tall chart has classes without a column. One without marks or a code may be a caption.
        grid.phrases.append(f"{counted(len(extra), 'row')} without a column" * bool(extra))
        marked = {labels[job] for job, cells in zip(of_row, grid.cells, strict=True) if any(cells)}
        extra = [name for name in extra if name not in marked and not parts_of(name).codes]
    # A triangle needs neither its empty row nor its empty column, and these are at its ends.
    ends_only = set(rowless) <= {0, len(columns) - 1} and len(rowless) <= 1 >= len(extra)
    if not (ends_only and (not extra or len(columns) in (of_row[0], of_row[-1]))):
        faults = [f"{quoted(columns[at])} has no row" for at in rowless]
        faults += [f"{quoted(name)} has no column" for name in extra]
        warn(table.name, f"the labels differ, and each was read as a job: {listed(faults)}")
    rows = np.array(of_row)
    return GridJobs(labels, rows, np.arange(len(columns)), confirmed, _aliases(grid, rows, labels))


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
    rows = zip(grid.row_labels or [], of_row.tolist(), strict=False)
    columns = (([label], job) for job, label in enumerate(grid.column_labels or []))
    for cells, job in (*rows, *columns):
        cells = list(filter(None, cells))
        parts = [part for cell in cells for part in other_spellings(cell)]
        for spelling in (*cells, " ".join(cells), " ".join(reversed(cells)), *parts):
            jobs_by_alias.setdefault(spelling, set()).add(job)
    taken = set(labels)
    unique = {alias: min(jobs) for alias, jobs in jobs_by_alias.items() if len(jobs) == 1}
    return {alias: job for alias, job in unique.items() if alias not in taken}
