"""Recognise a chart with labels on its rows and columns, among titles, legends and notes."""

from __future__ import annotations

from itertools import pairwise

from chromasched.formats.conflicts.chart.footer import LONGEST_MARK, chart_rows
from chromasched.formats.conflicts.chart.grid import Grid, label_key
from chromasched.formats.conflicts.chart.labels import code_key, parts_of
from chromasched.formats.conflicts.marks import ZERO, kind_of
from chromasched.formats.messages import quoted
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Row, Table, is_total
from chromasched.model.errors import InputError

_MOST_TITLE_ROWS = 12
_MOST_LABEL_COLUMNS = 4


def with_matching_labels(table: Table, rows: list[Row]) -> Grid | None:
    """Find a header whose labels come again, for the most part, down one of the first columns."""
    rows = _with_labels_first(rows)
    for position, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if not _are_titles(rows[:position], row):
            continue
        body = rows[position + 1 :]
        subheaded = len(body) > 1 and _labels_again(body[0], row)
        body = body[subheaded:]
        header = _with_corner(row, body)
        for column in range(min(_MOST_LABEL_COLUMNS, len(header.cells) - 1)):
            matched = _shared_labels(header, body, column)
            if len(matched) < (2 if column or header.cells[0] else 1):
                continue
            columns = _mark_columns(header, body, column, matched)
            kept = chart_rows(header, body, column, columns, matched)
            one_job = len(rows) == len(header.cells) == 2 and is_number(rows[1].cell(1))
            sized = len(columns) > 1 or one_job
            enough = sized and 2 * len(matched) >= max(len(kept), len(columns))
            if enough and _is_corner(header, kept, column, columns):
                return _grid(table, header, kept, column, columns)
    return None


def with_coded_labels(table: Table, rows: list[Row]) -> Grid | None:
    """Find a chart whose labels agree only in their codes, as "1. Acids" does with "1"."""
    widest = max(len(row.cells) for row in rows[:_MOST_TITLE_ROWS])
    position = next(at for at, row in enumerate(rows) if len(row.cells) == widest)
    header, body = rows[position], rows[position + 1 :]
    for column in range(min(2, widest - 2)):
        columns = _mark_columns(header, body, column, set())
        across = [parts_of(header.cells[at]) for at in columns]
        if len(columns) < 2 or 3 * sum(bool(label.codes) for label in across) < 2 * len(across):
            continue
        kept = chart_rows(header, body, column, columns, set())
        down = [parts_of(row.cell(column)) for row in kept]
        codes = code_key(code for label in down if not label.is_serial for code in label.codes)
        shared = sum(not codes.isdisjoint(code_key(label.codes)) for label in across)
        differ = any(label.name or len(label.codes) > 1 for label in (*across, *down))
        short = all(len(row.cell(at)) <= LONGEST_MARK for row in kept for at in columns)
        if differ and short and 3 * shared >= 2 * len(across) and len(set(down)) == len(down):
            return _grid(table, header, kept, column, columns)
    return None


def with_other_labels(table: Table, rows: list[Row], *, forced: bool) -> Grid | None:
    """Find a chart whose rows and columns are labelled differently."""
    widest = max(len(row.cells) for row in rows[:_MOST_TITLE_ROWS])
    position = next(at for at, row in enumerate(rows) if len(row.cells) == widest)
    header, body = rows[position], rows[position + 1 :]
    columns = _mark_columns(header, body, 0, set())
    kept = chart_rows(header, body, 0, columns, set())
    if not kept or not columns:
        return None
    # Only a chart leaves the corner empty above a column of words.
    worded = all(row.cells[0] and not is_number(row.cells[0]) for row in kept)
    forced = forced or (not header.cells[0] and worded and len(columns) > 1 and len(kept) > 1)
    uneven = table.separator == " " and len({len(row.cells) for row in kept}) > 1
    if not forced and (uneven or not _has_labels(header, kept, columns)):
        return None
    grid = _grid(table, header, kept, 0, columns)
    mirrored = grid.is_symmetric or (grid.is_triangle and grid.has_empty_diagonal)
    return grid if forced or (mirrored and grid.kinds) or _holds_only_marks(grid) else None


def _with_labels_first(rows: list[Row]) -> list[Row]:
    """Move the row labels to the left, if they stand in the last column."""
    size = len(rows) - 1
    labels = set(rows[0].cells[:size])
    if size < 3 or any(len(row.cells) != size + 1 for row in rows[1:]) or len(labels) < size:
        return rows
    if {row.cells[size] for row in rows[1:]} != labels or all(map(is_number, labels)):
        return rows
    return [Row(row.line, [row.cell(size), *row.cells[:size]]) for row in rows]


def _are_titles(rows: list[Row], header: Row) -> bool:
    """Rule out a row of an edge list, which has rows like itself or a header above it."""
    if not header.cells[0]:
        return True
    wide = [row for row in rows if row.filled > 1 and not _labels_again(row, header)]
    return not wide or (header.filled > 3 and all(row.filled < header.filled - 1 for row in wide))


def _labels_again(row: Row, header: Row) -> bool:
    """Whether this is a header's other row, which gives names for its codes or codes for names."""
    labels = row.cells[1:]
    fits = len(row.cells) == len(header.cells) > 3 and row.cells[0] in ("", header.cells[0])
    return fits and all(labels) and len(set(labels) - set(header.cells)) == len(labels)


def _shared_labels(header: Row, body: list[Row], column: int) -> set[str]:
    """Marks recur in rows and columns too, but unlike labels they are seldom all different."""
    across = [label_key(cell) for cell in header.cells[column + 1 :]]
    down = [label_key(row.cell(column)) for row in body[: len(across)]]
    for labels in (across, down):
        if 3 * len(set(labels) - {""}) < 2 * len(labels) - 2 * (labels is down):
            return set()
    return (set(down) - {""}) & set(across)


def _with_corner(header: Row, body: list[Row]) -> Row:
    """R, and tables aligned by spaces, leave out the cell above the row labels."""
    size = len(header.cells)
    if size < 2 or [row.cells[0] for row in body[:size]] != header.cells:
        return header
    if size == 2 and body[0].cell(2) != body[1].cell(1) and body[0].cell(1) != body[1].cell(2):
        return header  # three conflicts, of which the last two have a note
    lengths = [len(row.cells) - 1 for row in body[:size]]
    stairs = size > 2 and sorted(lengths) == list(range(1, size + 1))
    sparse = size > 2 and max(lengths) == size
    missing = stairs or sparse or set(lengths) == {size}
    return Row(header.line, ["", *header.cells]) if missing else header


def _mark_columns(header: Row, body: list[Row], label_column: int, matched: set[str]) -> list[int]:
    """Leave out further label columns, notes and totals."""
    sample = body[:50]
    columns = []
    for column in range(label_column + 1, len(header.cells)):
        heading = header.cells[column]
        if not heading or is_total(heading):
            continue
        if label_key(heading) not in matched:
            cells = [cell for row in sample if (cell := row.cell(column))]
            words = {cell for cell in cells if len(cell) > 3 and not is_number(cell)}
            described = len(heading) > 2 and headings.is_descriptive(heading)
            if described or (len(words) > 2 and 2 * len(words) > len(cells)):
                continue
        columns.append(column)
    return columns


def _is_corner(header: Row, body: list[Row], label_column: int, columns: list[int]) -> bool:
    """Rule out a matrix without labels and a list of conflicts, whose first rows can match too."""
    corner = header.cells[label_column]
    labels = [header.cells[column] for column in columns]
    if not corner:  # pandas numbers both the columns and the rows of an edge list from 0
        return len(body) == len(labels) or not (labels[0] == "0" and _counts_up(labels))
    if len(set(labels)) < len(labels) and not any(len(label) > 1 for label in labels):
        return False
    if is_number(corner):
        return len(labels) > 3 and _counts_up(labels) and len(body) == len(labels)
    cells = {cell for row in body for cell in row.cells[label_column:]}
    names = [row.cell(label_column) for row in body]
    if len(labels) == 2 and names != labels:
        return names == labels[::-1] and cells - set(names) <= {"", "0", "1", "X"}
    return corner not in cells and not headings.certain_pair(header.cells[:3])


def _counts_up(labels: list[str]) -> bool:
    return any(labels == [str(start + n) for n in range(len(labels))] for start in (0, 1))


def _has_labels(header: Row, body: list[Row], columns: list[int]) -> bool:
    labels = [header.cells[column] for column in columns]
    names = [tuple(row.cells[: columns[0]]) for row in body]
    if is_number(header.cells[0]) or len(columns) < (3 if header.cells[0] else 2) or len(body) < 2:
        return False
    if any(len(row.cells) > len(header.cells) or not row.cells[0] for row in body):
        return False
    if (columns[0] > 1 and len(columns) != len(body)) or "" in header.cells[columns[0] :]:
        return False
    return len(set(labels)) == len(labels) and len(set(names)) == len(names)


def _holds_only_marks(grid: Grid) -> bool:
    """In an edge list the second column holds names; in a chart it is like all the others."""
    first = {kind_of(cell) for row in grid.cells for cell in row[:1]}
    rest = {kind_of(cell) for cell in set().union(*(row[1:] for row in grid.cells))}
    few_kinds = len(grid.kinds) <= (2 if grid.is_numeric else 8) and grid.blank_share > 0
    names = {kind_of(labels[0]) for labels in grid.row_labels or [] if len(labels[0]) > 1}
    return few_kinds and first <= {"", ZERO, "-", *rest} and names.isdisjoint(grid.kinds)


def _grid(
    table: Table,
    header: Row,
    kept: list[Row],
    label_column: int,
    columns: list[int],
) -> Grid:
    others = [c for c in range(columns[0]) if c != label_column]
    spellings = [c for c in others if not headings.is_note(header.cells[c])]
    ignored = sorted(set(range(len(header.cells))) - {label_column, *columns, *spellings})
    position_of = {column: position for position, column in enumerate(columns)}
    unlabelled = {c for c in ignored if c > columns[0] and not header.cells[c]}
    for row in kept:
        if not any(row.cell(column) for column in (label_column, *spellings)):
            raise InputError(f"{table.place(row.line)}: this row of the chart has no label")
        for column, cell in enumerate(row.cells):
            if cell and (column >= len(header.cells) or column in unlabelled):
                raise InputError(
                    f"{table.place(row.line)}: {quoted(cell)} stands in column {column + 1}, "
                    "which has no label"
                )
    cells = [[cell for at, cell in enumerate(row.cells) if at in position_of] for row in kept]
    if table.separator == " ":
        cells = _realigned(table, kept, cells, len(columns))
    labels = [[row.cell(column) for column in (label_column, *spellings)] for row in kept]
    column_labels = [header.cells[column] for column in columns]
    lines = [row.line for row in kept]
    read = [label_column, *spellings, *columns]
    return Grid(cells, lines, len(columns), labels, column_labels, ["labelled"], header, read)


def _realigned(
    table: Table, rows: list[Row], cells: list[list[str]], width: int
) -> list[list[str]]:
    """Spaces cannot show an empty cell, so short rows make sense only as a triangle."""
    lengths = [len(row) for row in cells]
    steps = {after - before for before, after in pairwise(lengths)}
    if steps == {-1}:
        return [[""] * (width - len(row)) + row for row in cells]
    short = [row for row, length in zip(rows, lengths, strict=True) if length < width]
    if short and steps != {1}:
        raise InputError(
            f"{table.place(short[0].line)}: the row has fewer than {width} cells, and spaces do "
            "not show which are empty; write 0 in them, or separate the cells with commas"
        )
    return cells
