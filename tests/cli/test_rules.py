"""Equal machines, capacities, the fewest machines, and jobs without conflicts."""

import json

import pytest

import chromasched as cs

TESTS = "job,duration,machine,together\na,3,,db\nb,2.5,,db\nc,4,M1,\nd,1,,\n"


@pytest.fixture
def job_list(folder):
    (folder / "tests.csv").write_text(TESTS)


def solved(command, line):
    return json.loads(command(f"solve {line} --json").out)


def test_a_number_of_machines_gives_way_to_a_file_of_that_name(command, folder):
    assert solved(command, "square.csv --machines 4")["value"] == "1"
    assert solved(command, "square.csv --speeds 4")["status"] == "infeasible"
    (folder / "4").write_text("name,speed\nrail,4\nroad,4\n")
    assert solved(command, "square.csv --machines 4")["value"] == "1/2"


@pytest.mark.parametrize(
    ("options", "count"),
    [("", "2"), ("--capacity 1", "4"), ("--machines 9", "2"), ("--speeds 1,2,3 --certify", "2")],
)
def test_the_fewest_machines(command, options, count):
    result = solved(command, f"square.csv --objective fewest-machines {options}")
    assert (result["status"], result["value"]) == ("optimal", count)


def test_too_few_machines_lead_to_a_command_that_says_how_many(command):
    status, out, _ = command("solve triangle.csv --machines 2 --capacity 2")
    assert status == 1
    options = out.partition("needed, give ")[2].partition(" and no machines")[0]
    assert solved(command, f"triangle.csv {options}")["value"] == "3"


def test_one_capacity_replaces_those_of_a_fleet_with_a_warning(command, folder):
    (folder / "fleet.csv").write_text("name,speed,capacity\nrail,1,1\nroad,1,1\n")
    status, _, err = command("solve square.csv --machines fleet.csv --capacity 2")
    assert (status, "were replaced" in err) == (0, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve square.csv --machines 0", "at least one machine"),
        ("solve square.csv --machines 99999999999", "limit"),
        ("solve square.csv --machines 2.5", "takes a whole number"),
        ("solve square.csv --machines 2 --capacity -1", "--capacity: capacity -1"),
        ("solve square.csv --machines 2 --capacity many", "not a number"),
        ("solve square.csv --machines 2 --capacity 2.5", "unless the jobs have sizes"),
        ("solve square.csv --capacity 2", "fewest-machines"),
        ("solve square.csv --machines 2 --certify --method cpsat", "certify needs"),
        ("solve --machines 2", "--jobs"),
        ("verify square.csv", "RESULT"),
    ],
)
def test_bad_options_are_named(command, line, message):
    status, _, err = command(line)
    assert (status, message in err) == (2, True), err


def test_jobs_without_conflicts_need_only_their_list(command, job_list, folder):
    status, out, _ = command("solve --jobs tests.csv --machines 2 --output plan.csv")
    assert status == 0
    assert "d (1), c (4, pinned)" in out
    assert "b (2.5, group db), a (3, group db)" in out
    assert "makespan 5.5" in command("verify plan.csv --jobs tests.csv --machines 2").out
    assert command("verify plan.csv --jobs tests.csv --machines 2 --capacity 5.25").status == 1
    assert command("export --jobs tests.csv --machines 2 --output model.lp").status == 0
    assert "Minimize" in (folder / "model.lp").read_text()


def test_info_shows_the_rules_without_machines(command, job_list):
    out = " ".join(command("info --jobs tests.csv").out.split())
    assert "1 to 4, 10.5 in all" in out
    assert "1 of them pinned" in out
    assert "needs jobs that are not kept together" in out


def test_info_shows_the_capacity_that_applies(command, folder):
    (folder / "packing.txt").write_text("3 10\n1 6 2 3\n2 6\n3 4\n")
    assert json.loads(command("info packing.txt --json").out)["capacity"] == "10"
    assert json.loads(command("info packing.txt --capacity 12.5 --json").out)["capacity"] == "25/2"


@pytest.mark.parametrize("conflicts", ["", "apart.csv"])
def test_crosscheck_takes_jobs_and_machines_as_solve_does(command, job_list, folder, conflicts):
    (folder / "apart.csv").write_text("source,target\na,c\n")
    status, out, _ = command(f"crosscheck {conflicts} --jobs tests.csv --machines 3 --workers 1")
    assert (status, "4 agreed" in out) == (0, True)


def test_info_takes_the_rules_as_arguments():
    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    found = cs.info(square, allowed={0: "rail", 1: [0, 3]}, sizes={2: 5}, together=[[0, 2]])
    assert (found.rules.total_size, found.rules.restricted, found.rules.pinned) == (8, 2, 1)
    assert not any(check.applies for check in found.theorems)
    assert any(check.applies for check in cs.info(square, [2, 1], sizes=[3] * 4).theorems)
