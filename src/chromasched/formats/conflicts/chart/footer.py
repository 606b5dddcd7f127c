"""Tell the last rows of a chart from the totals, legend and notes below it."""

from __future__ import annotations

from itertools import takewhile

from chromasched.formats.conflicts.chart.grid import label_key
from chromasched.formats.conflicts.chart.labels import parts_of
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Row, is_total

LONGEST_MARK = 12


def chart_rows(
    header: Row, body: list[Row], label_column: int, columns: list[int], matched: set[str]
) -> list[Row]:
    """Return the chart's rows. Those of a tall one may go on after a gap or a caption."""

    def is_coded(row: Row) -> bool:
        return bool(parts_of(row.cell(label_column)).codes)

    def is_matched(row: Row) -> bool:
        return label_key(row.cell(label_column)) in matched

    kept = _before_notes(body, label_column, columns, matched)
    further = _rows_like(kept, body[len(kept) :], label_column, columns)
    # A legend such as "away from,1" has its marks in one column.
    if not all(map(is_coded, further)) and not any(
        row.cell(at) for row in further for at in columns[1:]
    ):
        further = []
    first = columns[0] if columns else 0
    top, lower = kept[: len(columns)], kept[len(columns) :]
    if all(map(is_coded, top)):  # so a lone cell without a code is a caption
        lower = [row for row in lower if row.filled > 1 or is_coded(row) or is_matched(row)]
    return top + [row for row in lower if row.cells[first:] != header.cells[first:]] + further


def _rows_like(
    kept: list[Row], rest: list[Row], label_column: int, columns: list[int]
) -> list[Row]:
    """Return the rows of `rest` with a new label, and the marks or the codes of the chart."""
    rest = list(takewhile(lambda row: not is_total(row.cell(label_column)), rest))
    if not rest:
        return []
    marks = {row.cell(at).casefold() for row in kept for at in columns} - {""}
    codes = {parts_of(row.cell(label_column)).codes for row in kept}

    def belongs(row: Row) -> bool:
        label, cells = row.cell(label_column), {row.cell(at).casefold() for at in columns} - {""}
        if not label or "=" in label or (label.casefold() in marks and not is_number(label)):
            return False
        if cells:
            return all(cell in marks or len(cell) <= 2 or is_number(cell) for cell in cells)
        return () not in codes and parts_of(label).codes not in {(), *codes}

    return list(filter(belongs, rest))


def _before_notes(
    body: list[Row], label_column: int, columns: list[int], matched: set[str]
) -> list[Row]:
    """Cut off the totals, and the legend or notes that follow the last possible row."""
    kept = body[: max(1, len(columns) - 1)]
    for row in body[len(kept) :]:
        label = row.cell(label_column)
        after_gap = row.line > kept[-1].line + 1
        set_off = row.filled == 1 or after_gap
        prose = any("=" in cell or len(cell) > LONGEST_MARK for cell in row.cells[1:] or row.cells)
        beyond = len(kept) >= len(columns)
        is_note = (set_off and prose) or (beyond and (prose or (set_off if matched else after_gap)))
        if is_total(label) or (is_note and beyond and label_key(label) not in matched):
            break
        if is_note and "=" in label and label_key(label) not in matched:
            break
        kept.append(row)
    return kept
