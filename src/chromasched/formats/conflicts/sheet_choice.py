"""Pick the table of conflicts among a workbook's sheets."""

from __future__ import annotations

from chromasched.formats.conflicts.chart.reader import find_grid
from chromasched.formats.conflicts.edge_list.layout import has_edge_header
from chromasched.formats.conflicts.marks import praising
from chromasched.formats.messages import EmptyFileError, UnreadWarning, listed, quoted, warn
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.opening import tables_of
from chromasched.formats.tables.table import Table
from chromasched.model.errors import InputError, InputWarning

_MOST_TITLE_ROWS = 20
_LIKELY_SHEETS = ("conflict", "edge", "chart", "matrix", "segregation", "graph", "enrol", "member")
_UNLIKELY_SHEETS = ("note", "readme", "about", "info", "legend", "stock", "fleet", "machine")


def conflict_table(document: Document, options: ReadOptions) -> Table:
    table = _likeliest(tables_of(document, options.sheet), options)
    if not table.head:
        where = f"sheet {quoted(table.sheet)}" if table.sheet else "the file"
        raise EmptyFileError(f"{document.name}: {where} holds no rows")
    return table


def _likeliest(tables: list[Table], options: ReadOptions) -> Table:
    """Take the sheet most like a table of conflicts, and name those that could be one too."""
    if len(tables) == 1:
        return tables[0]
    ranks = [_likelihood(table, options) for table in tables]
    best = tables[ranks.index(max(ranks))]
    others = [(t, rank) for t, rank in zip(tables, ranks, strict=True) if t.head and t is not best]
    # A job list or a fleet is for another reader.
    rivals = [table.sheet for table, rank in others if rank > 0 or not other_table(table)]
    if rivals:
        warn(
            best.name,
            f"sheet {quoted(best.sheet)} was read, and {listed(map(quoted, rivals))} left out; "
            "choose another with --sheet",
            InputWarning if any(rank > 0 for _, rank in others) else UnreadWarning,
        )
    return best


def _likelihood(table: Table, options: ReadOptions) -> int:
    if not any(row.filled > 1 for row in table.head):
        return -2 if table.head else -3
    name = headings.key(table.sheet)
    headers = (headings.membership_columns(row.cells) for row in table.head[:_MOST_TITLE_ROWS])
    is_asked = options.format == "memberships" and any(headers)
    if any(word in name for word in _LIKELY_SHEETS):
        return 3 + 2 * is_asked
    if is_asked:
        return 4
    if has_edge_header(table):
        return 1 if praising([], table.sheet) else 2
    if other_table(table) or name.startswith(_UNLIKELY_SHEETS):
        return -1
    try:
        return 2 if find_grid(table, ReadOptions(), forced=False) else 1
    except InputError:  # a chart with a fault is still the table that was meant
        return 2


def other_table(table: Table) -> str | None:
    """Recognise the tables that are easily passed in place of the conflicts."""
    words = {headings.key(cell) for cell in table.head[0].cells}
    if {"name", "speed"} <= words or {"machine", "speed"} <= words or {"name", "capacity"} <= words:
        return "a fleet, which goes after --machines"
    if "job" in words and not words.isdisjoint(("class", "quantity")):
        return "a stock list, which goes after --jobs"
    named = not words.isdisjoint(headings.JOB + headings.OTHER_JOBS)
    if named and not words.isdisjoint((*headings.SIZE, *headings.TOGETHER, "allowed", "quantity")):
        return "a job list, which goes after --jobs"
    return "a schedule, which goes after --jobs as pins" if {"job", "machine"} <= words else None
