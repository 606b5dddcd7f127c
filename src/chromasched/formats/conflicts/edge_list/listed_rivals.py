"""Under a header such as "conflicts with", a cell may list several jobs, or say "none"."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from chromasched.formats.conflicts.edge_list.named_rows import EMPTY, NamedRows
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.names import is_placeholder

_ANY_SEPARATOR = re.compile(r"[;|,/+ \n]")
# These also stand inside names, so they split a cell only into jobs that occur elsewhere.
_WEAK_SEPARATORS = (r",|\n| and | & ", r"[/+ ]")


def rivals_in(place: str, cells: Iterable[str], jobs: set[str]) -> dict[str, list[str]]:
    """Return the jobs of each cell that is not one name. `jobs` are those that have a row."""
    unknown = [cell for cell in dict.fromkeys(cells) if cell and cell not in jobs]
    known, lists = jobs.union(unknown), {}
    commas_in_names = any("," in job for job in jobs)
    for cell in (cell for cell in unknown if _ANY_SEPARATOR.search(cell) or is_placeholder(cell)):
        if (parts := _parts(cell, known, commas_in_names)) != [cell]:
            lists[cell] = parts
    if empty := [quoted(cell) for cell, parts in lists.items() if not parts]:
        warn(place, f"cells with {listed(empty)} were read as empty")
    if guessed := [c for c, parts in lists.items() if parts and not known.issuperset(parts)]:
        warn(place, f"cells such as {quoted(guessed[0])} were read as several jobs")
    return lists


def _parts(cell: str, known: set[str], commas_in_names: bool) -> list[str]:
    def split(pattern: str) -> list[str]:
        return list(filter(None, map(str.strip, re.split(pattern, cell))))

    if is_placeholder(cell):
        return []
    if "(" not in cell and "[" not in cell and re.search("[;|]", cell):
        return split("[;|]")
    for pattern in _WEAK_SEPARATORS:
        if len(parts := split(pattern)) > 1 and known.issuperset(parts):
            return parts
    # "1,2-dichloroethane" and "Acids, organic" are one name each.
    parts = split(r", |(?<!\d),|,(?!\d)")
    is_list = len(parts) > 1 and not commas_in_names and not known.isdisjoint(parts)
    return parts if is_list else [cell]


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
