"""Small random graphs, and brute force to judge them by."""

import itertools

import networkx as nx
from hypothesis import strategies as st

from chromasched import ConflictGraph


@st.composite
def any_graphs(draw, max_jobs=12):
    jobs = draw(st.integers(1, max_jobs))
    pairs = list(itertools.combinations(range(jobs), 2))
    share = draw(st.sampled_from([2, 3, 6]))
    edges = [pair for pair in pairs if draw(st.integers(1, share)) == share]
    return ConflictGraph.from_edges(edges, jobs=jobs)


@st.composite
def bipartite_graphs(draw, max_jobs=12):
    graph = draw(any_graphs(max_jobs))
    side = [draw(st.booleans()) for _ in range(len(graph))]
    edges = [(a, b) for a, b in graph.edges.tolist() if side[a] != side[b]]
    return ConflictGraph.from_edges(edges, jobs=len(graph))


def as_networkx(graph):
    copy = nx.empty_graph(len(graph))
    copy.add_edges_from(graph.edges.tolist())
    return copy


def from_networkx(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return ConflictGraph.from_edges(list(graph.edges), jobs=len(graph))


def is_proper(graph, colours):
    return not (colours[graph.edges[:, 0]] == colours[graph.edges[:, 1]]).any()


def independent_sets(graph):
    """Return every independent set, as a bit mask."""
    sets = [0]
    for job, others in as_networkx(graph).adjacency():
        rivals = sum(1 << other for other in others)
        sets += [chosen | 1 << job for chosen in sets if not chosen & rivals]
    return sets
