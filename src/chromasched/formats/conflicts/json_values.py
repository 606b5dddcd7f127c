"""Parse JSON in which numbers are names, and view its lists as the rows of a table."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from chromasched.formats.names import cleaned
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.table import Row, Table
from chromasched.model.errors import InputError


def parsed(document: Document, number: Callable[[str], object] = str) -> Any:
    """Numbers stay as they are written, unless `number` makes something else of them."""
    try:
        return json.loads(document.text, parse_int=number, parse_float=number, strict=False)
    except json.JSONDecodeError as error:
        fault = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        raise InputError(
            f"{document.place(error.lineno)}: the JSON is malformed: {fault}"
        ) from None
    except RecursionError:
        raise InputError(f"{document.name}: the JSON is nested too deeply") from None


class JsonTable(Table):
    def __init__(self, document: Document, lists: list[Any]):
        super().__init__(document)
        self._lists = lists

    def raw_rows(self) -> Iterator[Row]:
        for number, items in enumerate(self._lists, 1):
            if not isinstance(items, list) or not all(isinstance(i, str | bool) for i in items):
                raise InputError(f"{self.place(number)}: this is not a list of names or numbers")
            yield Row(number, [cleaned(str(item)) for item in items])

    def place(self, line: int) -> str:
        return f"{self.name}, entry {line}"

    def source(self, kind: str, *phrases: str) -> str:
        return self.document.source(kind, "JSON", *phrases)


def json_table(document: Document) -> Table | None:
    """View a list of lists as rows, or an object of lists as rows that begin with their keys."""
    if document.is_workbook or not re.match(rb'\s*(?:\{\s*"|\[\s*[\[{])', document.data):
        return None
    content = parsed(document)
    if isinstance(content, dict):
        content = [[k, *v] if isinstance(v, list) else [k, v] for k, v in content.items()]
    return JsonTable(document, content)
