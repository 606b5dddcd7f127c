"""The most units that one machine can hold, by a minimum cut. It is exact for a bipartite chart."""

from __future__ import annotations

import numpy as np
from ortools.graph.python import max_flow

from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints
from chromasched.shipping.cargo import Cargo


def heavy_set(cargo: Cargo) -> tuple[int, Ints]:
    """Return a limit on any machine's load, and classes without conflicts that weigh much.

    A machine misses one end of every conflict, so it misses at least a flow's worth of units. The
    flow runs from one copy of the chart to another, and so counts everything twice.
    """
    count, graph = len(cargo), cargo.graph
    weights = np.where(cargo.exclusive, 1, cargo.units)
    source, sink, classes = 2 * count, 2 * count + 1, np.arange(count)
    network = max_flow.SimpleMaxFlow()
    network.add_arcs_with_capacity(np.full(count, source), classes, weights)
    network.add_arcs_with_capacity(classes + count, np.full(count, sink), weights)
    tails = classes.repeat(graph.degrees)
    network.add_arcs_with_capacity(tails, graph.neighbours + count, weights[tails] + 1)
    if network.solve(source, sink) != network.OPTIMAL:
        return cargo.total, classes[:0]
    reached = np.zeros(2 * count + 2, np.bool_)
    reached[network.get_source_side_min_cut()] = True
    first, second = reached[:count], ~reached[count : 2 * count]
    traversal = traverse(graph)
    chosen = np.where(traversal.side, second, first) if traversal.bipartite else first & second
    return int(2 * weights.sum() - network.optimal_flow()) // 2, np.flatnonzero(chosen)
