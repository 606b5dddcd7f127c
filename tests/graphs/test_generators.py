import networkx as nx
import numpy as np
import pytest

import chromasched as cs
from tests.graphs.shapes import as_networkx


@pytest.mark.parametrize(
    ("jobs", "degree"), [(0, 0), (2, 1), (6, 3), (8, 3), (500, 2), (500, 3), (60, 14), (60, 29)]
)
def test_regular_graphs_are_simple_connected_and_bipartite(jobs, degree):
    for seed in range(5):
        drawn = cs.random_regular_bipartite(jobs, degree, seed)
        reference = as_networkx(drawn.graph())
        assert len(drawn.edges) == reference.number_of_edges() == jobs * degree // 2
        assert all(count == degree for _, count in reference.degree)
        assert nx.is_bipartite(reference)
        assert nx.number_connected_components(reference) == min(jobs, 1)


def test_the_seed_decides_the_graph_and_restarts_are_counted():
    drawn = [cs.random_regular_bipartite(100, seed=seed) for seed in [*range(60), 0]]
    assert np.array_equal(drawn[0].edges, drawn[-1].edges)
    assert len({graph.edges.tobytes() for graph in drawn}) == 60
    assert 0 < sum(graph.restarts > 0 for graph in drawn) < 40


def test_bounded_graphs_keep_their_share_of_edges():
    graph = cs.random_bounded_bipartite(2001, 4, keep=0.5).graph()
    assert (len(graph), graph.degrees.max()) == (2001, 4)
    assert 1850 < graph.conflict_count < 2150
    assert nx.is_bipartite(as_networkx(graph))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((7, 3), "even number"),
        ((4, 3), "at least 6 jobs"),
        ((4, 1), "connected"),
        ((-2, 3), "whole number"),
        ((10**12, 3), "limit"),
    ],
)
def test_impossible_requests_are_refused(arguments, message):
    with pytest.raises(cs.InputError, match=message):
        cs.random_regular_bipartite(*arguments)
