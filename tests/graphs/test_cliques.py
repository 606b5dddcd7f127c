import itertools

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from chromasched.graphs import cliques
from chromasched.graphs.cliques import clique_partition, large_clique
from chromasched.graphs.subset_sum import SubsetSums
from tests.graphs.shapes import any_graphs, as_networkx, from_networkx


def is_clique(reference, jobs):
    return all(reference.has_edge(*pair) for pair in itertools.combinations(jobs, 2))


@given(any_graphs(16))
def test_clique_is_maximum_given_enough_steps(graph):
    clique, reference = large_clique(graph, 10**7), as_networkx(graph)
    assert is_clique(reference, clique.tolist())
    assert len(clique) == max(map(len, nx.find_cliques(reference)))


def test_a_cut_off_search_still_returns_a_clique():
    reference = nx.gnp_random_graph(150, 0.8, seed=0)
    clique = large_clique(from_networkx(reference), 1000).tolist()
    assert len(set(clique)) == len(clique) > 8
    assert is_clique(reference, clique)


def test_the_dives_end_when_their_work_is_spent(monkeypatch):
    reference = nx.gnp_random_graph(150, 0.8, seed=0)
    unhurried = large_clique(from_networkx(reference), 0)
    monkeypatch.setattr(cliques, "_DIVING_WORK", 500)
    hurried = large_clique(from_networkx(reference), 0)
    assert 1 < len(hurried) < len(unhurried)
    assert is_clique(reference, hurried.tolist())


def test_a_dense_graph_gets_a_large_clique_without_dives(monkeypatch):
    monkeypatch.setattr(cliques, "_DIVING_WORK", 0)
    reference = nx.complete_multipartite_graph(*[2] * 120)
    clique = large_clique(from_networkx(reference), 0).tolist()
    assert len(clique) == 120
    assert is_clique(reference, clique)


@given(any_graphs())
def test_partition_holds_cliques(graph):
    clique_of = clique_partition(graph, np.arange(len(graph)))
    for clique in range(clique_of.max() + 1):
        assert is_clique(as_networkx(graph), np.flatnonzero(clique_of == clique).tolist())


@given(st.lists(st.sampled_from([0, 1, 2, 3, 7, 64, 65, 200]), max_size=14))
def test_subset_sums_are_complete_and_each_has_a_subset(values):
    expected = {0}
    for value in values:
        expected |= {total + value for total in expected}
    array = np.array(values, np.int64)
    sums = SubsetSums(array)
    assert sums.reachable.tolist() == sorted(expected)
    assert all(array[sums.subset(total)].sum() == total for total in expected)
