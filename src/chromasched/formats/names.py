"""Names as they are read and written: always text, without padding, and never a formula."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from chromasched.formats.messages import listed, quoted, warn
from chromasched.model.errors import InputError

PADDING = " \t\n\r\v\f\0\u2002\u2003\u2009\u200b\u3000\ufeff"
_FEW_STEMS = 10_000
_PLACEHOLDERS = ("-", "--", "\u2013", "\u2014", "n/a", "nan", "none", "null")
_WHOLE_FLOAT = re.compile(r"\d+\.0+|\d(\.\d+)?e\+\d\d")
_GUARDED = re.compile(r"'+[=+\-@\t\r]")
_FORMULA = re.compile(r"(?![-+]\d+(\.\d+)?\Z)'*[=+\-@\t\r]")


def cleaned(text: str) -> str:
    """Drop padding, and unify what looks the same: composed accents and no-break spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")
    return text.strip(PADDING)


def is_placeholder(cell: str) -> bool:
    """Whether this is what people and programs write where there is nothing to name."""
    return cell.casefold() in _PLACEHOLDERS


def style_of(name: str) -> tuple[bool, ...]:
    """What tells a name from a note beside it."""
    case: tuple[bool, ...] = (
        name.isupper(),
        name[:1].isupper(),
        name[:1].isdigit(),
        name[-1:].isdigit(),
    )
    case += (name.replace(".", "").isdecimal(),)
    return bool(name), len(name) == 1, name.count(" ") > 1, *case


def resembles_names(cells: list[str], names: list[str]) -> bool:
    """Whether a cell is among the names, or is built like one, as job1 is like job7."""
    return not set(map(shape_of, cells)).isdisjoint(map(shape_of, set(names)))


def shape_of(name: str) -> str:
    """Blur the numbers in a name, and a single letter at its end."""
    if name[-1:].isalpha() and not name[-2:-1].isalpha():
        name = name[:-1] + ("X" if name[-1].isupper() else "x")
    return re.sub(r"\d+", "9", name)


def guarded(name: str) -> str:
    """Put an apostrophe before a CSV cell that a spreadsheet would run as a formula."""
    return "'" + name if _FORMULA.match(name) else name


def cell_text(raw: str) -> str:
    """Clean a cell of a text file, and undo `guarded`."""
    text = cleaned(raw)
    return cleaned(text[1:]) if text[:1] == "'" and _GUARDED.match(text) else text


def are_cell_texts(lines: str) -> bool:
    """Whether `cell_text` surely leaves each of these names, without outer spaces, as it is."""
    joined = "|" + lines.replace("\n", "|") + "|"
    is_padded = any(padding in joined for padding in PADDING.lstrip(" "))
    return not is_padded and cleaned(joined) == joined and "|'" not in joined


def written_names(labels: Sequence[Hashable]) -> list[str]:
    """Return the labels as text, refusing two that a file could not tell apart, as 1 and "1"."""
    names = list(map(str, labels))
    if not isinstance(labels, range) and len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f"two jobs would both be written as {quoted(repeated)}; rename one")
    return names


def warn_of_lookalikes(place: str, names: Sequence[str], noun: str = "jobs") -> None:
    """Warn of distinct names that were probably meant as one."""
    joined = "\0".join(names) + "\0"
    if _may_differ_in_case(joined):
        _warn_of_equal_keys(place, names, joined.casefold(), f"in case are different {noun}")
    if len(names) <= _FEW_STEMS:
        # One spelling of each, since a difference in case has been named already.
        names = list({name.casefold(): name for name in names}.values())
        keys = "".join(_loose_key(name) + "\0" for name in names)
        _warn_of_equal_keys(place, names, keys, f"in form are different {noun}")
    elif ".0\0" in joined:
        keys = joined.replace(".0\0", "\0")
        _warn_of_equal_keys(place, names, keys, f"in form are different {noun}")


def _loose_key(name: str) -> str:
    """Overlook full-width letters, a final full stop, and 7 saved as 7.0 or 7E+00."""
    name = unicodedata.normalize("NFKC", name).casefold().removesuffix(".")
    return f"{float(name):.15g}" if _WHOLE_FLOAT.fullmatch(name) else name


def _may_differ_in_case(joined: str) -> bool:
    """Most long lists are a few stems with numbers, and only the stems need comparing."""
    encoded = joined.encode(errors="replace")
    stems = set(encoded.translate(None, b"0123456789").split(b"\0"))
    return len(stems) > _FEW_STEMS or len({s.decode().casefold() for s in stems}) < len(stems)


def _warn_of_equal_keys(place: str, names: Sequence[str], joined_keys: str, how: str) -> None:
    keys = joined_keys.split("\0")[:-1]
    if len(keys) != len(names) or len(set(keys)) == len(keys):
        return
    first: dict[str, str] = {}
    pairs = [
        f"{quoted(first[key])} and {quoted(name)}"
        for key, name in zip(keys, names, strict=True)
        if first.setdefault(key, name) != name
    ]
    if pairs:
        warn(place, f"names that differ only {how}: {listed(pairs, 3, '; ')}")


class RowsThenColumns(Sequence[str]):
    """The names r1, r2, ..., c1, c2, ... of a matrix's rows and columns, made on demand."""

    def __init__(self, rows: int, columns: int):
        self._rows = rows
        self._positions = range(rows + columns)

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[str]:
        return map(self._name, self._positions)

    def __getitem__(self, index: Any) -> Any:
        found = self._positions[index]
        return list(map(self._name, found)) if isinstance(found, range) else self._name(found)

    def _name(self, position: int) -> str:
        return f"r{position + 1}" if position < self._rows else f"c{position - self._rows + 1}"
