"""Groups: the jobs in a row all conflict, as one student's exams do in a Toronto `.stu` file."""

from __future__ import annotations

import re
from collections.abc import Iterator

from chromasched.formats.advice import AS_MEMBERSHIPS, UnclearError, choice, doubt
from chromasched.formats.conflicts.edge_list.layout import named_pair
from chromasched.formats.conflicts.group_rows import GroupRows
from chromasched.formats.conflicts.json_values import json_table
from chromasched.formats.conflicts.marks import NO, YES, kind_of
from chromasched.formats.conflicts.sheet_choice import conflict_table
from chromasched.formats.messages import quoted, warn
from chromasched.formats.names import style_of
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.model.graph import ConflictGraph

_GROUP_NAME = re.compile(r"(?i)(group|team|year|cohort|set|family) ?(\d+|[a-z])")
_ROWS_SAMPLED = 1000
_MOST_BY_CHANCE = 4


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    table = json_table(document, with_keys=False) or conflict_table(document, options)
    rows = GroupRows.of(table, options, owned=False)
    if rows.is_marked and rows.header:
        _check_for_jobs_in_rows(rows)
        first = {kind_of(row.cells[0]) for row in rows.body if row.cells[0]}
        names_job = bool(rows.heading(0)) and first <= YES | NO
        columns = list(range(not names_job, len(rows.header.cells)))
        rows.warn_of_unread([0, *columns])
    elif options.columns:
        rows.warn_of_unread(columns := rows.chosen(options.columns))
    else:
        _check_for_owners(rows)
        _warn_of_groups_in_columns(rows)
        pair = named_pair(rows.header.cells) if rows.header and len(rows.inside) == 2 else None
        rows.warn_of_unread(columns := rows.of_jobs([], sorted(pair or ())))
    groups = rows.jobs(columns, options.marks)
    rows.warn_of_possible_header(groups, options)
    rows.warn_of_amounts(groups)
    if options.marks and not rows.is_marked:
        warn(rows.table.name, "--marks was ignored, as the header does not name the jobs")
    yield rows.graph("groups", groups, columns, options)


def _check_for_jobs_in_rows(rows: GroupRows) -> None:
    if headings.is_scheduled(rows.heading(0)):
        raise UnclearError(
            rows.table.name,
            f"column {quoted(rows.heading(0))} holds the jobs, and the header their owners",
            choice("the jobs of one owner conflict", format="memberships"),
        )


def _warn_of_groups_in_columns(rows: GroupRows) -> None:
    cells = rows.header.cells if rows.header else []
    if len(cells) > 1 and all(map(_GROUP_NAME.fullmatch, cells)):
        doubt(
            rows.table.name,
            f"each row was read as a group; if column {quoted(cells[0])} is one, turn the table "
            "so that the groups are its rows",
        )


def _check_for_owners(rows: GroupRows) -> None:
    """An owner that is read as a job takes a machine of its own, and does not join its rows."""
    if rows.header and (found := headings.membership_columns(rows.header.cells)):
        raise UnclearError(
            rows.table.place(rows.header.line),
            f"column {quoted(rows.heading(found.owner))} holds owners, not jobs",
            AS_MEMBERSHIPS,
        )
    sample = rows.body[:_ROWS_SAMPLED]
    first = [row.cells[0] for row in sample if row.cells[0]]
    others = [cell for row in sample for cell in row.cells[1:] if cell]
    if rows.header or len(first) < 2 or not others or not set(first).isdisjoint(others):
        return
    unlike = set(map(style_of, first)).isdisjoint(map(style_of, others))
    if unlike or len(set(first)) == len(first) > _MOST_BY_CHANCE:
        doubt(
            rows.table.name,
            f"the names in the first column, such as {quoted(first[0])}, occur in no other, and "
            "were read as jobs",
            AS_MEMBERSHIPS,
        )
