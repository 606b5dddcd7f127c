"""From a chart and the classes of a stock list to the graph of the classes in stock."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.pairs import inherited_pairs
from chromasched.model.spelling import nearest_names

# What a stock list says of goods that conflict with nothing, unless the chart has such a class.
UNCLASSIFIED = "no class"
NO_CLASS = ("", "-", "--", "\u2013", "\u2014", "none", "n/a", "na", "nil", UNCLASSIFIED)


class VertexNames:
    """Finds a vertex by its label, by the label's text, or by a chart's other spellings."""

    def __init__(self, graph: ConflictGraph):
        vertices = range(len(graph))
        self.vertex_of: dict[Hashable, int] = {}
        self.vertex_of.update(graph._aliases.items())
        if not all(type(label) is str for label in graph.labels):
            self.vertex_of.update(zip(map(str, graph.labels), vertices, strict=True))
        self.vertex_of.update(zip(graph.labels, vertices, strict=True))

    def job(self, name: Hashable) -> int | None:
        vertex = self.vertex_of.get(name)
        return self.vertex_of.get(str(name)) if vertex is None else vertex

    def job_class(self, name: Hashable) -> int | None:
        """A class may also differ in case from exactly one of the chart's."""
        vertex = self.job(name)
        return self._in_any_case.get(str(name).casefold()) if vertex is None else vertex

    @cached_property
    def _in_any_case(self) -> dict[str, int | None]:
        found: dict[str, int | None] = {}
        for name, vertex in self.vertex_of.items():
            if found.setdefault(str(name).casefold(), vertex) != vertex:
                found[str(name).casefold()] = None
        return found


class StockClasses(NamedTuple):
    class_of: Ints
    graph: ConflictGraph
    exclusive: Flags
    unclassified: list[Hashable]


class _Class(NamedTuple):
    """`owner` is the one job that has this class, or -1 if jobs may share it."""

    combined: bool
    vertices: tuple[int, ...]
    owner: int = -1


def stock_classes(
    chart: ConflictGraph,
    jobs: Sequence[Hashable],
    classes: Sequence[tuple[Hashable, ...]],
    places: Sequence[str],
) -> StockClasses:
    """Give job `j` one class that conflicts as all of `classes[j]` do.

    Two jobs of classes that conflict with each other conflict, while the units of one such job
    need not. So each such job gets a class of its own.
    """
    names = VertexNames(chart)
    marked = set(chart._self_conflicts.tolist())
    known: dict[tuple[Hashable, ...], tuple[_Class, Hashable, bool]] = {}
    label_of: dict[_Class, Hashable] = {}
    of_job = []
    for job, listed in enumerate(classes):
        if listed not in known:
            real = (
                n for n in listed if str(n).casefold() not in NO_CLASS or names.job(n) is not None
            )
            spelling = {_vertex(names, name, places[job]): name for name in real}
            vertices = tuple(sorted(spelling))
            combined = len(vertices) > 1
            only = next(iter(spelling.values()), UNCLASSIFIED)
            label = " + ".join(map(str, spelling.values())) if combined else only
            at_odds = marked.isdisjoint(vertices) and _any_conflict(chart, vertices)
            known[listed] = _Class(combined, vertices), label, at_odds
        found, label, at_odds = known[listed]
        if at_odds:
            found, label = found._replace(owner=job), f"{label} [{jobs[job]}]"
        label_of.setdefault(found, label)  # as the planner spells it
        of_job.append(found)
    number_of = {found: number for number, found in enumerate(sorted(label_of))}
    links = [(vertex, n) for found, n in number_of.items() for vertex in found.vertices]
    parents, heirs = np.array(links, np.int64).reshape(-1, 2).T
    loops = np.column_stack((chart._self_conflicts, chart._self_conflicts))
    edges = inherited_pairs(np.concatenate((chart.edges, loops)), parents, heirs, len(chart))
    labels = [label_of[found] for found in number_of]
    return StockClasses(
        np.array([number_of[found] for found in of_job]),
        build_graph(edges[edges[:, 0] != edges[:, 1]], labels=labels, source=chart.source),
        np.array([not marked.isdisjoint(found.vertices) for found in number_of]),
        [job for job, found in zip(jobs, of_job, strict=True) if not found.vertices],
    )


def _vertex(names: VertexNames, name: Hashable, place: str) -> int:
    vertex = names.job_class(name)
    if vertex is None:
        hint = nearest_names(str(name), list(map(str, names.vertex_of)), "classes")
        raise InputError(f"{place}: class {name!r} is not in the chart; {hint}")
    return vertex


def _any_conflict(chart: ConflictGraph, vertices: tuple[int, ...]) -> bool:
    return any(
        other in chart.neighbours[chart.offsets[one] : chart.offsets[one + 1]]
        for one, other in combinations(vertices, 2)
    )
