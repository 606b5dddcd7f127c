"""A stock list under a chart: jobs with a class and a quantity."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.classes import VertexNames, stock_classes
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError, InputWarning
from chromasched.model.foreign import is_gap, is_instance_of, table_reader
from chromasched.model.graph import ConflictGraph, build_graph, warn_of_self_conflicts
from chromasched.model.limits import MAX_UNITS, check_limit
from chromasched.model.numbers import counted, parse_count
from chromasched.model.stated import StatedRules


class StockItem(NamedTuple):
    """One line of a stock list."""

    job: Hashable
    job_class: Hashable | list[Hashable] | None = None
    quantity: int = 1


class _Several(tuple[Hashable, ...]):
    """The classes of one job. A plain tuple is the label of one class."""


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
    # The name of each job list, and how it was read.
    _lists: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(
        cls, conflicts: Any, stock: Iterable[Sequence[Any]], *, places: Sequence[str] | None = None
    ) -> Shipment:
        """Join conflicts with `(job, class, quantity)` rows. `places` names the rows in errors.

        With classes, `conflicts` relates the classes. With `None` for every class it relates the
        jobs, and a job that only `conflicts` names has one unit. A job with a list of classes
        conflicts as each of them does, and one without a class among others with nothing. A
        DataFrame is read as `read_shipment` reads a job list.

        >>> Shipment.of([("acid", "cyanide")], [("HCl", "acid", 30), ("KCN", "cyanide", 12)])
        Shipment(2 jobs, 42 units, 2 classes)
        """
        graph = as_graph(conflicts, keep_self_conflicts=True, has_rules=True)
        if is_instance_of(stock, "pandas", "DataFrame"):
            shipment: Shipment = table_reader().shipment_of_frame(graph, stock)
            if graph is not conflicts and not shipment.classified:
                warn_of_self_conflicts(graph)
            return shipment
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


def has_units(conflicts: ConflictGraph | Shipment) -> bool:
    """Whether the jobs are a stock of products. A list without classes or quantities is a graph."""
    if not isinstance(conflicts, Shipment):
        return False
    return conflicts.classified or bool((conflicts.quantities != 1).any())


def _checked_items(rows: list[Sequence[Any]], places: Sequence[str]) -> list[StockItem]:
    items = []
    place_of: dict[Hashable, str] = {}
    for row, place in zip(rows, places, strict=True):
        try:
            item = StockItem(row) if isinstance(row, str) else StockItem(*row)
            if isinstance(item.job_class, list):
                item = item._replace(job_class=_Several(item.job_class) or None)
            elif is_gap(item.job_class):
                item = item._replace(job_class=None)
            hash(item)
        except TypeError:
            raise InputError(f"{place}: {row!r} is not (job, class, quantity)") from None
        if item.job in place_of:
            raise InputError(f"{place}: job {item.job!r} is already listed at {place_of[item.job]}")
        place_of[item.job] = place
        if type(item.quantity) is not int or item.quantity < 0:
            item = item._replace(quantity=parse_count(item.quantity, place, "quantity"))
        items.append(item)
    check_limit(sum(item.quantity for item in items), MAX_UNITS, "units")
    return items


def _with_classes(graph: ConflictGraph, items: list[StockItem], places: Sequence[str]) -> Shipment:
    if graph._stated.sizes is not None or graph._stated.allowed:
        raise InputError(
            f"{places[0]}: the jobs have classes, but the conflict file gives sizes or machines, "
            "and so relates jobs"
        )
    jobs = [item.job for item in items]
    listed: list[Any] = [
        c if isinstance(c, _Several) else () if c is None else (c,)
        for c in (item.job_class for item in items)
    ]
    class_of, classes, exclusive, free = stock_classes(graph, jobs, listed, places)
    notes = []
    if free:
        names = ", ".join(map(repr, free[:20])) + f" and {len(free) - 20:,} more" * (len(free) > 20)
        place = places[jobs.index(free[0])]
        notes.append(f"{place}: goods without a class conflict with nothing: {names}")
        warnings.warn(notes[0], InputWarning, stacklevel=3)
    return Shipment(
        labels=jobs,
        quantities=np.array([item.quantity for item in items], np.int64),
        class_of=class_of,
        classes=classes,
        exclusive=exclusive,
        classified=True,
        _warnings=(*graph._warnings, *notes),
    )


def _without_classes(
    graph: ConflictGraph, items: list[StockItem], places: Sequence[str]
) -> Shipment:
    names = VertexNames(graph)
    labels = list(graph.labels)
    quantities = [1] * len(labels)
    place_of: dict[int, str] = {}
    for item, place in zip(items, places, strict=True):
        vertex = names.job(item.job)
        if vertex is None:
            labels.append(item.job)
            quantities.append(item.quantity)
        elif vertex in place_of:
            raise InputError(f"{place}: job {item.job!r} is already listed at {place_of[vertex]}")
        else:
            place_of[vertex] = place
            quantities[vertex] = item.quantity
    jobs = build_graph(graph.edges, labels=labels, source=graph.source)
    jobs._cliques, stated = graph._cliques, graph._stated
    if stated.sizes is not None:  # a file lists them in the order of its jobs
        added = len(labels) - len(graph)
        demands = {name: [*column, *[0] * added] for name, column in stated.demands.items()}
        stated = replace(stated, sizes=[*stated.sizes, *[1] * added], demands=demands)
    return Shipment(
        labels=labels,
        quantities=np.array(quantities, np.int64),
        class_of=np.arange(len(labels)),
        classes=jobs,
        exclusive=np.zeros(len(labels), np.bool_),
        classified=False,
        _stated=stated,
        _warnings=graph._warnings,
    )
