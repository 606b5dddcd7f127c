"""Recognise a chart with labels on its rows and columns, among titles, legends and notes."""

from __future__ import annotations

from itertools import pairwise

from chromasched.formats import headings
from chromasched.formats.edge_layout import is_number
from chromasched.formats.grid import ZERO, Grid, kind_of, label_key
from chromasched.formats.messages import listed, quoted
from chromasched.formats.table import Row, Table, is_total
from chromasched.model.errors import InputError
from chromasched.model.numbers import counted

_MOST_TITLE_ROWS = 12
_MOST_LABEL_COLUMNS = 4
_LONGEST_MARK = 12


def with_matching_labels(table: Table, rows: list[Row]) -> Grid | None:
    """Find a header whose labels come again, for the most part, down one of the first columns."""
    for position, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        body = rows[position + 1 :]
        header = _with_corner(row, body)
        for column in range(min(_MOST_LABEL_COLUMNS, len(header.cells) - 1)):
            names = {label_key(other.cell(column)) for other in body[: 2 * len(header.cells)]}
            matched = (names - {""}) & set(map(label_key, header.cells[column + 1 :]))
            if len(matched) < (2 if header.cells[column] else 1):
                continue
            columns = _mark_columns(header, body, column, matched)
            kept = _without_footer(body, column, columns, matched)
            enough = 2 * len(matched) >= max(len(kept), len(columns)) >= 2 - (not header.cells[0])
            if enough and _is_corner(header, kept, column, columns):
                return _grid(table, rows[:position], header, body, kept, column, columns)
    return None


def with_other_labels(table: Table, rows: list[Row], *, forced: bool) -> Grid | None:
    """Find a chart whose rows and columns are labelled differently."""
    widest = max(len(row.cells) for row in rows[:_MOST_TITLE_ROWS])
    position = next(p for p, row in enumerate(rows) if (len(row.cells) >= widest - 1 and row.filled > 1)
                    or len(row.cells) == widest)  # fmt: skip
    header, body = rows[position], rows[position + 1 :]
    columns = _mark_columns(header, body, 0, set())
    kept = _without_footer(body, 0, columns, set())
    if not kept or not columns:
        return None
    if not forced and not _holds_only_marks(header, kept, columns):
        return None
    grid = _grid(table, rows[:position], header, body, kept, 0, columns)
    mirrored = grid.is_symmetric or (grid.is_triangle and grid.has_empty_diagonal)
    few_kinds = len(grid.kinds) <= (2 if grid.is_numeric else 8) and grid.blank_share > 0
    return grid if forced or mirrored or few_kinds else None


def _with_corner(header: Row, body: list[Row]) -> Row:
    """R, and tables aligned by spaces, leave out the cell above the row labels."""
    if not body or not header.cells[0] or is_number(header.cells[0]):
        numbered = [row.cells[0] for row in body] == header.cells
        missing = numbered and all(len(row.cells) == len(body) + 1 for row in body)
    else:
        missing = [row.cells[0] for row in body[: len(header.cells)]] == header.cells
        missing = missing and any(len(row.cells) > len(header.cells) for row in body)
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


def _without_footer(
    body: list[Row], label_column: int, columns: list[int], matched: set[str]
) -> list[Row]:
    """Cut off the totals, and the legend or notes that follow the last possible row."""
    kept = body[: max(1, len(columns) - 1)]
    for row in body[len(kept) :]:
        label = row.cell(label_column)
        set_off = row.filled == 1 or row.line > kept[-1].line + 1
        prose = any("=" in cell or len(cell) > _LONGEST_MARK for cell in row.cells[1:] or row.cells)
        beyond = len(kept) >= len(columns)
        is_note = (set_off and prose) or (beyond and (prose or (set_off and bool(matched))))
        if is_total(label) or (is_note and beyond and label_key(label) not in matched):
            break
        if is_note and "=" in label and label_key(label) not in matched:
            break
        kept.append(row)
    return kept


def _is_corner(header: Row, body: list[Row], label_column: int, columns: list[int]) -> bool:
    """Rule out a matrix without labels and a list of conflicts, whose first rows can match too."""
    corner = header.cells[label_column]
    labels = [header.cells[column] for column in columns]
    if not corner:
        return True
    if len(set(labels)) < len(labels) and not any(len(label) > 1 for label in labels):
        return False
    if is_number(corner):
        return len(labels) > 3 and _counts_up(labels) and len(body) == len(labels)
    cells = {cell for row in body for cell in row.cells[label_column:]}
    names_as_marks = {row.cell(columns[0]) for row in body} <= {
        *labels,
        *(r.cells[0] for r in body),
    }
    is_list = names_as_marks and not any(map(is_number, labels)) and len(columns) < 3
    return corner not in cells and not is_list and not headings.certain_pair(header.cells[:3])


def _counts_up(labels: list[str]) -> bool:
    return any(labels == [str(start + n) for n in range(len(labels))] for start in (0, 1))


def _holds_only_marks(header: Row, body: list[Row], columns: list[int]) -> bool:
    """In an edge list the second column holds names; in a chart it is like all the others."""
    labels = [header.cells[column] for column in columns]
    names = [row.cells[0] for row in body]
    if is_number(header.cells[0]) or len(columns) < (3 if header.cells[0] else 2) or len(body) < 2:
        return False
    if len(set(labels)) < len(labels) or len(set(names)) < len(names) or "" in names:
        return False
    if columns[0] > 1 and len(columns) != len(body):
        return False
    first = {kind_of(row.cell(columns[0])) for row in body}
    wanted = set(columns[1:])
    rest = {cell for row in body for at, cell in enumerate(row.cells) if at in wanted}
    if not set(names).isdisjoint(cell for cell in rest if len(cell) > 1 and not is_number(cell)):
        return False
    square_counts = len(columns) == len(body) and all(map(is_number, (first | rest) - {""}))
    return square_counts or first <= {"", ZERO, "-", *map(kind_of, rest)}


def _grid(
    table: Table,
    titles: list[Row],
    header: Row,
    body: list[Row],
    kept: list[Row],
    label_column: int,
    columns: list[int],
) -> Grid:
    others = [c for c in range(columns[0]) if c != label_column]
    spellings = [c for c in others if not headings.is_note(header.cells[c])]
    ignored = sorted(set(range(len(header.cells))) - {label_column, *columns, *spellings})
    phrases = ["labelled"]
    if titles:
        phrases.append(f"{counted(len(titles), 'title row')} skipped")
    if len(kept) < len(body):
        phrases.append(f"{counted(len(body) - len(kept), 'row')} below it skipped")
    if named := [quoted(header.cells[c]) for c in ignored if header.cells[c]]:
        phrases.append(f"column{'s' * (len(named) > 1)} {listed(named)} ignored")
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
    return Grid(cells, [row.line for row in kept], len(columns), labels, column_labels, phrases)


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
