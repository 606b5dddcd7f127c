import math
import pickle
import subprocess
import sys
import threading
from fractions import Fraction
from random import Random

import networkx as nx
import pytest

import chromasched as cs
from chromasched.harness.draws import speed_grid
from chromasched.harness.families import FAMILIES, random_graph
from chromasched.theorems import THEOREMS
from tests.harness.rivals import greedy


def here(*arguments, **options):
    return cs.crosscheck(*arguments, workers=1, **options)


def test_random_instances_reach_every_theorem_and_agree():
    report = here(algorithm="polynomial", count=120, max_jobs=10)
    assert report
    assert set(report.by_method) == {theorem.name for theorem in THEOREMS}
    assert (report.graphs, report.total.agreed + report.skipped) == (120, 480)


@pytest.mark.parametrize("oracle", ["cpsat", "milp", "enumerate"])
def test_each_oracle_agrees_with_the_automatic_route(oracle):
    report = here(oracle=oracle, count=6, max_jobs=7, seed=1)
    assert report.total.agreed == 24


def test_a_users_algorithm_is_caught_on_the_smallest_graphs(tmp_path):
    graphs = [nx.empty_graph(jobs) for jobs in range(14, 0, -1)]
    report = here(graphs, [1, 1], algorithm=greedy, output=tmp_path / "found")
    assert not report
    assert str(report) == "14 instances on 14 graphs: 1 agreed, 13 disagreed"
    (smallest,) = report.disagreements
    assert (len(smallest.graph), smallest.value, smallest.optimum) == (2, 2, 1)
    assert (smallest.graph, smallest.problem) == (13, "gives 2, but the oracle (enumerate) gives 1")
    replayed = eval(smallest.replay, {"chromasched": cs, "greedy": greedy})
    assert replayed.disagreements[0].problem == smallest.problem
    assert set((tmp_path / "found").iterdir()) == {smallest.path, smallest.picture}
    assert smallest.picture.read_bytes().startswith(b"\x89PNG")
    assert (report.worst.ratio, report.worst.jobs) == (2, 2)
    assert pickle.loads(pickle.dumps(report)) == report


@pytest.mark.parametrize(("ratio", "disagreed"), [(3, 0), (2.999, 2), ("7/3", 4), (math.inf, 0)])
def test_a_ratio_is_compared_exactly(ratio, disagreed):
    # On n free jobs, greedy gives n where ceil(n / 3) is the best.
    report = here(map(nx.empty_graph, range(1, 9)), [1, 1, 1], algorithm=greedy, ratio=ratio)
    assert (report.total.agreed, report.total.disagreed) == (8 - disagreed, disagreed)
    worst = report.worst
    assert (worst.ratio, worst.value, worst.optimum, worst.jobs) == (3, 3, 1, 3)


def test_the_ratio_is_that_of_the_first_rank_that_differs():
    def dear(graph, speeds, costs):
        return [1]

    ranks = ["fewest-machines", "cost"]
    options = {"algorithm": dear, "costs": [4, 6], "ratio": "3/2"}
    report = here(nx.empty_graph(1), [1, 1], ranks, **options)
    assert (bool(report), report.worst.ratio, report.worst.value) == (True, Fraction(3, 2), 6)
    report = here(nx.empty_graph(1), [1, 1], ranks, **options | {"costs": [0, 6]})
    assert (bool(report), report.worst.ratio) == (False, math.inf)


def test_a_false_lower_bound_is_a_disagreement_within_any_ratio():
    def bounded(graph, speeds):
        return {"schedule": greedy(graph, speeds), "lower_bound": len(graph)}

    (found,) = here(nx.empty_graph(2), [1, 1], algorithm=bounded, ratio=9).disagreements
    assert found.problem == "gives 2, but the oracle (enumerate) gives 1"
    assert here(nx.empty_graph(2), [1, 1], algorithm=greedy, ratio=9)


@pytest.mark.parametrize(
    ("algorithm", "problem"),
    [
        (lambda graph, speeds: None, "gives no schedule, but the oracle (enumerate) gives 1"),
        (lambda graph, speeds: [0, 0], "jobs 0 and 1 conflict, and both are on machine 'M1'"),
        (lambda graph, speeds: 1 / 0, "raised ZeroDivisionError: division by zero"),
        (lambda graph, speeds: 1, "expected a result or a schedule, not int"),
        (lambda graph, speeds: "01", "returned text, not a schedule"),
        (lambda graph, speeds: cs.solve(graph, [2, 2]), "the result is for other machines"),
    ],
)
def test_every_kind_of_wrong_answer_is_a_disagreement(algorithm, problem):
    (found,) = here(nx.path_graph(2), [1, 1], algorithm=algorithm).disagreements
    assert (found.original or found).problem.startswith(problem)


def test_none_agrees_where_no_schedule_exists():
    assert here(nx.cycle_graph(3), [1, 1], algorithm=lambda graph, speeds: None)


def test_an_algorithm_is_tried_on_the_models_that_it_can_be_told():
    seen = []

    def by_objective(graph, speeds, objective):
        seen.append(objective)
        return cs.solve(graph, speeds, objective)

    assert here(nx.path_graph(3), [2, 1], algorithm=by_objective)
    assert seen == ["makespan", "total-completion"]
    assert here(nx.path_graph(3), [[2, 1], [1, 1]], algorithm=cs.solve).total.agreed == 8


def test_what_an_oracle_cannot_settle_is_not_agreement():
    report = here(nx.path_graph(100), [2, 1], oracle="enumerate")
    assert (bool(report), report.total.undecided, report.total.disagreed) == (False, 4, 0)


def test_disagreements_found_before_an_interruption_are_written(tmp_path):
    def interrupt(report):
        raise KeyboardInterrupt

    graphs = [nx.empty_graph(4)] * 500
    with pytest.raises(KeyboardInterrupt):
        here(graphs, [1, 1], algorithm=greedy, output=tmp_path, on_progress=interrupt)
    assert [len(cs.read(path)) for path in tmp_path.glob("*.col")] == [4]


def test_a_lambda_in_a_script_without_a_main_guard_runs_on_other_processes(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os, chromasched as cs\n"
        "parent = os.getpid()\n"
        "mine = lambda graph, speeds: os.getpid() != parent and cs.solve(graph, speeds)\n"
        "print(cs.crosscheck(speeds=[2, 1], algorithm=mine, count=60, workers=2))\n"
    )
    ran = subprocess.run([sys.executable, tmp_path / "mine.py"], capture_output=True, text=True)
    assert ran.stdout == "60 instances on 60 graphs: 60 agreed, 0 disagreed\n", ran.stderr


def test_an_algorithm_that_cannot_be_sent_says_what_to_do():
    lock = threading.Lock()
    with pytest.raises(cs.InputError, match="use workers=1"):
        cs.crosscheck(algorithm=lambda graph, speeds: lock, workers=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "best"}, "method 'best' is not one of"),
        ({"algorithm": lambda graph: None}, r"must take \(graph, speeds\)"),
        ({"oracle": "guess"}, "oracle 'guess' is not one of"),
        ({"family": "planar"}, "family 'planar' is not one of"),
        ({"family": "bicubic", "max_jobs": 5}, "at least 6 jobs"),
        ({"graphs": [nx.path_graph(2)], "count": 3}, "graphs are given"),
        ({"graphs": [(0, 1)]}, "graph 1 of the list"),
        ({"speeds": [1, 0]}, "above zero"),
        ({"speeds": []}, "no machines"),
        ({"capacities": [3, 4]}, "one number for all machines"),
        ({"graphs": cs.Shipment.of([], [("salt", None, 2)])}, "takes single jobs"),
        ({"sized": True, "algorithm": greedy, "workers": 1}, "must take that as a keyword"),
        ({"grid": (20, 100)}, "more than the limit"),
        ({"grid": 3}, "grid must be"),
        ({"ratio": 0.5}, "1 or more"),
        ({"graphs": nx.cycle_graph(3), "family": "bipartite"}, "graph 1 is not bipartite"),
        ({"costs": 3}, "only the objective cost reads costs"),
        ({"time_limit": 0}, "above zero"),
        ({"workers": 0}, "at least 1"),
        ({"output": __file__ + "/below"}, "no writable folder"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.crosscheck(**options)


def test_a_grid_has_no_two_lists_in_the_same_proportion():
    assert sorted(speed_grid(2, 4)) == [(1, 1), (2, 1), (3, 1), (3, 2), (4, 1), (4, 3)]


@pytest.mark.parametrize("family", FAMILIES)
def test_random_graphs_belong_to_their_family(family):
    graphs = [random_graph(Random(seed), 16, family) for seed in range(40)]
    degrees = {degree for graph in graphs for degree in graph.degrees.tolist()}
    allowed = {"bicubic": [3], "biquartic": [4], "bisubcubic": range(4), "bisubquartic": range(5)}
    assert degrees == set(allowed[family]) if family in allowed else max(degrees) > 4
    assert all(cs.info(graph).bipartite for graph in graphs) == (family != "any")
    assert max(map(len, graphs)) == 16
    assert all(map(FAMILIES[family].holds, graphs))
    assert any(cs.info(graph).components > 1 for graph in graphs)
