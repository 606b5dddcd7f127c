"""A stock list under a chart: jobs with a class and a quantity."""

from __future__ import annotations

import difflib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph, warn_of_self_conflicts
from chromasched.model.limits import MAX_UNITS, check_limit
from chromasched.model.numbers import counted, parse_count
from chromasched.model.stated import StatedRules


class StockItem(NamedTuple):
    """One line of a stock list."""

    job: Hashable
    job_class: Hashable | None = None
    quantity: int = 1


@dataclass(frozen=True, eq=False, repr=False)
class Shipment:
    """Jobs that come in quantities and conflict by class. Build one with `Shipment.of`.

    Job `j` is called `labels[j]` and has `quantities[j]` units of class `class_of[j]`, a vertex of
    `classes`. A machine takes at most one unit of an `exclusive` class. Without classes
    (`classified` is false), job `j` is its own class `j`.
    """

    labels: Sequence[Hashable]
    quantities: Ints
    class_of: Ints
    classes: ConflictGraph
    exclusive: Flags
    classified: bool
    _stated: StatedRules = field(default_factory=StatedRules)
    _warnings: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, conflicts: Any, stock: Iterable[Sequence[Any]], *, places: Sequence[str] | None = None
    ) -> Shipment:
        """Join conflicts with `(job, class, quantity)` rows. `places` names the rows in errors.

        With classes, `conflicts` relates the classes. With `None` for every class it relates the
        jobs, and a job that only `conflicts` names has one unit.

        >>> Shipment.of([("acid", "cyanide")], [("HCl", "acid", 30), ("KCN", "cyanide", 12)])
        Shipment(2 jobs, 42 units, 2 classes)
        """
        graph = as_graph(conflicts, keep_self_conflicts=True)
        rows = list(stock)
        places = places or [f"stock row {number + 1}" for number in range(len(rows))]
        items = _checked_items(rows, places)
        if any(item.job_class is not None for item in items):
            return _with_classes(graph, items, places)
        if graph is not conflicts:
            warn_of_self_conflicts(graph)
        return _without_classes(graph, items, places)

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        sizes = ((len(self), "job"), (self.unit_count, "unit"), (len(self.classes), "class"))
        return f"Shipment({', '.join(counted(*size) for size in sizes)})"

    @property
    def unit_count(self) -> int:
        """The number of units of all jobs together."""
        return int(self.quantities.sum())

    @cached_property
    def class_units(self) -> Ints:
        """The number of units of each class."""
        totals = np.zeros(len(self.classes), np.int64)
        np.add.at(totals, self.class_of, self.quantities)
        return totals


def _checked_items(rows: list[Sequence[Any]], places: Sequence[str]) -> list[StockItem]:
    items = []
    place_of: dict[Hashable, str] = {}
    for row, place in zip(rows, places, strict=True):
        try:
            item = StockItem(row) if isinstance(row, str) else StockItem(*row)
            hash(item)
        except TypeError:
            raise InputError(f"{place}: {row!r} is not (job, class, quantity)") from None
        if item.job in place_of:
            raise InputError(f"{place}: job {item.job!r} is already listed at {place_of[item.job]}")
        place_of[item.job] = place
        items.append(item._replace(quantity=parse_count(item.quantity, place, "quantity")))
    check_limit(sum(item.quantity for item in items), MAX_UNITS, "units")
    return items


def _vertex_finder(graph: ConflictGraph) -> dict[Hashable, int]:
    """Index the vertices by label, by the label's text, and by a chart's other spellings."""
    finder: dict[Hashable, int] = {}
    finder.update(graph._aliases.items())
    finder.update((str(label), vertex) for vertex, label in enumerate(graph.labels))
    finder.update((label, vertex) for vertex, label in enumerate(graph.labels))
    return finder


def _with_classes(graph: ConflictGraph, items: list[StockItem], places: Sequence[str]) -> Shipment:
    finder = _vertex_finder(graph)
    vertices = []
    for item, place in zip(items, places, strict=True):
        if item.job_class is None:
            raise InputError(f"{place}: job {item.job!r} has no class, and other jobs have one")
        vertex = finder.get(item.job_class, finder.get(str(item.job_class)))
        if vertex is None:
            hint = _nearest_names(str(item.job_class), [str(name) for name in finder])
            raise InputError(f"{place}: class {item.job_class!r} is not in the chart; {hint}")
        vertices.append(vertex)
    in_stock, first_item, class_of = np.unique(vertices, return_index=True, return_inverse=True)
    renumbered = np.full(len(graph), -1)
    renumbered[in_stock] = np.arange(len(in_stock))
    edges = renumbered[graph.edges]
    names = [items[index].job_class for index in first_item]  # as the planner spells them
    return Shipment(
        labels=[item.job for item in items],
        quantities=np.array([item.quantity for item in items], np.int64),
        class_of=class_of,
        classes=build_graph(edges[(edges >= 0).all(axis=1)], labels=names, source=graph.source),
        exclusive=np.isin(in_stock, graph._self_conflicts),
        classified=True,
    )


def _without_classes(
    graph: ConflictGraph, items: list[StockItem], places: Sequence[str]
) -> Shipment:
    finder = _vertex_finder(graph)
    labels = list(graph.labels)
    quantities = [1] * len(labels)
    place_of: dict[int, str] = {}
    for item, place in zip(items, places, strict=True):
        vertex = finder.get(item.job, finder.get(str(item.job)))
        if vertex is None:
            labels.append(item.job)
            quantities.append(item.quantity)
        elif vertex in place_of:
            raise InputError(f"{place}: job {item.job!r} is already listed at {place_of[vertex]}")
        else:
            place_of[vertex] = place
            quantities[vertex] = item.quantity
    return Shipment(
        labels=labels,
        quantities=np.array(quantities, np.int64),
        class_of=np.arange(len(labels)),
        classes=build_graph(graph.edges, labels=labels, source=graph.source),
        exclusive=np.zeros(len(labels), np.bool_),
        classified=False,
    )


def _nearest_names(wanted: str, names: list[str]) -> str:
    spelling = {name.casefold(): name for name in reversed(names)}
    wanted = wanted.casefold()
    nearest = [name for name in reversed(spelling) if name.startswith(wanted)][:3]
    nearest += difflib.get_close_matches(wanted, spelling, n=3, cutoff=0.4)
    if not nearest:
        return "its classes include " + ", ".join(map(repr, list(dict.fromkeys(names))[:8]))
    return "the nearest are " + ", ".join(repr(spelling[name]) for name in dict.fromkeys(nearest))
