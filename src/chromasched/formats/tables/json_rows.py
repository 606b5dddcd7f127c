"""Parse JSON in which numbers are names, and view its lists and objects as tables."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

from chromasched.formats.messages import quoted
from chromasched.formats.names import cleaned
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import Row, Table
from chromasched.model.errors import InputError


def is_json(document: Document) -> bool:
    start = rb"\s*[\[{]" if document.suffix == ".json" else rb'\s*(?:\{\s*"|\[\s*[\[{])'
    return not document.is_workbook and re.match(start, document.data) is not None


def parsed(document: Document, number: Callable[[str], object] = str) -> Any:
    """Numbers stay as they are written, unless `number` makes something else of them."""

    def whole_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries = dict(pairs)
        for key, value in pairs if len(entries) < len(pairs) else ():
            if value != entries[key]:
                raise InputError(
                    f"{document.name}: the key {quoted(key)} has two values in one object"
                )
        return entries

    try:
        return json.loads(
            document.text,
            parse_int=number,
            parse_float=number,
            strict=False,
            object_pairs_hook=whole_object,
        )
    except json.JSONDecodeError as error:
        fault = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        raise InputError(
            f"{document.place(error.lineno)}: the JSON is malformed: {fault}"
        ) from None
    except RecursionError:
        raise InputError(f"{document.name}: the JSON is nested too deeply") from None


class JsonTable(Table):
    """A row for each list."""

    def __init__(
        self, document: Document, lists: list[Any], kind: str = "JSON", keys: Sequence[str] = ()
    ):
        super().__init__(document)
        self._lists, self._kind, self._keys = lists, kind, keys

    def raw_rows(self) -> Iterator[Row]:
        for number, items in enumerate(self._lists, 1):
            if not isinstance(items, list) or not all(isinstance(i, str | bool) for i in items):
                raise InputError(f"{self.place(number)}: this is not a list of names or numbers")
            yield Row(number, [cleaned(str(item)) for item in items])

    def place(self, line: int) -> str:
        return f"{self.name}, entry {line}" if line else self.name

    def source(self, kind: str, *phrases: str) -> str:
        return self.document.source(kind, self._kind, *phrases)


class JsonRecords(JsonTable):
    """A row for each object, below a header of their keys. A list becomes a cell "a; b"."""

    def raw_rows(self) -> Iterator[Row]:
        keys = self._keys or list(dict.fromkeys(key for record in self._lists for key in record))
        if len(keys) > headings.MOST_COLUMNS:
            raise InputError(f"{self.name}: the objects have {len(keys):,} different keys")
        yield Row(0, list(map(cleaned, keys)))
        for number, record in enumerate(self._lists, 1):
            yield Row(number, [_cell(record.get(key)) for key in keys])


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(cleaned(item) if isinstance(item, str) else "{...}" for item in value)
    if isinstance(value, dict):
        return "{...}" * bool(value)
    return "" if value is None or value != value else cleaned(str(value))  # Python writes NaN


def _is_amount(value: Any) -> bool:
    return isinstance(value, str) and is_number(value)


def are_records(content: Any) -> bool:
    return isinstance(content, list) and all(isinstance(item, dict) for item in content)


def records_of(content: Any, name: str, amount: str) -> list[dict[str, Any]]:
    """Return a list of objects, whichever usual form they have. Bare values get the keys given."""
    if isinstance(content, list) and content and all(isinstance(row, list) for row in content):
        if all(len(row) == 2 and _is_amount(row[1]) for row in content):
            return [{name: key, amount: value} for key, value in content]
        return [dict(zip_longest(map(str, content[0]), row, fillvalue="")) for row in content[1:]]
    if isinstance(content, list):
        return [item if isinstance(item, dict) else {name: item} for item in content]
    values = list(content.values())
    if amount in headings.SIZE and not any(map(_is_amount, values)):
        amount = "value"
    if any(headings.key(key) in headings.NAMES for key in content):  # perhaps a key a column
        if isinstance(content.get(name), str) and not all(map(_is_amount, values)):
            return [content]
        if all(isinstance(v, list) and len(v) == len(values[0]) for v in values):
            return [dict(zip(content, row, strict=True)) for row in zip(*values, strict=True)]
        if all(isinstance(v, dict) and v.keys() == values[0].keys() for v in values) and all(
            map(str.isdecimal, values[0])  # as pandas numbers its rows
        ):
            return [{key: column[at] for key, column in content.items()} for at in values[0]]
    return [
        {name: key} | {k if k != name else f"its {k}": v for k, v in value.items()}
        if isinstance(value, dict)
        else {name: key, amount: value}
        for key, value in content.items()
    ]
