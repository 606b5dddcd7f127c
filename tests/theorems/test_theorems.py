"""Cases that each proof treats apart. Random cross-checks are in test_table1.py."""

import itertools
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given

import chromasched as cs
from benchmarks.shapes import SHAPES
from chromasched.theorems import batch_degree_four
from tests.graphs.shapes import bipartite_graphs, from_networkx

K33 = nx.complete_bipartite_graph(3, 3)
TOTAL = "total-completion"


def assert_agrees_with_enumeration(graph, speeds, objective="makespan", batch=False):
    result = cs.solve(graph, speeds, objective, batch, "polynomial")
    assert result.status == "optimal"
    assert result.value == cs.solve(graph, speeds, objective, batch, "enumerate").value
    assert cs.verify(graph, result)
    return result


@pytest.mark.parametrize("objective", ["makespan", TOTAL])
@pytest.mark.parametrize("copies", [1, 2, 3])
@pytest.mark.parametrize("lone", [0, 1, 4])
def test_k33_components_with_lone_jobs(objective, copies, lone):
    graph = nx.disjoint_union_all([K33] * copies + [nx.empty_graph(lone)])
    for speeds in ([1, 1, 1], [5, 5, 3], [3, 2, 2], [9, 2, 1]):
        assert assert_agrees_with_enumeration(graph, speeds, objective).method == "bicubic"
    assert_agrees_with_enumeration(graph, [12, 1, 1, 1], objective)


@pytest.mark.parametrize("jobs", [12, 18, 24])
def test_equal_thirds_of_small_bicubic_graphs(jobs):
    for seed in range(60):
        graph = cs.random_regular_bipartite(jobs, seed=seed, connected=False).graph()
        assert cs.solve(graph, [1, 1, 1], method="polynomial").loads == (jobs // 3,) * 3


def test_a_cover_that_could_be_k33_needs_no_swap():
    graph = K33.copy()
    graph.add_edges_from((job, job + 6) for job in range(6))
    assert assert_agrees_with_enumeration(graph, [12, 1, 1, 1]).loads == (6, 2, 2, 2)


def test_the_fast_machine_gives_leaves_away():
    stars = from_networkx(nx.disjoint_union_all([nx.star_graph(4)] * 2 + [nx.empty_graph(20)]))
    assert assert_agrees_with_enumeration(stars, [12, 1, 1, 1]).loads == (24, 2, 2, 2)


@pytest.mark.parametrize("shape", SHAPES)
def test_deep_and_awkward_shapes_are_proved(shape):
    graph = cs.ConflictGraph.from_edges(SHAPES[shape](30_000))
    for problem in ([[12, 1, 1, 1]], [[6, 3, 2], TOTAL, True], [[7, 3]]):
        assert cs.verify(graph, cs.solve(graph, *problem, method="polynomial")).proved


@pytest.mark.parametrize(
    "speeds",
    [[997, 991, 983], [10**30, 2, 1], [3, 1 + Fraction(1, 10**20), 1], [3.3, 2e-17, 1e-17]],
)
def test_weights_of_any_size_give_a_checkable_flow(speeds):
    graph = cs.random_bounded_bipartite(3000, 4, keep=0.55).graph()
    result = cs.solve(graph, speeds, TOTAL, True, "polynomial")
    assert result.method == "batch-degree-four"
    assert cs.verify(graph, result).proved


def test_a_repair_that_is_cut_off_is_finished_exactly(monkeypatch):
    graph = cs.random_bounded_bipartite(60, 4, keep=0.55).graph()
    expected = cs.solve(graph, [6, 3, 2], TOTAL, True).value
    monkeypatch.setattr(batch_degree_four, "repair_third_class", lambda *_: False)
    result = cs.solve(graph, [6, 3, 2], TOTAL, True, "polynomial")
    assert (result.status, result.value, result.method) == ("optimal", expected, "search")


@pytest.mark.parametrize(("count", "batch"), list(itertools.product(range(1, 6), [False, True])))
def test_the_empty_instance_and_lone_jobs(count, batch):
    for jobs, objective in itertools.product([0, 7], ["makespan", TOTAL]):
        assert_agrees_with_enumeration(nx.empty_graph(jobs), range(1, count + 1), objective, batch)


def test_polynomial_says_which_condition_fails():
    with pytest.raises(cs.NotPolynomialError, match=r"bicubic .*needs a bipartite graph"):
        cs.solve(nx.petersen_graph(), [3, 2, 1], method="polynomial")
    with pytest.raises(cs.NotPolynomialError, match="needs s1 >= 12 s2, not s1 = 11 and s2 = 1"):
        cs.solve(K33, [11, 1, 1, 1], method="polynomial")
    with pytest.raises(cs.NotPolynomialError, match="capacity"):
        cs.solve(K33, [3, 2, 1], method="polynomial", capacities=[2, 9, 9])


def test_info_names_the_theorem_that_solve_uses():
    overview = cs.info(K33, [6, 3, 2], TOTAL, True)
    assert (overview.jobs, overview.conflicts, overview.graph_class) == (6, 9, "bicubic")
    first = next(theorem for theorem in overview.theorems if theorem.applies)
    assert first.name == cs.solve(K33, [6, 3, 2], TOTAL, True).method == "batch-regular"


@given(bipartite_graphs(11))
def test_kosowski_half_the_degree_plus_one_machines_reach_the_chromatic_sum(graph):
    degree = int(graph.degrees.max())
    sums = [
        cs.solve(graph, [Fraction(1, k + 1) for k in range(count)], TOTAL, True, "enumerate").value
        for count in ((degree + 1) // 2 + 1, degree + 1)
    ]
    assert sums[0] == sums[1]


def test_kosowski_bound_is_needed_in_full_at_degree_four():
    hubs = nx.Graph([(0, 1), *((hub, (hub, leaf)) for hub in (0, 1) for leaf in range(3))])
    sums = [cs.solve(hubs, ["1", "1/2", "1/3"][:count], TOTAL, True).value for count in (2, 3)]
    assert sums == [12, 11]


@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
@pytest.mark.parametrize(
    ("graph", "speeds", "rooms"),
    [
        (nx.star_graph(4), [2, 2], [4, 1]),
        (nx.Graph([(0, 1), (0, 2), (3, 4), (3, 5)]), [2, 1], [3, 3]),
        (nx.cycle_graph(6), [2, 1], [2, 4]),
        (nx.empty_graph(7), [3, 3, 1], [2, 2, None]),
    ],
)
def test_capacities_pass_to_a_theorem_that_keeps_them(graph, speeds, rooms, objective):
    result = cs.solve(graph, speeds, objective, True, "polynomial", capacities=rooms)
    truth = cs.solve(graph, speeds, objective, True, "enumerate", capacities=rooms)
    assert (result.status, result.value) == (truth.status, truth.value)
    assert cs.verify(graph, result)
