"""Write a table as CSV, column by column, so that a name is quoted once however often it occurs."""

from __future__ import annotations

import re
from collections.abc import Sequence

from chromasched.formats.names import guarded

# Spreadsheets split at the separator of their locale, so every likely one is quoted.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[#% ]')


def csv_cells(names: list[str]) -> list[str]:
    """Return the names as CSV cells that are neither formulas nor comments."""
    joined = "\0" + "\0".join(names)
    if not any(c in joined for c in '",;\t\r\n') and not re.search(r"\0[-=+@'#% ]", joined):
        return names
    return [
        '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
        for cell in map(guarded, names)
    ]


def table_text(header: Sequence[str], columns: Sequence[Sequence[str]], separator: str) -> str:
    """Join columns of finished cells."""
    rows = map(separator.join, zip(*columns, strict=True))
    return "\n".join([separator.join(header), *rows, ""])


def spreadsheet_bytes(text: str) -> bytes:
    """Encode as UTF-8, with the byte-order mark that Excel needs unless the text is ASCII."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")
