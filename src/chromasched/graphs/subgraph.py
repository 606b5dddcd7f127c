"""Graphs made from a graph: induced subgraphs, complements, balls, and blow-ups."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints, positions_in_runs
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_BLOWN_UP_EDGES, check_limit
from chromasched.runtime.kernels import kernel, prefetch


def induced(graph: ConflictGraph, vertices: Ints) -> ConflictGraph:
    """Return the subgraph on distinct `vertices`, in which `vertices[i]` is called `i`."""
    vertices = np.asarray(vertices, np.int32)
    new_name = np.full(len(graph), -1, np.int32)
    new_name[vertices] = np.arange(len(vertices), dtype=np.int32)
    offsets = np.zeros(len(vertices) + 1, np.int32)
    neighbours = np.empty(int(graph.degrees[vertices].sum()) + 1, np.int32)
    _copy_rows(graph.offsets, graph.neighbours, vertices, new_name, offsets, neighbours)
    return ConflictGraph(offsets, neighbours[: offsets[-1]])


@kernel
def _copy_rows(
    offsets: Ints, neighbours: Ints, vertices: Ints, new_name: Ints, new_offsets: Ints, kept: Ints
) -> None:
    count = 0
    for position in range(len(vertices)):
        if position + 24 < len(vertices):
            prefetch(offsets, vertices[position + 24])
            prefetch(neighbours, offsets[vertices[position + 12]])
        vertex = vertices[position]
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            name = new_name[neighbours[slot]]
            kept[count] = name
            count += name >= 0
        new_offsets[position + 1] = count


def complement(graph: ConflictGraph) -> ConflictGraph:
    """Return the graph of the pairs that have no edge. O(n^2)."""
    apart = np.ones((len(graph), len(graph)), np.bool_)
    apart[tuple(graph.edges.T)] = False
    return build_graph(np.argwhere(np.triu(apart, 1)), len(graph))


def ball(graph: ConflictGraph, centre: int, size: int) -> Ints:
    """Return up to `size` vertices, nearest to `centre` first."""
    found, seen = [centre], {centre}
    for vertex in found:
        fresh = [
            other
            for other in neighbours_of(graph, vertex)[: 2 * size].tolist()
            if other not in seen
        ]
        found += fresh[: size - len(found)]
        seen.update(fresh)
        if len(found) == size:
            break
    return np.array(found, np.int32)


def neighbours_of(graph: ConflictGraph, vertex: int) -> Ints:
    return graph.neighbours[graph.offsets[vertex] : graph.offsets[vertex + 1]]


def blown_up(graph: ConflictGraph, copies: Ints, looped: Flags | None = None) -> ConflictGraph:
    """Replace vertex `v` by `copies[v]` in a row, which are all adjacent if it is `looped`."""
    if copies.max(initial=0) <= 1:
        return graph if copies.all() else induced(graph, np.flatnonzero(copies))
    check_limit(
        int(blown_up_edges(graph, copies, looped)), MAX_BLOWN_UP_EDGES, "conflicts between jobs"
    )
    pairs = _with_loops(graph, looped)
    first_copy = np.cumsum(copies) - copies
    products = copies[pairs].prod(axis=1)
    left, right = pairs.repeat(products, axis=0).T
    row, column = np.divmod(positions_in_runs(products), copies[right])
    edges = np.column_stack((first_copy[left] + row, first_copy[right] + column))
    return build_graph(edges[(left != right) | (row < column)], int(copies.sum()))


def blown_up_edges(graph: ConflictGraph, copies: Ints, looped: Flags | None = None) -> float:
    """Return about how many edges `blown_up` would make."""
    return float(copies.astype(np.float64)[_with_loops(graph, looped)].prod(axis=1).sum())


def _with_loops(graph: ConflictGraph, looped: Flags | None) -> Ints:
    if looped is None:
        return graph.edges
    return np.vstack((graph.edges, np.argwhere(looped).repeat(2, axis=1)))
