import csv
import html
import re

import pytest

from chromasched.formats import write_result
from chromasched.model.errors import InputError
from chromasched.model.shipment import Shipment
from chromasched.report.job_table import job_table_of
from chromasched.report.machines import machine_views
from chromasched.report.notebook import summary_html
from chromasched.report.page import report_html, write_report
from tests.report.samples import HOSTILE, SAMPLES, hostile, planted, result_of, shipment


def words(markup):
    visible = re.sub(r"<(style|script)>.*?</\1>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", visible)).split())


@pytest.mark.parametrize(
    ("sample", "sentence"),
    [
        ("six jobs", "is optimal: everything is finished at time 0.666667 (exactly 2/3)."),
        ("six jobs", "No schedule can do better, because even without conflicts"),
        ("no jobs", "finished at time 0."),
        ("one machine", "5 jobs, 0 conflicts · 1 machine "),
        ("gap", "The gap is 10%"),
        ("gap", "No schedule has a makespan below 6,"),
        ("total", "the completion times add up to 18.2"),
        ("batch", "Each machine runs all its jobs at once."),
        ("many machines", "The finish times of all 300 machines"),
        ("extreme speeds", "finished at time 2e+900."),
        ("shipment", "does not certify regulatory compliance"),
        ("shipment", "sand sand class road 7 6 9.5"),
        ("infeasible", "these 3 jobs all conflict ('a', 'b', 'c'), and there are 2 machines"),
        ("too little room", "Add room for at least 16 units"),
        ("unknown", "No schedule was found in the time allowed. One may still exist."),
    ],
)
def test_the_page_says(sample, sentence):
    assert sentence in words(report_html(SAMPLES[sample]()))


@pytest.mark.parametrize("sample", ["gap", "unknown", "infeasible"])
def test_only_a_proof_is_called_optimal(sample):
    assert "is optimal" not in words(report_html(SAMPLES[sample]()))


def test_a_million_jobs_make_a_small_page():
    page = report_html(planted(1_000_000))
    assert len(page.encode()) < 600_000
    assert "The first 100 of 1,000,000 rows. A search covers them all." in words(page)
    assert "100 of its 1,000,000 jobs" in words(page)


def test_names_that_do_not_fit_the_index_are_owned_up_to():
    names = [f"{job * 0x9E3779B97F4A7C15 % 2**64:x}" for job in range(50_000)]
    page = report_html(planted(len(names), labels=names))
    assert len(page.encode()) < 600_000
    assert re.search(r"A search covers the first \d\d,\d{3}\.", words(page))


def test_the_same_result_gives_the_same_page():
    assert report_html(planted(2000)) == report_html(planted(2000))


def test_the_sentences_of_the_footer_stand_apart():
    footer = words(report_html(hostile()).partition("<footer")[2])
    assert re.search(r"units of time\. [A-Z]", footer)


def test_a_title_is_text(tmp_path):
    write_report(shipment(), tmp_path / "plan.html", title="<Week> 12")
    assert "<title>&lt;Week&gt; 12</title>" in (tmp_path / "plan.html").read_text("utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["plan.html"]


def test_a_report_does_not_replace_a_table(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.html"):
        write_report(shipment(), tmp_path / "stock.csv")


def test_a_notebook_shows_a_summary():
    shown = words(summary_html(shipment()))
    assert "This plan is optimal" in shown
    assert "rail 4 36 36 9 30 x HCl, 5 x sand, 1 x flares" in shown


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_notebook_summary_is_short(sample):
    result = SAMPLES[sample]()
    assert f"Status: {result.status}" in summary_html(result)
    assert len(summary_html(result)) < 6000


def test_names_stay_text_in_a_notebook():
    fragment = summary_html(hostile())
    assert not re.search("<script|<img|\x1b", fragment)
    assert HOSTILE[0] in words(fragment)


def test_the_page_and_the_spreadsheet_give_the_same_times(tmp_path):
    result = shipment()
    write_result(result, tmp_path / "plan.csv")
    written = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    shown = job_table_of(result, machine_views(result)).rows
    assert {(r["job"], r["machine"], float(r["start"]), float(r["finish"])) for r in written} == {
        (row.job, row.machine.name, float(row.start), float(row.finish)) for row in shown
    }


@pytest.mark.parametrize(("classes", "pictures"), [(4, 1), (24, 2)])
def test_a_wide_class_chart_is_split_and_loses_nothing(classes, pictures):
    chart = [(kind, (kind + 1) % classes) for kind in range(classes)]
    cargo = Shipment.of(chart, [(f"lot {kind}", kind, 70_000) for kind in range(classes)])
    rows = [(kind, kind % 12, 70_000) for kind in range(classes)]
    section = report_html(result_of(cargo, [1] * 12, rows)).split('id="conflicts"')[1]
    assert section.count('aria-label="Class chart') == pictures
    assert section.count('class="cross"') == 2 * classes
    assert section.count('rx="3"') == classes
