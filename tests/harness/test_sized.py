import functools
import shlex
from fractions import Fraction

import networkx as nx
import pytest

import chromasched as cs
from chromasched.cli import main
from chromasched.harness import picture, solvers
from chromasched.harness.cases import Case, Rules
from chromasched.harness.shrinking import Shrinker
from chromasched.model.instance import Instance
from chromasched.model.objective import ObjectiveName
from tests.harness.test_crosscheck import here

RULES = ["sizes", "allowed", "together", "capacities"]


@pytest.fixture(autouse=True)
def _no_pictures(monkeypatch):
    monkeypatch.setattr(picture, "write_picture", lambda *_: None)


def test_random_sized_instances_agree_in_all_five_models():
    seen = set()

    def watched(graph, speeds, objective, batch, **rules):
        seen.update([(objective, batch), *rules])
        return cs.solve(graph, speeds, objective, batch, threads=1, **rules)

    report = here(algorithm=watched, sized=True, count=12, max_jobs=7)
    assert report.total.agreed == 60
    assert len(seen - set(RULES)) == 5
    assert seen >= set(RULES)


def test_the_fewest_machines_without_speeds_are_as_many_as_needed():
    assert here(nx.complete_graph(9), objective="fewest-machines").total.proved == 1
    assert here(objective="fewest-machines", sized=True, count=8, max_jobs=7).total.agreed == 8


@pytest.mark.parametrize("forgotten", [*RULES, "demands"])
def test_an_algorithm_that_forgets_a_rule_is_caught_and_replays(tmp_path, forgotten):
    def forgetful(graph, speeds, demands=None, **rules):
        rules["demands"] = demands
        for name in [
            forgotten,
            *{"sizes": ["capacities"], "demands": ["limits"]}.get(forgotten, []),
        ]:
            rules.pop(name, None)
        return cs.solve(graph, speeds, method="enumerate", **rules).assignment or None

    options = {"algorithm": forgetful, "sized": True, "count": 30, "max_jobs": 6}
    report = here(None, [2, 1, 1], "makespan", False, output=tmp_path, **options)
    assert any(forgotten in each.rules for each in report.disagreements)
    for each in report.disagreements:
        replay = each.replay.replace("algorithm=", "workers=1, algorithm=")
        (again,) = eval(replay, {"chromasched": cs, "forgetful": forgetful}).disagreements
        assert (again.problem, again.rules, again.edges) == (each.problem, each.rules, each.edges)


def test_random_objectives_reach_every_option_and_agree():
    seen = set()

    def watched(graph, speeds, objective, **rules):
        seen.update(
            [*([objective] if isinstance(objective, str) else ["ranks", *objective]), *rules]
        )
        seen.add("size 0" if 0 in rules.get("sizes", ()) else "sizes")
        return cs.solve(graph, speeds, objective, threads=1, **rules)

    report = here(None, None, "random", False, algorithm=watched, sized=True, count=30, max_jobs=6)
    assert report.total.agreed == 30, report.disagreements
    assert seen == {*ObjectiveName, *Rules._fields, "batch", "ranks", "size 0"}


@pytest.mark.parametrize("objective", ["makespan", "fewest-machines", "random"])
def test_a_replay_command_gives_solve_the_same_instance(tmp_path, monkeypatch, objective):
    calls = []

    @functools.wraps(cs.solve)
    def broken(graph, speeds, on_progress, **arguments):
        calls.append((graph.edges.tolist(), speeds, arguments))
        raise RuntimeError("planted")

    def normal_form(call):
        problem = {k: v for k, v in call[2].items() if k in ("objective", "batch", *Rules._fields)}
        instance = Instance.of(cs.ConflictGraph.from_edges(call[0]), call[1], **problem)
        return Case.of(instance).identity(), sorted(call[2].keys() - problem.keys())

    monkeypatch.setattr(solvers, "solve", broken)
    monkeypatch.setattr(Shrinker, "steps", lambda *_: ())
    report = here([nx.path_graph(6)] * 10, None, objective, False, sized=True, output=tmp_path)
    first, calls[:] = list(calls), []
    for each in report.disagreements:
        words = [*shlex.split(each.replay)[1:], "--workers", "1", "--output", str(tmp_path)]
        assert main(words) == 1, each.replay
    assert sorted(map(normal_form, calls)) == sorted(map(normal_form, first))


def test_the_rules_of_a_file_apply(tmp_path):
    (tmp_path / "pairs.csv").write_text("a,b\n")
    (tmp_path / "jobs.csv").write_text("job,duration,machine\na,2.5,road\nb,1,\nc,4,\n")
    jobs = cs.read_shipment(tmp_path / "pairs.csv", tmp_path / "jobs.csv", header=False)
    fleet = cs.Fleet.of({"rail": 2, "road": 1}, [4, None])
    assert here(jobs, fleet).total.agreed == 4
    (found,) = here(jobs, fleet, "makespan", False, algorithm=lambda *_, **__: None).disagreements
    rules = {"sizes": [Fraction(5, 2), 1, 4], "allowed": {0: [1]}, "capacities": [4, None]}
    assert found.original.rules == rules
    assert found.original.problem.endswith("gives 13/2")
    with pytest.raises(cs.InputError, match="needs speeds"):
        here(jobs)
