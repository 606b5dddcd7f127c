"""Sizes, pins, groups and the fewest machines, in every view of a result."""

import csv
import pickle
from dataclasses import replace
from fractions import Fraction

import openpyxl
import pytest

import chromasched as cs
from chromasched.model.objective import ObjectiveName
from chromasched.report.advice import advice
from chromasched.report.job_table import job_table_of
from chromasched.report.machines import machine_views
from chromasched.report.notebook import summary_html
from chromasched.report.page import report_html
from chromasched.report.timeline import timeline_of
from tests.report.samples import SAMPLES, fewest, infeasible, many_sized, split_group, with_rules
from tests.report.test_page import words


def written(result, folder):
    cs.write_result(result, folder / "plan.csv")
    return (folder / "plan.csv").read_text("utf-8-sig").splitlines()


def test_a_machine_runs_its_shortest_jobs_first(tmp_path):
    assert written(with_rules(), tmp_path) == [
        "job,machine,start,finish,work",
        "b,M1,0,0.75,1.5",
        "c,M1,0.75,2.25,3",
        "a,M1,2.25,5.25,6",
        "e,M2,0,1,1",
        "d,M2,1,5,4",
    ]


def test_a_batch_ends_with_its_largest_job(tmp_path):
    cs.write_result(with_rules(batch=True), tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx").active.values)[1:]
    assert [row[2:] for row in rows] == [(0, 3, 1.5), (0, 3, 3), (0, 3, 6), (0, 4, 1), (0, 4, 4)]


def test_a_size_without_a_decimal_is_written_exactly(tmp_path):
    rows = list(csv.DictReader(written(SAMPLES["sized shipment"](), tmp_path)))
    assert [(row["job"], row["units"], row["work"]) for row in rows[:3]] == [
        ("sand", "5", "1/3"),
        ("HCl", "30", "0.5"),
        ("flares", "1", "4"),
    ]


@pytest.mark.parametrize("result", [with_rules, many_sized, SAMPLES["sized shipment"]])
def test_the_page_and_the_spreadsheet_agree(result, tmp_path):
    result = result()
    rows = csv.DictReader(written(result, tmp_path))
    times = {(r["job"], r["machine"]): (float(r["start"]), float(r["finish"])) for r in rows}
    for row in job_table_of(result, machine_views(result)).rows:
        shown = float(row.start), float(row.finish)
        assert shown == pytest.approx(times[row.job, row.machine.name], rel=1e-5)


@pytest.mark.parametrize("batch", [False, True])
def test_the_machines_add_up_to_the_total(batch):
    result = with_rules(objective=ObjectiveName.TOTAL_COMPLETION, batch=batch)
    assert [m.total for m in machine_views(result)] == ([9, 8] if batch else [Fraction(33, 4), 6])


def test_bars_have_their_true_length_and_show_the_rules():
    result = with_rules()
    blocks = [b for _, row in timeline_of(result, machine_views(result)).rows for b in row]
    assert [5.25 * (b.end - b.start) for b in blocks] == pytest.approx([0.75, 1.5, 3, 1, 4])
    assert [b.name for b in blocks if b.pinned] == ["a"]
    assert [b.name for b in blocks if b.grouped] == ["e", "d"]


def test_a_short_pinned_job_is_not_merged_away():
    result = many_sized()
    blocks = timeline_of(result, machine_views(result)).rows[1][1]
    assert [block.name for block in blocks if block.pinned] == ["1999"]


def test_the_page_leads_with_the_count_of_machines():
    text = words(report_html(fewest()))
    assert "2 machines are needed, and that is enough. Fewer than 2 cannot do, because" in text
    assert "Finish" not in text
    assert "2 machines are enough. At least 1 is needed." in words(
        report_html(fewest(bound=Fraction(1, 2)))
    )


def test_too_few_machines_lead_to_the_question_of_how_many():
    result = infeasible()
    assert "give --objective fewest-machines and no machines" in words(report_html(result))
    equal = replace(result, fleet=cs.Fleet.of([1, 1], 1200))
    assert "fewest-machines --capacity 1200 and" in advice(equal)
    assert "spare machines" in advice(replace(result, fleet=cs.Fleet.of([1, 1], [4, 5])))
    assert "fewest" not in advice(split_group())


def test_the_page_shows_the_reading_warnings():
    result = with_rules()
    assert 'id="warnings"' not in report_html(result)
    result.conflicts._warnings = ("pairs.csv: <b> was ignored",)
    fleet = replace(result.fleet, _warnings=("fleet.csv: 'cost' was ignored",))
    text = words(report_html(replace(result, fleet=fleet)))
    assert "pairs.csv: <b> was ignored fleet.csv: 'cost' was ignored" in text


def test_a_notebook_shows_sizes_and_rules():
    assert "b (1.5), c (3), a (6, pinned)" in words(summary_html(with_rules()))
    solved = pickle.loads(pickle.dumps(cs.solve([("a", "b")], [1, 1])))
    assert "This schedule is optimal" in solved._repr_html_()
