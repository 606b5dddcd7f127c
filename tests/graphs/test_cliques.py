import itertools

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from chromasched.graphs import cliques
from chromasched.graphs.clique_partition import PartitionWalk, clique_partition
from chromasched.graphs.cliques import large_clique, search_clique
from chromasched.graphs.subset_sum import SubsetSums
from tests.graphs.shapes import any_graphs, as_networkx, from_networkx


def is_clique(reference, jobs):
    return all(reference.has_edge(*pair) for pair in itertools.combinations(jobs, 2))


@given(any_graphs(16))
def test_clique_is_maximum_given_enough_steps(graph):
    (clique, maximum), reference = search_clique(graph, 10**7), as_networkx(graph)
    assert maximum
    assert is_clique(reference, clique.tolist())
    assert len(clique) == max(map(len, nx.find_cliques(reference)))


def test_a_cut_off_search_still_returns_a_clique():
    reference = nx.gnp_random_graph(150, 0.8, seed=0)
    found = search_clique(from_networkx(reference), 1000)
    clique = found.members.tolist()
    assert not found.maximum
    assert len(set(clique)) == len(clique) > 8
    assert is_clique(reference, clique)


def test_the_dives_end_when_their_work_is_spent(monkeypatch):
    reference = nx.gnp_random_graph(150, 0.8, seed=0)
    unhurried = large_clique(from_networkx(reference), 0)
    monkeypatch.setattr(cliques, "_DIVING_STEPS", 500)
    hurried = large_clique(from_networkx(reference), 0)
    assert 1 < len(hurried) < len(unhurried)
    assert is_clique(reference, hurried.tolist())


def test_a_dense_graph_gets_a_large_clique_without_dives(monkeypatch):
    monkeypatch.setattr(cliques, "_DIVING_STEPS", 0)
    reference = nx.complete_multipartite_graph(*[2] * 120)
    clique = large_clique(from_networkx(reference), 0).tolist()
    assert len(clique) == 120
    assert is_clique(reference, clique)


@given(any_graphs())
def test_partition_holds_cliques(graph):
    clique_of = clique_partition(graph, np.arange(len(graph)))
    for clique in range(clique_of.max() + 1):
        assert is_clique(as_networkx(graph), np.flatnonzero(clique_of == clique).tolist())


def test_a_planted_clique_is_found_among_candidates_of_several_words():
    reference = nx.gnp_random_graph(260, 0.5, seed=0)
    planted = list(range(0, 260, 13))
    reference.add_edges_from(itertools.combinations(planted, 2))
    found = search_clique(from_networkx(reference), 10**7)
    assert (sorted(found.members), found.maximum) == (planted, True)


def test_a_known_group_is_used_as_far_as_it_is_a_clique(monkeypatch):
    monkeypatch.setattr(cliques, "_DIVING_STEPS", -100)
    graph = from_networkx(nx.lollipop_graph(5, 3))
    graph._cliques = np.array([5, 6, 0, 1, 2, 3, 7]), np.array([0, 2, 7])
    assert large_clique(graph, 0).tolist() == [0, 1, 2, 3]


@given(any_graphs(14), st.sampled_from([0.0, 0.5, 5.0]))
def test_annealing_keeps_cliques_and_counts_its_gain(graph, temperature):
    walk = PartitionWalk(graph, np.arange(len(graph)), np.arange(14.0), 2**40 + 1)
    gained = walk.run(1000, temperature)
    sizes = np.bincount(walk.clique_of)
    assert gained == (sizes * (sizes - 1) // 2).sum()
    for clique in range(len(sizes)):
        assert is_clique(as_networkx(graph), np.flatnonzero(walk.clique_of == clique).tolist())


@given(st.lists(st.sampled_from([0, 1, 2, 3, 7, 64, 65, 200]), max_size=14))
def test_subset_sums_are_complete_and_each_has_a_subset(values):
    expected = {0}
    for value in values:
        expected |= {total + value for total in expected}
    array = np.array(values, np.int64)
    sums = SubsetSums(array)
    assert sums.reachable.tolist() == sorted(expected)
    assert all(array[sums.subset(total)].sum() == total for total in expected)
