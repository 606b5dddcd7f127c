import csv
import json
import typing
from fractions import Fraction

import pytest

from chromasched import solver
from chromasched.assembly.options import METHODS
from chromasched.cli.solve import Method
from chromasched.model.certificates import Counting
from chromasched.model.result import Status
from tests.cases import ROOT
from tests.report.samples import planted, unscheduled

CUBE = ROOT / "instances/cube.csv"
SHIPMENT = ROOT / "instances/shipment"


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_readable_answer(command):
    status, out, err = command("solve --speeds 5,5,3", CUBE)
    assert (status, err) == (0, "")
    assert lines(out)[0].startswith(f"Read {CUBE} as edge list")
    assert lines(out)[0].endswith(": 8 jobs, 12 conflicts")
    assert lines(out)[2:4] == ["Status optimal", "Makespan 0.666667 (2/3)"]
    assert lines(out)[4].startswith("Why optimal ")
    assert lines(out)[5].startswith("Method bicubic (Theorem")
    machines = [line.split()[:4] for line in lines(out)[-3:]]
    assert machines == [
        ["M1", "5", "3", "0.6"],
        ["M2", "5", "3", "0.6"],
        ["M3", "3", "2", "0.666667"],
    ]


def test_json_is_alone_on_standard_output(command, folder):
    status, out, err = command("solve square.csv --speeds rail=2,road=1 --json --output a.json")
    document = json.loads(out)
    assert (status, document["format"], document["value"]) == (0, "chromasched-result/1", "2")
    assert [machine["name"] for machine in document["machines"]] == ["rail", "road"]
    assert document == json.loads((folder / "a.json").read_text())
    assert "4 jobs, 4 conflicts" in err


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        ("", "2"),
        ("--batch", "1"),
        ("--objective total-completion", "9/2"),
        ("--batch --objective total-completion", "3"),
    ],
)
def test_the_model_flags(command, flags, value):
    assert (
        json.loads(command(f"solve square.csv --speeds 2,1 --json {flags}").out)["value"] == value
    )


def test_the_search_flags_reach_the_solver(command, monkeypatch):
    given = {}
    monkeypatch.setattr(solver, "solve", lambda _, **flags: given.update(flags) or planted(4))
    flags = "--method milp --milp-solver X --seed 7 --threads 3 --time-limit 1.5"
    command(f"solve square.csv --speeds 1 {flags}")
    expected = {"method": "milp", "milp_solver": "X", "seed": 7, "threads": 3, "time_limit": 1.5}
    assert expected.items() <= given.items()
    assert given["on_progress"] is None


def test_every_method_is_offered():
    assert typing.get_args(Method) == METHODS


def test_infeasible_names_the_jobs(command):
    status, out, _ = command("solve triangle.csv --speeds 1,1")
    assert status == 1
    assert "Status infeasible" in lines(out)
    assert all(f"'{job}'" in out for job in "xyz")


def test_unknown_is_not_infeasible(command, monkeypatch):
    def give_up(graph, **_):
        return unscheduled(graph, [1, 1], Status.UNKNOWN, Counting())

    monkeypatch.setattr(solver, "solve", give_up)
    status, out, _ = command("solve square.csv --speeds 1,1")
    assert status == 3
    assert "Status unknown: no schedule was found, and none is ruled out" in lines(out)


def test_a_gap_is_shown_and_long_lists_are_cut(command, monkeypatch):
    monkeypatch.setattr(solver, "solve", lambda *_, **__: planted(3000, bound=Fraction(99, 100)))
    status, out, _ = command("solve square.csv --speeds 1")
    assert status == 0
    assert {"Status feasible", "Lower bound 330", "Gap 1%"} <= set(lines(out))
    listed, rest = out.splitlines()[-1].split("  ")[-1].split(" and ")
    assert len(listed.split(", ")) + int(rest.removesuffix(" more")) == 1000
    assert len(out.splitlines()[-1]) <= 100


def test_a_shipment_from_spreadsheets_to_files(command, folder):
    status, out, err = command(
        "solve --output plan.csv --report plan.html --plot plan.svg",
        *(SHIPMENT / "chart.csv", "--jobs", SHIPMENT / "stock.csv"),
        *("--machines", SHIPMENT / "fleet.csv"),
    )
    assert status == 0
    assert {"Status optimal", "Makespan 8"} <= set(lines(out))
    assert out.count("1 x Argon rack") == 2
    assert err.splitlines() == ["Wrote plan.csv", "Wrote plan.html", "Wrote plan.svg"]
    rows = csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines())
    assert sum(int(row["units"]) for row in rows) == 151
    for picture in ("plan.html", "plan.svg"):
        assert "does not certify regulatory compliance" in (folder / picture).read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve", "missing argument"),
        ("slove square.csv", "'solve'"),
        ("solve square.csv", "--speeds"),
        ("solve square.csv --speed 1", "--speeds"),
        ("solve square.csv --speeds 1 --machines square.csv", "not both"),
        ("solve square.csv --speeds 1,0", "above zero"),
        ("solve square.csv --speeds -1,2", "above zero"),
        ("solve square.csv --speeds nan", "finite"),
        ("solve square.csv --speeds 1 --objective speed", "total-completion, fewest"),
        ("solve square.csv --speeds 1 --method guess", "'polynomial'"),
        ("solve square.csv --speeds 1 --time-limit nan", "--time-limit"),
        ("solve square.csv --speeds 1 --seed x", "--seed"),
        ("solve square.csv --speeds 1 --threads 0", "--threads"),
        ("solve square.csv --speeds 1 --format pdf", "pdf"),
        ("solve - --machines -", "only once"),
        ("solve absent.csv --speeds 1", "absent.csv"),
        ("solve broken.col --speeds 1", "line 2"),
        ("solve triangle.csv --speeds 3,2,1 --method polynomial", "bipartite"),
    ],
)
def test_bad_input_is_one_line(command, line, cause):
    status, _, err = command(line)
    assert status == 2
    assert err.startswith("error: ")
    assert cause in err
    assert len(err.splitlines()) == 1


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--output absent/plan.csv", "does not exist"),
        ("--report absent/plan.html", "does not exist"),
        ("--plot absent/plan.png", "does not exist"),
        ("--output plan.docx", ".xlsx"),
        ("--report plan.csv", ".html"),
        ("--plot plan.gif", ".png"),
        ("--output ./square.csv", "overwrite the input square.csv"),
        ("--output link.csv", "overwrite the input square.csv"),
        ("--jobs triangle.csv --output triangle.csv", "overwrite the input triangle.csv"),
    ],
)
def test_a_bad_output_is_found_before_solving(command, folder, monkeypatch, flags, cause):
    (folder / "link.csv").symlink_to("square.csv")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr(solver, "solve", lambda *_, **__: pytest.fail("solved"))
    status, out, err = command(f"solve square.csv --speeds 1,1 {flags}")
    assert (status, out) == (2, "")
    assert cause in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_old_schedule_does_not_outlive_an_infeasible_run(command, folder):
    command("solve triangle.csv --speeds 1,1,1 --output plan.csv")
    status, _, err = command("solve triangle.csv --speeds 1,1 --output plan.csv")
    assert (status, err) == (1, "Wrote plan.csv, without a schedule\n")
    assert len((folder / "plan.csv").read_text().splitlines()) == 1


def test_a_warning_is_one_line(command, folder):
    (folder / "loop.csv").write_text("source,target\na,a\na,b\n")
    status, _, err = command("solve loop.csv --speeds 1,1")
    assert (status, len(err.splitlines())) == (0, 1)
    assert err.startswith("warning: loop.csv")


@pytest.mark.parametrize("line", ["solve --speeds 1,1", "solve --speeds 1 --json", "info"])
def test_names_are_neither_markup_nor_escape_codes(command, folder, line):
    name = "\x1b]0;x\x07.json"
    nodes = ["[bold]a[/]", "\x1b[2Jb", "\x9b1m\x7f"]
    links = [{"source": nodes[0], "target": other} for other in nodes]
    (folder / name).write_text(json.dumps({"nodes": [{"id": n} for n in nodes], "links": links}))
    _, out, err = command(line, name)
    assert all(row.isprintable() for row in (out + err).split("\n"))
    assert r"\x1b]0;x\x07.json" in out + err
    assert "[bold]a[/]" in err


def test_usage_errors_hold_no_escape_codes(command):
    assert command("solve square.csv --\x1b[2J").err.strip().isprintable()


def test_a_fault_does_not_look_like_a_verdict(command, monkeypatch):
    monkeypatch.setattr(solver, "solve", lambda *_, **__: 1 / 0)
    status, _, err = command("solve square.csv --speeds 1")
    assert status == 70
    assert "ZeroDivisionError" in err


@pytest.mark.parametrize(
    ("machines", "advice"),
    [
        ("--speeds 5 5 3", "join speeds with commas"),
        ("--speeds fleet.csv", "write --machines fleet.csv"),
        ("--machines 5,3", "write --speeds 5,5,3"),
    ],
)
def test_misplaced_machines_are_refused_before_solving(command, machines, advice):
    status, out, err = command(f"solve square.csv {machines}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert advice in err
