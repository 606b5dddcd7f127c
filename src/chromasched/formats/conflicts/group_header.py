"""Split the lines of groups or memberships into cells, and find their header and its marks."""

from __future__ import annotations

import re
from collections import Counter

from chromasched.formats.conflicts.marks import NO, YES, ZERO, kind_of
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import resembles_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Row, Table
from chromasched.model.errors import InputError

_MOST_TITLE_ROWS = 20
_LONGEST_MARK = 8
_MOST_COLUMNS_ABOUT_OWNER = 3
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,;][^,;]*)""")


def split_at_colons(table: Table) -> list[Row]:
    """Return the rows. In lines such as "Ann Lee: ALG, BIO", the colon ends the first cell."""
    rows = list(table.rows())
    if not table.separator:
        return rows
    spaced, split = table.separator == " ", []
    for row in rows:
        end = next((at for at, cell in enumerate(row.cells) if cell.endswith(":")), 0) * spaced
        first, colon, second = " ".join([*row.cells[: end + 1], ""]).partition(": ")
        if not colon and row.filled > 1:
            return rows
        cells = [first.strip(), *filter(None, [second.strip()]), *row.cells[end + 1 :]]
        split.append(Row(row.line, cells) if colon else row)
    # The colons may also belong to names such as "MA1: Algebra".
    later = {cell for row in rows for cell in row.cells[1:]}
    recurring = not later or any(row.cell(1) in later for row in split)
    in_names = any(": " in cell for row in split for cell in row.cells)
    return rows if in_names or (table.document.suffix == ".csv" and not recurring) else split


def without_brackets(rows: list[Row]) -> list[Row]:
    """Unwrap lines such as (1, 2, 3) or ['a', 'b'], if all lines are so."""
    if not all(row.cells[0][:1] + row.cells[-1][-1:] in ("()", "[]", "{}") for row in rows):
        return rows
    inner = [Row(row.line, bracketed_items(",".join(row.cells))) for row in rows]
    nested = any(re.search(r"[()\[\]{}]", cell) for row in inner for cell in row.cells)
    return rows if nested else [row for row in inner if row.cells] or rows


def without_owner_details(table: Table, rows: list[Row]) -> list[Row]:
    """Drop columns such as "Name" that stand between an owner and its marks."""
    header = rows[0]
    for end in range(2, min(_MOST_COLUMNS_ABOUT_OWNER + 2, len(header.cells) - 1)):
        word = headings.key(header.cells[end - 1])
        if not word.endswith(("name", "mail")) and word not in ("year", "class", "group"):
            break
        kept = [Row(row.line, [row.cells[0], *row.cells[end:]]) for row in rows]
        if holds_marks(kept[0], kept[1:]):
            warn(
                table.name, f"ignored beside the owner: {listed(map(quoted, header.cells[1:end]))}"
            )
            return kept
    return rows


def bracketed_items(cell: str) -> list[str]:
    return [name for found in _ITEM.findall(cell[1:-1]) if (name := "".join(found).strip())]


def header_position(rows: list[Row], options: ReadOptions) -> int:
    """Export details, or the upper row of a header, may stand above "student,exam"."""
    wide = [at for at, row in enumerate(rows[:_MOST_TITLE_ROWS]) if row.filled > 1]
    asked = {name.casefold() for name in options.columns or () if not name.isdecimal()}
    named = (
        at
        for at in wide
        if (headings.membership_columns(rows[at].cells) and is_header(rows[at], rows[at + 1 :]))
        or (asked and asked <= set(map(str.casefold, rows[at].cells)))
    )
    return next(named, wide[0] if wide else 0)


def is_header(row: Row, below: list[Row], *, owned: bool = True) -> bool:
    cells = [cell for cell in row.cells if cell]
    known = [cell for cell in cells if headings.is_group_heading(cell)]
    names = [cell for other in below[:1000] for cell in other.cells if cell]
    if names and all(map(is_number, names)) and not any(map(str.isdigit, "".join(cells))):
        return True
    if headings.membership_columns(row.cells):
        return not resembles_names(known, names)
    # "test lint" is no header above "lint deploy".
    others = {cell for other in below[:1000] if other.cells != row.cells for cell in other.cells}
    enough = 2 * len(known) >= len(cells) or (owned and headings.is_owned(cells[0]))
    return enough and others.isdisjoint(cells) and not resembles_names(known, names)


def holds_marks(header: Row, below: list[Row]) -> bool:
    cells = {cell for row in below for cell in row.cells[1:] if cell}
    if not 0 < len(cells) <= 8 or header.filled < 3 - (not header.cells[0]):
        return False
    kinds, labels = set(map(kind_of, cells)), header.cells[1:]
    fits = all(len(row.cells) <= len(header.cells) for row in below)
    distinct = all(labels) and len(set(labels)) == len(labels)
    if not (fits and distinct) or not kinds <= YES | NO or set(map(kind_of, labels)) <= YES | NO:
        return False
    # Jobs may be called x or 1 too, but none comes twice in a row, or leaves a gap before it.
    ruled = any("" in row.cells or len(set(row.cells)) < len(row.cells) for row in below)
    corner = not header.cells[0] or headings.is_group_heading(header.cells[0])
    full = all(len(row.cells) == len(header.cells) for row in below) and len(below) > 1
    return (corner or len(kinds & YES) <= 1) and (ruled or ((corner or full) and ZERO in kinds))


def holds_other_marks(table: Table, header: Row, below: list[Row], options: ReadOptions) -> bool:
    """Under a header of jobs, cells such as "HL" and "SL" are marks that must be chosen."""
    labels = header.cells[1:]
    corner = not header.cells[0] or headings.is_group_heading(header.cells[0])
    if not corner or len(labels) < 2 or not all(labels):
        return False
    if any(map(headings.is_group_heading, labels)) or headings.membership_columns(header.cells):
        return False
    cells = {(at, cell) for row in below for at, cell in enumerate(row.cells) if at and cell}
    kinds = Counter(kind_of(cell) for _, cell in cells)
    if options.marks:
        return sum(kinds[kind_of(mark)] for mark in options.marks) > 1
    # A student takes no exam twice, but may take two at one level.
    repeats = any(len(set(filter(None, row.cells[1:]))) < row.filled - 1 for row in below)
    repeats = repeats and not (headings.is_owned(header.cells[0]) and all(map(is_number, kinds)))
    if repeats and len(kinds) <= len(labels) and max(map(len, kinds)) <= _LONGEST_MARK:
        found = listed(map(quoted, sorted({cell for _, cell in cells})), 8)
        raise InputError(
            f"{table.name}: the header seems to name the jobs, with several marks below it: "
            f"{found}; say which mean taking part, as --marks MARK,MARK"
        )
    return False
