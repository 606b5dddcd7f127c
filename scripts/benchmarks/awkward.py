"""Families of unit jobs for scripts/ablation.py, each aimed at some algorithms of the search."""

from __future__ import annotations

import csv
import warnings
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx as nx

import chromasched as cs
from benchmarks.measure import instance

Instance = dict[str, Any]
TOTAL = "total-completion"


def _instance(name: str, graph: Any, speeds: Any, objective: str = "makespan") -> Instance:
    """A number for `speeds` stands for so many batch machines, of which the k-th takes time k."""
    batch = isinstance(speeds, int)
    speeds = [Fraction(1, rank + 1) for rank in range(speeds)] if batch else speeds
    if isinstance(graph, nx.Graph):
        graph = nx.convert_node_labels_to_integers(graph)
        graph = cs.ConflictGraph.from_edges(list(graph.edges), len(graph))
    return instance(f"{name}, {'batch ' * batch}{objective}", graph, speeds, objective, batch)


def _geometric(jobs: int, degree: float) -> nx.Graph:
    return nx.random_geometric_graph(jobs, (degree / jobs / 3.14) ** 0.5, seed=0)


def _planted(jobs: int, colours: int, density: float) -> nx.Graph:
    graph = nx.gnp_random_graph(jobs, density, seed=0)
    graph.remove_edges_from([(a, b) for a, b in graph.edges if (a - b) % colours == 0])
    return graph


def dimacs(folder: str, objective: str = TOTAL) -> Iterator[Instance]:
    """The chromatic sums, or under "makespan" the fewest colours, of the published graphs."""
    for listing in ("chromatic_sums.csv", "colours.csv"):
        for row in csv.DictReader(Path(folder, listing).read_text().splitlines()):
            with warnings.catch_warnings(action="ignore", category=cs.InputWarning):
                graph = cs.read(next(Path(folder).glob(f"{row['instance']}.col*")))
            yield _instance(row["instance"], graph, int(graph.degrees.max()) + 1, objective)


def totals() -> Iterator[Instance]:
    """Totals with deep local optima: tight or planted colourings, and dense graphs."""
    skewed = [20, 14, 9, 6, 4, 3, 2, 2, 1, 1, 1, 1]
    for name, graph, speeds in (
        ("G(300, 0.1)", nx.gnp_random_graph(300, 0.1, seed=0), skewed),
        ("G(150, 0.7)", nx.gnp_random_graph(150, 0.7, seed=0), [*range(40, 0, -1)]),
        ("planted", _planted(400, 8, 0.15), [1] * 9),
        ("triangular lattice", nx.triangular_lattice_graph(23, 46), [3, 3, 3, 1]),
        ("geometric", _geometric(1000, 10), skewed + [1] * 8),
    ):
        yield _instance(name, graph, speeds, TOTAL)
        yield _instance(name, graph, len(speeds), TOTAL)


def sparse() -> Iterator[Instance]:
    """Graphs too large for one model, where a few jobs at a time can be solved exactly."""
    for name, graph, speeds in (
        ("cubic", nx.random_regular_graph(3, 3000, seed=0), [5, 2, 1]),
        ("geometric", _geometric(5000, 6), [40, 30, *[1] * 14]),
        ("power law", nx.powerlaw_cluster_graph(5000, 3, 0.5, seed=0), [9, 5, 1, 1, 1, 1]),
        ("bipartite", cs.random_regular_bipartite(6000, 10).graph(), [5, 5, 5, 1]),
    ):
        yield _instance(name, graph, speeds)
        yield _instance(name, graph, len(speeds), TOTAL)


def components() -> Iterator[Instance]:
    """Batch totals of many components, alike or all different."""
    for name, graphs, machines in (
        ("600 alike", [nx.petersen_graph(), nx.cycle_graph(7)] * 300, 4),
        ("100 of 12 jobs", [nx.gnp_random_graph(12, 0.35, seed=s) for s in range(100)], 7),
        ("20 of 35 jobs", [nx.gnp_random_graph(35, 0.15, seed=s) for s in range(20)], 7),
        ("3 of 25 jobs", [nx.gnp_random_graph(25, 0.3, seed=s) for s in range(3)], 7),
        ("geometric", [_geometric(2000, 3.5)], 14),
    ):
        yield _instance(name, nx.disjoint_union_all(graphs), machines, TOTAL)


def large(jobs: int = 100_000) -> Iterator[Instance]:
    """Graphs on which the first schedule matters, since local search makes few passes."""
    geometric = _geometric(jobs, 10)
    yield _instance("geometric", geometric, [40, 30, *[1] * 98])
    yield _instance("geometric", geometric, 40, TOTAL)
    yield _instance("random", nx.gnm_random_graph(jobs, 4 * jobs, seed=0), [9, 5, 3, 2, 1])
    bipartite = cs.random_bounded_bipartite(jobs, 6, keep=0.7).graph()
    yield _instance("bipartite", bipartite, [55, 43, 1])


def hidden_colourings() -> Iterator[Instance]:
    """Totals whose best schedules use a colouring that moves without conflicts hardly reach."""
    for name, graph, colours in (
        ("planted 4", _planted(3000, 4, 0.015), 4),
        ("planted 6", _planted(900, 6, 0.1), 6),
        ("5-regular", nx.random_regular_graph(5, 3000, seed=1), 4),
    ):
        yield _instance(name, graph, [1] * colours + [Fraction(1, 50)] * 12, TOTAL)
        yield _instance(name, graph, colours + 12, TOTAL)
