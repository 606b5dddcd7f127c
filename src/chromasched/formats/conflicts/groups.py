"""Groups: the jobs in a row all conflict, as one student's exams do in a Toronto `.stu` file."""

from __future__ import annotations

from collections.abc import Iterator

from chromasched.formats.conflicts.edge_list.layout import style_of
from chromasched.formats.conflicts.group_rows import GroupRows
from chromasched.formats.conflicts.marks import NO, YES, kind_of
from chromasched.formats.messages import quoted, warn
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph

_ROWS_SAMPLED = 1000
_MOST_BY_CHANCE = 4


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    rows = GroupRows.of(document, options)
    if rows.is_marked and rows.header:
        first = {kind_of(row.cells[0]) for row in rows.body if row.cells[0]}
        names_job = bool(rows.heading(0)) and first <= YES | NO
        columns = list(range(not names_job, len(rows.header.cells)))
    else:
        columns = [at for at in range(rows.width) if not _describes(rows.heading(at))]
        rows.warn_of_unread(columns)
        _check_for_owners(rows)
    groups = rows.jobs(columns, options.marks)
    rows.warn_of_possible_header(groups, options)
    yield rows.graph("groups", groups, columns)


def _describes(heading: str) -> bool:
    return bool(heading) and headings.is_extra(heading)


def _check_for_owners(rows: GroupRows) -> None:
    """An owner that is read as a job takes a machine of its own, and does not join its rows."""
    advice = "pass --format memberships"
    if rows.header and (found := headings.membership_columns(rows.header.cells)):
        raise InputError(
            f"{rows.table.place(rows.header.line)}: column {quoted(rows.heading(found.owner))} "
            f"holds owners, not jobs; {advice}"
        )
    sample = rows.body[:_ROWS_SAMPLED]
    first = [row.cells[0] for row in sample if row.cells[0]]
    others = [cell for row in sample for cell in row.cells[1:] if cell]
    if rows.header or len(first) < 2 or not others or not set(first).isdisjoint(others):
        return
    unlike = set(map(style_of, first)).isdisjoint(map(style_of, others))
    if unlike or len(set(first)) == len(first) > _MOST_BY_CHANCE:
        warn(
            rows.table.name,
            f"the names in the first column, such as {quoted(first[0])}, occur in no other, and "
            f"were read as jobs; if they own the jobs in their rows, {advice}",
        )
