"""Bin packing, in three layouts that their first lines tell apart.

- With conflicts: a line `JOBS CAPACITY`, then `JOB SIZE CONFLICTS...` lines.
- BPPLIB: a line `ITEMS`, a line `CAPACITY`, then `SIZE` or `SIZE COPIES` lines.
- VPSolver: a line `DIMENSIONS`, their capacities, a line `ITEMS`, then `SIZES... COPIES` lines.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import islice

import numpy as np

from chromasched.formats.advice import AS_EDGES, UnclearError, choice, doubt
from chromasched.formats.conflicts.number_lines import check_index, whole_number
from chromasched.formats.messages import check_size, quoted
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.amounts import read_amount, read_count
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_JOBS
from chromasched.model.numbers import amount_text, counted
from chromasched.model.stated import StatedRules

_HEADING = re.compile(rb"\s*+(\d{1,30})[ \t]+(\d{1,30}(?:\.\d{1,30})?)[ \t]*(?:\n|\Z)")
_ITEM = re.compile(rb"(\d{1,30})[ \t]+(\d{1,30}(?:\.\d+)?)((?:[ \t]+\d{1,18})*+)")
_LINES_SAMPLED = 1000
_FEWEST_BEYOND_CHANCE = 8
_MOST_COPIES = 10**6
_LONE_NUMBER = re.compile(rb"\s*+\d{1,9}[ \t]*\n")


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    is_vector = options.format == "vbp" or document.suffix == ".vbp"
    if is_vector or _LONE_NUMBER.match(document.data):
        yield _without_conflicts(document, is_vector or _counts(document) != "BPPLIB")
    else:
        yield _with_conflicts(document)


def _counts(document: Document) -> str:
    """Name the layout without conflicts whose declared numbers fit the lines, if there is one."""
    if not _LONE_NUMBER.match(document.data) or document.data.translate(None, b"0123456789. \t\n"):
        return ""
    first, *rows = [content.split() for _, content in document.lines()]
    count, widths = int(first[0]), [len(row) for row in rows]
    is_headed = widths[:2] == [count, 1] and whole_number(rows[1][0]) == len(rows) - 2
    if is_headed and set(widths[2:]) == {count + 1}:
        return "VPSolver"
    is_even = widths[:1] == [1] and set(widths[1:]) in ({1}, {2})
    return "BPPLIB" if is_even and count == len(rows) - 1 else ""


def _without_conflicts(document: Document, is_vector: bool) -> ConflictGraph:
    rows = [(document.place(line), text.decode().split()) for line, text in document.lines()]
    if is_vector and document.suffix != ".vbp" and not _counts(document) and len(rows) > 2:
        is_vector = len(rows[-1][1]) > 2  # so that a fault is named in the likelier layout
    if len(rows) < 2 + is_vector:
        raise InputError(f"{document.name}: the file ends before its items")
    (place, capacities), (count_place, count) = rows[1], rows[2 * is_vector]
    dimensions = read_count(" ".join(rows[0][1]), rows[0][0], "count", ".") if is_vector else 1
    if len(capacities) != dimensions:
        raise InputError(f"{place}: expected {dimensions} capacities, not {len(capacities)}")
    items = rows[2 + is_vector :]
    if read_count(" ".join(count), count_place, "count", ".") != len(items):
        raise InputError(
            f"{count_place}: {count[0]} items are declared, but {len(items):,} are listed"
        )
    limits = [read_amount(word, place, "capacity", ".") for word in capacities]
    labels: list[Hashable] = []
    columns: list[list[int | Fraction]] = [[] for _ in limits]
    for item, (place, words) in enumerate(items, 1):
        if len(words) - dimensions not in ((1,) if is_vector else (0, 1)):
            shape = f"{counted(dimensions, 'size')} and the number of copies"
            raise InputError(f"{place}: expected {shape}, not {quoted(' '.join(words))}")
        copies = read_count(words[-1], place, "count", ".") if words[dimensions:] else 1
        check_size(place, len(labels) + copies - item, _MOST_COPIES, "copies of items")
        labels += [item] if copies == 1 else [f"{item}#{copy + 1}" for copy in range(copies)]
        for column, word in zip(columns, words, strict=False):
            column += [read_amount(word, place, "size", ".")] * copies
    kind = f"vector packing in {counted(dimensions, 'dimension')}" if is_vector else "bin packing"
    source = document.source(kind, "capacity " + " and ".join(map(amount_text, limits)))
    graph = build_graph([], labels=labels, source=source)
    further = [f"d{dimension + 1}" for dimension in range(1, dimensions)]
    graph._stated = StatedRules(
        sizes=columns[0],
        capacity=limits[0],
        demands=dict(zip(further, columns[1:], strict=True)),
        limits=dict(zip(further, limits[1:], strict=True)),
    )
    return graph


def _with_conflicts(document: Document) -> ConflictGraph:
    (line, heading), *items = document.lines()
    place, found = document.place(line), _HEADING.fullmatch(heading)
    if found is None:
        raise InputError(f"{place}: expected 'JOBS CAPACITY', not {quoted(heading)}")
    jobs = int(found[1])
    check_size(place, jobs, MAX_JOBS, "jobs")
    if len(items) != jobs:
        raise InputError(f"{place}: {jobs:,} jobs are declared, but {len(items):,} are listed")
    if not float(found[2]):
        raise InputError(f"{place}: capacity 0 must be above zero")
    capacity = read_amount(found[2].decode(), place, "capacity", ".")
    sizes, rivals = [], []
    for job, (line, content) in enumerate(items, 1):
        place, (number, *words) = document.place(line), content.split()
        if whole_number(number) != job or not words:
            raise InputError(f"{place}: expected '{job} SIZE CONFLICTS...', not {quoted(content)}")
        sizes.append(read_amount(words[0].decode(), place, "size", "."))
        others = list(map(int, words[1:])) if _ITEM.fullmatch(content) else None
        if others is None or not 1 <= min(others, default=1) <= max(others, default=1) <= jobs:
            others = [check_index(place, word, jobs, "job") for word in words[1:]]
        rivals.append(np.array(others, np.int32))
    owners = np.repeat(np.arange(jobs), list(map(len, rivals)))
    pairs = np.column_stack((owners, np.concatenate([owners[:0], *rivals]) - 1))
    source = document.source("bin packing with conflicts", f"capacity {amount_text(capacity)}")
    graph = build_graph(pairs, labels=range(1, jobs + 1), source=source)
    graph._stated = StatedRules(sizes=sizes, capacity=capacity)
    return graph


def resembles(document: Document) -> bool:
    """Whether the lines count from 1 up to the number in the first, as edges seldom do."""
    heading = _HEADING.match(document.data)
    if heading is None:
        layout = _counts(document)
        if layout == "BPPLIB" and len(document.data.strip().rpartition(b"\n")[2].split()) == 2:
            raise UnclearError(
                document.name,
                "the two counts at the top fit both a cutting stock file and an edge list",
                choice("a row is a size and its number of copies", format="bin-packing"),
                AS_EDGES,
            )
        return bool(layout)
    jobs, widths, largest = int(heading[1]), set(), 0.0
    count = 0
    for count, (_, content) in enumerate(islice(document.lines(), 1, _LINES_SAMPLED), 1):
        item = _ITEM.fullmatch(content)
        if item is None or int(item[1]) != count or count > jobs:
            return False
        widths.add(len(content.split()))
        largest = max(largest, float(item[2]))
    if len(widths) > 1 or max(widths, default=0) > 3:
        return count == jobs or count > 3
    capacity, is_long = float(heading[2]), jobs >= _FEWEST_BEYOND_CHANCE
    if count != min(jobs, _LINES_SAMPLED - 1) or largest > capacity:
        return False
    # "5 5" may count the jobs and the rows of an edge list.
    is_packing = capacity != jobs and (is_long or largest > jobs + 1)
    if is_packing != is_long:
        doubt(
            document.name,
            f"the rows were read as {'jobs and their sizes' if is_packing else 'conflicts'}",
            choice("a row is a job and its size", format="bin-packing"),
            AS_EDGES,
        )
    return is_packing
