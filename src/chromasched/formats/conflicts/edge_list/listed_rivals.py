"""Under a header such as "conflicts with", a cell may list several jobs, or say "none"."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from chromasched.formats.conflicts.edge_list.named_rows import EMPTY, NamedRows
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import is_placeholder, style_of

_STRONG_SEPARATOR = r"[;|](?![^(\[]{0,200}[)\]])"
# These also stand inside names. The comma of "1,2-dioxane" is none.
_COMMA = r", |(?<!\d),|,(?!\d)|\n"
_WEAK_SEPARATORS = (",", _COMMA, r", | and | & ", "[/+]", " ")
_ANY_SEPARATOR = re.compile(r"[;|,/+ \n]")


def rivals_in(place: str, cells: Iterable[str], jobs: set[str]) -> dict[str, list[str]]:
    """Return the jobs of each cell that is not one name. `jobs` are those that have a row."""
    unknown = [cell for cell in dict.fromkeys(cells) if cell and cell not in jobs]
    known, text = jobs.union(unknown), "\0".join(jobs)
    weak = [pattern for pattern in _WEAK_SEPARATORS if not re.search(pattern, text)]
    suspects = (cell for cell in unknown if _ANY_SEPARATOR.search(cell) or is_placeholder(cell))
    lists = {cell: parts for cell in suspects if (parts := _parts(cell, known, weak)) != [cell]}
    if empty := [quoted(cell) for cell, parts in lists.items() if not parts]:
        warn(place, f"cells with {listed(empty)} were read as empty")
    for cell, parts in lists.items():
        if parts and not (known.issuperset(parts) and re.search("[;|,]", cell)):
            warn(
                place,
                f"cells such as {quoted(cell)} were read as several jobs; "
                "if one is a single job, give it a row of its own",
            )
            break
    return lists


def _parts(cell: str, known: set[str], weak: list[str]) -> list[str]:
    if is_placeholder(cell):
        return []
    for pattern in (_STRONG_SEPARATOR, *weak):
        parts = list(filter(None, map(str.strip, re.split(pattern, cell))))
        # "Acids, organic" is one name, even beside "Acids".
        alike = pattern == _COMMA and len(set(map(style_of, parts))) == 1
        fits = known.issuperset(parts) or (alike and not known.isdisjoint(parts))
        if parts and parts != [cell] and (fits or pattern == _STRONG_SEPARATOR):
            return parts
    return [cell]


def split_rivals(place: str, rows: NamedRows) -> None:
    """Give each job that a second cell lists a row of its own."""
    first, second = (
        [rows.names[code] for code in np.unique(column).tolist() if code != EMPTY]
        for column in rows.pairs.T
    )
    if not (lists := rivals_in(place, second, set(first))):
        return
    index_of = {name: index for index, name in enumerate(rows.names)}
    codes_of = {
        index_of[cell]: [index_of.setdefault(part, len(index_of)) for part in parts] or [EMPTY]
        for cell, parts in lists.items()
    }
    rivals = [codes_of.get(code) or [code] for code in rows.pairs[:, 1].tolist()]
    counts = list(map(len, rivals))
    rows.pairs, rows.lines = rows.pairs.repeat(counts, axis=0), rows.lines.repeat(counts)
    rows.pairs[:, 1] = [code for codes in rivals for code in codes]
    rows.names = list(index_of)
    rows.keep(slice(None))
