"""The search on single jobs with sizes, allowed machines and groups."""

import dataclasses
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import chromasched as cs
from chromasched.assembly.request import Request
from chromasched.model.instance import Instance
from chromasched.runtime.budget import Budget
from chromasched.search import portfolio
from chromasched.search.engine.loop import solve_with
from chromasched.search.general.local_search import algorithm
from tests.cases import SIZED_CASES
from tests.search.parts import WITHOUT_PROVERS
from tests.search.sized import MODELS, instances, random_graph, solved


def heuristic(effort, conflicts, speeds, objective="makespan", batch=False, **rules):
    """Return the value and the bound that so many steps reach without an exact method."""
    problem = Request.of(Instance.of(conflicts, speeds, objective, batch, **rules)).problem
    found = solve_with(portfolio.PRESOLVERS, WITHOUT_PROVERS, problem, Budget(600), effort=effort)
    if found.schedule is None:
        return None, found.lower_bound
    schedule, edges = found.schedule, problem.graph.edges
    assert (schedule[edges[:, 0]] != schedule[edges[:, 1]]).all()
    assert problem.usable.table[problem.usable.row_of, schedule].all()
    overload, value, _ = problem.score(schedule)
    assert not overload
    return value, found.lower_bound


def arguments(case):
    rules = {key: case[key] for key in ("speeds", "objective", "batch", "capacities", "sizes")}
    graph = cs.ConflictGraph.from_edges(case["conflicts"], jobs=case["jobs"])
    return {
        "conflicts": graph,
        "allowed": dict(case["allowed"]),
        "together": case["together"],
        **rules,
    }


def test_the_stored_optima_are_proved():
    for case in SIZED_CASES[1::2]:
        result = solved(arguments(case))
        status = "infeasible" if case["optimum"] is None else "optimal"
        assert (result.status, result.value) == (status, case["optimum"]), case


def test_local_search_alone_finds_the_stored_optima_and_no_bound_exceeds_them(monkeypatch):
    monkeypatch.setattr(algorithm, "TUNING", dataclasses.replace(algorithm.TUNING, tiny=0))
    missed = 0
    for case in SIZED_CASES[::2]:
        value, bound = heuristic(500_000, **arguments(case))
        assert case["optimum"] is None or bound <= case["optimum"], case
        missed += value != case["optimum"]
    assert missed <= 5


@settings(max_examples=max(80, settings().max_examples))
@given(instances())
def test_the_search_agrees_with_enumeration(instance):
    result, truth = solved(instance), solved(instance, method="enumerate")
    assert truth.status in ("optimal", "infeasible")
    assert (result.status, result.value) == (truth.status, truth.value)


def test_equal_sizes_reach_the_theorems():
    graph = nx.cubical_graph()
    unit, scaled = cs.solve(graph, [3, 2, 1]), cs.solve(graph, [3, 2, 1], sizes=["2.5"] * 8)
    assert scaled.method == unit.method != "search"
    assert scaled.value == unit.value * Fraction(5, 2)
    assert cs.solve(graph, [3, 2, 1], sizes=[2, *[1] * 7]).method == "search"


@pytest.mark.parametrize(("objective", "batch"), MODELS)
def test_the_same_effort_gives_the_same_value(objective, batch):
    graph, sizes = random_graph(80, 0.2), np.random.default_rng(0).integers(1, 1000, 80)
    instance = graph, range(1, 13), objective, batch
    rules = {"sizes": sizes, "capacities": 6000, "allowed": {0: 3, 1: [2, 5]}}
    first = heuristic(2_000_000, *instance, **rules)
    assert first[0] is not None
    assert heuristic(2_000_000, *instance, **rules) == first


def test_the_number_of_threads_does_not_change_the_schedule():
    sizes = np.random.default_rng(0).integers(1, 100, 90)
    instance = {"conflicts": random_graph(90, 0.05), "speeds": [1] * 9, "sizes": sizes}
    one, two = solved(instance, threads=1), solved(instance, threads=2)
    assert one.status == "optimal"
    assert one.assignment == two.assignment


def test_triplets_are_packed_without_any_waste():
    random = np.random.default_rng(0)
    large, small = random.integers(380, 490, 60), random.integers(250, 255, 60)
    sizes = np.concatenate((large, small, 1000 - large - small))
    found = heuristic(
        10**8, nx.empty_graph(180), None, "fewest-machines", sizes=sizes, capacities=1000
    )
    assert found == (60, 60)


def test_repacking_splits_large_sizes_evenly():
    sizes = np.random.default_rng(0).integers(10**6, 10**7, 60)
    value, bound = heuristic(10**8, nx.path_graph(10), [1, 1], sizes=sizes[:10])
    assert value == max(sizes[:10:2].sum(), sizes[1:10:2].sum()) >= bound
    pairs = cs.ConflictGraph.from_edges(np.arange(20).reshape(-1, 2), jobs=60)
    value, bound = heuristic(10**8, pairs, [1, 1], sizes=sizes)
    assert value == bound


def test_a_latin_square_is_completed():
    order, random = 12, np.random.default_rng(0)
    rooks = nx.cartesian_product(nx.complete_graph(order), nx.complete_graph(order))
    pins = {cell: sum(cell) % order for cell in rooks if random.random() < 0.45}
    assert heuristic(10**8, rooks, [1] * order, allowed=pins) == (order, order)


@pytest.mark.parametrize(("objective", "batch"), MODELS[::2])
def test_a_large_sparse_instance_ends_near_its_bound(objective, batch):
    random = np.random.default_rng(0)
    ends = random.integers(0, 20_000, (40_000, 2))
    graph = cs.ConflictGraph.from_edges(ends[ends[:, 0] != ends[:, 1]], jobs=20_000)
    sizes = random.integers(1, 1000, 20_000)
    speeds = random.integers(1, 6, 200).tolist()
    value, bound = heuristic(10**6, graph, speeds, objective, batch, sizes=sizes, capacities=10**5)
    assert value <= bound * Fraction(102, 100)


def test_batches_of_like_sizes_come_near_their_bound():
    sizes = np.random.default_rng(0).integers(1, 200, 300)
    instance = random_graph(300, 0.002), [4, 3, 3, 2, 1], "total-completion", True
    value, bound = heuristic(2 * 10**7, *instance, sizes=sizes)
    assert bound <= value <= bound * Fraction(110, 100)


@pytest.mark.parametrize("rules", [{"allowed": {0: 2, 5: 0, 9: 1}}, {"together": [[0, 700]]}])
def test_a_few_rules_cost_a_large_graph_little(rules):
    graph = cs.random_bounded_bipartite(3000, 4).graph()
    plain, _ = heuristic(10**7, graph, [20, 3, 1])
    value, bound = heuristic(10**7, graph, [20, 3, 1], **rules)
    assert plain * Fraction(99, 100) <= bound <= value <= plain * Fraction(101, 100)


def test_an_open_fleet_always_gets_a_schedule():
    sizes = np.random.default_rng(0).integers(1, 100, 300)
    rules = {"sizes": sizes, "capacities": 150, "allowed": {0: 40, 1: "M7"}}
    value, bound = heuristic(1, random_graph(300, 0.5), None, "fewest-machines", **rules)
    assert bound <= value <= 300
