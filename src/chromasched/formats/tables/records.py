"""Tables whose columns are found by their headers: fleets, stock lists and schedules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import PathLike, load
from chromasched.formats.tables.table import Row, Table, is_total, tables_of
from chromasched.model.errors import InputError

_MOST_TITLE_ROWS = 30


@dataclass(frozen=True)
class Schema:
    """`fields` maps each field to the headers that mean it. `sheets` are likely sheet names."""

    what: str
    fields: Mapping[str, Sequence[str]]
    required: tuple[str, ...]
    sheets: tuple[str, ...]


@dataclass(frozen=True)
class Records:
    """A table with its header found. `columns` holds the fields that it has."""

    table: Table
    header: Row
    columns: dict[str, int]

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the header, but for repeats of it."""
        for row in self.table.rows():
            if row.line <= self.header.line or row.cells == self.header.cells:
                continue
            if len(row.cells) > len(self.header.cells):
                self._report_overfull(row)
            yield row

    def get(self, row: Row, field: str) -> str:
        """Return a field's cell, which is empty if the table lacks the field."""
        return row.cell(self.columns[field]) if field in self.columns else ""

    def entries(self, name: str, amounts: Sequence[str]) -> list[Row]:
        """Return the rows without a row of units above them or a row of totals below."""
        rows = list(self.rows())
        if len(rows) > 1 and self._gives_units(rows[0], name, amounts):
            warn(self.table.place(rows.pop(0).line), "the row was skipped as a row of units")
        if len(rows) > 1 and self._gives_totals(rows[-1], amounts):
            warn(self.table.place(rows.pop().line), "the last row was skipped as a row of totals")
        return rows

    def _gives_totals(self, row: Row, amounts: Sequence[str]) -> bool:
        words = [self.get(row, field) for field in self.columns if field not in amounts]
        return is_total(next(filter(None, row.cells))) and all(map(is_total, filter(None, words)))

    def _gives_units(self, row: Row, name: str, amounts: Sequence[str]) -> bool:
        unnamed = self.get(row, name)[:1] in ("", "-", "(", "[")
        cells = "".join(self.get(row, field) for field in amounts)
        return unnamed and bool(cells) and not any(map(str.isdigit, cells))

    def _report_overfull(self, row: Row) -> None:
        place, spare = self.table.place(row.line), quoted(row.cells[-1])
        if self.table.sheet:
            warn(place, f"{spare} stands under no header, and was ignored")
            return
        raise InputError(
            f"{place}: the row has {len(row.cells)} cells and the header {len(self.header.cells)}; "
            "put quotes around a name or number that holds the separator"
        )


def find_records(
    path: PathLike, schema: Schema, encoding: str | None, sheet: str | int | None
) -> list[Records]:
    """Return each table of a file that has the schema's header, the likeliest first.

    `encoding` serves only for a file that is not Unicode, as one option covers several files.
    """
    document = load(path, encoding, prefer_unicode=True)
    tables = tables_of(document, sheet)
    found = [records for table in tables if (records := _with_header(table, schema))]
    if not found:
        rows = [row for table in tables for row in table.head[:_MOST_TITLE_ROWS]]
        if not rows:
            raise InputError(f"{document.name}: the file is empty")
        best = max(rows, key=lambda row: (len(_columns(row, schema)), row.filled))
        missing = [field for field in schema.required if field not in _columns(best, schema)]
        raise InputError(
            f"{document.name}: {schema.what} needs a header with {' and '.join(map(repr, missing))}"
            f", but line {best.line} has {listed(map(quoted, best.cells), 8)}"
        )

    def rank(records: Records) -> tuple[bool, int]:
        return headings.key(records.table.sheet) not in schema.sheets, -len(records.columns)

    return sorted(found, key=rank)


def one_table(found: list[Records], schema: Schema) -> Records:
    """Take the likeliest table, and say so if another sheet would do as well."""
    best = found[0]
    rivals = [other.table.sheet for other in found[1:] if len(other.columns) >= len(best.columns)]
    if rivals:
        warn(
            best.table.name,
            f"sheet {quoted(best.table.sheet)} was read as {schema.what}, "
            f"and {listed(map(quoted, rivals))} left out",
        )
    _warn_of_unread_columns(best, schema)
    return best


def _with_header(table: Table, schema: Schema) -> Records | None:
    headers = [Records(table, row, _columns(row, schema)) for row in table.head[:_MOST_TITLE_ROWS]]
    complete = [records for records in headers if set(schema.required) <= set(records.columns)]
    return max(complete, key=lambda records: len(records.columns), default=None)


def _columns(row: Row, schema: Schema) -> dict[str, int]:
    keys = [headings.key(cell) for cell in row.cells[: headings.MOST_COLUMNS]]
    columns = {}
    for field, words in schema.fields.items():
        column = next((keys.index(word) for word in words if word in keys), None)
        if column is not None:
            columns[field] = column
    return columns


def _warn_of_unread_columns(records: Records, schema: Schema) -> None:
    """A column that is missed would lift a capacity or make a class harmless, so it is named."""
    place, cells = records.table.place(records.header.line), records.header.cells
    unread = [c for at, c in enumerate(cells) if c and at not in records.columns.values()]
    for field, column in records.columns.items():
        if any(cell.casefold() == cells[column].casefold() for cell in unread):
            raise InputError(f"{place}: two columns are headed {quoted(cells[column])} ({field})")
    if not unread:
        return
    import difflib

    for field in schema.fields:
        for cell in unread if field not in records.columns else ():
            word = headings.key(cell)
            if field in word or difflib.get_close_matches(word, [field], cutoff=0.7):
                warn(place, f"column {quoted(cell)} was ignored; to use it, head it {field!r}")
