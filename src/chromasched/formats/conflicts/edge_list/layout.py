"""Find where an edge list starts, whether it has a header, and which columns hold the names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from chromasched.formats.advice import choice, doubt
from chromasched.formats.conflicts.columns import Columns, heads_columns
from chromasched.formats.conflicts.marks import NO, YES, kind_of
from chromasched.formats.names import resembles_names, shape_of
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Row, Table, is_total
from chromasched.formats.tables.unread import rows_text, warn_of_rows

_MOST_TITLE_ROWS = 20
_LINKS = {"", "-", "--", "->", "<->", "vs", "vs.", "and", "&", "!="}


@dataclass(frozen=True)
class EdgeLayout(Columns):
    """`columns` hold the names. `body` is only the part of the table's head below the header."""

    titles: list[Row]
    columns: tuple[int, int]

    def all_rows(self) -> Iterator[Row]:
        above = max((row.line for row in (*self.titles, self.header) if row), default=0)
        return (row for row in self.table.rows() if row.line > above)

    @cached_property
    def other_columns(self) -> list[int]:
        links = [at for at in self.filled[1:2] if not self.header and {*self.cells(at)} <= _LINKS]
        return [at for at in self.filled if at not in (*self.columns, *links)]

    def phrases(self) -> list[str]:
        names = " and ".join(map(self.name, self.columns))
        return [
            f"header {names}" if self.header else "no header",
            f"names in columns {names}" if not self.header and self.columns != (0, 1) else "",
        ]


def has_edge_header(table: Table) -> bool:
    """Whether a row near the top says that this is an edge list."""
    return any(_heads_pairs(row.cells[:30]) for row in table.head[:_MOST_TITLE_ROWS])


def _heads_pairs(cells: list[str]) -> bool:
    """I and J, or job1 and job2, are no pair among many of their kind."""
    pair = named_pair(cells)
    return pair is not None and list(map(shape_of, cells)).count(shape_of(cells[pair[0]])) <= 3


def find_edge_layout(table: Table, options: ReadOptions) -> EdgeLayout:
    rows = table.head
    position = None if options.header is False else _header_position(rows, options)
    if position is not None:
        titles, header, body = rows[:position], rows[position], rows[position + 1 :]
        warn_of_rows(table, titles, "a title")
        if _is_subheaded(rows[position:]):
            cells = zip_longest(body[0].cells, header.cells, fillvalue="")
            titles, header = [*titles, header], Row(body[0].line, [a or b for a, b in cells])
            body = body[1:]
    else:
        count = 0 if options.header is False else _count_titles(table)
        titles, header, body = rows[:count], None, rows[count:]
    if options.columns:
        first, second, *_ = Columns(table, header, body).chosen(options.columns)
        return EdgeLayout(table, header, body, titles, (first, second))
    return EdgeLayout(table, header, body, titles, _name_columns(header, body))


def named_pair(cells: list[str]) -> tuple[int, int] | None:
    return headings.certain_pair(cells) or headings.likely_pair(cells)


def _header_position(rows: list[Row], options: ReadOptions) -> int | None:
    asked = {name.casefold() for name in options.columns or () if not name.isdecimal()}
    for position, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if asked and asked <= {cell.casefold() for cell in row.cells}:
            return position
        if _is_known_header(row, rows[:position], rows[position + 1 :]):
            return position
    if rows and rows[0].filled == 1 and _heads_a_job_list(rows):
        return 0
    wide = [position for position, row in enumerate(rows[:_MOST_TITLE_ROWS]) if row.filled > 1]
    # Export details such as "Date,2024-05-01" may stand above, set off by an empty row.
    after_gap = [p for p in wide[1:] if rows[p].line > rows[p - 1].line + 1][:1]
    for position in wide[:1] + after_gap:
        above, below = rows[:position], rows[position + 1 :]
        if _differs_from_body(rows[position], below) and not _recurs(above, below):
            return position
    top = wide[0] if wide else 0
    if options.header or options.names_headers:
        return top
    is_told = options.format == "edges" or options.columns
    return top if not is_told and heads_columns(rows[top], rows[top + 1 :]) else None


def _is_subheaded(rows: list[Row]) -> bool:
    """Whether the first row only groups the columns, and the second names them."""
    if len(rows) < 3 or named_pair(rows[0].cells) or not named_pair(rows[1].cells):
        return False
    return _is_known_header(rows[1], [], rows[2:])


def _heads_a_job_list(rows: list[Row]) -> bool:
    lone = all(row.filled == 1 for row in rows)
    return lone and headings.key(rows[0].cells[-1]) in ("job", "jobs", "name", "source")


def _is_known_header(row: Row, above: list[Row], below: list[Row]) -> bool:
    if row.filled < 2 or _recurs([title for title in above if title.filled > 1], below):
        return False
    if headings.certain_pair(row.cells):
        return True
    pair = headings.likely_pair(row.cells)
    if pair is None and (above or sum(map(headings.is_heading, row.cells[:30])) < 2):
        return False
    names = [row.cells[column] for column in pair] if pair else [c for c in row.cells if c]
    others = [other for other in [*above, *below] if other.cells != row.cells]
    if not others:
        return not names[0][-1].isdigit() and len(names[0]) > 1
    return not resembles_names(names, [cell for other in others for cell in other.cells if cell])


def _recurs(rows: list[Row], below: list[Row]) -> bool:
    names = {cell for row in rows for cell in row.cells[:2] if cell}
    return bool(names) and any(not names.isdisjoint(row.cells[:2]) for row in below)


def _differs_from_body(row: Row, below: list[Row]) -> bool:
    """Whether words stand above a column of numbers, or the corner above an index is empty."""
    below = [other for other in below if not is_total(other.cells[0])]
    if not below:
        return False
    if not row.cells[0] and row.filled > 1 and is_index(below, 0):
        return True
    if any(map(is_number, row.cells[:2])):
        return False
    if _names_an_attribute(row, below):
        return True
    if _recurs([row], below):
        return False
    worded = [column for column, cell in enumerate(row.cells[:30]) if cell and not is_number(cell)]
    over_numbers = {column for column in worded if _is_numeric(below, column)}
    names = [cell for other in below for cell in other.cells[:2]]
    if over_numbers >= set(worded[:2]) and len(worded) > 1:
        return True
    described = any(cell and headings.is_extra(cell) for cell in row.cells[2:])
    if described and over_numbers:
        return True
    # Among names, one number such as 007 does not make a column of numbers.
    numbers = sum(bool(other.cell(c)) for other in below for c in over_numbers)
    over_a_column = numbers > 1 or any(column > 1 for column in over_numbers)
    return (over_a_column or described) and not resembles_names(row.cells[:2], names)


def _names_an_attribute(row: Row, below: list[Row]) -> bool:
    """Whether "weight" stands above numbers, or "note" above other text, whatever the names."""
    for column, cell in enumerate(row.cells[2:30], 2):
        is_flag = headings.is_compatibility(cell) or headings.is_conflict(cell)
        if (
            is_flag
            and any(other.cell(column) for other in below)
            and all(kind_of(other.cell(column)) in ("", *YES, *NO) for other in below)
        ):
            return True
        if not cell or not headings.is_extra(cell) or any(cell in other.cells for other in below):
            continue
        if _is_numeric(below, column) or headings.is_note(cell) or headings.key(cell) == "reason":
            return True
    return False


def _is_numeric(rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows if (cell := row.cell(column))]
    return bool(cells) and all(map(is_number, cells))


def is_index(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows]
    return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def _count_titles(table: Table) -> int:
    """Count the one-cell rows at the top of a list without a header that are not jobs."""
    rows = table.head
    count = next((position for position, row in enumerate(rows) if row.filled > 1), 0)
    if table.separator == " " and len(rows) > 2 and not is_number(rows[0].cells[0]):
        count = max(count, int(_is_numeric(rows[1:], 0) and _is_numeric(rows[1:], 1)))
    if not 0 < count <= _MOST_TITLE_ROWS:
        return 0
    texts = [" ".join(filter(None, row.cells)) for row in rows[:count]]
    names = [cell for row in rows[count:] for cell in row.cells[:2] if cell]
    set_off = rows[count].line > rows[count - 1].line + 1 and " " in texts[0]
    above_numbers = all(map(is_number, names)) and not any(map(is_number, texts))
    if resembles_names(texts, names) or not (set_off or above_numbers):
        return 0
    fault = f"{rows_text(rows[:count])} was skipped as a title"
    doubt(table.place(rows[0].line), fault, choice("it is a job", header=False))
    return count


def _name_columns(header: Row | None, body: list[Row]) -> tuple[int, int]:
    if header and (pair := named_pair(header.cells)):
        return pair
    rows = [header, *body] if header else body
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    if len(used) < 2:
        return (used[0], used[0] + 1) if used else (0, 1)
    if header:
        named = [column for column in used if not headings.is_extra(header.cell(column))]
        used = named if len(named) > 1 else used
    if not header and len(used) > 2 and all(row.cell(used[1]) in _LINKS for row in body):
        return used[0], used[2]
    if len(used) > 2 and len(body) > 2 and is_index(body, used[0]):
        first, second = ({row.cell(column) for row in body} - {""} for column in used[1:3])
        if first & second and not any(map(is_number, first | second)):
            return used[1], used[2]
    return used[0], used[1]


def is_konect(table: Table) -> bool:
    return re.match(rb"\s*%+ *(bip|a?sym)\b", table.document.data) is not None
