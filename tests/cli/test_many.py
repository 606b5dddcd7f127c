"""Several graphs or files in one call."""

import dataclasses
import json

import pytest

from chromasched import solver
from chromasched.model.errors import InputError
from chromasched.report import page


def documents(text):
    return [json.loads(line) for line in text.splitlines()]


def test_each_graph_of_a_file_gets_a_result(command):
    status, out, _ = command("solve three.g6 --speeds 1,1")
    assert status == 1
    statuses = [line.split()[1] for line in out.splitlines() if line.startswith("Status")]
    assert statuses == ["optimal", "infeasible", "optimal"]
    assert "Read three.g6, graph 3 as graph6" in out
    assert out.endswith("3 instances: 2 optimal, 1 infeasible\n")


def test_json_lines_say_where_each_result_is_from(command):
    status, out, _ = command("solve three.g6 absent.csv square.csv --speeds 1,1 --json")
    assert status == 2
    assert [(d["file"], d["graph"], d.get("status"), "error" in d) for d in documents(out)] == [
        ("three.g6", 1, "optimal", False),
        ("three.g6", 2, "infeasible", False),
        ("three.g6", 3, "optimal", False),
        ("absent.csv", 1, None, True),
        ("square.csv", 1, "optimal", False),
    ]


def test_one_bad_file_does_not_stop_the_rest(command):
    status, out, err = command("solve triangle.csv broken.col square.csv --speeds 1,1")
    assert (status, len(err.splitlines())) == (2, 1)
    rows = [line.split()[:5] for line in out.split("\n\n")[1].splitlines()]
    assert rows == [
        ["File", "Jobs", "Conflicts", "Status", "Value"],
        ["triangle.csv", "3", "3", "infeasible", "-"],
        ["broken.col", "-", "-", "failed", "-"],
        ["square.csv", "4", "4", "optimal", "2"],
    ]
    assert "triangle.csv is infeasible: these 3 jobs" in out


def test_a_refused_graph_does_not_stop_its_file(command):
    status, out, err = command("solve three.g6 --speeds 1,1,1 --batch --method polynomial --json")
    assert status == 2
    assert [d.get("status") for d in documents(out)] == ["optimal", None, "optimal"]
    assert "error: three.g6, graph 2: no theorem" in err


def test_the_graphs_before_a_bad_line_are_solved(command, folder):
    (folder / "cut.g6").write_text("Cr\nA_\nZr\n")
    status, out, _ = command("solve cut.g6 --speeds 1,1 --json")
    assert status == 2
    assert [d.get("status") for d in documents(out)] == ["optimal", "optimal", None]


@pytest.mark.parametrize(
    ("files", "written"),
    [
        ("three.g6", {"1": "2", "2": None, "3": "1"}),
        ("square.csv three.g6", {"square": "2", "three-1": "2", "three-2": None, "three-3": "1"}),
        ("square.csv other/Square.csv", {"square": "2", "Square_2": "1"}),
    ],
)
def test_each_result_gets_its_own_file(command, folder, files, written):
    (folder / "other").mkdir()
    (folder / "other/Square.csv").write_text("source,target\na,b\n")
    command(f"solve {files} --speeds 1,1 --output out.json")
    found = {path.name: json.loads(path.read_text())["value"] for path in folder.glob("out*")}
    assert found == {f"out-{tag}.json": value for tag, value in written.items()}


def test_a_tag_goes_before_both_extensions(command, folder):
    assert command("solve three.g6 --speeds 1,1,1 --batch --output out.csv.gz").status == 0
    assert (folder / "out-2.csv.gz").read_bytes().startswith(b"\x1f\x8b")


def test_a_derived_name_does_not_overwrite_an_input(command, folder):
    (folder / "out-square.csv").write_text("source,target\np,q\n")
    status, _, err = command("solve square.csv out-square.csv --speeds 1,1 --output out.csv")
    assert status == 2
    assert "would overwrite the input" in err
    assert (folder / "out-square.csv").read_text() == "source,target\np,q\n"


def test_one_failed_write_does_not_stop_the_others(command, folder, monkeypatch):
    def fail(*_, **__):
        raise InputError("cannot write plan.html: no space left on device")

    monkeypatch.setattr(page, "write_report", fail)
    status, out, err = command("solve square.csv --speeds 1,1 --report plan.html --plot plan.svg")
    assert status == 2
    assert "optimal" in out
    assert err.splitlines()[1:] == ["Wrote plan.svg"]


@pytest.mark.parametrize(("files", "expected"), [("square.csv", 0), ("square.csv three.g6", 130)])
def test_ctrl_c_keeps_the_result_and_starts_no_other(command, folder, monkeypatch, files, expected):
    real = solver.solve

    def stopped(*args, **flags):
        return dataclasses.replace(real(*args, **flags), interrupted=True)

    monkeypatch.setattr(solver, "solve", stopped)
    status, out, _ = command(f"solve {files} --speeds 1,1 --json --output out.csv")
    assert (status, len(documents(out)), len(list(folder.glob("out*")))) == (expected, 1, 1)
