"""A chart in long form: two names in each row, and a mark that says whether they conflict."""

from __future__ import annotations

import re

from chromasched.formats.conflicts.edge_list.layout import EdgeLayout, is_index
from chromasched.formats.conflicts.marks import BLANK, HARMLESS, NO, YES, ZERO, kind_of
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import HEAD_ROWS, Row, Table, usable
from chromasched.model.errors import InputError

_COLUMNS_SAMPLED = 30
_DENIAL = re.compile(r"(in|un|not ?|non-?)(compatible|safe|allowed|permitted|ok)|forbidden|never")


def marked_lines(
    table: Table, layout: EdgeLayout, marks: tuple[str, ...]
) -> tuple[int, list[int]] | None:
    """Return the column that holds the marks, and the lines of the rows that bear one."""
    if not layout.other_columns:
        return None
    wanted = set(map(kind_of, marks))
    body = [row for row in table.rows() if row.line > layout.last_skipped_line]
    columns = sorted(layout.other_columns, key=lambda column: _rank(layout, column))
    if _rank(layout, columns[0]) == 0:  # a mark that is absent there is not sought elsewhere
        columns = columns[:1]
    for column in columns:
        matching = {c for c in {row.cell(column) for row in body} if kind_of(c or BLANK) in wanted}
        if matching:
            _warn_of_unclear_marks(table, layout, body, column, wanted)
            return column, [row.line for row in body if usable(row.cell(column)) in matching]
    found = listed(map(quoted, sorted({row.cell(columns[0]) or BLANK for row in body})), 8)
    raise InputError(
        f"{table.name}: this is an edge list, and no row is marked {listed(map(quoted, marks))}; "
        f"column {layout.column_name(columns[0])} holds {found}"
    )


def _warn_of_unclear_marks(
    table: Table, layout: EdgeLayout, body: list[Row], column: int, wanted: set[str]
) -> None:
    """Beside the conflicts' mark there is usually one other. A second may mean "unknown"."""
    cells = {row.cell(column) for row in body if all(map(row.cell, layout.columns))}
    others = sorted({kind_of(cell or BLANK) for cell in cells} - wanted)
    if len(others) > 1 and _rank(layout, column) == 0:
        warn(
            table.name,
            f"the rows with {listed(map(quoted, others), 8)} in column "
            f"{layout.column_name(column)} were read as no conflicts; "
            "if some are conflicts, add their value to --marks",
        )


def _rank(layout: EdgeLayout, column: int) -> int:
    """Order the columns by how likely they are to hold the marks."""
    heading = _heading(layout, column)
    if headings.is_compatibility(heading) or headings.is_conflict(heading):
        return 0
    if _counts_rows(layout, column):
        return 3
    return 1 if {kind_of(row.cell(column)) for row in layout.body} <= {"", *YES, *NO} else 2


def _heading(layout: EdgeLayout, column: int) -> str:
    return layout.header.cell(column) if layout.header else ""


def _counts_rows(layout: EdgeLayout, column: int) -> bool:
    word = headings.key(_heading(layout, column))
    counting = (len(layout.body) > 2 or column < layout.columns[0]) and is_index(
        layout.body, column
    )
    return counting or word in ("id", "no", "nr", "index", "edgeid", "key", "time", "timestamp")


def check_unused_marks(table: Table, layout: EdgeLayout, *, insist: bool) -> None:
    """Name a column that denies some rows their conflict. With `insist`, refuse a clear one."""
    pairs = [row for row in layout.body if all(map(row.cell, layout.columns))]
    for column in sorted(layout.other_columns[:_COLUMNS_SAMPLED], key=lambda c: _rank(layout, c)):
        heading, name = _heading(layout, column), layout.column_name(column)
        is_link = not layout.header and layout.columns[0] < column < layout.columns[1]  # "a - b"
        if _rank(layout, column) == 3 or headings.is_note(heading) or is_link:
            continue
        spelling = {kind_of(cell): cell for row in pairs for cell in [row.cell(column) or BLANK]}
        is_clear = _rank(layout, column) == 0
        if headings.is_compatibility(heading):
            denials = [c for kind, c in spelling.items() if kind in NO or _DENIAL.fullmatch(kind)]
            if len(denials) == len(spelling) and _holds_only(table, layout, column, set(spelling)):
                continue
            marks = ",".join(denials or [BLANK if BLANK in spelling else ZERO])
            message = (
                f"column {name} says which pairs are compatible; pass --marks with each value "
                "that means a conflict"
            )
            # Under "mix" or "share" there may as well be remarks or amounts.
            is_clear = bool(denials) or not spelling.keys().isdisjoint(YES | HARMLESS)
            message += f", as in --marks {marks}" * is_clear
        elif harmless := _harmless_mark(table, layout, pairs, column, set(spelling)):
            message = (
                f"column {name} holds {quoted(spelling.get(harmless, harmless))}, so some rows may "
                "be no conflicts; pass --marks with each value that means a conflict"
            )
        elif (
            _has_both_signs(set(spelling))
            and not headings.key(heading).startswith("weight")
            and heading
        ):
            message = (
                f"column {name} holds numbers of both signs; if only some mean a conflict, pass "
                "--marks with each of those"
            )
        elif len(spelling) > 1 and _rates_every_pair(layout, pairs, column):
            message = (
                f"column {name} has a value for every pair; if these are ratings, pass --marks "
                "with each one that means a conflict"
            )
        else:
            continue
        if insist and is_clear:
            raise InputError(f"{table.name}: {message}")
        warn(table.name, f"every row was read as a conflict, but {message}")
        return


def _holds_only(table: Table, layout: EdgeLayout, column: int, kinds: set[str]) -> bool:
    """Whether the rows below those sampled bring no further mark."""
    cells = {row.cell(column) for row in table.rows() if row.line > layout.last_skipped_line}
    return set(map(kind_of, cells - {""})) <= kinds


def _has_both_signs(kinds: set[str]) -> bool:
    return len({kind[0] == "-" for kind in kinds if is_number(kind)}) == 2


def _rates_every_pair(layout: EdgeLayout, pairs: list[Row], column: int) -> bool:
    distinct = {frozenset(map(row.cell, layout.columns)) for row in pairs}
    jobs = len(frozenset().union(*distinct))
    named = bool(_heading(layout, column)) and not headings.is_extra(_heading(layout, column))
    complete = sum(len(pair) == 2 for pair in distinct) == jobs * (jobs - 1) // 2
    return complete and jobs > 3 - named and all(is_number(row.cell(column)) for row in pairs)


def _harmless_mark(
    table: Table, layout: EdgeLayout, pairs: list[Row], column: int, kinds: set[str]
) -> str | None:
    """Return a mark that seems to deny a conflict which no other row states."""
    is_flag = kinds - {BLANK} <= YES and kinds != {BLANK}
    harmless = kinds & (NO | HARMLESS | ({BLANK} if is_flag and "1" not in kinds else set()))
    if is_flag and _rank(layout, column) == 0:
        harmless |= kinds & {BLANK}
    denied: set[frozenset[str]] = set()
    stated: set[frozenset[str]] = set()
    for row in pairs:
        pair = frozenset(map(row.cell, layout.columns))
        (denied if kind_of(row.cell(column) or BLANK) in harmless else stated).add(pair)
    if denied - stated:
        return min(harmless)
    is_sampled = is_flag and len(table.head) == HEAD_ROWS
    return ZERO if is_sampled and _has_late_denial(table, column) else None


def _has_late_denial(table: Table, column: int) -> bool:
    """Look below the rows sampled, where a table sorted by its marks has the others."""
    if not table.separator:
        return any(kind_of(row.cell(column)) in NO for row in table.rows())
    data, last, separator = table.document.data, table.head[-1], table.separator[0].encode()
    # Mostly all lines end alike, and counting them is far quicker than a search.
    ending = separator + last.cell(column).encode() + b"\n"
    others = last.line - sum(row.cells[column:] == last.cells[column:] for row in table.head)
    if data.endswith(b"\n") and data.count(b"\n") - data.count(ending) <= others:
        return False
    gap = re.escape(separator)
    denial = rb'\n(?:[^%b\n]*+%b){%d} ?"?(?i:0|0\.0|no?|false)"?(?![^%b\n])'
    return re.search(denial % (gap, gap, column, gap), data) is not None
