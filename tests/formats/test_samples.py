"""Small files of the kinds that people really hold, each through the command line."""

import re

import pytest

pytestmark = pytest.mark.filterwarnings("always::chromasched.InputWarning")


@pytest.mark.parametrize(
    ("line", "jobs", "conflicts"),
    [
        ("student-per-line.stu", 9, 15),
        ("enrolments.csv --format memberships", 3, 3),
        ("cohort-rows.csv --format memberships", 4, 4),
        ("merged-marks.xlsx", 4, 4),
        ("six-cycle.graph", 6, 6),
        ("complete-30.col.b", 30, 435),
        ("grid.edgelist", 4, 4),
        ("bin-packing.txt", 4, 3),
        ("d3-positions.json --format d3", 4, 2),
    ],
)
def test_the_graph_is_the_one_meant(command, line, jobs, conflicts):
    overview, messages = command(f"info {line}")
    assert (overview["jobs"], overview["conflicts"]) == (jobs, conflicts)
    assert "warning" not in messages.lower()


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("student-per-line.stu --speeds 1,1", None),
        ("enrolments.csv --format memberships --speeds 1,1", None),
        ("cohort-rows.csv --format memberships --speeds 1,1", None),
        ("subsidiary-chart.csv --jobs subsidiary-stock.csv --speeds 1", None),
        ("tall-chart.csv --jobs tall-stock.csv --speeds 1", None),
        ("fixed-colours.col --speeds 1,1", None),
        ("master-list.csv --jobs todays-stock.csv --only-listed --speeds 1", "4"),
        ("durations-conflicts.csv --jobs durations-jobs.csv --speeds 1,1", "10"),
        ("ones-mean-compatible.csv --marks 0 --speeds 1,1", "2"),
        ("pairs-with-flag.csv --marks 0 --speeds 1,1", "2"),
        ("ratings.csv --marks 1 --speeds 1,1", "2"),
        ("apart.csv --jobs one-column-guests.csv --speeds 1,1", "2"),
        ("apart.csv --machines tables-without-speed.csv", "1"),
        ("six-cycle.graph --speeds 1,1", "3"),
        ("bin-packing.txt --objective fewest-machines --speeds 1,1,1,1", "3"),
    ],
)
def test_the_verdict_is_about_the_problem_in_the_files(command, line, value):
    result, _ = command(f"solve {line}")
    assert (result["status"], result["value"]) == ("optimal" if value else "infeasible", value)


@pytest.mark.parametrize(
    ("line", "refused", "message"),
    [
        ("enrolments.csv", True, "--format memberships"),
        ("cohort-rows.csv", True, "--format memberships"),
        ("master-list.csv --jobs todays-stock.csv", False, "'P3', 'P5', 'P9'.*--only-listed"),
        ("typo-apart.csv --jobs typo-guests.csv", False, "'Guest Tow'.*'Guest Two'"),
        ("ones-mean-compatible.csv", True, "--marks 0"),
        ("pairs-with-flag.csv", True, "'compatible'.*--marks 0"),
        ("ratings.csv", False, "every pair.*--marks"),
        ("uncomputed-formulas.xlsx", True, "cell C2 .* never calculated"),
        ("error-cells.xlsx", True, "cell B2 .* #N/A"),
        ("weighted.edgelist", False, "column 3 .* was ignored\n.*12 jobs, 11 conflicts"),
        ("matrix.json --columns 1,2", False, "third items.* ignored\n.*4 jobs, 2 conflicts"),
        ("commented.net", True, "Pajek"),
        ("commented.dot", True, "Graphviz"),
        ("d3-positions.json", True, "--format json if .* names, or --format d3 if .* positions"),
        ("matrix.json", True, "--matrix adjacency.*--columns 1,2"),
    ],
)
def test_another_reading_is_named(command, line, refused, message):
    overview, messages = command(f"info {line}")
    assert (overview is None) == refused
    assert re.search(message, messages)


def test_a_merged_capacity_holds_for_each_truck(command):
    result, _ = command("solve apart.csv --machines merged-capacity.xlsx")
    assert [machine["capacity"] for machine in result["machines"]] == [10, 10]


def test_info_shows_how_a_stock_list_was_understood(command):
    overview, _ = command("info subsidiary-chart.csv --jobs subsidiary-stock.csv")
    assert "'subsidiary hazard' as further classes" in overview["job_lists"][0]["read_as"]
    assert overview["classes"][-1] == {
        "name": "corrosive + oxidiser",
        "units": 1,
        "jobs": ["P"],
        "exclusive": False,
        "conflicts_with": ["fuel"],
    }
