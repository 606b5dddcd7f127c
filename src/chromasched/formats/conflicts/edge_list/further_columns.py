"""Refuse a table whose rows may not be pairs in conflict: nothing says what its columns hold."""

from __future__ import annotations

import re

from chromasched.formats.advice import (
    AS_ADJACENCY_LIST,
    AS_EDGES,
    AS_GROUPS,
    AS_MEMBERSHIPS,
    UnclearError,
    choice,
    doubt,
)
from chromasched.formats.conflicts.edge_list.layout import EdgeLayout, is_index, named_pair
from chromasched.formats.conflicts.marks import HARMLESS, NO, YES, kind_of
from chromasched.formats.messages import quoted
from chromasched.formats.names import resembles_names, style_of
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number


def check_being_pairs(layout: EdgeLayout, *, has_marks: bool) -> None:
    """Beside its names, an edge list has only what a header explains, weights, or a remark."""
    further = [at for at in layout.other_columns if at in layout.inside]
    further = [at for at in further if not _is_explained(layout, at)]
    if not (layout.header and named_pair(layout.header.cells)) and _is_memberships(layout, further):
        return
    if not further or (has_marks and len(further) == 1):
        return
    if layout.header is None:
        _check_unheaded(layout, further)
        return
    second = layout.heading(layout.columns[1])
    is_named = named_pair(layout.header.cells) is not None
    is_weighted = len(further) == 1 and _are_amounts(layout.cells(*further)) and _is_graph(layout)
    if not (is_named or is_weighted):
        raise _unclear(layout, "the header does not say which two columns hold the jobs")
    names = set(layout.cells(*layout.columns))
    for at in further:
        heading = layout.heading(at)
        if resembles_names([heading], [second]) if heading else names & {*layout.cells(at)}:
            raise _unclear(layout, f"column {layout.name(at)} seems to hold jobs too")


def _is_explained(layout: EdgeLayout, column: int) -> bool:
    heading = layout.heading(column)
    is_numbering = column < min(layout.columns) and is_index(layout.body, column)
    return is_numbering or headings.describes(heading) or headings.is_conflict(heading)


def _is_memberships(layout: EdgeLayout, further: list[int]) -> bool:
    """Refuse a header such as "student,exam", and doubt one such as "person,event"."""
    top = layout.header or next((row for row in layout.body if row.filled > 1), None)
    if top is None:
        return False
    place, found = layout.table.place(top.line), headings.membership_columns(top.cells)
    first, second = map(top.cell, layout.columns)
    if headings.is_partner(second):
        fault = f"the header {quoted(second)} says that these pairs go together"
        if further:
            raise layout.unclear(fault)
        raise UnclearError(place, f"{fault}; list the pairs that must be kept apart", AS_EDGES)
    names = [cell for row in layout.body if row is not top for cell in row.cells[:2] if cell]
    if found is None and (further or not headings.is_learner(first) or _recurs(layout)):
        return False
    owner, job = (top.cells[found.owner], top.cells[found.jobs[0]]) if found else (first, second)
    if not layout.header and resembles_names([owner, job], names):
        return False
    meaning = f"the jobs under {quoted(job)} conflict when they share one {quoted(owner)}"
    may_be_pairs = found is not None and not further and (not found.certain or _recurs(layout))
    choices = choice(meaning, format="memberships"), *[AS_EDGES] * may_be_pairs
    if found is None or found.certain or further:
        raise UnclearError(place, "this header is not that of an edge list", *choices)
    doubt(place, f"{quoted(owner)} and {quoted(job)} were both read as jobs", *choices)
    return True


def _check_unheaded(layout: EdgeLayout, further: list[int]) -> None:
    table, names = layout.table, set(layout.cells(*layout.columns))
    # networkx's attributes end a row, however many cells they are split into.
    rows = [re.split(r"\0[{]", "\0".join(row.cells))[0].split("\0") for row in layout.body]
    cells = [row[at] for row in rows for at in further if row[at : at + 1] not in ([], [""])]
    widths = {len(row) for row in rows if len(row) > 1}
    if not cells or table.document.suffix in (".edges", ".edgelist"):
        return
    if _are_amounts(cells):
        is_whole = all(map(str.isdecimal, [*cells, *names]))
        if len(further) > 2 or (is_whole and len(widths) > 1 and max(widths) > 3):
            raise _unclear(layout, "the rows are longer than two jobs with a weight and a time")
        if is_whole and all(len(set(row)) == len(row) for row in rows):
            fault = f"the numbers in column {layout.name(further[0])} may be jobs too"
            doubt(table.name, fault, AS_GROUPS, AS_MEMBERSHIPS, AS_EDGES)
        return
    words = [cell for cell in cells if not _are_amounts([cell])]
    words = [word for word in words if kind_of(word) not in YES | NO | HARMLESS]
    styles = set(map(style_of, layout.cells(layout.columns[1])))
    alike = [word for word in words if word in names or style_of(word) in styles]
    if 2 * len(alike) > len(words) or names.intersection(words):
        raise _unclear(layout, f"further columns seem to hold jobs too, such as {quoted(alike[0])}")
    if words and not _is_graph(layout):
        raise _unclear(layout, "no header says which columns hold the jobs")


def _recurs(layout: EdgeLayout) -> bool:
    return not set(layout.cells(layout.columns[0])).isdisjoint(layout.cells(layout.columns[1]))


def _is_graph(layout: EdgeLayout) -> bool:
    """Whether the two columns hold names of one kind."""
    first, second = (set(map(style_of, layout.cells(at))) for at in layout.columns)
    is_numbered = any(map(is_number, layout.cells(*layout.columns)[:2]))
    return _recurs(layout) or (first == second and not (is_numbered and layout.header))


def _are_amounts(cells: list[str]) -> bool:
    """Whether these are numbers, and not codes such as 007."""
    return all(is_number(cell) and not re.fullmatch(r"0\d+", cell) for cell in cells)


def _unclear(layout: EdgeLayout, fault: str) -> UnclearError:
    first, others = layout.cells(0), set(layout.cells(*layout.filled[1:30]))
    # Taking groups for adjacency lists would lose conflicts, so the rows must look the part.
    is_mutual = 2 * len(others.intersection(first)) > len(others) and len(set(first)) == len(first)
    kinds = [AS_GROUPS, AS_MEMBERSHIPS, *[AS_ADJACENCY_LIST] * is_mutual]
    if len(others) <= 8 < len(first) * len(layout.filled) and max(map(len, others)) <= 2:
        kinds.append(choice("the cells are the marks of a chart", format="chart"))
    owner = layout.columns[0]
    if layout.header and headings.is_owner(layout.heading(owner)) and not _recurs(layout):
        jobs = layout.likely_jobs([owner])
        meaning = f"jobs conflict when they share one {layout.name(owner)}"
        columns = layout.as_option([owner, *jobs])
        return layout.unclear(
            fault, *[choice(meaning, format="memberships", columns=columns)] * bool(jobs)
        )
    names, second = (
        set(layout.cells(*layout.columns)),
        headings.stem(layout.heading(layout.columns[1])),
    )
    is_series = second and second in (
        headings.stem(layout.heading(at)) for at in layout.other_columns
    )
    further = layout.cells(*layout.other_columns)
    is_ragged = _are_amounts(further) and len({row.filled for row in layout.body}) > 1
    are_pairs = _recurs(layout) if layout.header else _is_graph(layout)
    if are_pairs and names.isdisjoint(further) and not (is_series or is_ragged):
        meaning = "these two conflict, and the rest are remarks"
        kinds.append(choice(meaning, columns=layout.as_option(layout.columns)))
    return layout.unclear(fault, *kinds)
