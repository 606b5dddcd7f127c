"""What the terminal, the written plans and the report show of a planner's question."""

import csv
import json

import openpyxl
import pytest

from chromasched.cli import main

FILES = {
    "apart.csv": "from,to\nacid,lye\n",
    "soft.csv": "from,to,weight\nacid,tea,4\n",
    "goods.csv": "job,weight_kg,pallets,value,together\n"
    "acid,600,3,50,\nlye,500,3,40,\ntea,100,1,9,dry\nrice,200,1,8,dry\nsand,900,4,2,\n",
    "trucks.csv": "truck,capacity,pallets,cost\nBig,1000,5,300\nSmall,600,3,120\n",
    "old.csv": "job,machine\nacid,Small\nlye,Big\ntea,Small\n",
}
JOBS = "apart.csv --jobs goods.csv --size-column weight_kg --machines trucks.csv --resource pallets"
QUESTION = (
    f"{JOBS} --value-column value --soft soft.csv --previous old.csv "
    "--objective left-out,cost,clashes,moves"
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_the_terminal_shows_limits_costs_and_what_is_given_up(run):
    lines = [" ".join(line.split()) for line in run(f"solve {QUESTION}").out.splitlines()]
    assert lines[lines.index("Status optimal") + 1 :][:4] == [
        "Left out 2",
        "Cost 420",
        "Clashes 0",
        "Moves 1",
    ]
    assert "Truck Capacity (kg) Load (kg) Uses pallets Cost Jobs" in lines
    assert "Small 600 600 3 of 3 120 acid (600)" in lines
    assert "group dry" in "".join(lines)
    assert lines[-5:] == [
        "Stays behind",
        "sand (worth 2)",
        "",
        "What moved",
        "tea from Small to Big",
    ]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_written_plan_verifies_and_serves_as_the_previous_one(run, suffix):
    run(f"solve {QUESTION} --output plan.{suffix}")
    checked = run(f"verify {QUESTION} plan.{suffix}")
    assert "warning" not in checked.err
    again = f"solve {JOBS} --value-column value --previous plan.{suffix} --objective left-out,moves"
    assert json.loads(run(f"{again} --json").out)["objective_values"]["moves"] == "0"


def test_a_table_has_no_times_where_nothing_is_timed(run, tmp_path):
    run(f"solve {QUESTION} --output plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as table:
        rows = {row.pop("job"): row for row in csv.DictReader(table)}
    assert rows["sand"] == {
        "machine": "",
        "units": "1",
        "work": "900",
        "uses pallets": "4",
        "note": "left out",
    }
    assert rows["tea"]["note"] == "group dry; moved from Small"


def test_a_workbook_has_a_loading_sheet_for_each_truck(run, tmp_path):
    run(f"solve {QUESTION} --output plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Schedule", "1. Big", "2. Small", "3. Left behind"]
    rows = [[cell for cell in row if cell is not None] for row in book["2. Small"].values]
    assert rows == [
        *(["Truck", "Small"], ["Cost", 120], [], ["job", "weight_kg", "pallets"]),
        *(["acid", 600, 3], ["Total", 600, 3], ["Limit", 600, 3]),
    ]


def test_the_report_has_the_sheets_and_no_times(run, tmp_path):
    run(f"solve {QUESTION} --report plan.html --plot plan.png")
    page = (tmp_path / "plan.html").read_text()
    assert page.count('<div class="sheet">') == 3
    assert all(text in page for text in ("5 of 5", "sand (worth 2)", "<h2>Trucks</h2>"))
    assert not any(text in page for text in (">Start<", ">Finish<", ">Speed<"))


def test_an_impossible_plan_leads_with_the_rules_and_names_the_way_out(run, tmp_path):
    said = run(f"solve {JOBS} --explain --report plan.html", status=1).out
    page = (tmp_path / "plan.html").read_text()
    assert "--objective left-out,makespan" in said
    assert "These rules cannot all hold" in said
    assert page.index('id="explanation"') < page.index('id="jobs"')
    assert not any(text in page for text in ('id="machines"', 'id="conflicts"'))
    explanation = json.loads(run(f"solve {JOBS} --explain --json", status=1).out)["explanation"]
    assert {rule["kind"] for rule in explanation["rules"]} == {"limit"}


def test_statistics_go_to_standard_error_once(run):
    said = run("solve apart.csv --machines 3 --stats --gap 0.1% --work-limit 1")
    assert said.err.count("schedules  bounds") == 1
    assert "schedules  bounds" not in said.out + run("solve apart.csv --machines 3").err


def test_decimals_lead(run, tmp_path):
    assert "0.333333 (1/3)" in run("solve apart.csv --speeds 3,3").out
    (tmp_path / "tests.csv").write_text("test,seconds\na,0.30000000000000004\nb,12.5\n")
    said = run("solve --jobs tests.csv --size-column seconds --machines 2 --output plan.csv")
    assert "12.5 seconds" in said.out
    assert ",0.30000000000000004\n" in (tmp_path / "plan.csv").read_text().replace("\r", "")
