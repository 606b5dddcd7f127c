import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chromasched as cs
from benchmarks.shapes import SHAPES
from chromasched.graphs import matching as module
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.traversal import traverse
from tests.graphs.shapes import as_networkx, bipartite_graphs, independent_sets


def assert_maximum(graph, found):
    """An independent set and a matching that add up to n prove each other maximum."""
    pairs = found.pairs()
    assert not found.independent[graph.edges].all(axis=1).any()
    assert len(np.unique(pairs)) == pairs.size
    assert {tuple(sorted(p)) for p in pairs.tolist()} <= set(map(tuple, graph.edges.tolist()))
    assert found.independent.sum() + len(pairs) == len(graph)


@given(bipartite_graphs())
def test_size_agrees_with_networkx(graph):
    found = GraphFacts(graph).matching
    assert_maximum(graph, found)
    assert len(found.pairs()) == len(nx.max_weight_matching(as_networkx(graph)))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("rounds", [None, 0], ids=["push-relabel", "hopcroft-karp"])
def test_each_finisher_works_from_an_empty_matching(shape, rounds, monkeypatch):
    graph = cs.ConflictGraph.from_edges(SHAPES[shape](6000))
    monkeypatch.setattr(module, "greedy_matching", lambda g: np.full(len(g), -1, np.int32))
    assert_maximum(graph, module.maximum_matching(graph, traverse(graph).side, rounds=rounds))


@given(bipartite_graphs(9), st.integers(0, 9), st.integers(0, 9))
def test_heaviest_pair_agrees_with_brute_force(graph, light, more):
    heavy = light + more or 1
    pair = GraphFacts(graph).double.heaviest_pair(heavy, light)
    sets = independent_sets(graph)
    best = max(heavy * a.bit_count() + light * (b & ~a).bit_count() for a in sets for b in sets)
    flow = pair.flow
    total = flow.first[:, 2].sum() + flow.second[:, 2].sum() + flow.rungs[:, 1].sum()
    assert pair.weight == best == (heavy + light) * len(graph) - total
    ends = pair.classes[graph.edges]
    assert not ((ends[:, 0] == ends[:, 1]) & (ends[:, 0] < 2)).any()
