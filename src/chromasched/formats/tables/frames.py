"""A pandas DataFrame as a table, so that it is read by the same rules as a file."""

from __future__ import annotations

import datetime
from typing import Any

from chromasched.formats.names import cleaned
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.headings import NAMES, key
from chromasched.formats.tables.json_rows import JsonRecords
from chromasched.formats.tables.sheet import number_text, time_text
from chromasched.model.errors import InputError


def with_index_as_column(frame: Any, heading: str) -> Any:
    """An index counts as a column if it has a name, or holds the only names."""
    has_names = any(key(str(column)) in NAMES for column in frame.columns)
    if frame.index.name is None and (has_names or frame.index.dtype.kind in "iu"):
        return frame
    name = frame.index.name or heading
    return frame if name in frame.columns else frame.rename_axis(name).reset_index()


def original_labels(frame: Any, heading: str) -> dict[str, Any]:
    """Map the text of each cell in a column to the cell, so that job 7 does not become "7"."""
    column = next(column for column in frame.columns if cleaned(str(column)) == heading)
    return {cleaned(str(_cell(value))): value for value in frame[column].tolist()}


def frame_table(frame: Any) -> JsonRecords:
    document = Document("the DataFrame", "", b"")
    if (repeated := frame.columns[frame.columns.duplicated()]).size:
        raise InputError(f"{document.name}: two columns are headed {str(repeated[0])!r}")
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    records = [{str(column): _cell(value) for column, value in row.items()} for row in rows]
    return JsonRecords(document, records, kind="pandas", keys=list(map(str, frame.columns)))


def _cell(value: Any) -> Any:
    if isinstance(value, datetime.timedelta):
        return time_text(value.total_seconds())
    if isinstance(value, list | tuple | set | frozenset):
        return list(map(_cell, value))
    if isinstance(value, float):
        return number_text(value)
    return None if value is None else str(value)
