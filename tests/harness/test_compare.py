import csv
import json
import math
import shutil
import sys
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

import chromasched as cs
from chromasched.cli import main
from chromasched.harness import comparison, profiles
from chromasched.harness.runs import Run, Runs
from tests.cases import ROOT
from tests.harness import rivals


@pytest.fixture(autouse=True)
def _no_warm_up(monkeypatch, request):
    if "command" not in request.node.name:
        monkeypatch.setattr(comparison, "load_libraries", None)


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_every_way_to_fail_is_a_row_and_the_rest_still_runs(tmp_path, capfd):
    paths = {f"path, {jobs}": nx.path_graph(jobs) for jobs in range(2, 9)}
    options = {"time_limit": 0.1, "workers": 1, "output": tmp_path / "runs.csv"}
    runs = cs.compare(paths, rivals.unruly, [2, 1], **options)
    assert [(run.status, run.value, run.note[:32]) for run in runs] == [
        ("timeout", None, "it was stopped"),
        ("error", None, "died with exit status 0"),
        ("error", None, "died of SIGKILL"),
        ("error", None, "raised SystemExit: call 1"),  # no run sees what another did
        ("invalid", None, "jobs 0 and 1 conflict, and both "),
        ("unknown", None, ""),
        ("feasible", 4, ""),
    ]
    assert capfd.readouterr().out == ""
    assert cs.compare(paths, rivals.unruly, [2, 1], **options) == runs


def test_a_false_claim_is_contradicted_by_another_solvers_schedule():
    instance = {"conflicts": nx.empty_graph(4), "speeds": [1, 1], "name": "four"}
    runs = cs.compare(instance, ["auto", rivals.boastful], time_limit=7, workers=1)
    assert [(run.status, run.value, run.certified) for run in runs] == [
        ("optimal", 2, True),
        ("optimal", 4, False),
    ]
    assert runs.contradictions() == ["four: boastful claims optimal, but 2 was reached"]


def test_a_function_gets_the_instance_over_indices_or_is_skipped():
    def echo(graph, speeds, sizes, allowed):
        assert (speeds, sizes, allowed) == ([2, 1], [3, Fraction(1, 2)], {1: [0]})
        return iter([1, 0])

    rules = {"sizes": {"a": 3, "b": 0.5}, "allowed": {"b": "rail"}}
    solvers = {"mine": echo, "plain": rivals.greedy}
    runs = cs.compare([[("a", "b")]], solvers, {"rail": 2, "road": 1}, workers=1, **rules)
    assert [(run["solver"], run.status, run.value, run.note) for run in runs] == [
        ("mine", "feasible", 3, ""),
        ("plain", "skipped", None, "it does not take sizes and allowed"),
    ]


def test_an_interrupted_comparison_is_taken_up_and_other_setups_are_refused(tmp_path):
    def interrupt(so_far, total):
        if (len(so_far), total) == (3, 5):
            raise KeyboardInterrupt

    graphs, table = [nx.path_graph(jobs) for jobs in range(2, 7)], tmp_path / "runs.csv"
    options = {"solvers": rivals.greedy, "speeds": [2, 1], "workers": 1, "output": table}
    with pytest.raises(KeyboardInterrupt):
        cs.compare(graphs, **options, on_progress=interrupt)
    before = rows_of(table)
    table.write_bytes(table.read_bytes()[:-3])
    assert len(cs.compare(graphs, **options)) == 5
    after = rows_of(table)
    assert [row["instance"] for row in after] == list("12345")
    assert (after[:2], after[2]["value"]) == (before[:2], before[2]["value"])
    for other in ({"seed": 1}, {"speeds": [3, 1]}, {"instances": graphs[::-1]}, {"capacities": 9}):
        with pytest.raises(cs.InputError, match="holds runs of 1 with other data"):
            cs.compare(**{"instances": graphs, **options, **other})
    assert rows_of(table) == after
    assert list(tmp_path.iterdir()) == [table]


@pytest.mark.parametrize("text", ["job,machine\na,1\n", "precious"])
def test_another_table_is_not_overwritten(tmp_path, text):
    (tmp_path / "plan.csv").write_text(text)
    with pytest.raises(cs.InputError, match="the header is not"):
        cs.compare(nx.path_graph(2), "auto", [1, 1], output=tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == text


def test_the_command_finds_a_module_in_the_current_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))
    shutil.copy(rivals.__file__, "my_rivals.py")
    (tmp_path / "two.g6").write_text("EFz_\nCr\n")
    words = ["compare", "two.g6", str(ROOT / "instances/cube.csv"), "--speeds", "5,5,3"]
    words += ["--solver", "auto", "--solver", "my_rivals:greedy", "--output", "runs.csv"]
    assert main([*words, "--plot", "profile.png", "--workers", "1"]) == 0
    assert "6 runs on 3 instances: 3 optimal, 3 feasible." in capsys.readouterr().out
    assert (tmp_path / "profile.png").read_bytes().startswith(b"\x89PNG")
    rows = rows_of(tmp_path / "runs.csv")
    assert [row["value"] for row in rows] == ["3/5", "3/5", "2/5", "2/5", "2/3", "4/5"]
    assert main([*words, "--json"]) == 0
    printed = capsys.readouterr()
    assert "holds 6 of 6 runs" in printed.err
    assert json.loads(printed.out.splitlines()[1])["instance"] == "two.g6, graph 1"


def test_profiles_count_a_missing_schedule_or_proof_as_infinite():
    best = Run("a", "exact", "optimal", Fraction(2), Fraction(2), 1.0)
    runs = Runs([best, replace(best, solver="quick", status="feasible", value=Fraction(3))])
    runs += [replace(best, instance="b"), Run("b", "quick", "timeout", None, None, 9.0)]
    runs += [replace(best, instance="c"), replace(best, instance="c", solver="quick", seconds=0.25)]
    assert profiles.value_ratios(runs) == {"exact": [1, 1, 1], "quick": [1.5, math.inf, 1]}
    assert profiles.time_ratios(runs) == {"exact": [1, 1, 4], "quick": [math.inf, math.inf, 1]}
    assert runs.summary()[2] == ["quick", "3", "1", "0", "1", "1.5", "1", "1.000", "10.25"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solvers": "best"}, "method 'best' is not one of"),
        ({"solvers": "absent:f"}, "no module absent is in"),
        ({"solvers": "json:absent"}, "has no function absent"),
        ({"solvers": "../x:f"}, "is not module:function"),
        ({"solvers": ["auto", "auto"]}, "two solvers are called 'auto'"),
        ({"solvers": []}, "no solvers"),
        ({"instances": []}, "no instances"),
        ({"instances": [{"speeds": [1]}]}, "instance 1: the key 'conflicts' is missing"),
        ({"speeds": None}, "instance 1: .*speeds"),
        ({"size": [1, 2]}, "'size' is not one of"),
        ({"sizes": [1]}, "instance 1: there are 2 jobs but 1 size"),
        ({"time_limit": -1}, "0 or more"),
        ({"plot": "profile.txt"}, "must end in .png"),
        ({"output": "runs.xlsx"}, "must end in .csv"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.compare(**{"instances": nx.path_graph(2), "speeds": [1, 1], **options})
