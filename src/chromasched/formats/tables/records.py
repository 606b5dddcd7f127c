"""Tables whose columns are found by their headers: fleets, stock lists and schedules."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.tables import headings
from chromasched.formats.tables.document import Document, load
from chromasched.formats.tables.foreign import JUNIT, refuse_by_suffix, xml_kind
from chromasched.formats.tables.json_rows import JsonRecords, is_json, parsed, records_of
from chromasched.formats.tables.opening import tables_of
from chromasched.formats.tables.table import Row, Table, is_total, usable
from chromasched.formats.tables.unread import warn_of_columns, warn_of_rows
from chromasched.model.errors import InputError
from chromasched.model.foreign import is_instance_of

_MOST_TITLE_ROWS = 30


@dataclass(frozen=True)
class Schema:
    """`fields` maps each field to the headers that mean it. `sheets` are likely sheet names.

    Where no table has the `required` fields, any one of `sufficient` will do. `advised` holds the
    header to recommend for a field, if that is not the field's own name. `amount` heads the
    numbers of a JSON object such as {"rail": 4}, whose keys are the first of the `fields`.
    `example` is a header to show where there is none.
    """

    what: str
    fields: Mapping[str, Sequence[str]]
    required: tuple[str, ...]
    sheets: tuple[str, ...]
    sufficient: tuple[str, ...] = ()
    advised: Mapping[str, str] = dataclasses.field(default_factory=dict)
    amount: str = "value"
    example: tuple[str, ...] = ()


@dataclass(frozen=True)
class Records:
    """A table with its header found. `columns` holds the fields that it has.

    The header may take two rows, and begins on `first_line`.
    """

    table: Table
    header: Row
    columns: dict[str, int]
    first_line: int

    @property
    def place(self) -> str:
        return self.table.place(self.header.line)

    def heading(self, field: str) -> str:
        return quoted(self.header.cells[self.columns[field]])

    def column_headed(self, name: str) -> int | None:
        """Find a column by its header, by the header's words, or by its number from 1."""
        cells = self.header.cells
        for form in (str.casefold, headings.key):
            if form(name) and form(name) in map(form, cells):
                return list(map(form, cells)).index(form(name))
        return next((at for at in range(len(cells)) if name == str(at + 1)), None)

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the header, but for repeats of it."""
        for row in self.table.rows():
            if row.line <= self.header.line or row.cells == self.header.cells:
                continue
            if len(row.cells) > len(self.header.cells) and not self.table.sheet:
                raise InputError(
                    f"{self.table.place(row.line)}: the row has {len(row.cells)} cells and the "
                    f"header {len(self.header.cells)}; put quotes around a name or number that "
                    "holds the separator"
                )
            yield row

    def with_column(self, field: str, name: str, *, beside: tuple[str, ...] = ()) -> Records:
        """Read the column `name`, if there is one, as a field, and else only as those `beside`."""
        if (column := self.column_headed(name)) is None:
            return self
        kept = {f: at for f, at in self.columns.items() if at != column or f.startswith(beside)}
        return dataclasses.replace(self, columns=kept | {field: column})

    def get(self, row: Row, field: str) -> str:
        """Return a field's cell, which is empty if the table lacks the field."""
        return self.cell(row, self.columns[field]) if field in self.columns else ""

    def cell(self, row: Row, column: int) -> str:
        return usable(row.cell(column))

    def column(self, rows: list[Row], field: str) -> list[str]:
        """Return a field's cells, or none if the table lacks the field."""
        if field not in self.columns:
            return []
        column = self.columns[field]
        return [usable(row.cell(column)) for row in rows]

    def numbers(self, rows: list[Row], field: str) -> list[str]:
        return self.table.numbers(self.column(rows, field))

    def warn_of_unread(
        self, schema: Schema, rows: list[Row], also_read: Sequence[int], advice: str = ""
    ) -> None:
        """A column that is missed would lift a capacity or make a class harmless: each is named."""
        read = {*self.columns.values(), *also_read}
        unread = [cell for at, cell in enumerate(self.header.cells) if at not in read]
        hints = [
            f"to use {quoted(c) if len(unread) > 1 else 'it'}, head it {word!r}"
            for c, word in _header_hints(self, schema, unread)
        ]
        titles = [row for row in self.table.head if row.line < self.first_line]
        warn_of_rows(self.table, titles, "a title above the header")
        warn_of_columns(self.table, self.header, rows, read, "; ".join(hints) or advice)

    def entries(self, name: str, amounts: Sequence[str]) -> list[Row]:
        """Return the rows without a row of units above them or a row of totals below."""
        rows = list(self.rows())
        if len(rows) > 1 and self._gives_units(rows[0], name, amounts):
            warn_of_rows(self.table, [rows.pop(0)], "a row of units")
        if len(rows) > 1 and self._gives_totals(rows[-1], amounts):
            warn_of_rows(self.table, [rows.pop()], "a row of totals")
        return rows

    def _gives_totals(self, row: Row, amounts: Sequence[str]) -> bool:
        words = [row.cell(at) for field, at in self.columns.items() if field not in amounts]
        return is_total(next(filter(None, row.cells))) and all(map(is_total, filter(None, words)))

    def _gives_units(self, row: Row, name: str, amounts: Sequence[str]) -> bool:
        unnamed = self.get(row, name)[:1] in ("", "-", "(", "[")
        cells = "".join(row.cell(at) for field, at in self.columns.items() if field in amounts)
        return unnamed and bool(cells) and not any(map(str.isdigit, cells))


def find_records(
    source: Any, schema: Schema, encoding: str | None, sheet: str | int | None
) -> list[Records]:
    """Return each table of a file or a DataFrame that has the schema's header, the likeliest first.

    `encoding` serves only for a file that is not Unicode, as one option covers several files.
    """
    if is_instance_of(source, "pandas", "DataFrame"):
        from chromasched.formats.tables.frames import frame_table, with_index_as_column

        return _headed(
            [frame_table(with_index_as_column(source, next(iter(schema.fields))))], schema
        )
    return records_in(load(source, encoding, prefer_unicode=True), schema, sheet)


def records_in(document: Document, schema: Schema, sheet: str | int | None) -> list[Records]:
    if "size" in schema.fields and xml_kind(document.data) == JUNIT:
        from chromasched.formats.tables.junit import junit_table

        return _headed([junit_table(document)], schema)
    if is_json(document):
        return _headed([_json_table(document, schema)], schema)
    return _headed(tables_of(document, sheet), schema)


def _headed(tables: list[Table], schema: Schema) -> list[Records]:
    document = tables[0].document
    found = _with_header(tables, schema, schema.required)
    for field in schema.sufficient:
        found = found or _with_header(tables, schema, (field,))
    if not found:
        rows = [row for table in tables for row in table.head[:_MOST_TITLE_ROWS]]
        if not rows:
            raise InputError(f"{document.name}: the file is empty")
        best = max(rows, key=lambda row: (len(_columns(row, schema)), row.filled))
        refuse_by_suffix(document.name, document.suffix)
        missing = [field for field in schema.required if field not in _columns(best, schema)]
        needed = " or ".join([" and ".join(map(repr, missing)), *map(repr, schema.sufficient)])
        example = (tables[0].separator or ",").join(schema.example[: best.filled])
        raise InputError(
            f"{document.name}: {schema.what} needs a header with {needed}"
            f", but {f'line {best.line}' if best.line else 'it'} has "
            + listed(map(quoted, best.cells), 8)
            + f"; if it has none, put a line such as {example!r} above it" * bool(best.line)
        )

    def rank(records: Records) -> tuple[bool, int]:
        return headings.key(records.table.sheet) not in schema.sheets, -len(records.columns)

    return sorted(found, key=rank)


def _json_table(document: Document, schema: Schema) -> Table:
    """An object may hold the list under a key such as "jobs", beside others."""
    content = parsed(document)
    if isinstance(content, dict) and str(content.get("format")).startswith("chromasched-result"):
        raise InputError(
            f"{document.name}: this is a result in JSON, and not {schema.what}; "
            "a plan that is given back must be written as .csv or .xlsx"
        )
    for key, part in content.items() if isinstance(content, dict) else ():
        if headings.key(key) in (*schema.sheets, "tasks") and isinstance(part, list | dict):
            if others := [quoted(other) for other in content if other != key]:
                warn(
                    document.name,
                    f"{quoted(key)} was read as {schema.what}, and {listed(others, 20)} left out",
                )
            content = part
            break
    return JsonRecords(document, records_of(content, next(iter(schema.fields)), schema.amount))


def one_table(found: list[Records], schema: Schema) -> Records:
    """Take the likeliest table, and say so if another sheet would do as well."""
    best = found[0]
    enough = min(2, len(best.columns))
    rivals = [other.table.sheet for other in found[1:] if len(other.columns) >= enough]
    if rivals:
        warn(
            best.table.name,
            f"sheet {quoted(best.table.sheet)} was read as {schema.what}, "
            f"and {listed(map(quoted, rivals))} left out",
        )
    _refuse_repeated_headers(best)
    return best


def _with_header(tables: list[Table], schema: Schema, fields: tuple[str, ...]) -> list[Records]:
    found = []
    for table in tables:
        rows = table.head[:_MOST_TITLE_ROWS]
        joined = [(_joined_header(upper, lower, schema), upper) for upper, lower in pairwise(rows)]
        headers = [
            Records(table, row, _columns(row, schema), top.line)
            for row, top in (*joined, *zip(rows, rows, strict=True))
            if row
        ]
        if complete := [records for records in headers if set(fields) <= set(records.columns)]:
            found.append(max(complete, key=lambda records: len(records.columns)))
    return found


def _joined_header(upper: Row, lower: Row, schema: Schema) -> Row | None:
    """Read "Hazard" above "Primary" and "Secondary" as one header, as is "Max" above "load"."""
    names = _columns(upper, schema).get(next(iter(schema.fields)))
    if names is None or lower.cell(names) not in ("", upper.cells[names]):
        return None
    if lower.cells == upper.cells or any(cell[:1].isdigit() for cell in lower.cells):
        return None
    cells, above = [], ""
    for at in range(min(max(len(upper.cells), len(lower.cells)), headings.MOST_COLUMNS)):
        above, below = upper.cell(at) or above, lower.cell(at)
        if not below or below == above:
            cells.append(upper.cell(at) or below)
            continue
        forms = (f"{above} {below}", f"{below} {above}", below)
        known = (form for form in forms if _known_columns(Row(0, [form]), schema))
        cells.append(next(known, forms[0]))
    joined = Row(lower.line, cells)
    is_merged = bool(lower.cell(names))
    gain = _known_columns(joined, schema) - _known_columns(upper, schema)
    return joined if gain + is_merged > 0 else None


def _known_columns(row: Row, schema: Schema) -> int:
    further = filter(headings.is_subsidiary_class, row.cells[: headings.MOST_COLUMNS])
    return len(_columns(row, schema)) + ("class" in schema.fields) * len(list(further))


def _columns(row: Row, schema: Schema) -> dict[str, int]:
    cells = row.cells[: headings.MOST_COLUMNS]
    keys = ["" if headings.is_subsidiary_class(cell) else headings.key(cell) for cell in cells]
    columns = {}
    for field, words in schema.fields.items():
        column = next((keys.index(word) for word in words if word in keys), None)
        if column is not None:
            columns[field] = column
    return columns


def _refuse_repeated_headers(records: Records) -> None:
    folded = [cell.casefold() for cell in records.header.cells]
    for field, column in records.columns.items():
        if folded.count(folded[column]) > 1:
            raise InputError(
                f"{records.place}: two columns are headed {records.heading(field)} ({field})"
            )


def _header_hints(records: Records, schema: Schema, unread: list[str]) -> list[tuple[str, str]]:
    """Pair each unread header that resembles that of a missing field with the right one."""
    import difflib

    missing = [schema.advised.get(f, f) for f in schema.fields if f not in records.columns]
    missing = [word for word in missing if word not in map(headings.key, unread)]
    return [
        (cell, word)
        for word in missing
        for cell in unread[: headings.MOST_COLUMNS]
        if word in headings.key(cell)
        or difflib.get_close_matches(headings.key(cell), [word], 1, 0.7)
    ]
