"""What groups and memberships share: finding the header, and the jobs in a cell."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from chromasched.formats.advice import AS_HEADER_OR_NOT, choice, doubt
from chromasched.formats.conflicts.columns import (
    Columns,
    heads_columns,
    refuse_lists_below_names,
    refuse_pieces_of_lists,
)
from chromasched.formats.conflicts.marks import BLANK, NO, YES, ZERO, kind_of
from chromasched.formats.conflicts.weights import weigh_pairs
from chromasched.formats.messages import is_trial, listed, quoted, warn
from chromasched.formats.names import is_placeholder, resembles_names, warn_of_lookalikes
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.json_rows import JsonRecords, JsonTable
from chromasched.formats.tables.table import HEAD_ROWS, Row, Table, is_total, usable
from chromasched.formats.tables.unread import warn_of_rows
from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.graph import ConflictGraph
from chromasched.model.pairs import pairs_within

_MOST_TITLE_ROWS = 20
_LONGEST_MARK = 8
# These also stand inside names.
_WEAK_SEPARATOR = r"[,\n]"
# Not within brackets, which hold the parameters of a test.
_STRONG_SEPARATOR = r"[;|](?![^\[\0]{0,200}\])"
_CODE = re.compile(r"[A-Za-z]+-?\d+\w*")
_ONE_JOB = "was read as one job; if it is several, put semicolons between them"
_MOST_COLUMNS_ABOUT_OWNER = 3
# A list or a set, as pandas and databases write one into a cell.
_BRACKETED_LIST = re.compile(r"\[[^\[\]]*\]|\{[^{}]*\}")
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,;][^,;]*)""")


@dataclass(frozen=True)
class GroupRows(Columns):
    """A table below its header. If `is_marked`, the header names the jobs, and rows mark theirs."""

    is_marked: bool

    @classmethod
    def of(cls, table: Table, options: ReadOptions, *, owned: bool) -> GroupRows:
        """`owned` says that each row has an owner."""
        if not isinstance(table, JsonTable):
            refuse_lists_below_names(table, table.head)
        rows = _without_brackets(split_at_colons(table))
        refuse_pieces_of_lists(table, rows[:HEAD_ROWS])
        header = True if options.names_headers else options.header
        if isinstance(table, JsonRecords) and rows:
            return cls(table, rows[0], rows[1:], _holds_marks(rows[0], rows[1:]))
        if header is False or (header is None and isinstance(table, JsonTable)) or not rows:
            return cls(table, None, rows, False)
        top = _header_position(rows, options)
        rows[top:] = _without_owner_details(table, rows[top:])
        label, *sums = rows[-1].cells
        if rows[top + 1 :] and is_total(label) and all(map(is_number, filter(None, sums))):
            warn_of_rows(table, [rows.pop()], "a row of totals")
        is_marked = _holds_marks(rows[top], rows[top + 1 :])
        is_marked = is_marked or _holds_other_marks(table, rows[top], rows[top + 1 :], options)
        may_be_header = heads_columns(rows[top], rows[top + 1 : HEAD_ROWS])
        for at in dict.fromkeys((top, 0)):
            row, below = rows[at], rows[at + 1 :]
            is_told = header and (at == 0 or options.names_headers or may_be_header)
            if is_marked or is_told or _is_header(row, below, owned=owned):
                warn_of_rows(table, rows[:at], "a title")
                return cls(table, row, [r for r in below if r.cells != row.cells], is_marked)
        if may_be_header and table.document.suffix != ".stu":
            unknown = cls(table, rows[top], rows[top + 1 :], False)
            columns = unknown.as_option([0, *unknown.likely_jobs([0])])
            by_header = choice("these hold the owners and the jobs", columns=columns)
            choices = [by_header] * (owned and headings.is_owner(unknown.heading(0)))
            raise unknown.unclear(
                "this seems to be a header, of unknown words", *choices or AS_HEADER_OR_NOT[:1]
            )
        return cls(table, None, rows, False)

    def jobs(self, columns: list[int], marks: tuple[str, ...] | None) -> list[list[str]]:
        """Return the jobs of each row, which stand in `columns`."""
        wanted = set(columns)
        cells = [
            [(at, usable(cell)) for at, cell in enumerate(row.cells) if cell and at in wanted]
            for row in self.body
        ]
        if not self.is_marked:
            names = [[cell for _, cell in row] for row in cells]
            return self.split(self._without_placeholders(names), columns)
        yes = YES if marks is None else set(map(kind_of, marks))
        return [[self.heading(at) for at, cell in row if kind_of(cell) in yes] for row in cells]

    def _without_placeholders(self, rows: list[list[str]]) -> list[list[str]]:
        found = {cell for cell in set().union(*rows) if is_placeholder(cell)}
        if not found:
            return rows
        warn(self.table.name, f"cells with {listed(map(quoted, sorted(found)))} were read as empty")
        return [[cell for cell in row if cell not in found] for row in rows]

    def split(self, rows: list[list[str]], columns: list[int]) -> list[list[str]]:
        """Take apart cells such as "ALG; BIO", unless they are likelier to be one name each."""
        distinct = set().union(*rows)
        if distinct and all(map(_BRACKETED_LIST.fullmatch, distinct)):
            return [[name for cell in row for name in _items(cell)] for row in rows]
        pattern = next(
            (
                p
                for p in (_STRONG_SEPARATOR, _WEAK_SEPARATOR, " ")
                if re.search(p, "\0".join(distinct))
            ),
            "",
        )
        if not pattern or (self.table.separator == " " == pattern):
            return rows
        parts_of = {
            cell: list(filter(None, map(str.strip, re.split(pattern, cell)))) for cell in distinct
        }
        lists = {c: parts for c, parts in parts_of.items() if len(parts) > 1}
        if not lists:
            return rows
        alone = all(len(row) <= 1 for row in rows)
        plural = any(self.heading(column).casefold().endswith("s") for column in columns)
        recurring = any(distinct.issuperset(parts) for parts in lists.values())
        example = quoted(min(lists))
        codes = plural and all(_CODE.fullmatch(part) for parts in lists.values() for part in parts)
        if codes or (
            pattern != " " and (pattern != _WEAK_SEPARATOR or recurring or (alone and plural))
        ):
            if pattern == _WEAK_SEPARATOR and not plural:
                warn(self.table.name, f"cells such as {example} were read as several jobs")
            return [[part for cell in row for part in parts_of[cell]] for row in rows]
        shared = max(Counter(part for parts in lists.values() for part in parts).values()) > 1
        if recurring or (alone and (plural or (shared and pattern == _WEAK_SEPARATOR))):
            doubt(self.table.name, f"{example} {_ONE_JOB}")
        return rows

    def graph(
        self,
        kind: str,
        groups: Collection[list[str]],
        columns: list[int],
        options: ReadOptions,
        *phrases: str,
    ) -> ConflictGraph:
        lone = [[self.heading(column)] for column in columns if self.is_marked]
        # A trial may have made one huge group of a file that holds none, and needs no pairs.
        listing = (
            [jobs[at : at + 2] for jobs in groups for at in range(len(jobs))]
            if is_trial()
            else groups
        )
        try:
            graph = ConflictGraph.from_groups([*lone, *listing])
        except TooLargeError as error:
            largest = max(map(len, map(set, groups)))
            raise TooLargeError(
                f"{self.table.name}: {error}; the largest group has {largest:,} jobs"
            ) from None
        if self.body and not len(graph):
            raise InputError(f"{self.table.name}: no row names a job")
        warn_of_lookalikes(self.table.name, list(map(str, graph.labels)))
        self._warn_of_joined_names(set(map(str, graph.labels)))
        if len(graph) > 1 and not graph.conflict_count:
            doubt(self.table.name, "no two jobs were found together, so there are no conflicts")
        heading = "jobs in the header" if self.is_marked else "header skipped"
        graph.source = self.table.source(kind, heading if self.header else "no header", *phrases)
        return _weighed(graph, listing) if options.weights else graph

    def _warn_of_joined_names(self, jobs: set[str]) -> None:
        # "MA1/PH1" may be two exams, or one that two departments list.
        parts_of = ((job, re.split(r" ?[/+&] ?| and ", job)) for job in jobs)
        if joined := [job for job, parts in parts_of if parts[1:] and jobs.issuperset(parts)]:
            warn(self.table.name, f"{quoted(min(joined))} {_ONE_JOB}")

    def warn_of_amounts(self, groups: list[list[str]]) -> None:
        """A number that ends each row of names is likelier a head count or a grade."""
        rows = [jobs for jobs in groups if len(jobs) > 1]
        if len(rows) > 1 and all(is_number(jobs[-1]) and not is_number(jobs[0]) for jobs in rows):
            doubt(
                self.table.name,
                f"the numbers that end the rows, such as {quoted(rows[0][-1])}, were read as jobs; "
                "if they are none, head their column 'count'",
            )

    def marked_rows(self, read: Iterable[int], marks: tuple[str, ...]) -> tuple[int, list[bool]]:
        """Return the further column that holds the marks, and which rows bear one."""
        wanted, skipped = set(map(kind_of, marks)), set(read)
        for column in self.filled[: headings.MOST_COLUMNS]:
            found = [kind_of(row.cell(column) or BLANK) in wanted for row in self.body]
            if column not in skipped and any(found):
                return column, found
        raise InputError(f"{self.table.name}: no row is marked {listed(map(quoted, marks))}")

    def warn_of_possible_header(self, groups: list[list[str]], options: ReadOptions) -> None:
        if self.header or options.header is not None or len(groups) < 2 or not groups[0]:
            return
        others = set().union(*groups[1:])
        if not resembles_names(groups[0], list(others)) and not any(map(is_number, groups[0])):
            doubt(
                self.table.place(self.body[0].line),
                f"{listed(map(quoted, groups[0]), 3)} stood in no other row, but gave jobs",
                *AS_HEADER_OR_NOT,
            )


def _weighed(graph: ConflictGraph, groups: Iterable[list[str]]) -> ConflictGraph:
    """Weigh each conflict by the number of groups that hold both of its jobs."""
    index_of = {label: index for index, label in enumerate(graph.labels)}
    sets = [{index_of[job] for job in group} for group in groups]
    members = np.array([job for jobs in sets for job in jobs], np.int32)
    pairs = pairs_within(members, np.cumsum([0, *map(len, sets)]))
    return weigh_pairs(graph, pairs, np.ones(len(pairs), np.int64), add=True)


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


def _without_brackets(rows: list[Row]) -> list[Row]:
    """Unwrap lines such as (1, 2, 3) or ['a', 'b'], if all lines are so."""
    if not all(row.cells[0][:1] + row.cells[-1][-1:] in ("()", "[]", "{}") for row in rows):
        return rows
    inner = [Row(row.line, _items(",".join(row.cells))) for row in rows]
    nested = any(re.search(r"[()\[\]{}]", cell) for row in inner for cell in row.cells)
    return rows if nested else [row for row in inner if row.cells] or rows


def _without_owner_details(table: Table, rows: list[Row]) -> list[Row]:
    """Drop columns such as "Name" that stand between an owner and its marks."""
    header = rows[0]
    for end in range(2, min(_MOST_COLUMNS_ABOUT_OWNER + 2, len(header.cells) - 1)):
        word = headings.key(header.cells[end - 1])
        if not word.endswith(("name", "mail")) and word not in ("year", "class", "group"):
            break
        kept = [Row(row.line, [row.cells[0], *row.cells[end:]]) for row in rows]
        if _holds_marks(kept[0], kept[1:]):
            warn(
                table.name, f"ignored beside the owner: {listed(map(quoted, header.cells[1:end]))}"
            )
            return kept
    return rows


def _items(cell: str) -> list[str]:
    return [name for found in _ITEM.findall(cell[1:-1]) if (name := "".join(found).strip())]


def _header_position(rows: list[Row], options: ReadOptions) -> int:
    """Export details, or the upper row of a header, may stand above "student,exam"."""
    wide = [at for at, row in enumerate(rows[:_MOST_TITLE_ROWS]) if row.filled > 1]
    asked = {name.casefold() for name in options.columns or () if not name.isdecimal()}
    named = (
        at
        for at in wide
        if (headings.membership_columns(rows[at].cells) and _is_header(rows[at], rows[at + 1 :]))
        or (asked and asked <= set(map(str.casefold, rows[at].cells)))
    )
    return next(named, wide[0] if wide else 0)


def _is_header(row: Row, below: list[Row], *, owned: bool = True) -> bool:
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


def _holds_marks(header: Row, below: list[Row]) -> bool:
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


def _holds_other_marks(table: Table, header: Row, below: list[Row], options: ReadOptions) -> bool:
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
