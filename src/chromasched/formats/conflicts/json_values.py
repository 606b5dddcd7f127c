"""Groups, memberships and adjacency lists in JSON, as the rows of a table."""

from __future__ import annotations

from typing import Any

from chromasched.formats.tables.document import Document
from chromasched.formats.tables.json_rows import (
    JsonRecords,
    JsonTable,
    are_records,
    is_json,
    parsed,
)
from chromasched.formats.tables.table import Table


def json_table(document: Document, *, with_keys: bool = True) -> Table | None:
    """View a list of lists or objects as rows, or an object as rows that begin with its keys."""
    if not is_json(document):
        return None
    content = _unwrapped(parsed(document))
    if are_records(content) and content:
        return JsonRecords(document, content)
    if isinstance(content, dict):
        content = [[key] * with_keys + _members(value) for key, value in content.items()]
    return JsonTable(document, content)


def _members(value: Any) -> list[Any]:
    """networkx gives a job's neighbours as keys, each with the attributes of its edge."""
    is_keyed = isinstance(value, dict) and all(isinstance(each, dict) for each in value.values())
    return list(value) if is_keyed or isinstance(value, list) else [value]


def _unwrapped(content: Any) -> Any:
    """In {"students": {"Ann": [...]}} and {"groups": [[...]]}, the one key is only a title."""
    if isinstance(content, dict) and len(content) == 1:
        [inner] = content.values()
        if isinstance(inner, dict):
            return inner if inner and all(isinstance(v, list) for v in inner.values()) else content
        if isinstance(inner, list) and inner and all(isinstance(i, list | dict) for i in inner):
            return inner
    return content
