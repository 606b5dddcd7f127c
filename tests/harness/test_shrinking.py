import json
import shlex
import shutil
import sys
import time

import networkx as nx
import pytest

import chromasched as cs
from chromasched.cli import main
from chromasched.harness import shrinking
from chromasched.harness.families import FAMILIES
from tests.harness import rivals
from tests.harness.test_crosscheck import here


def exact(graph, speeds, **rules):
    found = cs.solve(graph, speeds, method="enumerate", **rules)
    return found.machine_of


def test_jobs_conflicts_rules_machines_and_numbers_all_shrink():
    def planted(graph, speeds, sizes=None, **rules):
        if graph.degrees.max(initial=0) >= 2 and max(sizes or [1]) >= 7 and max(speeds) >= 3:
            raise KeyError(len(graph))
        return exact(graph, speeds, sizes=sizes, **rules)

    rules = {"sizes": [5, 90.5, 3, 2, 8, 4], "allowed": {0: [0, 1]}, "together": [[0, 2]]}
    options = {"algorithm": planted, "capacities": 500, **rules}
    (found,) = here(nx.cycle_graph(6), [17, 4, 2.5], "makespan", False, **options).disagreements
    assert (found.jobs, len(found.edges), found.speeds) == (3, 2, (3,))
    assert (list(found.rules), sorted(found.rules["sizes"])) == (["sizes"], [1, 1, 7])
    assert (found.problem, found.original.problem) == ("raised KeyError: 3", "raised KeyError: 6")


def test_the_data_of_ranked_objectives_shrinks():
    def planted(graph, speeds, objective, soft=(), **rules):
        assert not any(weight >= 3 for *_, weight in soft)
        raise cs.NotPolynomialError

    ranks, soft = "left-out,clashes,cost,moves", [(0, 1, 2), (2, 4, 50), (1, 3, 1)]
    (found,) = here(nx.path_graph(5), [2, 1], ranks, algorithm=planted, soft=soft).disagreements
    assert (found.jobs, found.objective, found.rules) == (2, "clashes", {"soft": [(0, 1, 3)]})


@pytest.mark.parametrize(("family", "jobs"), [("bicubic", 6), ("biquartic", 8), (None, 2)])
def test_a_graph_shrinks_within_its_family(family, jobs):
    def one_machine(graph, speeds):
        return [0] * len(graph)

    graph = cs.random_regular_bipartite(20, 4 if family == "biquartic" else 3).graph()
    (found,) = here(graph, [1, 1], algorithm=one_machine, family=family).disagreements
    assert found.jobs == jobs
    assert FAMILIES[family or "any"].holds(found.graph)


def test_shrinking_keeps_the_ratio_broken_and_stays_where_the_algorithm_applies():
    def on_three(graph, speeds):
        if len(speeds) != 3:
            raise cs.NotPolynomialError
        return rivals.greedy(graph, speeds)

    (found,) = here(nx.empty_graph(12), [5, 5, 5], algorithm=on_three, ratio=2).disagreements
    assert (found.jobs, found.speeds, found.value, found.optimum) == (3, (1, 1, 1), 3, 1)


def test_a_hang_in_this_process_is_a_finding_that_no_handler_swallows():
    def stubborn(graph, speeds):
        while len(graph) == 2:
            try:
                time.sleep(1000)
            except Exception:
                continue
        return exact(graph, speeds)

    graphs = [nx.empty_graph(2), nx.empty_graph(3)]
    report = here(graphs, [1], algorithm=stubborn, time_limit=0.1)
    assert (report.total.agreed, report.disagreements[0].problem[:9]) == (1, "timed out")


def test_the_command_survives_hangs_and_deaths_and_replays_them(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))
    monkeypatch.setattr(shrinking, "_MOST_SECONDS", 0)
    monkeypatch.setenv("PATH", "")  # as in slim images, which have no pgrep
    shutil.copy(rivals.__file__, "my_unruly.py")
    graphs = [nx.path_graph(jobs) for jobs in [2, 3, 4, 5] + [1] * 90]
    (tmp_path / "paths.g6").write_bytes(
        b"".join(nx.to_graph6_bytes(g, header=False) for g in graphs)
    )
    words = "crosscheck paths.g6 --speeds 1,1 --algorithm my_unruly:unruly --time-limit 0.5"
    assert main([*words.split(), "--ratio", "4/3", "--workers", "2", "--json"]) == 1
    document = json.loads(capfd.readouterr().out)
    assert (document["agreed"], document["worst"]["ratio"]) == (90, "1")
    found = document["disagreements"]
    assert [each["problem"].split(": ")[1] for each in found] == [
        "timed out",
        "its process died with exit status 0",
        "its process died of SIGKILL",
        "raised SystemExit",
    ]
    assert main(shlex.split(found[2]["replay"])[1:]) == 1
    assert "died of SIGKILL" in capfd.readouterr().out
