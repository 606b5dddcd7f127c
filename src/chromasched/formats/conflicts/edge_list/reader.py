"""Edge lists: two names a row, or one for a job without conflicts."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from chromasched.formats.conflicts.edge_list import ambiguities, attributes, flags
from chromasched.formats.conflicts.edge_list.further_columns import check_being_pairs
from chromasched.formats.conflicts.edge_list.layout import EdgeLayout, is_konect
from chromasched.formats.conflicts.edge_list.listed_rivals import split_rivals
from chromasched.formats.conflicts.edge_list.named_rows import EMPTY, NamedRows
from chromasched.formats.conflicts.weights import WEIGHT, pair_weight, weigh_pairs
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import warn_of_lookalikes
from chromasched.formats.options import ROWS_COLUMNS, ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import decimal_mark_of
from chromasched.formats.tables.table import Row, Table, TextTable, is_total, usable
from chromasched.formats.tables.unread import warn_of_columns
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph

# From here on, the compiled scan costs less than it saves.
LARGE_BYTES = 2**19


def read_edge_list(layout: EdgeLayout, options: ReadOptions) -> ConflictGraph:
    table = layout.table
    _check_cells(table, layout)
    presumed = options.format != "edges" and not is_konect(table) and not options.columns
    is_aligned = _is_aligned_by_tabs(table, layout)
    if presumed and not (options.matrix or is_aligned):
        check_being_pairs(layout, has_marks=bool(options.marks or options.weights))
    read, marked = _marked_lines(layout, options, insist=presumed)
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
    if marked is not None:
        conflicting &= np.isin(rows.lines, marked)
        phrases.append(f"rows marked {listed(map(quoted, options.marks or ()))}")
    if two_sided:
        phrases.append("each column numbered on its own (r, c)")
    edges = pairs if conflicting.all() else pairs[conflicting]
    graph = build_graph(edges, labels=names, source=table.source("edge list", *phrases))
    if options.weights:
        weighing, weights = _weights(layout, options, read, rows.lines[conflicting].tolist())
        weigh_pairs(graph, edges, weights, add=True)
        read += weighing
    if not is_aligned:
        read += set(layout.filled) - set(layout.other_columns)
        _warn_of_unread(layout, rows.examples, [*layout.columns, *read])
    return graph


def _warn_of_unread(layout: EdgeLayout, examples: list[Row], read: list[int]) -> None:
    table, header = layout.table, layout.header
    if attributes.are_written_out(table):  # networkx writes {} for an edge without attributes
        examples = [row for row in layout.body if row.cell(2) != "{}"]
    examples = [Row(r.line, r.cells[:3]) if r.cell(2)[:1] == "{" else r for r in examples]
    is_overfull = (
        header and table.separator and any(any(r.cells[len(header.cells) :]) for r in examples)
    )
    advice = "put quotes around a name that holds the separator" if is_overfull else ""
    warn_of_columns(table, header, examples, read, advice)


def _weights(
    layout: EdgeLayout, options: ReadOptions, taken: list[int], lines: list[int]
) -> tuple[list[int], list[int | Fraction]]:
    """Return the column of the weights, if there is one, and the weight on each of the lines."""
    table, rows = layout.table, list(layout.all_rows())
    if attributes.are_written_out(table):
        records = attributes.records_of(table, rows, strict=True)
        columns, cells = [2], {line: each.get(WEIGHT, "") for line, each in records.items()}
    else:
        free = [at for at in layout.other_columns if at not in taken]
        free = [at for at in free if not headings.is_remark(layout.heading(at))]
        headed = [at for at in free if headings.key(layout.heading(at)).startswith(WEIGHT)]
        free = [at for at in free if at > min(layout.columns)]
        columns = (layout.chosen(options.columns or ())[2:] or headed or free)[:1]
        column = table.numbers([usable(row.cell(at)) for at in columns for row in rows])
        cells = dict(zip((row.line for row in rows), column, strict=False))
    mark = decimal_mark_of(list(cells.values()), table.separator)
    return columns, [pair_weight(cells.get(line, ""), table.place(line), mark) for line in lines]


def _marked_lines(
    layout: EdgeLayout, options: ReadOptions, *, insist: bool
) -> tuple[list[int], list[int] | None]:
    """Return the columns of marks, and the lines that bear one if `--marks` chooses among them."""
    table, marks = layout.table, options.marks
    if layout.columns == (0, 1) and attributes.are_written_out(table):
        records = attributes.records_of(
            table, layout.all_rows() if marks else layout.body, strict=bool(marks)
        )
        if not marks and not options.weights:
            attributes.check_unused_marks(table.document, list(records.values()))
        found = marks and attributes.marked_records(table.document, list(records.values()), marks)
        lines = list(records)
        return ([2], [lines[number - 1] for number in found[1]]) if found else ([], None)
    if marks and (marked := flags.marked_lines(layout, marks)):
        return [marked[0]], marked[1]
    is_settled = options.weights or options.columns
    return [] if is_settled else flags.check_unused_marks(layout, insist=insist), None


def _check_cells(table: Table, layout: EdgeLayout) -> None:
    """Refuse an error in place of a name, and name one elsewhere."""
    unusable = table.unusable_cells()
    for line, column, cell in unusable:
        if column in layout.columns and not any(line == title.line for title in layout.titles):
            raise InputError(cell.fault)
    for _, _, cell in unusable[:1]:
        warn(cell.place, f"{cell.problem}; the cell was not needed for an edge list")


def _named_rows(table: Table, layout: EdgeLayout) -> NamedRows:
    body: Iterable[Row] = layout.all_rows()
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
