import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromasched.graphs.degeneracy import smallest_last
from chromasched.graphs.reduction import hard_core
from chromasched.graphs.subgraph import neighbours_of
from chromasched.search.unit.annealing.fusion import fuse
from chromasched.search.unit.colouring import tabu_kernel
from chromasched.search.unit.colouring.crossover import crossover, likeness
from chromasched.search.unit.colouring.ejection import EjectionSearch
from chromasched.search.unit.colouring.memetic import MemeticSearch
from chromasched.search.unit.colouring.tabu import TabuSearch
from tests.graphs.shapes import any_graphs, from_networkx, is_proper

STATE = 2**50 + 12345
QUOTAS = st.lists(st.sampled_from([0, 1, 3, 5, 99]), min_size=1, max_size=5).map(lambda q: [*q, 99])


def faults(graph, colours, quotas):
    ends = colours[graph.edges]
    loads = np.bincount(colours, minlength=len(quotas))
    return int((ends[:, 0] == ends[:, 1]).sum() + np.maximum(loads - quotas, 0).sum())


def planted(jobs, count, density):
    graph = nx.gnp_random_graph(jobs, density, seed=0)
    graph.remove_edges_from([(a, b) for a, b in graph.edges if (a - b) % count == 0])
    return from_networkx(graph)


def first_fit(graph, order, colours):
    for job in order:
        colours[job] = min(set(range(len(graph))) - set(colours[neighbours_of(graph, job)]))
    return colours


@given(any_graphs().filter(len), QUOTAS)
def test_tabu_search_counts_its_faults(graph, quotas):
    start = np.zeros(len(graph), np.int32)
    found, _ = TabuSearch(graph, quotas).run(start, 1000, STATE)
    assert found.cost == faults(graph, found.colours, quotas) <= faults(graph, start, quotas)


@pytest.mark.parametrize("quota", [2, 140])
def test_tabu_search_over_several_words_agrees_in_both_tiers(quota, monkeypatch):
    graph, quotas = from_networkx(nx.gnp_random_graph(140, 0.97, seed=0)), [quota] * 66
    start = np.arange(140) % 66
    compiled, _ = TabuSearch(graph, quotas).run(start, 25_000, STATE)
    kernel = tabu_kernel.search
    monkeypatch.setattr(tabu_kernel, "search", lambda *arguments: kernel.interpret(arguments))
    interpreted, _ = TabuSearch(graph, quotas).run(start, 25_000, STATE)
    assert np.array_equal(compiled.colours, interpreted.colours)
    assert compiled.cost == faults(graph, compiled.colours, quotas) < faults(graph, start, quotas)


@given(any_graphs(), QUOTAS, st.sampled_from([0, 50, 1000]))
def test_ejection_breaks_no_rule_on_the_way(graph, quotas, steps):
    search = EjectionSearch(graph, np.arange(len(graph)) % 7 - 1, quotas, STATE)
    search.run(steps)
    colours, ends = search.colours, search.colours[graph.edges]
    assert not ((ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)).any()
    assert (np.bincount(colours + 1, minlength=len(quotas) + 1)[1:] <= quotas).all()
    assert (search.fewest_faults == 0) == (colours >= 0).all()


@pytest.mark.parametrize("method", [EjectionSearch, MemeticSearch])
@pytest.mark.parametrize("quota", [15, 150])
def test_a_planted_colouring_is_found(method, quota):
    graph = planted(150, 10, 0.4)
    search = method(graph, np.full(150, -1, np.int32), [quota] * 10, STATE)
    search.run(50_000_000)
    assert search.fewest_faults == faults(graph, search.colours, [quota] * 10) == 0


def test_a_child_takes_the_largest_class_left_of_each_parent_in_turn():
    first, second = np.array([0, 0, 0, 0, 1, 1, 1]), np.array([0, 0, 0, 1, 1, 1, 0])
    assert crossover(first, second, STATE).tolist() == [0, 0, 0, 0, 1, 1, -1]
    assert (likeness(first, 1 - first), likeness(first, second)) == (1, 5 / 7)


@given(any_graphs(9).filter(len), st.randoms(use_true_random=False))
def test_fusion_is_the_cheapest_mixture(graph, random):
    jobs = len(graph)
    pair = [first_fit(graph, random.sample(range(jobs), jobs), np.full(jobs, -1)) for _ in range(2)]
    pair[1] = (pair[1] + 1) % (pair[1].max() + 1)
    price = 2.0 ** np.arange(jobs)
    mixtures = (np.choose(picks, pair) for picks in itertools.product((0, 1), repeat=jobs))
    least = min(
        price[mixture].sum() for mixture in mixtures if faults(graph, mixture, [9] * 9) == 0
    )
    fused = fuse(graph, *pair, price)
    assert is_proper(graph, fused)
    assert price[fused].sum() == least


@given(any_graphs(), st.integers(1, 5))
def test_any_colouring_of_the_hard_core_extends(graph, count):
    kept, later = hard_core(graph, smallest_last(graph), count)
    assert sorted([*kept, *later]) == list(range(len(graph)))
    colours = first_fit(graph, kept, np.full(len(graph), -1))
    used = max(count, colours.max(initial=0) + 1)
    assert first_fit(graph, later, colours).max(initial=0) < used


def test_dominated_jobs_are_left_out():
    graph = from_networkx(nx.complete_multipartite_graph(30, 30, 30, 30))
    assert len(hard_core(graph, smallest_last(graph), 3)[0]) == 4
