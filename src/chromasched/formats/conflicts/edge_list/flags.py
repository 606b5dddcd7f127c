"""A chart in long form: two names in each row, and a mark that says whether they conflict."""

from __future__ import annotations

import re

from chromasched.formats.advice import UnclearError, choice, doubt
from chromasched.formats.conflicts.edge_list.layout import EdgeLayout, is_index
from chromasched.formats.conflicts.marks import BLANK, HARMLESS, NO, YES, kind_of
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.tables import headings
from chromasched.formats.tables.table import usable
from chromasched.model.errors import InputError

_MOST_MARKS = 8
_DENIAL = re.compile(r"(in|un|not ?|non-?)(compatible|safe|allowed|permitted|ok)|forbidden|never")


def marked_lines(layout: EdgeLayout, marks: tuple[str, ...]) -> tuple[int, list[int]] | None:
    """Return the column that holds the marks, and the lines of the rows that bear one."""
    if not layout.other_columns:
        return None
    wanted, body = set(map(kind_of, marks)), list(layout.all_rows())
    columns = sorted(layout.other_columns, key=lambda column: _rank(layout, column))
    if _rank(layout, columns[0]) == 0:  # a mark that is absent there is not sought elsewhere
        columns = columns[:1]
    for column in columns:
        cells = {row.cell(column) for row in body if all(map(row.cell, layout.columns))}
        if matching := {cell for cell in cells if kind_of(cell or BLANK) in wanted}:
            others = sorted({kind_of(cell or BLANK) for cell in cells} - wanted)
            # Beside the conflicts' mark there is usually one other. A second may mean "unknown".
            if len(others) > 1 and _rank(layout, column) == 0:
                warn(
                    layout.table.name,
                    f"the rows with {listed(map(quoted, others), _MOST_MARKS)} in column "
                    f"{layout.name(column)} were read as no conflicts",
                )
            return column, [row.line for row in body if usable(row.cell(column)) in matching]
    found = sorted({row.cell(columns[0]) or BLANK for row in body})
    raise InputError(
        f"{layout.table.name}: this is an edge list, and no row is marked "
        f"{listed(map(quoted, marks))}; column {layout.name(columns[0])} holds "
        + listed(map(quoted, found), _MOST_MARKS)
    )


def _rank(layout: EdgeLayout, column: int) -> int:
    """Order the columns by how likely they are to hold the marks."""
    heading = layout.heading(column)
    if headings.is_compatibility(heading) or headings.is_conflict(heading):
        return 0
    is_long = len(layout.body) > 2 or column < layout.columns[0]
    counts = ("id", "no", "nr", "index", "edgeid", "key", "time", "timestamp")
    if (is_long and is_index(layout.body, column)) or headings.key(heading) in counts:
        return 3
    return 1 if set(map(kind_of, layout.cells(column))) <= YES | NO else 2


def check_unused_marks(layout: EdgeLayout, *, insist: bool) -> list[int]:
    """Doubt a column that denies some rows their conflict, and with `insist` refuse a headed one.

    Return the columns whose header and cells say of every row that it is a conflict.
    """
    confirming = []
    for column in layout.other_columns[: headings.MOST_COLUMNS]:
        rank, heading = _rank(layout, column), layout.heading(column)
        if rank == 3 or headings.is_note(heading):
            continue
        rows = layout.all_rows() if rank == 0 else layout.body
        cells = {row.cell(column) or BLANK for row in rows if all(map(row.cell, layout.columns))}
        kinds = {cell: kind_of(cell) for cell in sorted(cells)}
        if headings.is_compatibility(heading):
            fault = f"column {layout.name(column)} says which pairs are compatible"
            marks = [cell for cell, kind in kinds.items() if kind in NO or _DENIAL.fullmatch(kind)]
            marks = marks or [BLANK] * (BLANK in cells)
            # Under "mix" or "share" there may as well be remarks or amounts.
            is_clear = not (NO | YES | HARMLESS).isdisjoint(kinds.values()) or bool(marks)
        else:
            is_flag = set(kinds.values()) - {BLANK} <= (YES if rank == 0 else YES - {"1"})
            harmless = NO | HARMLESS | ({BLANK} if is_flag and len(cells) > 1 else set())
            marks = [cell for cell, kind in kinds.items() if kind not in harmless]
            denial = quoted(min(cells.difference(marks), default=""))
            fault = f"column {layout.name(column)} holds {denial}, so some rows may be no conflicts"
            is_clear = rank == 0
        if len(marks) == len(cells):
            confirming += [column] * (rank == 0)
            continue
        chosen = [choice("only those rows are conflicts", marks=tuple(marks))]
        chosen *= 0 < len(marks) <= _MOST_MARKS and not any("," in mark for mark in marks)
        if insist and is_clear:
            raise UnclearError(layout.table.name, fault, *chosen)
        doubt(layout.table.name, f"every row was read as a conflict, but {fault}", *chosen)
        break
    return confirming
