"""The greedy passes and the local search alone, on every objective and rule."""

import dataclasses
import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import chromasched as cs
from chromasched.assembly.request import Request
from chromasched.model.instance import Instance
from chromasched.runtime.budget import Budget
from chromasched.search.engine.loop import solve_with
from chromasched.search.general.local_search import algorithm
from chromasched.search.general.local_search.algorithm import LocalSearch
from chromasched.search.general.local_search.greedy import Greedy
from chromasched.search.general.local_search.jobs import JobArrays
from chromasched.search.reductions.groups import MERGE_GROUPS
from tests.cases import WIDE_CASES, wide_arguments
from tests.search.parts import TOTAL, solve_by
from tests.search.sized import random_graph

BOTH = (Greedy, LocalSearch)


def edgeless(jobs):
    return cs.ConflictGraph.from_edges([], jobs)


def stop_at(optimum):
    class KnownOptimum(Greedy):
        def open(self):
            self.search.incumbent.trust(optimum, "the stored optimum")

    return KnownOptimum


def test_it_finds_the_stored_optimum_of_every_rank(monkeypatch):
    monkeypatch.setattr(algorithm, "TUNING", dataclasses.replace(algorithm.TUNING, tiny=0))
    tried = 0
    for case in (case for case in WIDE_CASES[::3] if case["optimum"] is not None):
        graph, options = wide_arguments(case)
        instance, start = Instance.of(graph, **options), None
        for rank, optimum in enumerate(case["optimum"]):
            request = Request.of(instance, case["optimum"][:rank])
            if not request.problem.features:
                break
            start = None if start is None else request.schedule_of(start, None)
            kinds, problem = (stop_at(optimum), *BOTH), request.problem
            found = solve_with(
                (MERGE_GROUPS,), kinds, problem, Budget(600), effort=3 * 10**6, start=start
            )
            assert problem.score(found.schedule)[:2] == (0, optimum), case
            start, tried = np.append(request.order, -1)[found.schedule], tried + 1
    assert tried > 100


def test_greedy_keeps_a_previous_plan_that_still_fits():
    previous = {job: job % 3 for job in range(30)}
    graph = cs.ConflictGraph.from_edges([(0, 3), (1, 2)], 30)
    assert solve_by([Greedy], 1, graph, [1] * 3, "moves", previous=previous).value == 1


def test_greedy_leaves_out_what_is_worth_least_for_its_size():
    rules = {"sizes": [6, 5, 5, 0], "values": [7, 6, 6, 1], "capacities": 10}
    assert solve_by([Greedy], 1, edgeless(4), [1], "left-out", **rules).value == 7


def test_greedy_packs_two_resources_in_passes():
    random = np.random.default_rng(0)
    demands = {name: random.integers(1, 101, 4000) for name in "ab"}
    rules = {"demands": demands, "limits": {"a": 400, "b": 400}}
    result = solve_by([Greedy], 1, edgeless(4000), [1] * 700, "fewest-machines", **rules)
    assert result.value <= result.lower_bound * Fraction(110, 100)


def test_two_resources_are_packed_without_any_waste():
    cuts = np.sort(np.random.default_rng(0).integers(0, 101, (2, 12, 2)), axis=2)
    pieces = np.diff(cuts, axis=2, prepend=0, append=100).reshape(2, -1)
    rules = {"demands": dict(zip("ab", pieces, strict=True)), "limits": {"a": 100, "b": 100}}
    problem = edgeless(36), [1] * 20, "fewest-machines"
    assert solve_by([Greedy], 1, *problem, **rules).value > 12
    assert solve_by(BOTH, 5 * 10**7, *problem, **rules).value == 12


def test_a_large_machine_is_exchanged_for_cheaper_ones():
    rules = {"sizes": [5] * 26, "capacities": [100] * 3 + [20] * 5, "costs": [50] * 3 + [14] * 5}
    problem = edgeless(26), [1] * 8, "cost"
    assert solve_by([Greedy], 1, *problem, **rules).value == 100
    assert solve_by(BOTH, 10**6, *problem, **rules).value == 78


def test_soft_conflicts_with_a_hidden_colouring_all_go():
    random = np.random.default_rng(0)
    pairs = [(a, b) for a, b in itertools.combinations(range(60), 2) if (a - b) % 4]
    soft = [(a, b, int(random.integers(1, 9))) for a, b in pairs if random.random() < 0.25]
    problem = edgeless(60), [1] * 4, "clashes"
    assert solve_by([Greedy], 1, *problem, soft=soft).value > 0
    assert solve_by(BOTH, 10**7, *problem, soft=soft).value == 0


def test_large_sizes_are_balanced_exactly():
    sizes = np.random.default_rng(0).integers(10**4, 10**5, 60)
    result = solve_by(BOTH, 2 * 10**7, edgeless(60), [1] * 3, "balance", sizes=sizes)
    assert result.status == "optimal"


def test_a_ceiling_holds_while_a_later_rank_improves():
    graph, sizes = random_graph(40, 0.1), np.random.default_rng(0).integers(1, 30, 40)
    rules = {"sizes": sizes, "capacities": 150}
    problem = graph, [1] * 8, ["fewest-machines", "balance"]
    greedy, found = (
        solve_by([Greedy], 1, *problem, **rules),
        solve_by(BOTH, 10**7, *problem, **rules),
    )
    count = -(-int(sizes.sum()) // 150)
    low, higher = divmod(int(sizes.sum()), count)
    even = (count - higher) * low**2 + higher * (low + 1) ** 2
    assert list(found.objective_values.values()) == [count, even]
    assert list(greedy.objective_values.values()) != [count, even]


@pytest.mark.parametrize("objective", ["makespan", TOTAL, "balance"])
def test_jobs_of_size_zero_go_on_a_machine_without_room(objective):
    rules = {"sizes": [0, 3] * 10, "capacities": [30, 0]}
    result = solve_by(BOTH, 10**5, nx.path_graph(20), [1, 1], objective, **rules)
    assert list(result.machine_of) == [1, 0] * 10


def test_short_lists_never_become_a_table_of_jobs_by_machines(monkeypatch):
    seen, build = [], JobArrays.of.__func__
    monkeypatch.setattr(JobArrays, "of", classmethod(lambda *a: seen.append(build(*a)) or seen[-1]))
    first = np.random.default_rng(0).integers(0, 1000, 5000).tolist()
    allowed = {
        job: [machine, (machine + 1 + job % 999) % 1000] for job, machine in enumerate(first)
    }

    assert solve_by(BOTH, 10**7, nx.path_graph(5000), [1] * 1000, allowed=allowed).value <= 6
    assert "table" not in vars(seen[0].allowed)
