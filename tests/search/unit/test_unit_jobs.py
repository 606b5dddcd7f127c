"""Each algorithm for unit jobs does its job alone, with at most a greedy start."""

import networkx as nx
import pytest

import chromasched as cs
from chromasched.search.unit.annealing import moves
from chromasched.search.unit.annealing.annealing import Annealing
from chromasched.search.unit.annealing.breeding import Breeding
from chromasched.search.unit.annealing.class_sizes import ClassSizes
from chromasched.search.unit.annealing.restarts import Restarts
from chromasched.search.unit.bipartite.route import BipartiteRoute, TwoSides
from chromasched.search.unit.colouring.greedy import GreedyColouring
from chromasched.search.unit.colouring.recolouring import Recolouring
from chromasched.search.unit.colouring.refutation import Refutation
from chromasched.search.unit.components import Components
from tests.search.parts import TOTAL, harmonic, solve_by
from tests.search.unit.test_searches import planted

PLANTED = planted(120, 8, 0.45)


@pytest.mark.parametrize(
    ("problem", "options", "value"),
    [
        ((None, "fewest-machines"), {}, 8),
        ((harmonic(30), "makespan", True), {}, 8),
        ((None, "fewest-machines"), {"capacities": 15}, 8),
        (([1] * 8,), {}, 15),
    ],
)
def test_recolouring_descends_to_the_planted_colouring(problem, options, value):
    result = solve_by([GreedyColouring, Recolouring], 5_000_000, PLANTED, *problem, **options)
    assert result.value == value


@pytest.mark.parametrize("part", [Annealing, Restarts, ClassSizes])
def test_a_total_falls_to_that_of_the_planted_colouring(part):
    result = solve_by([GreedyColouring, part], 15_000_000, PLANTED, harmonic(30), TOTAL, True)
    assert result.value <= 15 * sum(range(9))


@pytest.mark.parametrize("problem", [(harmonic(9), TOTAL, True), ([20, 9, 4, 2, 1, 1], TOTAL)])
def test_breeding_reaches_the_optimum_that_a_greedy_pass_misses(problem):
    graph = nx.gnp_random_graph(26, 0.22, seed=2)
    optimum = cs.solve(graph, *problem)
    assert optimum.status == "optimal"
    assert solve_by([GreedyColouring], 1, graph, *problem).value > optimum.value
    assert solve_by([GreedyColouring, Breeding], 8_000_000, graph, *problem).value == optimum.value


@pytest.mark.parametrize("speeds", [[5, 2, 1, 1], [40, 30, *[1] * 20]])
def test_annealing_without_its_table_does_as_well(speeds, monkeypatch):
    graph, parts = nx.gnm_random_graph(1500, 3000, seed=0), [GreedyColouring, Annealing]
    first = solve_by(parts[:1], 1, graph, speeds).value
    tabled = solve_by(parts, 3_000_000, graph, speeds).value
    monkeypatch.setattr(moves, "_SMALL_TABLE", 0)
    assert solve_by(parts, 10_000_000, graph, speeds).value - tabled < (first - tabled) / 4


def test_annealing_empties_batch_machines_within_their_capacities():
    graph, problem = nx.random_regular_graph(6, 300, seed=0), (harmonic(9), "makespan", True)
    first, annealed = (
        solve_by(parts, 500_000, graph, *problem, capacities=60).value
        for parts in ([GreedyColouring], [GreedyColouring, Annealing])
    )
    assert annealed == 5 < first


def test_the_two_sides_are_a_schedule():
    result = solve_by([TwoSides], 1, nx.complete_bipartite_graph(4, 7), [1, 1, 1])
    assert sorted(result.loads) == [0, 4, 7]


@pytest.mark.parametrize(
    ("problem", "kind"),
    [
        ([[20, 3, 1]], "matching"),
        ([[55, 43, 1], TOTAL], "flow"),
        ([[12, 6, 4, 3], TOTAL, True], "flow"),
    ],
)
def test_matchings_and_cuts_settle_a_bipartite_graph(problem, kind):
    graph = cs.random_bounded_bipartite(2000, 6, keep=0.4).graph()
    result = solve_by([BipartiteRoute], 1, graph, *problem)
    assert (result.status, result.certificate.kind) == ("optimal", kind)


def test_components_are_solved_apart():
    graph = nx.disjoint_union_all([nx.petersen_graph(), nx.cycle_graph(7), nx.empty_graph(1)] * 50)
    result = solve_by([GreedyColouring, Components], 20_000_000, graph, harmonic(4), TOTAL, True)
    assert (result.status, result.value) == ("optimal", 50 * (19 + 12 + 1))


def test_a_small_obstacle_is_found_where_recolouring_is_stuck():
    graph = nx.disjoint_union(nx.random_regular_graph(3, 500, seed=0), nx.mycielski_graph(4))
    graph.add_edge(0, 503)
    assert solve_by([Recolouring], 10_000_000, graph, [3, 2, 1]).status == "unknown"
    result = solve_by([Recolouring, Refutation], 10_000_000, graph, [3, 2, 1])
    assert result.status == "infeasible"
    assert "these 11 jobs" in result.reason
