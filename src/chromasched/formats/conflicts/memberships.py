"""Memberships: a row is an owner and some of its jobs. All jobs of one owner conflict."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from chromasched.formats.conflicts.edge_list.layout import chosen_column
from chromasched.formats.conflicts.group_rows import GroupRows
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import is_placeholder, warn_of_lookalikes
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import usable
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    by_name = any(not name.isdecimal() for name in options.columns or ())
    rows = GroupRows.of(document, options.with_header() if by_name else options, owned=True)
    owner_columns, columns = _columns(rows, options)
    read = [*owner_columns, *columns]
    follows_job = len(columns) == 1 and owner_columns[0] > columns[0]
    if rows.is_marked and follows_job:  # a row is a job, and marks its owners
        groups = [[usable(row.cells[0])] if row.cells[0] else [] for row in rows.body]
        owners, rows = rows.jobs(owner_columns, options.marks), replace(rows, is_marked=False)
        options = replace(options, marks=None)
    else:
        groups = rows.jobs(columns, options.marks)
        rows.warn_of_possible_header(groups, options)
        rows.warn_of_amounts(groups)
        if follows_job and not headings.is_part_of_name(rows.heading(owner_columns[0])):
            owners = _owners_after_jobs(rows, owner_columns, groups)
        else:
            owners = [[owner] for owner in _owners(rows, owner_columns)]
    if options.marks and not rows.is_marked:
        column, marked = rows.marked_rows(read, options.marks)
        owners = [names * counts for names, counts in zip(owners, marked, strict=True)]
        read.append(column)
    if options.columns:  # what was not chosen is named only if it looks like what was
        stems = {"", *(_stem(rows.heading(at)) for at in read)}
        read += [at for at in range(rows.width) if _stem(rows.heading(at)) not in stems]
    rows.warn_of_unread(read)
    jobs_of: dict[str, list[str]] = {}
    lone = [[job] for names, jobs in zip(owners, groups, strict=True) if not names for job in jobs]
    for names, jobs in zip(owners, groups, strict=True):
        for owner in names:
            jobs_of.setdefault(owner, []).extend(jobs)
    warn_of_lookalikes(rows.table.name, list(jobs_of), "owners")
    named = [quoted(rows.heading(at)) if rows.heading(at) else str(at + 1) for at in owner_columns]
    phrase = f"{counted(len(jobs_of), 'owner')} in column{'s' * (len(named) > 1)} {listed(named)}"
    yield rows.graph("memberships", [*jobs_of.values(), *lone], columns, phrase)


def _stem(heading: str) -> str:
    return headings.key(heading).rstrip("0123456789")


def _columns(rows: GroupRows, options: ReadOptions) -> tuple[list[int], list[int]]:
    """Return the columns of the owners and those of the jobs."""
    if options.columns:
        owner, job = (chosen_column(rows.table, rows.header, name) for name in options.columns)
        if owner == job:
            raise InputError(f"{rows.table.name}: --columns names one column twice")
        return [owner], [job]
    used = sorted({at for row in rows.body for at, cell in enumerate(row.cells) if cell}) or [0]
    found = None
    if rows.is_marked and rows.header:
        used = list(range(len(rows.header.cells)))
    elif rows.header:
        found = headings.membership_columns(rows.header.cells)
    if found is None:
        return _by_place(rows, used)
    owners = [found.owner]
    if headings.is_part_of_name(rows.heading(found.owner)):
        owners = [at for at in used if headings.is_part_of_name(rows.heading(at))] or owners
    names = {row.cell(at) for row in rows.body for at in found.jobs} - {""}

    def holds_jobs(column: int) -> bool:
        if column in found.jobs or not rows.heading(column):
            return column >= found.jobs[0]
        cells = {row.cell(column) for row in rows.body} - {""}
        return 2 * sum(cell in names and not cell.isdecimal() for cell in cells) >= len(cells)

    return owners, [at for at in used if at not in owners and holds_jobs(at)]


def _by_place(rows: GroupRows, used: list[int]) -> tuple[list[int], list[int]]:
    """The owner comes first, unless the header calls that column the jobs, as in "test,uses"."""
    first, others = used[0], used[1:]
    if not rows.is_marked:
        others = [at for at in others if not _describes(rows.heading(at))] or others
    heading, further = rows.heading(first), [rows.heading(at) for at in others]
    if not others or not headings.is_owned(heading) or any(map(headings.is_owned, further)):
        return [first], others
    if headings.is_scheduled(heading) or all(map(headings.is_owner, further)):
        if not rows.is_marked and not all(map(headings.is_owner, further)):
            warn(
                rows.table.name,
                f"the jobs under {quoted(heading)} conflict where they share a name under "
                f"{listed(map(quoted, filter(None, further)))}; if they own the jobs instead, "
                "head the first column 'owner'",
            )
        return others, [first]
    warn(
        rows.table.name,
        f"column {quoted(heading)} was read as the owners; if it holds the jobs, head it 'job'",
    )
    return [first], others


def _describes(heading: str) -> bool:
    amounts = (*headings.SIZE, *headings.QUANTITY)
    return bool(heading) and (headings.is_extra(heading) or headings.key(heading) in amounts)


def _owners_after_jobs(
    rows: GroupRows, columns: list[int], groups: list[list[str]]
) -> list[list[str]]:
    """Here a job may have no owner or several, and it is the job that is written only once."""
    stem_of = {at: _stem(rows.heading(at)) for at in columns}
    is_mixed = len(set(stem_of.values())) > 1

    def owner(column: int, cell: str) -> str:  # crane 1 is not room 1
        return f"{stem_of[column]} {cell}" if is_mixed and cell.isdecimal() else cell

    owners = [
        [
            owner(at, usable(cell))
            for at, cell in enumerate(row.cells)
            if cell and at in stem_of and not is_placeholder(cell)
        ]
        for row in rows.body
    ]
    unnamed = [at for at in range(1, len(groups)) if owners[at] and not groups[at]]
    for at in unnamed:
        groups[at] = groups[at - 1]
    for at in unnamed[:1]:
        warn(rows.table.place(rows.body[at].line), "an empty job was read as the one above it")
    if [] in owners:
        place = rows.table.place(rows.body[owners.index([])].line)
        warn(place, "a row without an owner gave its job no conflict")
    # "Lee, Ann" under "student" is one owner.
    plural = any(rows.heading(at).casefold().endswith("s") for at in columns)
    text = "".join(map("".join, owners))
    is_listing = re.search(r"[;|,\n\[]" if plural else r"[;|]", text)
    return rows.split(owners, columns) if is_listing else owners


def _owners(rows: GroupRows, columns: list[int]) -> Iterator[str]:
    """People often write an owner once, above its other rows. Its name may have several parts."""
    owner, warned = "", False
    for row in rows.body:
        cell = " ".join(filter(None, (usable(row.cell(at)) for at in columns)))
        if not cell and not owner:
            raise InputError(f"{rows.table.place(row.line)}: the row has no owner")
        if not cell and not warned:
            warn(rows.table.place(row.line), "an empty owner was read as the one above it")
            warned = True
        owner = cell.removesuffix(":") or owner
        yield owner
