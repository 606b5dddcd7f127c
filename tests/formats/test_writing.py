import csv
import json
import os
import stat
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

from chromasched import ConflictGraph, Fleet, InputError, Result, Shipment, Status, write_result
from chromasched.formats import check_graph_path, check_result_path, write_graph
from chromasched.formats.atomic import atomic_path
from chromasched.formats.plans.schedules import read_schedule
from chromasched.formats.tables import workbook_writer
from chromasched.model.certificates import Counting
from chromasched.model.objective import ObjectiveName

AWKWARD = [
    "=1+1",
    "+a",
    "-a",
    "@a",
    "'=b",
    "-5",
    "007",
    "#N/A",
    "# c",
    'a,"b";',
    "two\nlines",
    "żółć",
]
AWKWARD += ["\x1b[31mred", "_x0007_", "Total", "job"]


def result_of(conflicts, speeds, placements, batch=False):
    rows, fleet = np.array(placements, np.int64).reshape(-1, 3), Fleet.of(speeds)
    return Result(
        status=Status.FEASIBLE if placements else Status.UNKNOWN,
        value=Fraction(1) if placements else None,
        lower_bound=Fraction(0),
        machine_of=rows[:, 1] if len(rows) == len(conflicts) else None,
        loads=tuple(int(rows[rows[:, 1] == m, 2].sum()) for m in range(len(fleet))),
        method="search",
        certificate=Counting(),
        conflicts=conflicts,
        fleet=fleet,
        objective=ObjectiveName.MAKESPAN,
        batch=batch,
        _placements=rows,
    )


def plain(names, speeds, machines, batch=False):
    graph = ConflictGraph.from_edges([], labels=names)
    return result_of(graph, speeds, [(job, m, 1) for job, m in enumerate(machines)], batch)


@pytest.mark.parametrize(
    ("batch", "rows"),
    [
        (False, "b,rail,0,0.25\nc,rail,0.25,0.5\na,road,0,3\n"),
        (True, "b,rail,0,0.25\nc,rail,0,0.25\na,road,0,3\n"),
    ],
)
def test_start_and_finish(tmp_path, batch, rows):
    result = plain("abc", {"rail": 4, "idle": 1, "road": "1/3"}, [2, 0, 0], batch)
    write_result(result, tmp_path / "plan.CSV")
    assert (tmp_path / "plan.CSV").read_text() == "job,machine,start,finish\n" + rows


def test_a_shipment_has_units_and_classes(tmp_path):
    shipment = Shipment.of([("acid", "base")], [("HCl", "acid", 30), ("HF", "acid", 2)])
    write_result(
        result_of(shipment, [2, 1], [(0, 0, 20), (0, 1, 10), (1, 0, 2)]), tmp_path / "p.csv"
    )
    assert (tmp_path / "p.csv").read_text().splitlines() == [
        "job,machine,start,finish,units,class",
        "HCl,M1,0,10,20,acid",
        "HF,M1,10,11,2,acid",
        "HCl,M2,0,10,10,acid",
    ]
    assert read_schedule(tmp_path / "p.csv") == [
        ("HCl", "M1", 20),
        ("HF", "M1", 2),
        ("HCl", "M2", 10),
    ]


def test_times_beyond_floats(tmp_path):
    write_result(plain("a", ["1e-400"], [0]), tmp_path / "plan.csv")
    assert Fraction((tmp_path / "plan.csv").read_text().split(",")[-1]) == 10**400


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv", "plan.xlsx", "plan.csv.gz"])
def test_names_read_back(tmp_path, name):
    write_result(plain(AWKWARD, {"=rail": 1}, [0] * len(AWKWARD)), tmp_path / name)
    assert read_schedule(tmp_path / name) == [(job, "=rail", 1) for job in AWKWARD]


def test_no_cell_is_a_formula(tmp_path):
    result = plain(AWKWARD, {"=rail": 2}, [0] * len(AWKWARD))
    write_result(result, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert [cell for cell in cells if cell[0] in "=+-@"] == ["-5"]
    write_result(result, tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx").active.iter_rows(min_row=2))
    assert {tuple(cell.data_type for cell in row) for row in rows} == {("s", "s", "n", "n")}
    assert [cell.value for cell in rows[0]] == ["=1+1", "=rail", 0, 0.5]


def test_rows_beyond_a_sheet_continue_on_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_writer, "ROWS_A_SHEET", 2)
    write_result(plain("abcde", [1], [0] * 5), tmp_path / "plan.xlsx")
    assert len(openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames) == 3
    assert [row.job for row in read_schedule(tmp_path / "plan.xlsx")] == list("abcde")


def test_a_name_too_long_for_a_cell_is_not_cut(tmp_path):
    with pytest.raises(InputError, match="too long for an xlsx cell"):
        write_result(plain(["x" * 40_000], [1], [0]), tmp_path / "plan.xlsx")


def test_json_and_a_table_without_a_schedule(tmp_path):
    write_result(plain("ab", [1], [0, 0]), tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["machines"][0]["jobs"] == ["a", "b"]
    write_result(plain("ab", [1], []), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == "job,machine,start,finish\n"


def test_a_schedule_made_elsewhere(saved):
    assert read_schedule(saved("Plan\nMachine;Job\nrail;007\n")) == [("007", "rail", 1)]
    with pytest.raises(InputError, match="line 2: job 'a' has no machine"):
        read_schedule(saved("job,machine\na,\n"))


def test_labels_that_would_merge_are_refused(tmp_path):
    with pytest.raises(InputError, match="both be written as '1'"):
        write_graph(ConflictGraph.from_edges([(0, 1)], labels=[1, "1"]), tmp_path / "graph.csv")


def test_a_bad_path_is_found_early_and_a_good_one_is_left_alone(tmp_path):
    (tmp_path / "folder.csv").mkdir()
    for name, message in (
        ("no/p.csv", "does not exist"),
        ("folder.csv", "a folder"),
        ("p.doc", "end"),
    ):
        for check in (check_result_path, check_graph_path):
            with pytest.raises(InputError, match=message):
                check(tmp_path / name)
    check_result_path(tmp_path / "plan.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]


def test_a_failed_write_leaves_the_old_file_and_no_draft(saved):
    path = saved("old")

    def fail():
        with atomic_path(path) as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match=r"cannot write .*: no space left"):
        fail()
    assert [(other, other.read_text()) for other in path.parent.iterdir()] == [(path, "old")]


@pytest.mark.skipif(os.name != "posix", reason="POSIX permissions and links")
def test_permissions_and_links_are_ordinary(saved, tmp_path):
    ordinary, private = saved("", "ordinary"), saved("", "private")
    private.chmod(0o600)
    (tmp_path / "link").symlink_to(private)
    for name in ("new", "link"):
        with atomic_path(tmp_path / name) as draft:
            draft.write_text("text")
    assert (tmp_path / "new").stat().st_mode == ordinary.stat().st_mode
    assert (stat.S_IMODE(private.stat().st_mode), private.read_text()) == (0o600, "text")
