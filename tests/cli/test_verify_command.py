import io
import json
import shutil

import pytest

from chromasched.cli import main
from tests.cases import ROOT


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    shutil.copy(ROOT / "instances/cube.csv", tmp_path)
    (tmp_path / "path.csv").write_text("job,other\na,b\nb,c\n")
    (tmp_path / "three.g6").write_text("EFz_\nCr\nBw\n")  # K3,3, a square and a triangle
    monkeypatch.chdir(tmp_path)

    def call(command, save=None):
        status = main(command.split())
        captured = capsys.readouterr()
        if save:
            (tmp_path / save).write_text(captured.out)
        return status, captured.out + captured.err

    return call


def test_a_result_of_solve_is_proved(run):
    run("solve cube.csv --speeds 5,5,3 --json", save="r.json")
    status, text = run("verify cube.csv r.json")
    assert status == 0
    assert "8 jobs, 12 conflicts" in text
    assert "makespan 0.666667 (2/3). Optimality is proved by the regularity certificate." in text


def test_a_worse_schedule_with_a_borrowed_certificate_fails(run, tmp_path):
    run("solve cube.csv --speeds 5,5,3 --json", save="best.json")
    run("solve cube.csv --speeds 5,5,1/100 --json", save="other.json")
    best, other = (json.loads((tmp_path / f"{n}.json").read_text()) for n in ("best", "other"))
    for ours, theirs in zip(best["machines"], other["machines"], strict=True):
        ours.update(jobs=theirs["jobs"], load=theirs["load"])
    (tmp_path / "r.json").write_text(json.dumps(best | {"value": "4/5", "lower_bound": "4/5"}))
    status, text = run("verify cube.csv r.json")
    assert status == 1
    assert "  - the status is optimal, but the makespan is 4/5" in text


def test_a_result_on_standard_input_gets_a_json_verdict(run, tmp_path, monkeypatch):
    run("solve cube.csv --speeds 5,5,3 --json", save="r.json")
    monkeypatch.setattr("sys.stdin", io.StringIO((tmp_path / "r.json").read_text()))
    assert run("verify cube.csv - --json", save="verdict.json")[0] == 0
    verdict = json.loads((tmp_path / "verdict.json").read_text())
    expected = {"passed": True, "finding": "optimal", "lower_bound": "2/3", "loads": [3, 3, 2]}
    assert verdict.items() >= expected.items()


def test_many_graphs_are_checked_against_json_lines(run, tmp_path):
    run("solve three.g6 --speeds 2,1 --json", save="r.jsonl")
    status, text = run("verify three.g6 r.jsonl")
    assert (status, text.splitlines()[-1]) == (0, "3 checks: 2 optimal, 1 infeasible.")
    lines = (tmp_path / "r.jsonl").read_text().splitlines()
    (tmp_path / "r.jsonl").write_text(f"{lines[2]}\n{lines[0]}\n")
    status, text = run("verify three.g6 r.jsonl")
    assert status == 1
    assert "Graph 2: The check failed, with 1 fault.\n  - there is no result" in text
    assert "Graph 3: Infeasible, proved" in text


def test_a_result_without_a_graph_fails(run, tmp_path):
    run("solve three.g6 --speeds 2,1 --json", save="r.jsonl")
    (tmp_path / "two.g6").write_text("EFz_\nCr\n")
    status, text = run("verify two.g6 r.jsonl")
    assert status == 1
    assert "no such graph" in text


def test_each_file_finds_its_own_result_among_many(run):
    run("solve cube.csv path.csv --speeds 2,1 --json", save="r.jsonl")
    assert run("verify ./path.csv r.jsonl")[0] == run("verify cube.csv r.jsonl")[0] == 0
    assert run("verify three.g6 r.jsonl")[0] == 2


@pytest.mark.parametrize("table", ["plan.csv", "plan.xlsx"])
def test_a_table_from_solve_is_scored(run, table):
    run(f"solve cube.csv --speeds 5,5,3 --output {table}")
    status, text = run(f"verify cube.csv {table} --speeds 5,5,3 --objective total-completion")
    assert status == 0
    assert "total-completion 3.4" in text


def test_a_table_with_a_conflict_fails(run, tmp_path):
    (tmp_path / "plan.csv").write_text("job;machine\na;rail\nb;rail\nc;road\n")
    status, text = run("verify path.csv plan.csv --speeds rail=2,road=1")
    assert status == 1
    assert "jobs 'a' and 'b' conflict, and both are on machine 'rail'" in text


def test_a_shipment_with_capacities(run, tmp_path):
    (tmp_path / "stock.csv").write_text("job,class,quantity\nx,a,3000000\ny,b,50\nz,c,7\n")
    (tmp_path / "fleet.csv").write_text("name,speed,capacity\nrail,9,2000000\nroad,2,\nship,1,\n")
    run("solve path.csv --jobs stock.csv --machines fleet.csv --json", save="r.json")
    assert run("verify path.csv r.json --jobs stock.csv --machines fleet.csv")[0] == 0
    assert run("verify path.csv r.json")[0] == 2
    (tmp_path / "stock.csv").write_text("job,class,quantity\nx,a,3000001\ny,b,50\nz,c,7\n")
    assert run("verify path.csv r.json --jobs stock.csv")[0] == 1


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("verify cube.csv absent.json", "absent.json: no such file"),
        ("verify - -", "only one of FILE and RESULT"),
        ("verify cube.csv cube.csv --speeds 1,1", "cube.csv"),
    ],
)
def test_bad_input_gets_one_line(run, command, message):
    status, text = run(command)
    assert (status, len(text.splitlines())) == (2, 1)
    assert message in text
