"""The answers of the general search."""

import itertools

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from tests.graphs.shapes import any_graphs, bipartite_graphs
from tests.search.parts import TOTAL, harmonic

SPEEDS = st.lists(
    st.sampled_from([1, 2, 3, 12, 997, "0.3333333333", 10**30]), min_size=3, max_size=5
)


@settings(max_examples=250)
@given(any_graphs(10) | bipartite_graphs(), SPEEDS, st.booleans(), st.booleans(), st.data())
def test_agrees_with_enumeration(graph, speeds, summed, batch, data):
    rooms = [data.draw(st.none() | st.integers(0, len(graph))) for _ in speeds]
    problem = graph, speeds, TOTAL if summed else "makespan", batch
    result = cs.solve(*problem, capacities=rooms)
    truth = cs.solve(*problem, "enumerate", capacities=rooms)
    assert (result.status, result.value) == (truth.status, truth.value)
    assert cs.verify(graph, result)


@pytest.mark.parametrize("degree", [3, 6, 10])
@pytest.mark.parametrize(
    "problem",
    [[[4, 3, 2]], [[55, 43, 1]], [[55, 43, 1], TOTAL], [[20, 3, 1]], [[12, 6, 4, 3], TOTAL, True]],
)
def test_random_bipartite_graphs_are_proved_by_a_certificate(degree, problem):
    graph = cs.random_bounded_bipartite(20_000, degree).graph()
    assert cs.verify(graph, cs.solve(graph, *problem)).proved


def test_a_graph_with_one_colouring_is_coloured():
    graph = nx.triangular_lattice_graph(59, 118)
    assert cs.solve(graph, [1, 1, 1]).value == len(graph) // 3


def test_thousands_of_machines():
    graph = nx.random_regular_graph(5, 20_000, seed=0)
    assert cs.solve(graph, [1] * 2000).value == 10


def test_queens_need_tabu_search_to_reach_seven_colours():
    squares = list(itertools.product(range(7), repeat=2))
    attacks = [
        (a, b)
        for a, b in itertools.combinations(squares, 2)
        if a[0] == b[0] or a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])
    ]
    result = cs.solve(attacks, harmonic(20), TOTAL, True)
    assert (result.status, result.value) == ("optimal", 7 * sum(range(8)))


def test_batch_components_are_proved_apart():
    graph = nx.disjoint_union_all([nx.petersen_graph(), nx.cycle_graph(7)] * 300)
    result = cs.solve(graph, harmonic(4), TOTAL, True)
    assert (result.status, result.value) == ("optimal", 300 * (19 + 12))


def test_a_clique_is_named():
    graph = nx.disjoint_union(nx.random_regular_graph(3, 2000, seed=0), nx.complete_graph(5))
    result = cs.solve(nx.relabel_nodes(graph, {2000: "acid"}), [4, 3, 2, 1])
    assert (result.status, result.value) == ("infeasible", None)
    assert result.reason == (
        "these 5 jobs all conflict ('acid', 2001, 2002, 2003, 2004), and there are 4 machines"
    )


def test_a_small_obstacle_without_a_clique_is_named():
    graph = nx.disjoint_union(nx.random_regular_graph(3, 2000, seed=0), nx.wheel_graph(6))
    graph.add_edge(0, 2003)
    result = cs.solve(graph, [3, 2, 1])
    assert result.status == "infeasible"
    assert (
        "these 6 jobs need more than 3 machines (2000, 2001, 2002, 2003, 2004, 2005)"
        in result.reason
    )


def test_capacities_that_are_too_small_are_counted():
    result = cs.solve(nx.cycle_graph(11), [3, 2, 1], capacities=[4, 3, 3])
    assert result.reason == "the capacities add up to 10, too little for 11 jobs"
