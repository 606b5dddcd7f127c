"""Bin packing with conflicts: a line `JOBS CAPACITY`, then `JOB SIZE CONFLICTS...` lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from chromasched.formats.conflicts.number_lines import check_index, whole_number
from chromasched.formats.messages import check_size, quoted, warn
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.amounts import read_size
from chromasched.formats.tables.document import Document
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_JOBS
from chromasched.model.numbers import amount_text
from chromasched.model.stated import StatedRules

_HEADING = re.compile(rb"\s*+(\d{1,30})[ \t]+(\d{1,30}(?:\.\d{1,30})?)[ \t]*(?:\n|\Z)")
_ITEM = re.compile(rb"(\d{1,30})[ \t]+(\d{1,30}(?:\.\d+)?)((?:[ \t]+\d{1,18})*+)")
_LINES_SAMPLED = 1000
_FEWEST_BEYOND_CHANCE = 8


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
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
    capacity = read_size(found[2].decode(), place, ".")
    sizes, rivals = [], []
    for job, (line, content) in enumerate(items, 1):
        place, (number, *words) = document.place(line), content.split()
        if whole_number(number) != job or not words:
            raise InputError(f"{place}: expected '{job} SIZE CONFLICTS...', not {quoted(content)}")
        sizes.append(read_size(words[0].decode(), place, "."))
        others = list(map(int, words[1:])) if _ITEM.fullmatch(content) else None
        if others is None or not 1 <= min(others, default=1) <= max(others, default=1) <= jobs:
            others = [check_index(place, word, jobs, "job") for word in words[1:]]
        rivals.append(np.array(others, np.int32))
    owners = np.repeat(np.arange(jobs), list(map(len, rivals)))
    pairs = np.column_stack((owners, np.concatenate([owners[:0], *rivals]) - 1))
    source = document.source("bin packing with conflicts", f"capacity {amount_text(capacity)}")
    graph = build_graph(pairs, labels=range(1, jobs + 1), source=source)
    graph._stated = StatedRules(sizes=sizes, capacity=capacity)
    yield graph


def resembles(document: Document) -> bool:
    """Whether the lines count from 1 up to the number in the first, as edges seldom do."""
    heading = _HEADING.match(document.data)
    if heading is None:
        return False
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
        warn(
            document.name,
            f"the rows were read as {'jobs and their sizes' if is_packing else 'conflicts'}; "
            "pass --format bin-packing for sizes, or --format edges for conflicts",
        )
    return is_packing
