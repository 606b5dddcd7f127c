"""The polynomial paths, from an edge array to the checked result, beside library baselines."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

import chromasched as cs
from benchmarks.measure import Options, Table, best_times, in_fresh_process, timed
from benchmarks.shapes import SHAPES, shuffled
from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints

BICUBIC = [[1, 1, 1]]
ONE_FAST = [[12, 1, 1, 1]]
BATCH = [[6, 3, 2], "total-completion", True]


def run(options: Options) -> list[Table]:
    jobs = 10**4 if options.quick else 10**6
    columns = ["path", "jobs", "ms", "baseline", "its ms", "ratio", "verify / solve"]
    paths = Table("Polynomial paths", columns)

    def add(name: str, edges: Ints, size: int, problem: list, baseline: partial) -> None:
        result = _solve(edges, size, problem)
        assert cs.verify(result.conflicts, result).proved
        calls = partial(_solve, edges, size, problem), partial(cs.verify, result.conflicts, result)
        repeats = max(3, min(50, 7 * 10**6 // size))
        if baseline.func is _scipy_search:
            ours, check, theirs = best_times(*calls, baseline, repeats=repeats)
        else:  # these build their own input first, and time only the algorithm
            (ours, check), theirs = best_times(*calls), min(baseline() for _ in range(2))
        rival = baseline.func.__doc__
        paths.add(name, size, 1000 * ours, rival, 1000 * theirs, ours / theirs, check / ours)

    for size in (jobs // 100, jobs // 10, jobs):
        edges = shuffled(cs.random_regular_bipartite(size, 3, options.seed).edges)
        add("bicubic", edges, size, BICUBIC, partial(_scipy_search, edges, size))
    edges = cs.random_bounded_bipartite(jobs, 4, options.seed).edges.astype(np.int64)
    side = traverse(cs.ConflictGraph.from_edges(edges, jobs)).side
    add("Algorithm 1", edges, jobs, ONE_FAST, partial(_igraph, edges, side))
    add("batch 6,3,2", edges, jobs, BATCH, partial(_max_flow, edges, side))
    return [paths, _shapes(jobs), _memory(10 * jobs)]


def _solve(edges: Ints, jobs: int | None, problem: list) -> cs.Result:
    result = cs.solve(cs.ConflictGraph.from_edges(edges, jobs), *problem, method="polynomial")
    assert result.status == "optimal"
    return result


def _scipy_search(edges: Ints, jobs: int) -> None:
    """scipy CSR and one search"""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    # Both directions, 32-bit indices and float weights spare scipy a transpose and two conversions.
    ends = np.concatenate((edges.T, edges.T[::-1]), axis=1, dtype=np.int32)
    adjacency = csr_array((np.ones(ends.shape[1]), (ends[0], ends[1])), shape=(jobs, jobs))
    breadth_first_order(adjacency, 0, directed=True, return_predecessors=False)


def _igraph(edges: Ints, side: Ints) -> float:
    """igraph matching"""
    import igraph

    graph, types = igraph.Graph(n=len(side), edges=edges), side.astype(bool).tolist()
    return timed(lambda: graph.maximum_bipartite_matching(types))[0]


def _max_flow(edges: Ints, side: Ints) -> float:
    """OR-Tools maximum flow"""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    jobs = np.arange(len(side))
    joined = np.concatenate((edges, edges + len(side), np.column_stack((jobs, jobs + len(side)))))
    demands = np.concatenate((side == 1, side == 0))
    joined = np.where(demands[joined[:, :1]], joined[:, ::-1], joined)
    nodes, source, sink = np.arange(len(demands)), len(demands), len(demands) + 1
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(joined[:, 0], joined[:, 1], np.full(len(joined), 3))
    weights = np.repeat([2, 1], len(side))  # speeds 6, 3, 2 cost 1, 2, 3
    flow.add_arcs_with_capacity(
        np.where(demands, nodes, source), np.where(demands, sink, nodes), weights
    )
    return timed(lambda: flow.solve(source, sink))[0]


def _shapes(jobs: int) -> Table:
    calls: list[Callable[[], object]] = [
        partial(_solve, build(jobs), None, ONE_FAST) for build in SHAPES.values()
    ]
    times = best_times(*calls, repeats=3)
    table = Table(f"Algorithm 1 by shape, {jobs:,} jobs", ["shape", "ms", "ratio"])
    for name, seconds in zip(SHAPES, times, strict=True):
        table.add(name, 1000 * seconds, seconds / times[0])
    return table


def _generate_and_solve(jobs: int) -> float:
    edges = cs.random_regular_bipartite(jobs).edges.astype(np.int64)
    _solve(cs.random_regular_bipartite(1000).edges, 1000, BICUBIC)
    return timed(partial(_solve, edges, jobs, BICUBIC))[0]


def _memory(jobs: int) -> Table:
    table = Table("Memory, with the generator", ["bicubic jobs", "solve s", "peak MB"])
    table.add(jobs, *in_fresh_process(_generate_and_solve, jobs))
    return table
