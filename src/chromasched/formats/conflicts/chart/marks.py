"""Which marks of a chart mean a conflict. A symbol can mean opposite things: none is guessed."""

from __future__ import annotations

import re

import numpy as np

from chromasched.formats.advice import choice, doubt
from chromasched.formats.conflicts.chart.grid import Marks
from chromasched.formats.conflicts.marks import BLANK, HARMLESS, kind_of
from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.tables.amounts import is_number
from chromasched.model.arrays import Flags
from chromasched.model.errors import InputError

# What people put on a diagonal, or in the unused triangle, to show that the cell is void.
FILLERS = {*"-\u2013\u2014\\/.·=■", "--", "---", "n/a", "na", "nan"}
_MARKS_SHOWN = 12


def conflict_cells(
    name: str, marks: Marks, asked: tuple[str, ...] | None, *, side: np.ndarray | None
) -> tuple[Flags, str]:
    """Flag the marks that are conflicts, and say which they are.

    `side` is -1, 0 or 1 for a mark above, on or below the diagonal, or `None` if there is none.
    """
    kinds = [kind_of(spelling) for spelling in marks.spellings]
    if asked is not None:
        return _as_asked(name, marks, kinds, asked)
    meant = ~_is_void(marks, kinds, side)
    counts = np.bincount(marks.kinds[meant], minlength=len(kinds))
    present = [int(kind) for kind in np.argsort(-counts, kind="stable") if counts[kind]]
    if all(is_number(kinds[kind]) and kinds[kind][0] != "-" for kind in present):
        return meant, "any number but 0 is a conflict"
    if len(present) == 1:
        mark = marks.spellings[present[0]]
        if kinds[present[0]] in HARMLESS:
            doubt(
                name,
                f"{quoted(mark)} was read as a conflict",
                choice("the empty cells are the conflicts", marks=(BLANK,)),
                choice("it is one", marks=(mark,)),
            )
        return meant, f"{quoted(mark)} is a conflict"
    tally = [f"{_shown(marks.spellings[kind])} ({counts[kind]:,})" for kind in present]
    raise InputError(
        f"{name}: the chart has several marks: {listed(tally, _MARKS_SHOWN)}; say which of them "
        "mean a conflict, as --marks MARK,MARK"
    )


def _shown(mark: str) -> str:
    return mark if mark.isprintable() and len(mark) < 9 and " " not in mark else quoted(mark)


def _is_void(marks: Marks, kinds: list[str], side: np.ndarray | None) -> Flags:
    if side is None:
        return np.zeros(len(marks.kinds), bool)
    filler = np.array([kind in FILLERS for kind in kinds], bool)[marks.kinds]
    void: Flags = filler & (side == 0)
    size = max(marks.rows.max(initial=0), marks.columns.max(initial=0)) + 1
    for half in (-1, 1):
        whole_half = (filler & (side == half)).sum() == size * (size - 1) // 2
        if whole_half and not (filler & (side == -half)).any():
            void |= side == half
    return void


def _as_asked(
    name: str, marks: Marks, kinds: list[str], asked: tuple[str, ...]
) -> tuple[Flags, str]:
    wanted = {kind_of(mark) for mark in asked}
    absent = [mark for mark in asked if kind_of(mark) not in kinds]
    others = [
        _shown(m) for m, kind in zip(marks.spellings, kinds, strict=True) if kind not in wanted
    ]
    if absent and others:
        message = (
            f"no cell is marked {listed(map(quoted, absent))}; "
            f"the chart's other marks are {listed(others, _MARKS_SHOWN)}"
        )
        if len(absent) == len(asked):
            raise InputError(f"{name}: {message}")
        warn(name, message)
    if noted := [m for m in marks.spellings if kind_of(m) not in wanted and _bare(m) in wanted]:
        warn(
            name,
            f"cells with {listed(map(quoted, noted))} were read as no conflicts; "
            "if they are conflicts, add them to --marks",
        )
    phrase = f"conflicts marked {' or '.join(map(_shown, asked))}"
    if others:
        phrase += f" (not {listed(others, _MARKS_SHOWN, ' or ')})"
    return np.array([kind in wanted for kind in kinds], bool)[marks.kinds], phrase


def _bare(mark: str) -> str:
    """Return the kind of a mark without its footnote or brackets, as in X*, X1 or (X)."""
    found = re.fullmatch(r"\(?([^\W\d¹²³]+|\d+(?![\d.,]))[\W\d¹²³].*", mark[:40], re.S)
    return kind_of(found[1]) if found else ""
