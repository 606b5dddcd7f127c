"""Match the names in a file of soft conflicts with the jobs, or with their classes."""

from __future__ import annotations

import re
from collections.abc import Hashable
from itertools import product
from pathlib import Path
from typing import Any

from chromasched.formats.messages import listed, muted, quoted, warn
from chromasched.formats.tables.document import display_name, load
from chromasched.model.classes import VertexNames
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.shipment import Shipment
from chromasched.model.spelling import nearest_names


def without_conflicts(soft: ConflictGraph) -> ConflictGraph:
    """Return the jobs or classes of soft conflicts, for a problem that has no hard ones."""
    graph = build_graph([], labels=soft.labels, source="no conflicts", aliases=soft._aliases)
    graph._stated = soft._stated
    return graph


def soft_for(
    jobs: ConflictGraph | Shipment, soft: ConflictGraph, path: str, *, only_listed: bool
) -> ConflictGraph | list[tuple[Hashable, Hashable, Any]]:
    """Return `solve`'s argument `soft`. Two jobs take the largest weight among their classes."""
    names = VertexNames(soft)
    members: list[list[int]] = [[] for _ in range(len(soft))]
    for job, label in enumerate(jobs._stated.origins or jobs.labels):
        if (vertex := names.job(label)) is not None:
            members[vertex].append(job)
    of_classes = False
    if not any(members):
        for job, classes in enumerate(jobs._stated.classes):
            for vertex in set(map(names.job_class, classes)):
                if vertex is not None:
                    members[vertex].append(job)
                    of_classes = True
    if not (of_classes or only_listed) and [] in members:
        name = str(soft.labels[members.index([])])
        hint = nearest_names(name, list(map(str, jobs.labels)), "jobs")
        raise InputError(f"{_place(path, name)}: {quoted(name)} is not a job; {hint}")
    if of_classes and not (only_listed or jobs._stated.are_only_soft) and [] in members:
        idle = (quoted(label) for label, each in zip(soft.labels, members, strict=True) if not each)
        warn(display_name(path), f"no job has the class {listed(idle)}")
    if [[jobs.labels[job] for job in each] for each in members] == [[x] for x in soft.labels]:
        return soft
    pairs, weights = soft._weighted or (soft.edges, [1] * soft.conflict_count)
    heaviest: dict[tuple[int, int], Any] = {}
    for (first, second), weight in zip(pairs.tolist(), list(weights), strict=True):
        for one, other in product(members[first], members[second]):
            pair = min(one, other), max(one, other)
            heaviest[pair] = max(weight, heaviest.get(pair, 0))
    return [(jobs.labels[a], jobs.labels[b], w) for (a, b), w in heaviest.items() if a != b]


def _place(path: str, name: str) -> str:
    """Find the first line with a name, which the graph no longer knows."""
    if Path(path).is_file():
        with muted():
            document = load(path)
        word = rb"(?<!\w)%b(?!\w)" % re.escape(name.encode(errors="replace"))
        if not document.is_workbook and (found := re.search(word, document.data)):
            return document.place(document.data.count(b"\n", 0, found.start()) + 1)
    return display_name(path)
