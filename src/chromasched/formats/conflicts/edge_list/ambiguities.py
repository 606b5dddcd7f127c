"""Signs that an edge list may mean something else than it was read as."""

from __future__ import annotations

import re

import numpy as np

from chromasched.formats.advice import (
    AS_ADJACENCY_LIST,
    AS_EDGES,
    AS_HEADER_OR_NOT,
    AS_MEMBERSHIPS,
    choice,
    doubt,
)
from chromasched.formats.conflicts.edge_list.layout import (
    EdgeLayout,
)
from chromasched.formats.conflicts.edge_list.named_rows import NamedRows
from chromasched.formats.conflicts.marks import praising, speaks_of_conflict
from chromasched.formats.messages import quoted, warn
from chromasched.formats.names import is_placeholder, resembles_names
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables import headings
from chromasched.formats.tables.amounts import is_number
from chromasched.formats.tables.table import Table

_NAMES_SAMPLED = 2000


def drop_count_line(
    table: Table, layout: EdgeLayout, rows: NamedRows, options: ReadOptions
) -> bool:
    """Drop a first row "n m" above m conflicts of jobs up to n, if it cannot be a conflict."""
    if layout.header or options.header is not None or len(rows.pairs) < 3:
        return False
    cells = layout.body[0].cells
    if len(cells) != 2 or cells[1] != str(len(rows.pairs) - 1):
        return False
    if not all(name.isdecimal() and len(name) < 10 for name in [*cells, *rows.names]):
        return False
    jobs, conflicts = map(int, cells)
    below = rows.pairs[1:]
    numbers = np.array(list(map(int, rows.names)))[below[below >= 0]]
    if not len(numbers) or not jobs - 1 <= numbers.max() <= jobs:
        return False
    place, shown = table.place(rows.lines[0]), quoted(" ".join(cells))
    if jobs != conflicts and max(jobs, conflicts) <= numbers.max():
        doubt(
            place, f"{shown} was read as a conflict", choice("it counts jobs and rows", header=True)
        )
        return False
    fault = f"{shown} was skipped as the counts of jobs and rows"
    doubt(place, fault, choice("it is a conflict", header=False))
    rows.keep(slice(1, None))
    return True


def warn_of_other_readings(
    table: Table, layout: EdgeLayout, rows: NamedRows, options: ReadOptions, two_sided: bool
) -> None:
    if options.header is None and not two_sided and len(rows.pairs) > 0:
        check = _warn_of_job_in_header if layout.header else _warn_of_possible_header
        check(table, layout, rows)
    if not options.format and not layout.header and not layout.other_columns:
        _warn_of_split_names(table, layout)
    if not layout.header and len(rows.pairs) > 1 and all(row.filled < 2 for row in layout.body):
        _warn_of_no_pairs(table, rows)
    _warn_of_odd_names(table, layout, rows)
    if not options.marks and options.format != "edges":
        _warn_of_praise(table, layout)
        _warn_of_colons(table, layout)
    second_only = (rows.pairs[:, 0] < 0) & (rows.pairs[:, 1] >= 0)
    if second_only.any() and not two_sided:
        row = second_only.argmax()
        name = quoted(rows.names[rows.pairs[row, 1]])
        warn(table.place(rows.lines[row]), f"the first name is empty, so {name} gains no conflict")


def _warn_of_praise(table: Table, layout: EdgeLayout) -> None:
    header = layout.header.cells if layout.header else []
    if any(map(speaks_of_conflict, header)) or any(map(headings.is_compatibility, header)):
        return
    titles = [" ".join(filter(None, row.cells)) for row in layout.titles]
    for caption in praising(titles, table.sheet)[:1]:
        doubt(
            table.name,
            f"each row was read as a conflict, but {quoted(caption)} suggests that these pairs go "
            "together; list the pairs to keep apart",
            AS_EDGES,
        )


def _warn_of_colons(table: Table, layout: EdgeLayout) -> None:
    """In "A: B, C" the colon ends a name, and the separator does not."""
    first, second = ([row.cell(at) + " " for row in layout.body] for at in layout.columns)
    if len(first) > 1 and all(": " in c for c in first) and not any(": " in c for c in second):
        doubt(
            table.place(layout.body[0].line),
            f"{quoted(first[0].strip())} was read as one job, with its colon",
            AS_MEMBERSHIPS,
            AS_ADJACENCY_LIST,
        )


def _warn_of_split_names(table: Table, layout: EdgeLayout) -> None:
    """One column of names such as "Tank 1" or "Ann Lee" falls into two sides that never meet."""
    first, second = ({row.cell(at) for row in layout.body} - {""} for at in layout.columns)
    if table.separator != " " or len(second) < 2 or first & second or any(map(is_number, first)):
        return
    if table.document.suffix == ".csv" or (len(first) == 1 and all(map(is_number, second))):
        row = next(row for row in layout.body if row.filled > 1)
        doubt(
            table.place(row.line),
            f"{quoted(' '.join(row.cells))} was read as two jobs in conflict; if each row is one "
            "job, head the column 'job'",
            AS_EDGES,
        )


def _warn_of_no_pairs(table: Table, rows: NamedRows) -> None:
    if (rows.pairs < 0).any(axis=1).all():
        doubt(
            table.name,
            "no row holds two names, so there are no conflicts; "
            "separate the names with commas, semicolons, tabs or spaces",
        )


def _warn_of_job_in_header(table: Table, layout: EdgeLayout, rows: NamedRows) -> None:
    assert layout.header is not None
    described = (at for at in layout.other_columns if headings.describes(layout.heading(at)))
    is_weighted = any(all(map(is_number, layout.cells(at))) for at in described)
    for word in map(layout.header.cell, layout.columns):
        if word in rows.names and not is_number(word) and not is_weighted:
            doubt(
                table.place(layout.header.line),
                f"this row was skipped as a header, but {quoted(word)} is also a job",
                *AS_HEADER_OR_NOT,
            )
            return


def _warn_of_possible_header(table: Table, layout: EdgeLayout, rows: NamedRows) -> None:
    """Warn of a first row whose names occur nowhere else and are built like no other."""
    first_pair = (
        int((rows.pairs[:_NAMES_SAMPLED].min(axis=1) >= 0).argmax()) if len(rows.pairs) > 1 else 0
    )
    for row in sorted({0, first_pair}):
        codes = [code for code in rows.pairs[row].tolist() if code >= 0]
        cells = [rows.names[code] for code in codes]
        others = [name for name in rows.names[:_NAMES_SAMPLED] if name not in cells]
        if sum(np.count_nonzero(rows.pairs == code) for code in codes) > len(codes):
            continue
        unlike = bool(others) and not resembles_names(cells, others)
        place, shown = table.place(rows.lines[row]), " and ".join(map(quoted, cells))
        if len(cells) == 2 and (unlike or headings.likely_pair(cells)):
            doubt(
                place,
                f"{shown} were read as two jobs, but occur in no other row",
                *AS_HEADER_OR_NOT,
            )
        elif len(cells) == 1 and _may_be_title(cells[0], unlike, rows):
            warn(
                place, f"{shown} was read as a job; if it is a title or a count, start it with '# '"
            )
    if "source" in rows.names[:_NAMES_SAMPLED] and "target" in rows.names[:_NAMES_SAMPLED]:
        warn(table.name, "'source' and 'target' were read as jobs; a header must stand at the top")


def _may_be_title(cell: str, unlike: bool, rows: NamedRows) -> bool:
    if len(rows.pairs) > 1 and cell in (str(len(rows.names) - 1), str(len(rows.pairs) - 1)):
        return True
    only_phrase = " " in cell and not any(" " in name for name in rows.names[1:_NAMES_SAMPLED])
    return unlike and (only_phrase or cell.count(" ") > 1 or cell.endswith(":"))


def _warn_of_odd_names(table: Table, layout: EdgeLayout, rows: NamedRows) -> None:
    """Warn of a name that reads as a list of jobs, or as a job in a row that was commented out."""
    sample = rows.names[:_NAMES_SAMPLED]
    known = set(sample)
    heading = layout.header.cell(layout.columns[1]) if layout.header else ""
    plural = headings.key(heading) in ("conflicts", "clashes", "neighbours", "neighbors")
    # Names such as "Lee, Ann" would stand in the first column too.
    lists = headings.is_opponent(heading) and not any(
        "," in row.cell(layout.columns[0]) for row in layout.body
    )
    for name in sample:
        parts = [part.strip() for part in re.split("[,;|\t]", name)]
        suspect = plural or ", " not in name
        listing = known.issuperset(parts) or (suspect and not known.isdisjoint(parts))
        listing = listing or (lists and ", " in name and name.split(", ")[1][:1].isupper())
        if len(parts) > 1 and listing and not is_number(name) and name[0] != "(":
            doubt(table.name, f"{quoted(name)} was read as one job; give each conflict its own row")
            return
        if is_placeholder(name) and (
            not name.isalpha() or np.count_nonzero(rows.pairs == sample.index(name)) > 1
        ):
            warn(table.name, f"{quoted(name)} was read as a job; if it is none, empty its cells")
            return
        if name[0] == "#" and name[1:] in known:
            warn(table.name, f"{quoted(name)} was read as a job; a comment starts with '# '")
            return
