"""Branch and price by itself, against the oracles and the checker, and with planted faults."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.model.tree import Leaf, PairBranch
from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.general.branch_and_price import column_generation, root, solver, tree
from chromasched.search.general.branch_and_price.algorithm import BranchAndPriceAlgorithm
from chromasched.search.general.branch_and_price.pricing import load_pricer, search
from tests.graphs.shapes import any_graphs

TOTAL = "total-completion"
MODELS = [(goal, batch) for goal in ("makespan", TOTAL) for batch in (False, True)]
MODELS.append(("fewest-machines", False))
SPEEDS = st.lists(
    st.sampled_from([1, 1, 2, 3, 12, 997, "0.3333333333", 10**30]), min_size=3, max_size=5
)
MORE = settings(max_examples=4 * settings.default.max_examples)


def alone(patch):
    """Leave branch and price to find the schedules and the bounds."""
    patch.setattr("chromasched.search.ALGORITHMS", (CountingBound, BranchAndPriceAlgorithm))
    patch.setattr("chromasched.assembly.route.by_theorem", lambda *_, **__: None)


def with_heuristics(patch):
    """Turn on the tabu searches and the dives, which small instances otherwise skip."""
    patch.setattr(search, "TUNING", replace(search.TUNING, tiny=0))
    patch.setattr(column_generation, "TUNING", replace(column_generation.TUNING, quick=-1))
    patch.setattr(solver, "TUNING", replace(solver.TUNING, fewest_jobs_to_dive=0))


@pytest.fixture
def by_itself(monkeypatch):
    alone(monkeypatch)


@st.composite
def requests(draw):
    graph, speeds = draw(any_graphs(9)), draw(SPEEDS)
    objective, batch = draw(st.sampled_from(MODELS))
    jobs, machines = st.integers(0, len(graph) - 1), st.integers(0, len(speeds) - 1)
    rules, volume = {}, len(graph)
    if objective != TOTAL and draw(st.booleans()):
        largest = draw(st.sampled_from([5, 1000, 10**9]))
        rules["sizes"] = [draw(st.integers(1, largest)) for _ in range(len(graph))]
        volume = sum(rules["sizes"])
    rules["capacities"] = [draw(st.none() | st.integers(0, volume)) for _ in speeds]
    rules["allowed"] = draw(st.dictionaries(jobs, st.sets(machines, min_size=1), max_size=2))
    rules["together"] = draw(st.lists(st.lists(jobs, min_size=2, max_size=2), max_size=1))
    return graph, dict(speeds=speeds, objective=objective, batch=batch, **rules)


@MORE
@given(requests(), st.booleans(), st.booleans())
def test_agrees_with_the_enumeration_and_its_certificate_verifies(request, heuristics, diagram):
    graph, options = request
    truth = cs.solve(graph, method="enumerate", **options)
    with pytest.MonkeyPatch.context() as patch:
        alone(patch)
        if heuristics:
            with_heuristics(patch)
        if diagram:
            patch.setattr(
                load_pricer, "TUNING", replace(load_pricer.TUNING, steps_before_diagram=-1)
            )
        result = cs.solve(graph, **options)
    assert (result.status, result.value) == (truth.status, truth.value)
    assert cs.verify(graph, result).proved


@settings(max_examples=settings.default.max_examples // 3)
@given(st.integers(0, 10**6), st.sampled_from(MODELS))
def test_agrees_with_cpsat_beyond_the_enumeration(seed, model):
    graph, chance = nx.gnp_random_graph(15, 0.4, seed=seed), random.Random(seed)
    speeds = [chance.randint(1, 9) for _ in range(5)]
    truth, result = (cs.solve(graph, speeds, *model, method) for method in ("cpsat", "auto"))
    assert (result.status, result.value) == (truth.status, truth.value)
    assert cs.verify(graph, result).proved


@MORE
@given(any_graphs(9), SPEEDS, st.sampled_from(MODELS), st.data())
def test_a_proof_fails_where_fewer_conflicts_allow_a_better_schedule(graph, speeds, model, data):
    with pytest.MonkeyPatch.context() as patch:
        alone(patch)
        result = cs.solve(graph, speeds, *model)
    kept = [edge for edge in graph.edges.tolist() if data.draw(st.integers(0, 3))]
    easier = cs.ConflictGraph.from_edges(kept, len(graph))
    if cs.solve(easier, speeds, *model, "enumerate").value != result.value:
        assert cs.verify(easier, result).finding == "failed"


def samples():
    for seed, model in itertools.product(range(12), MODELS[:4]):
        chance = random.Random(seed)
        speeds = sorted((chance.randint(1, 9) for _ in range(5)), reverse=True)
        options = {"objective": model[0], "batch": model[1], "capacities": [2, None, 3, None, None]}
        yield nx.gnp_random_graph(11, 0.45, seed=seed), dict(speeds=speeds, **options)


def wrong_answers_are_caught():
    """Count the wrong answers, none of which the checker may call proved."""
    wrong = 0
    for graph, options in samples():
        result = cs.solve(graph, **options)
        if result.lower_bound != cs.solve(graph, method="enumerate", **options).lower_bound:
            wrong += result.status != "feasible"
            assert not cs.verify(graph, result).proved
    return wrong


def test_pricing_that_misses_a_set_is_caught(by_itself, monkeypatch):
    price = load_pricer.LoadPricer._price

    def blind_to_large_sets(self, node, weights, problem, limit):
        short = replace(problem, limits=problem.limits[:3])
        return (yield from price(self, node, weights, short, limit))

    monkeypatch.setattr(load_pricer.LoadPricer, "_price", blind_to_large_sets)
    assert wrong_answers_are_caught()


def test_a_branch_left_out_is_caught(by_itself, monkeypatch):
    solve = tree.SearchTree._solve

    def skip_second_sides(self, node):
        if node.decisions and not node.decisions[-1].first:
            node.proof = node.proof._replace(bound=None)
        else:
            yield from solve(self, node)

    monkeypatch.setattr(tree.SearchTree, "_solve", skip_second_sides)
    monkeypatch.setattr("chromasched.assembly.audit.require", lambda *_: None)
    assert wrong_answers_are_caught()


def test_loads_ordered_where_capacities_forbid_it_are_caught(by_itself, monkeypatch):
    chain = property(lambda self: tuple(itertools.pairwise(range(len(self.machines)))))
    monkeypatch.setattr(root.Root, "ordered", chain)
    assert wrong_answers_are_caught()


def test_without_a_planted_fault_the_samples_are_right(by_itself):
    assert not wrong_answers_are_caught()


@pytest.mark.parametrize("model", MODELS[:4:2])
def test_k33_gets_a_certificate(model):
    graph = nx.complete_bipartite_graph(3, 3)
    result = cs.solve(graph, [1, 1, 1], *model)
    assert result.certificate.kind == "tree"
    assert cs.verify(graph, result).proved


def test_a_graph_without_triangles_is_proved_to_need_four_machines():
    graph = nx.mycielski_graph(4)
    result = cs.solve(graph, [3, 2, 1])
    assert cs.verify(graph, result).finding == "infeasible"
    assert "the 11 jobs need more than 3 machines" in result.reason
    kinds = {type(node) for node in result.certificate.nodes}
    assert kinds == {PairBranch, Leaf}  # its fractional chromatic number is 2.9


def test_a_run_that_is_cut_off_proves_the_bound_of_its_open_nodes(by_itself, monkeypatch):
    expand = tree.SearchTree.expand

    def stop_early(self, floor):
        if self.master.cutoff is not None and self.nodes == 4:
            self._unsettled += [entry[2] for entry in self._open]
            self._open.clear()
        else:
            yield from expand(self, floor)

    monkeypatch.setattr(tree.SearchTree, "expand", stop_early)
    graph, speeds = nx.mycielski_graph(6), [Fraction(1, rank) for rank in range(1, 8)]
    monkeypatch.setattr(solver, "TUNING", replace(solver.TUNING, diving_share=0))
    result = cs.solve(graph, speeds, TOTAL, True)
    verdict = cs.verify(graph, result)
    assert (verdict.finding, verdict.lower_bound) == ("feasible", result.lower_bound)
    assert 80 < result.lower_bound < 93
    assert result.certificate.kind == "tree"


def test_a_sparse_graph_is_priced_by_its_diagram(monkeypatch):
    monkeypatch.setattr(load_pricer, "TUNING", replace(load_pricer.TUNING, steps_before_diagram=-1))
    graph = nx.circular_ladder_graph(21)
    result = cs.solve(graph, [9, 2, 1], certify=True)
    assert (result.value, result.certificate.kind) == (Fraction(15, 2), "tree")
    assert cs.verify(graph, result).proved


def test_sizes_too_large_for_the_knapsacks_table_stay_exact(by_itself):
    sizes = (10**12 + np.arange(9) ** 2).tolist()
    graph = nx.empty_graph(9)
    result = cs.solve(graph, [1] * 4, sizes=sizes)
    assert result.value == sum(sizes[:3])
    assert cs.verify(graph, result).proved


@pytest.mark.parametrize("batch", [False, True])
def test_a_tree_holds_for_far_more_machines_than_jobs(by_itself, batch):
    graph, speeds = nx.mycielski_graph(4), [30, 30, 24, *[6] * 8, *[5] * 300]
    result = cs.solve(graph, speeds, TOTAL, batch)
    assert result.value == cs.solve(graph, speeds[:11], TOTAL, batch, "cpsat").value
    assert cs.verify(graph, result).proved


def test_certify_goes_on_after_a_solvers_word(monkeypatch):
    class Oracle(CountingBound):
        def open(self):
            super().open()
            self.search.incumbent.trust(None, "cpsat")

    monkeypatch.setattr("chromasched.search.ALGORITHMS", (Oracle, BranchAndPriceAlgorithm))
    graph = nx.disjoint_union(nx.wheel_graph(6), nx.cycle_graph(40))
    findings = [
        cs.verify(graph, cs.solve(graph, [1] * 3, certify=c)).finding for c in (False, True)
    ]
    assert findings == ["solver-infeasible", "infeasible"]


def test_the_reason_explains_the_bound_that_binds():
    even, skewed = (cs.solve(nx.heawood_graph(), speeds) for speeds in ([1, 1, 1], [9, 1, 1]))
    assert even.value == 5
    assert even.reason == "even without conflicts, these machines do no better on 14 jobs"
    assert "more than half of them (7)" in skewed.reason
