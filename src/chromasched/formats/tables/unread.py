"""Name the cells of a table that a reader did not use. Every reader of tables ends here."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from chromasched.formats.messages import UnreadWarning, listed, quoted, warn
from chromasched.formats.tables.headings import MOST_COLUMNS
from chromasched.formats.tables.table import Row, Table


def first_cells(rows: Iterable[Row]) -> dict[int, str]:
    """Return the first cell of each column that holds any, from left to right."""
    found: dict[int, str] = {}
    for row in rows:
        for column, cell in enumerate(row.cells):
            if cell and column not in found:
                found[column] = cell
    return dict(sorted(found.items()))


def warn_of_columns(
    table: Table, header: Row | None, body: Iterable[Row], read: Collection[int], advice: str = ""
) -> None:
    """Name each column that was not `read`: by its header, or else by its place and a cell."""
    headed = first_cells([header] if header else [])
    cells = {at: cell for at, cell in (first_cells(body) | headed).items() if at not in read}
    names = [
        quoted(cell) if at in headed else f"{table.column_name(at)} (with {quoted(cell)})"
        for at, cell in sorted(cells.items())
    ]
    if names:
        ignored = "column {} was ignored" if len(names) == 1 else "columns {} were ignored"
        place = table.place(header.line) if header else table.name
        warn(
            place,
            ignored.format(listed(names, MOST_COLUMNS)) + f"; {advice}" * bool(advice),
            UnreadWarning,
        )


def warn_of_rows(table: Table, rows: Sequence[Row], what: str) -> None:
    """Name rows that were skipped as `what`, such as "a title"."""
    if rows:
        were = "was" if len(rows) == 1 else "were"
        warn(
            table.place(rows[0].line), f"{rows_text(rows)} {were} skipped as {what}", UnreadWarning
        )


def rows_text(rows: Sequence[Row]) -> str:
    return listed((quoted(" ".join(filter(None, row.cells))) for row in rows), 20)
