"""What groups and memberships share: their rows, the jobs in a cell, and the graph."""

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
from chromasched.formats.conflicts.group_header import (
    bracketed_items,
    header_position,
    holds_marks,
    holds_other_marks,
    is_header,
    split_at_colons,
    without_brackets,
    without_owner_details,
)
from chromasched.formats.conflicts.marks import BLANK, YES, kind_of
from chromasched.formats.conflicts.weights import weigh_pairs
from chromasched.formats.messages import is_trial, listed, quoted, warn
from chromasched.formats.names import is_placeholder, resembles_names, warn_of_lookalikes
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.json_rows import JsonRecords, JsonTable
from chromasched.formats.tables.table import HEAD_ROWS, Table, is_total, usable
from chromasched.formats.tables.unread import warn_of_rows
from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.graph import ConflictGraph
from chromasched.model.pairs import pairs_within

# These also stand inside names.
_WEAK_SEPARATOR = r"[,\n]"
# Not within brackets, which hold the parameters of a test.
_STRONG_SEPARATOR = r"[;|](?![^\[\0]{0,200}\])"
_CODE = re.compile(r"[A-Za-z]+-?\d+\w*")
_ONE_JOB = "was read as one job; if it is several, put semicolons between them"
# A list or a set, as pandas and databases write one into a cell.
_BRACKETED_LIST = re.compile(r"\[[^\[\]]*\]|\{[^{}]*\}")


@dataclass(frozen=True)
class GroupRows(Columns):
    """A table below its header. If `is_marked`, the header names the jobs, and rows mark theirs."""

    is_marked: bool

    @classmethod
    def of(cls, table: Table, options: ReadOptions, *, owned: bool) -> GroupRows:
        """`owned` says that each row has an owner."""
        if not isinstance(table, JsonTable):
            refuse_lists_below_names(table, table.head)
        rows = without_brackets(split_at_colons(table))
        refuse_pieces_of_lists(table, rows[:HEAD_ROWS])
        header = True if options.names_headers else options.header
        if isinstance(table, JsonRecords) and rows:
            return cls(table, rows[0], rows[1:], holds_marks(rows[0], rows[1:]))
        if header is False or (header is None and isinstance(table, JsonTable)) or not rows:
            return cls(table, None, rows, False)
        top = header_position(rows, options)
        rows[top:] = without_owner_details(table, rows[top:])
        label, *sums = rows[-1].cells
        if rows[top + 1 :] and is_total(label) and all(map(is_number, filter(None, sums))):
            warn_of_rows(table, [rows.pop()], "a row of totals")
        is_marked = holds_marks(rows[top], rows[top + 1 :])
        is_marked = is_marked or holds_other_marks(table, rows[top], rows[top + 1 :], options)
        may_be_header = heads_columns(rows[top], rows[top + 1 : HEAD_ROWS])
        for at in dict.fromkeys((top, 0)):
            row, below = rows[at], rows[at + 1 :]
            is_told = header and (at == 0 or options.names_headers or may_be_header)
            if is_marked or is_told or is_header(row, below, owned=owned):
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
            return [[name for cell in row for name in bracketed_items(cell)] for row in rows]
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
