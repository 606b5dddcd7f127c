"""Signs in a table's header and further columns that its rows are not pairs in conflict."""

from __future__ import annotations

import re

from chromasched.formats.conflicts.edge_list.layout import (
    EdgeLayout,
    has_edge_header,
    resembles_names,
    style_of,
)
from chromasched.formats.conflicts.marks import BLANK
from chromasched.formats.messages import quoted, warn
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Row, Table
from chromasched.model.errors import InputError

_COLUMNS_SAMPLED = 30
# Jobs numbered from here up, as courses are, are not met by weights by chance.
_LEAST_CODE = 100
_EDGE_LIST_SUFFIXES = (".edges", ".edgelist")


def check_being_pairs(table: Table, layout: EdgeLayout) -> None:
    """Refuse a table that is likelier to hold groups, and warn of one that may."""
    declared = has_edge_header(table)
    if not declared and _check_membership_header(table, layout):
        return
    if not declared and _check_for_chart(table, layout):
        return
    further = _FurtherCells(table, layout)
    suspects = [(c, *found) for c in further.columns if (found := further.evidence(c, declared))]
    if not suspects:
        return
    column, example, likely = max(suspects, key=lambda suspect: suspect[2])
    name, advice = layout.column_name(column), _advice(table, layout)
    if likely and table.document.suffix not in _EDGE_LIST_SUFFIXES:
        raise InputError(
            f"{table.name}: this is no plain edge list, as column {name} holds names too, such as "
            f"{quoted(example)}; {advice}; if two columns hold all the jobs, pass --format edges"
        )
    warn(
        table.name,
        f"column {name} was ignored, but may hold jobs, such as {quoted(example)}; {advice}",
    )


def _check_membership_header(table: Table, layout: EdgeLayout) -> bool:
    top = layout.header or next((row for row in layout.body if row.filled > 1), None)
    if top is None:
        return False
    found = headings.membership_columns(top.cells)
    if found is None:
        partner = top.cell(layout.columns[1])
        if headings.is_partner(partner):
            raise InputError(
                f"{table.place(top.line)}: the header {quoted(partner)} says that these pairs go "
                "together; list the pairs that must be kept apart, or draw a chart and pass "
                f"--marks {BLANK}; if they are conflicts, pass --format edges"
            )
        return False
    owner, job = top.cells[found.owner], top.cells[found.jobs[0]]
    below = [cell for row in layout.body if row is not top for cell in row.cells[:2] if cell]
    if not layout.header and resembles_names([owner, job], below):
        return False
    advice = f"pass --format memberships if the jobs under {quoted(job)} conflict when they share "
    advice += f"one {quoted(owner)} (--format groups is for rows without an owner)"
    if found.certain:
        raise InputError(
            f"{table.place(top.line)}: this header is not that of an edge list; {advice}, "
            "or --format edges if both columns hold jobs"
        )
    warn(
        table.place(top.line), f"{quoted(owner)} and {quoted(job)} were both read as jobs; {advice}"
    )
    return True


class _FurtherCells:
    """The columns that an edge list ignores, without networkx's attributes."""

    def __init__(self, table: Table, layout: EdgeLayout):
        self._layout, self._spaced = layout, table.separator == " "
        self._is_graph_file = table.document.suffix in _EDGE_LIST_SUFFIXES
        self._rows = list(map(_without_attributes, layout.body))
        self._names = {row.cell(at) for row in self._rows for at in layout.columns} - {""}
        self._styles = {style_of(row.cell(layout.columns[1])) for row in self._rows}
        self._widths = {len(row.cells) for row in self._rows if len(row.cells) > 1}
        self._header = layout.header
        if layout.header and self._spaced and len(self._widths | {layout.header.filled}) > 1:
            words = layout.header.cells  # a line of prose holds a word like "note" now and then
            self._header = (
                layout.header if 2 * sum(map(headings.is_heading, words)) >= len(words) else None
            )
        self.columns = [
            column
            for column in layout.other_columns[:_COLUMNS_SAMPLED]
            if not (self._heading(column) and headings.is_extra(self._heading(column)))
        ]

    def _heading(self, column: int) -> str:
        return self._header.cell(column) if self._header else ""

    def evidence(self, column: int, declared: bool) -> tuple[str, bool] | None:
        """Return a cell that may be a job, and whether that is likelier than not."""
        cells = [cell for row in self._rows if (cell := row.cell(column))]
        heading, second = self._heading(column), self._heading(self._layout.columns[1])
        if not cells or (column < min(self._layout.columns) and all(map(is_number, cells))):
            return None
        if heading and second and resembles_names([heading], [second]):  # exam 2, exam 3
            return cells[0], True
        ragged = len(self._widths) > 1 and not heading
        if all(map(_is_amount, cells)):
            return self._among_numbers(column, cells, ragged, declared) if not heading else None
        jobs = [cell for cell in cells if cell in self._names and not _is_amount(cell)]
        unheaded = not heading and not declared
        if 2 * len(jobs) >= len(cells):
            return jobs[0], unheaded
        alike = 2 * sum(style_of(cell) in self._styles for cell in cells) > len(cells)
        if (
            (ragged or len(self.columns) > 1)
            and self._spaced
            and unheaded
            and not all(map(_is_attribute, cells))
        ):
            is_remark = len(cells) > 2 and len(set(cells)) == len(self.columns) == 1
            return cells[0], (alike and not is_remark) or bool(jobs)
        if not heading and (jobs or (alike and set(cells) - {"x", "X"})):
            return (jobs or cells)[0], unheaded and alike and column > 3
        return None

    def _among_numbers(
        self, column: int, cells: list[str], ragged: bool, declared: bool
    ) -> tuple[str, bool] | None:
        """Weights can equal the numbers of jobs, so these need a second sign."""
        if not all(map(str.isdecimal, [*cells, *self._names])) or max(map(len, cells)) > 9:
            return None
        jobs = [cell for cell in cells if cell in self._names]
        mostly_jobs, wide = 2 * len(jobs) >= len(cells), max(self._widths) > 3
        if ragged and (mostly_jobs or wide):
            return (jobs or cells)[0], wide and not declared
        keys = [[(len(cell), cell) for cell in row.cells] for row in self._rows]
        rising = len(keys) > 3 and all(row == sorted(set(row)) for row in keys)
        in_range = max(map(int, cells)) <= 3 * max(int(name[:18]) for name in self._names)
        # By chance, a weight would now and then equal one of its row's jobs.
        apart = len(keys) > 3 * len(self._names) and all(len(set(r)) == len(r) for r in keys)
        if (
            (rising and in_range)
            or (apart and mostly_jobs)
            or (
                not (declared or self._is_graph_file) and are_triples([r.cells for r in self._rows])
            )
            or (wide and mostly_jobs and column > 2 and len(set(cells)) > 2)
        ):
            return (jobs or cells)[0], False
        return None


def are_triples(rows: list[list[str]]) -> bool:
    """Whether the third numbers of the rows look drawn from the same jobs as the other two."""
    cells = [cell for row in rows for cell in row]
    if len(rows) < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    if any(not len(row) == len(set(row)) == 3 for row in rows):
        return False
    jobs, thirds = {int(cell) for row in rows for cell in row[:2]}, [int(row[2]) for row in rows]
    # Weights are mostly far larger than the numbers of the jobs, or else a few small values.
    reach = max(2, (max(jobs) - min(jobs)) // 2)
    near = min(jobs) - reach <= min(thirds) and max(thirds) <= max(jobs) + reach
    spread = 2 * max(thirds) > min(jobs) + max(jobs) and 3 * len(set(thirds)) >= len(jobs)
    rising = all(int(a) < int(b) < int(c) for a, b, c in rows)
    known = 2 * sum(third in jobs for third in thirds) >= len(thirds) > 3
    return near and spread and (rising or known or min(jobs) >= _LEAST_CODE)


def _without_attributes(row: Row) -> Row:
    end = next((at for at, cell in enumerate(row.cells) if cell.startswith("{")), None)
    return Row(row.line, row.cells[:end])


def _is_amount(cell: str) -> bool:
    """Whether this is a number, and not a code such as 007."""
    return is_number(cell) and not re.fullmatch(r"0\d+", cell)


def _is_attribute(cell: str) -> bool:
    return _is_amount(cell) or re.search(r"[{}:',]", cell) is not None


def _advice(table: Table, layout: EdgeLayout) -> str:
    first = [row.cells[0].removesuffix(":") for row in layout.body]
    others = {cell for row in layout.body for cell in row.cells[1:]}
    advice = (
        "pass --format groups if the jobs in a row all conflict, "
        "or --format memberships if a row is an owner and its jobs"
    )
    # Taking groups for adjacency lists would lose conflicts, so the rows must look the part.
    mutual = 2 * len(others.intersection(first)) > len(others - {""})
    headed = layout.header is not None and headings.is_opponent(layout.header.cell(1))
    if headed or (mutual and len(set(first)) == len(first)):
        advice += ", or --format adjacency-list if a row is a job and all that it conflicts with"
    return advice + "; put quotes around names with spaces" * (table.separator == " ")


def _check_for_chart(table: Table, layout: EdgeLayout) -> bool:
    """Name a wide table of a few marks, which may be a chart too irregular to be recognised."""
    columns = layout.other_columns[:_COLUMNS_SAMPLED]
    cells = [row.cell(column) for row in layout.body for column in columns]
    if len(columns) < 3 or any(cell.startswith("{") for cell in cells):  # networkx's attributes
        return False
    below = [row.cell(column) for row in layout.body[1:] for column in columns]
    is_sparse = 2 * (cells.count("") + cells.count("0")) > len(cells)
    short = sum(len(cell) <= 2 for cell in below if cell)
    if (len(set(below)) > 8 and not is_sparse) or 2 * short <= len(below) - below.count(""):
        return False
    second = [row.cell(layout.columns[1]) for row in layout.body]
    if 2 * sum(cell in ("", "0", "-") for cell in second) < len(second) and len(set(below)) > 3:
        return False
    advice = "pass --format chart or --format edges"
    if is_sparse and len(set(second) - set(below)) <= 2:
        raise InputError(f"{table.name}: the table looks like a chart, but is irregular; {advice}")
    warn(table.name, f"the table was read as an edge list, but looks like a chart; {advice}")
    return True
