"""Memberships: a row is an owner and some of its jobs. All jobs of one owner conflict."""

from __future__ import annotations

import re
from collections.abc import Iterator

from chromasched.formats.conflicts.edge_list.layout import chosen_column
from chromasched.formats.conflicts.group_rows import GroupRows
from chromasched.formats.messages import quoted, warn
from chromasched.formats.names import warn_of_lookalikes
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import usable
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    by_name = any(not name.isdecimal() for name in options.columns or ())
    rows = GroupRows.of(document, options.with_header() if by_name else options)
    owner_column, columns = _columns(rows, options)
    if not options.columns:
        rows.warn_of_unread([owner_column, *columns])
    groups = rows.jobs(columns, options.marks)
    rows.warn_of_possible_header(groups, options)
    jobs_of: dict[str, list[str]] = {}
    if len(columns) == 1 and owner_column > columns[0]:
        owners = _owners_after_jobs(rows, owner_column, groups)
    else:
        owners = [[owner] for owner in _owners(rows, owner_column)]
    lone = [[job] for names, jobs in zip(owners, groups, strict=True) if not names for job in jobs]
    for names, jobs in zip(owners, groups, strict=True):
        for owner in names:
            jobs_of.setdefault(owner, []).extend(jobs)
    warn_of_lookalikes(rows.table.name, list(jobs_of), "owners")
    named = quoted(rows.heading(owner_column)) if rows.heading(owner_column) else owner_column + 1
    phrase = f"{counted(len(jobs_of), 'owner')} in column {named}"
    yield rows.graph("memberships", [*jobs_of.values(), *lone], columns, phrase)


def _columns(rows: GroupRows, options: ReadOptions) -> tuple[int, list[int]]:
    """Return the column of the owners and those of the jobs."""
    if options.columns:
        owner, job = (chosen_column(rows.table, rows.header, name) for name in options.columns)
        if owner == job:
            raise InputError(f"{rows.table.name}: --columns names one column twice")
        return owner, [job]
    if rows.is_marked and rows.header:
        return 0, list(range(1, len(rows.header.cells)))
    used = sorted({at for row in rows.body for at, cell in enumerate(row.cells) if cell}) or [0]
    found = headings.membership_columns(rows.header.cells) if rows.header else None
    if found is None:
        second = rows.heading(1).rstrip("0123456789")
        if headings.membership_columns([rows.heading(0), second]):  # test, resource 1, resource 2
            warn(
                rows.table.name,
                f"the names under {quoted(rows.heading(1))} were read as jobs; if the jobs are "
                f"under {quoted(rows.heading(0))}, add a row for each {quoted(second.strip())}",
            )
        extra = {at for at in used if rows.heading(at) and headings.is_extra(rows.heading(at))}
        return used[0], [at for at in used[1:] if at not in extra] or used[1:]
    names = {row.cell(at) for row in rows.body for at in found.jobs} - {""}

    def holds_jobs(column: int) -> bool:
        if column in found.jobs or not rows.heading(column):
            return column >= found.jobs[0]
        cells = {row.cell(column) for row in rows.body} - {""}
        return 2 * sum(cell in names and not cell.isdecimal() for cell in cells) >= len(cells)

    return found.owner, [at for at in used if at != found.owner and holds_jobs(at)]


def _owners_after_jobs(rows: GroupRows, column: int, groups: list[list[str]]) -> list[list[str]]:
    """Here a job may have no owner or several, and it is the job that is written only once."""
    cells = [usable(row.cell(column)) for row in rows.body]
    unnamed = [at for at in range(1, len(groups)) if cells[at] and not groups[at]]
    for at in unnamed:
        groups[at] = groups[at - 1]
    for at in unnamed[:1]:
        warn(rows.table.place(rows.body[at].line), "an empty job was read as the one above it")
    if "" in cells:
        place = rows.table.place(rows.body[cells.index("")].line)
        warn(place, "a row without an owner gave its job no conflict")
    # "Lee, Ann" under "student" is one owner.
    separators = r"[;|,\n\[]" if rows.heading(column).casefold().endswith("s") else r"[;|]"
    owners = [[cell] if cell else [] for cell in cells]
    return rows.split(owners, [column]) if re.search(separators, "".join(cells)) else owners


def _owners(rows: GroupRows, column: int) -> Iterator[str]:
    """People often write an owner once, above its other rows."""
    owner, warned = "", False
    for row in rows.body:
        cell = usable(row.cell(column))
        if not cell and not owner:
            raise InputError(f"{rows.table.place(row.line)}: the row has no owner")
        if not cell and not warned:
            warn(rows.table.place(row.line), "an empty owner was read as the one above it")
            warned = True
        owner = cell.removesuffix(":") or owner
        yield owner
