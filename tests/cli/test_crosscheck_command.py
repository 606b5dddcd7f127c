import io
import json
import shlex

import pytest

from chromasched.cli import main
from tests.cases import ROOT
from tests.test_planted_faults import FAULTS

GRAPHS = "EFz_\nCr\nBw\n"  # K3,3, a square and a triangle


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "three.g6").write_text(GRAPHS)


def test_graph6_from_standard_input_is_counted_by_theorem(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.stdin", io.StringIO(GRAPHS))
    words = "crosscheck - --speeds 1,1,1 --speeds 2,1 --standard --method polynomial"
    assert main(words.split()) == 0
    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()] == [
        "method instances agreed proved undecided disagreed",
        "bicubic 2 2 2 0 0",
        "two-machines 6 6 6 0 0",
        "",
        "12 instances on 3 graphs: 8 agreed, 0 disagreed, 4 skipped.",
    ]
    assert not (tmp_path / "disagreements").exists()


def test_random_graphs_on_a_grid_as_json(capsys):
    words = "crosscheck --grid 2x3 --count 3 --max-jobs 6 --objective makespan --batch --json"
    assert main(words.split()) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["passed"], document["graphs"], document["agreed"]) == (True, 3, 12)


def test_a_disagreement_is_written_with_a_command_that_replays_it(capsys, monkeypatch):
    cube = str(ROOT / "instances/cube.csv")
    words = ["--speeds", "5,5,3", "--standard", "--objective", "makespan", "--output", "my finds"]
    with monkeypatch.context() as patch:
        patch.setattr(*FAULTS["rounding"])
        assert main(["crosscheck", cube, *words]) == 1
        *_, problem, replay = capsys.readouterr().out.splitlines()
        assert problem.startswith("graph 1 (8 jobs), speeds 5,5,3, makespan, bicubic: ")
        assert main(shlex.split(replay)[1:]) == 1
        assert problem in capsys.readouterr().out
    assert main(shlex.split(replay)[1:]) == 0


def test_a_run_that_decides_nothing_does_not_pass(capsys):
    words = "crosscheck --family bicubic --max-jobs 2000 --count 1 --speeds 1,1 --oracle enumerate"
    assert main([*words.split(), "--workers", "1"]) == 3
    assert "0 agreed, 0 disagreed, 4 undecided" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("three.g6 --speeds 5,4,3,2 --standard --method polynomial", "no theorem covers any"),
        ("--count 0", "there are no graphs"),
        ("absent.g6", "no such file"),
        ("three.g6 --count 5", "graphs are given"),
        ("--grid 3", "such as 3x5"),
        ("--speeds 1,x", "not a number"),
        ("--output three.g6", "no writable folder"),
    ],
)
def test_bad_input_gets_one_line(capsys, words, message):
    assert main(["crosscheck", *words.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
