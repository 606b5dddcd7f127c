"""The way from a problem to the oracles: as a method of `solve`, and as an algorithm."""

import math
import tracemalloc
from fractions import Fraction

import highspy
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.search.engine.loop import solve_with
from chromasched.search.general.cpsat.whole_model import WholeModel
from chromasched.search.reductions.groups import MERGE_GROUPS
from tests.cases import WIDE_CASES, wide_arguments
from tests.exact.problems import skip_greedy_start
from tests.exact.test_milp_export import solve_file

METHODS = ["cpsat", "milp", "enumerate"]


def by_whole_model_alone(graph, **options):
    """Solve with merged groups, which the methods of `solve` never see."""

    def search(problem, budget, facts, certify, start):
        presolvers, effort = (MERGE_GROUPS,), 10**10
        return solve_with(presolvers, (WholeModel,), problem, budget, effort=effort, start=start)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("chromasched.search.search", search)
        patch.setattr("chromasched.assembly.route.by_theorem", lambda *_, **__: None)
        return cs.solve(graph, time_limit=600, **options)


def ranked(result):
    assert result.status in ("optimal", "infeasible")
    return None if result.value is None else list(result.objective_values.values())


def test_the_whole_model_alone_reaches_the_optima_of_the_cases_with_groups():
    for case in (case for case in WIDE_CASES[::2] if case["together"]):
        graph, options = wide_arguments(case)
        assert ranked(by_whole_model_alone(graph, **options)) == case["optimum"], case


@pytest.mark.parametrize("later", ["total-completion", "balance"])
def test_a_merged_group_keeps_its_inner_clashes_and_the_homes_of_its_members(later):
    options = {
        "speeds": [2, 1, 1],
        "objective": ["moves", "clashes", later],
        "sizes": [0.5, 1.5, 1, 2.5, 0],
        "together": [[0, 1, 2]],
        "soft": [(0, 2, 7), (1, 3, 2), (2, 4, 1)],
        "previous": [1, 2, 2, 2, 0],
    }
    graph = cs.ConflictGraph.from_edges([], 5)
    last = {"total-completion": Fraction(21, 2), "balance": Fraction(121, 4)}[later]
    assert ranked(by_whole_model_alone(graph, **options)) == [1, 9, last]


@st.composite
def stock_questions(draw):
    """Three products on three machines, after a plan for more or fewer units."""
    small = st.integers(0, 3)
    stock = [(name, name, draw(st.integers(1, 3))) for name in "abc"]
    chart = [*draw(st.sets(st.sampled_from([("a", "b"), ("c", "c")]))), ("d", "e")]
    rows = st.tuples(st.sampled_from("abc"), st.integers(0, 2), st.integers(1, 3))
    later = draw(st.permutations(["clashes", "moves", "cost"]))
    known = nx.Graph(chart)
    known.add_nodes_from("abc")
    return cs.Shipment.of(known, stock), {
        "speeds": [1, 2, 1],
        "objective": ["left-out", *later],
        "sizes": [draw(small) for _ in stock],
        "capacities": [draw(small) + 1 for _ in range(3)],
        "values": [draw(small) + 1 for _ in stock],
        "together": draw(st.sampled_from([[], [["b"]], [["b", "c"]]])),
        "costs": [draw(small) for _ in range(3)],
        "soft": [("a", "c", 3), ("b", "c", 2)],
        "previous": draw(st.lists(rows, min_size=1, max_size=4, unique_by=lambda row: row[:2])),
    }


@settings(max_examples=settings().max_examples // 3)
@given(stock_questions())
def test_the_methods_agree_on_a_stock_list_unit_by_unit(question):
    """`solve` scores each answer on the whole amounts, and fails if a claim differs from that."""
    stock, options = question
    results = [cs.solve(stock, method=method, threads=1, **options) for method in METHODS]
    assert ranked(results[0]) == ranked(results[1]) == ranked(results[2])
    assert cs.verify(stock, results[0])


def test_an_export_has_the_optimum_of_the_first_objective(tmp_path):
    for case in WIDE_CASES[::16]:
        graph, options = wide_arguments(case)
        unit = cs.export_milp(graph, path=tmp_path / "case.lp", **options)
        status, value = solve_file(tmp_path / "case.lp")
        if case["optimum"] is None:
            assert status == "kInfeasible", case
        else:
            assert (status, value * unit) == ("kOptimal", pytest.approx(case["optimum"][0])), case


def hard(method, **options):
    graph, sizes = nx.gnp_random_graph(24, 0.15, 1), [k**3 for k in range(30, 54)]
    return cs.solve(graph, [7, 5, 3, 3, 2], method=method, sizes=sizes, **options)


@pytest.mark.parametrize("method", METHODS)
def test_a_work_limit_gives_the_same_schedule_on_any_threads(method):
    options = {"objective": ["makespan", "moves"], "previous": [0] * 24, "work_limit": 0.06}
    first, second = (hard(method, threads=threads, **options) for threads in (1, 2))
    assert first.status == "feasible"
    assert first.machine_of.tolist() == second.machine_of.tolist()
    assert first.objective_bounds == second.objective_bounds


@pytest.mark.parametrize("method", METHODS)
def test_a_gap_ends_a_method_without_a_time_limit(method):
    result = hard(method, gap=0.01, time_limit=math.inf)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.01


def test_a_work_limit_is_refused_for_a_solver_that_it_cannot_stop():
    with pytest.raises(cs.InputError, match="work limit cannot stop the MILP solver COIN_CMD"):
        hard("milp", work_limit=1, milp_solver="COIN_CMD")


def test_memory_follows_the_allowed_pairs(monkeypatch):
    skip_greedy_start(monkeypatch)
    jobs, machines = 4000, 2000
    graph = cs.ConflictGraph.from_edges(np.arange(jobs).reshape(2, -1).T, jobs)
    allowed = {job: [job % machines, (job + 1) % machines] for job in range(jobs)}
    cs.solve([(0, 1), (1, 2), (0, 2)], [3, 2, 1], method="cpsat")  # the imports
    tracemalloc.start()
    try:
        result = cs.solve(graph, [1] * machines, method="cpsat", allowed=allowed, time_limit=600)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (result.status, result.value) == ("optimal", 2)
    assert peak < 2 * jobs * machines


def test_highs_is_kept_to_one_thread(monkeypatch):
    run, settings = highspy.Highs.run, []

    def watched(highs):
        settings.append(highs.getOptionValue("threads")[1])
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", watched)
    cs.solve(nx.petersen_graph(), [9, 2, 1], method="milp", threads=1)
    assert set(settings) == {1}
