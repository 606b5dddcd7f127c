"""Edge lists: two names a row, or one for a job without conflicts."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable

import numpy as np

from chromasched.formats.conflicts.edge_list import ambiguities, attributes, flags
from chromasched.formats.conflicts.edge_list.further_columns import check_being_pairs
from chromasched.formats.conflicts.edge_list.layout import EdgeLayout, find_edge_layout, is_konect
from chromasched.formats.conflicts.edge_list.listed_rivals import split_rivals
from chromasched.formats.conflicts.edge_list.named_rows import EMPTY, NamedRows
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import warn_of_lookalikes
from chromasched.formats.options import ROWS_COLUMNS, ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.table import Row, Table, TextTable, is_total
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph

# From here on, the compiled scan costs less than it saves.
LARGE_BYTES = 2**19


def read_edge_list(table: Table, options: ReadOptions) -> ConflictGraph:
    layout = find_edge_layout(table, options)
    _check_cells(table, layout)
    presumed = options.format != "edges" and not is_konect(table)
    if presumed and not (options.columns or options.matrix or _is_aligned_by_tabs(table, layout)):
        check_being_pairs(table, layout)
    marked = _marked_lines(table, layout, options.marks, insist=presumed and not options.columns)
    rows = _named_rows(table, layout)
    two_sided = options.matrix == ROWS_COLUMNS or (not options.matrix and _says_bip(table))
    _drop_rows_of_no_job(table, layout, rows)
    _unwrap_tuples(rows)
    if layout.header and headings.is_opponent(layout.header.cell(layout.columns[1])):
        split_rivals(table.name, rows)
    counted_above = not two_sided and ambiguities.drop_count_line(table, layout, rows, options)
    ambiguities.warn_of_other_readings(table, layout, rows, options, two_sided)
    warn_of_lookalikes(table.name, rows.names)
    names, pairs = _sides_apart(rows) if two_sided else (rows.names, rows.pairs)
    conflicting = (pairs[:, 0] != EMPTY) & (pairs[:, 1] != EMPTY)
    phrases = [*layout.phrases(), "count line skipped" if counted_above else ""]
    mark_columns: list[int] = []
    if marked and options.marks:
        mark_columns, lines = marked
        conflicting &= np.isin(rows.lines, lines)
        phrases.append(f"rows marked {listed(map(quoted, options.marks))}")
    if ignored := [layout.column_name(c) for c in layout.other_columns if c not in mark_columns]:
        phrases.append(f"column{'s' * (len(ignored) > 1)} {listed(ignored)} ignored")
    if two_sided:
        phrases.append("each column numbered on its own (r, c)")
    edges = pairs if conflicting.all() else pairs[conflicting]
    return build_graph(edges, labels=names, source=table.source("edge list", *phrases))


def _marked_lines(
    table: Table, layout: EdgeLayout, marks: tuple[str, ...] | None, *, insist: bool
) -> tuple[list[int], list[int]] | None:
    """Return the columns with `marks` and the lines that bear one, or warn of marks left unused."""
    has_dicts = layout.columns == (0, 1) and attributes.are_written_out(table)
    if marks and has_dicts:
        body = (row for row in table.rows() if row.line > layout.last_skipped_line)
        records = attributes.records_of(table, body, strict=True)
        found = attributes.marked_records(table.document, list(records.values()), marks)
        lines = list(records)
        return found and (layout.other_columns, [lines[number - 1] for number in found[1]])
    if marks:
        marked = flags.marked_lines(table, layout, marks)
        return marked and ([marked[0]], marked[1])
    if has_dicts:
        records = attributes.records_of(table, layout.body, strict=False)
        attributes.check_unused_marks(table.document, list(records.values()))
    else:
        flags.check_unused_marks(table, layout, insist=insist)
    return None


def _check_cells(table: Table, layout: EdgeLayout) -> None:
    """Refuse an error in place of a name, and name one elsewhere."""
    unusable = table.unusable_cells()
    for line, column, cell in unusable:
        if column in layout.columns and not any(line == title.line for title in layout.titles):
            raise InputError(cell.fault)
    for _, _, cell in unusable[:1]:
        warn(cell.place, f"{cell.problem}; the cell was not needed for an edge list")


def _named_rows(table: Table, layout: EdgeLayout) -> NamedRows:
    body: Iterable[Row] = (row for row in table.rows() if row.line > layout.last_skipped_line)
    if _is_aligned_by_tabs(table, layout):
        body = (Row(row.line, list(filter(None, row.cells))) for row in body)
        return _collect(body, (0, 1))
    if isinstance(table, TextTable) and len(table.document.data) >= LARGE_BYTES and layout.body:
        from chromasched.formats.conflicts.edge_list.scan import scan

        if scanned := scan(table, layout.body[0].line, layout.columns):
            return scanned
    return _collect(body, layout.columns)


def _is_aligned_by_tabs(table: Table, layout: EdgeLayout) -> bool:
    """Whether several tabs in a row only line the second names up."""
    two_wide = all(row.filled <= 2 for row in table.head)
    return table.separator == "\t" and two_wide and bool(layout.other_columns)


def _collect(body: Iterable[Row], columns: tuple[int, int]) -> NamedRows:
    index_of = {"": EMPTY}
    ends, lines = array("i"), array("q")
    examples: dict[int, Row] = {}
    for row in body:
        for column in columns:
            ends.append(index_of.setdefault(row.cell(column), len(index_of) - 1))
        lines.append(row.line)
        for column, cell in enumerate(row.cells):
            if cell and column not in examples:
                examples[column] = row
    pairs = np.array(ends, np.int32).reshape(-1, 2)
    return NamedRows(list(index_of)[1:], pairs, np.array(lines, np.int64), [*examples.values()])


def _drop_rows_of_no_job(table: Table, layout: EdgeLayout, rows: NamedRows) -> None:
    """Drop rows without names, a repeated header (of files joined together) and a row of sums."""
    first, second = rows.pairs.T
    unwanted = (first == EMPTY) & (second == EMPTY)
    if layout.header and rows.names[:1] == ["-"] and first[0] == second[0] != EMPTY:
        warn(table.place(rows.lines[0]), "a row without names was skipped")
        unwanted[0] = True
    if layout.header:
        words = [layout.header.cell(column) for column in layout.columns]
        if words[0] != words[1] and all(word in rows.names for word in words):
            codes = [rows.names.index(word) for word in words]
            repeated = (first == codes[0]) & (second == codes[1])
            if np.isin(rows.pairs, codes).sum() == 2 * repeated.sum() > 0:
                warn(
                    table.place(rows.lines[repeated.argmax()]), "a repeat of the header was skipped"
                )
                unwanted |= repeated
        if len(first) > 1 and layout.other_columns and _ends_in_total(rows):
            warn(table.place(rows.lines[-1]), "the last row was skipped as a row of totals")
            unwanted[-1] = True
    if unwanted.any():
        rows.keep(~unwanted)


def _unwrap_tuples(rows: NamedRows) -> None:
    """Take the brackets and quotes off rows such as (1, 2) or ('a', 'b'), if all rows are so."""
    if not rows.names or not rows.names[0].startswith("(") or (rows.pairs == EMPTY).any():
        return
    for column, pattern in enumerate((r"\([^()]+", r"[^()]+\)")):
        codes = np.unique(rows.pairs[:, column]).tolist()
        if not all(re.fullmatch(pattern, rows.names[code]) for code in codes):
            return
    rows.rename([re.sub(r"""^(['"])(.+)\1$""", r"\2", name.strip("() ")) for name in rows.names])


def _ends_in_total(rows: NamedRows) -> bool:
    named = [code for code in rows.pairs[-1].tolist() if code != EMPTY]
    return len(named) == 1 and is_total(rows.names[named[0]]) and named[0] not in rows.pairs[:-1]


def _says_bip(table: Table) -> bool:
    return re.match(rb"\s*%+ *bip\b", table.document.data) is not None


def _sides_apart(rows: NamedRows) -> tuple[list[str], Ints]:
    """Name the jobs of the first column r1, r2, ... and those of the second c1, c2, ..."""
    names: list[str] = []
    pairs = np.full_like(rows.pairs, EMPTY)
    for side, prefix in enumerate("rc"):
        named = rows.pairs[:, side] != EMPTY
        used, codes = np.unique(rows.pairs[named, side], return_inverse=True)
        pairs[named, side] = codes + len(names)
        names += [prefix + rows.names[index] for index in used.tolist()]
    return names, pairs
