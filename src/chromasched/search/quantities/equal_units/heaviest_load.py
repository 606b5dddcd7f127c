"""The most units that one machine can hold, by a minimum cut. It is exact for a bipartite chart."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.traversal import Traversal
from chromasched.model.arrays import Ints
from chromasched.model.loads import best_loads
from chromasched.model.objectives import LOAD_OBJECTIVES
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.quantities.equal_units.classes import (
    EQUAL_UNITS,
    Classes,
    flows_apply,
    has_many_classes,
    plans_apply,
)
from chromasched.search.quantities.equal_units.flows import settle_fully
from chromasched.search.quantities.equal_units.greedy_plans import first_fit


class HeaviestLoad(Algorithm):
    """Also gives a plan: the heavy classes on the fastest machine, and the rest where they fit."""

    supports = EQUAL_UNITS.only(*LOAD_OBJECTIVES)

    @staticmethod
    def applies(search: Search) -> bool:
        return flows_apply(search.problem) and has_many_classes(search.problem)

    def open(self) -> None:
        search, machines = self.search, self.search.problem.machines
        classes, traversal = search.shared(Classes.of), search.facts.traversal
        search.budget.check()
        most, heavy = _heavy_set(classes, traversal)
        limits = [min(classes.total, most * count) for count in range(1, len(machines) + 1)]
        loads = best_loads(classes.total, machines, limits)
        search.incumbent.trust(None if loads is None else machines.value(loads), "maximum flow")
        if plans_apply(search.problem) and not search.incumbent.closed:
            order = traversal.order[: len(classes)]
            order = np.concatenate((heavy, order[~np.isin(order, heavy)]))
            plan = first_fit(classes, order.tolist(), search.budget)
            settle_fully(plan, search.budget)
            search.incumbent.offer(plan.schedule())


def _heavy_set(classes: Classes, traversal: Traversal) -> tuple[int, Ints]:
    """Return a limit on any machine's load, and classes without conflicts that weigh much.

    A machine misses one end of every conflict, so it misses at least a flow's worth of units. The
    flow runs from one copy of the chart to another, and so counts everything twice.
    """
    from ortools.graph.python import max_flow

    count, graph = len(classes), classes.graph
    weights = np.where(classes.exclusive, 1, classes.units)
    source, sink, vertices = 2 * count, 2 * count + 1, np.arange(count)
    network = max_flow.SimpleMaxFlow()
    network.add_arcs_with_capacity(np.full(count, source), vertices, weights)
    network.add_arcs_with_capacity(vertices + count, np.full(count, sink), weights)
    tails = vertices.repeat(graph.degrees)
    network.add_arcs_with_capacity(tails, graph.neighbours + count, weights[tails] + 1)
    if network.solve(source, sink) != network.OPTIMAL:
        return classes.total, vertices[:0]
    reached = np.zeros(2 * count + 2, np.bool_)
    reached[network.get_source_side_min_cut()] = True
    first, second = reached[:count], ~reached[count : 2 * count]
    chosen = np.where(traversal.side, second, first) if traversal.bipartite else first & second
    return int(2 * weights.sum() - network.optimal_flow()) // 2, np.flatnonzero(chosen)
