"""Memberships: a row is an owner and some of its jobs. All jobs of one owner conflict."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from chromasched.formats.advice import AS_ADJACENCY_LIST, UnclearError, choice, doubt
from chromasched.formats.conflicts.group_rows import GroupRows
from chromasched.formats.conflicts.json_values import json_table
from chromasched.formats.conflicts.sheet_choice import conflict_table
from chromasched.formats.messages import UnreadWarning, listed, quoted, warn
from chromasched.formats.names import is_placeholder, warn_of_lookalikes
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import Table, usable
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    yield read_table(json_table(document) or conflict_table(document, options), options)


def read_table(table: Table, options: ReadOptions) -> ConflictGraph:
    rows = GroupRows.of(table, options, owned=True)
    owner_columns, columns = _columns(rows, options)
    read = [*owner_columns, *columns]
    whole, wanted = rows, set(read)
    used = (row for row in rows.body if any(c and at in wanted for at, c in enumerate(row.cells)))
    rows = replace(rows, body=list(used))
    follows_job = len(columns) == 1 and (owner_columns[0] > columns[0] or len(owner_columns) > 1)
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
    whole.warn_of_unread(read)
    jobs_of: dict[str, list[str]] = {}
    lone = [[job] for names, jobs in zip(owners, groups, strict=True) if not names for job in jobs]
    for names, jobs in zip(owners, groups, strict=True):
        for owner in names:
            jobs_of.setdefault(owner, []).extend(jobs)
    warn_of_lookalikes(rows.table.name, list(jobs_of), "owners")
    if idle := [quoted(owner) for owner, jobs in jobs_of.items() if not jobs]:
        warn(table.name, f"owners without a job were skipped: {listed(idle)}", UnreadWarning)
    named = list(map(rows.name, owner_columns))
    phrase = f"{counted(len(jobs_of), 'owner')} in column{'s' * (len(named) > 1)} {listed(named)}"
    return rows.graph("memberships", [*jobs_of.values(), *lone], columns, options, phrase)


def _columns(rows: GroupRows, options: ReadOptions) -> tuple[list[int], list[int]]:
    """Return the columns of the owners and those of the jobs."""
    if options.columns:
        chosen = rows.chosen(options.columns)
        *others, last = map(rows.heading, chosen)
        only_last = headings.is_owned(last) and not any(map(headings.is_owned, others))
        return (chosen[:-1], chosen[-1:]) if only_last else (chosen[:1], chosen[1:])
    found = rows.header and not rows.is_marked and headings.membership_columns(rows.header.cells)
    if not found:
        return _by_place(rows)
    owners = [found.owner]
    if headings.is_part_of_name(rows.heading(found.owner)):
        owners = [at for at in rows.inside if headings.is_part_of_name(rows.heading(at))] or owners
    elif found.owner > found.jobs[0]:
        stem = headings.stem(rows.heading(found.owner))
        owners = [at for at in rows.inside if headings.stem(rows.heading(at)) == stem] or owners
        owners += rows.run_on(found.jobs, owners)
    jobs = [at for at in found.jobs if at in rows.inside] or found.jobs[:1]
    return owners, rows.of_jobs(owners, jobs)


def _by_place(rows: GroupRows) -> tuple[list[int], list[int]]:
    """The owner comes first, unless the header calls that column the jobs, as in "test,uses"."""
    if rows.is_marked and rows.header:
        first, others = 0, list(range(1, len(rows.header.cells)))
    else:
        first = min(rows.inside, default=0)
        others = rows.of_jobs([first], owned=True)
    heading, further = rows.heading(first), [rows.heading(at) for at in others]
    if not rows.is_marked and any(map(headings.is_rival, further)):
        fault = f"the header lists the conflicts of each {quoted(heading)}, and no owners"
        raise UnclearError(rows.table.name, fault, AS_ADJACENCY_LIST)
    if not others or not headings.is_owned(heading) or any(map(headings.is_owned, further)):
        return [first], others
    if all(map(headings.is_owner, further)) or (rows.is_marked and headings.is_scheduled(heading)):
        return others, [first]
    either = (
        choice("the first column holds the jobs", columns=rows.as_option([*others, first])),
        choice("it holds their owners", columns=rows.as_option([first, *others])),
    ) * (not rows.is_marked)
    if headings.is_scheduled(heading):
        names = listed(map(quoted, filter(None, further)))
        fault = f"the jobs under {quoted(heading)} conflict where they share a name under {names}"
        doubt(rows.table.name, fault, *either)
        return others, [first]
    doubt(rows.table.name, f"column {quoted(heading)} was read as the owners", *either)
    return [first], others


def _owners_after_jobs(
    rows: GroupRows, columns: list[int], groups: list[list[str]]
) -> list[list[str]]:
    """Here a job may have no owner or several, and it is the job that is written only once."""
    stem_of = {at: headings.stem(rows.heading(at) or rows.heading(columns[0])) for at in columns}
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
