"""The page as a browser shows it."""

import base64
import json
import os

import pytest

from chromasched.model.certificates import Counting
from chromasched.model.result import Status
from chromasched.model.shipment import Shipment
from chromasched.report.page import write_report
from chromasched.report.text import printable
from tests.report.browser import CHROMIUM, Browser
from tests.report.samples import (
    HOSTILE,
    SAMPLES,
    many_sized,
    planted,
    result_of,
    shipment,
    unscheduled,
)

pytestmark = pytest.mark.skipif(
    CHROMIUM is None or os.name != "posix", reason="needs chromium on PATH, on a POSIX system"
)

ROWS = """Array.from(document.querySelectorAll("#rows tbody tr"),
    (row) => Array.from(row.cells, (cell) => cell.textContent))"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    running = Browser(tmp_path_factory.mktemp("profile"))
    yield running
    running.close()


@pytest.fixture
def show(browser, tmp_path):
    def show(result):
        write_report(result, tmp_path / "page.html")
        browser.open(tmp_path / "page.html")

    return show


def search(browser, text):
    """Type into the box, wait for the count to change, and return the rows."""
    browser.run("""
        window.answered = new Promise((resolve) => new MutationObserver(resolve)
            .observe(document.getElementById("found"), {childList: true}));
        document.getElementById("search").focus();
        document.getElementById("search").select()""")
    browser.call("Input.insertText", text=text)
    browser.run("window.answered.then(() => true)")
    return browser.run(ROWS)


def count(browser):
    return browser.run('document.getElementById("found").textContent')


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_page_loads_alone_and_without_errors(browser, show, sample):
    show(SAMPLES[sample]())
    assert browser.run('document.querySelector(".lead").offsetHeight') > 0
    assert browser.run("document.documentElement.scrollWidth <= window.innerWidth")
    assert browser.seen("Runtime.exceptionThrown") == browser.seen("Log.entryAdded") == []
    requested = [each["request"]["url"] for each in browser.seen("Network.requestWillBeSent")]
    assert [url for url in requested if not url.startswith("data:")] == [
        browser.run("location.href")
    ]


def test_the_search_filters_by_job_class_and_machine(browser, show):
    show(shipment())
    assert search(browser, "kcn") == [["KCN", "KCN class", "road", "12", "0", "6"]]
    assert count(browser) == "Rows that match “kcn”: 1 of 6."
    assert [row[0] for row in search(browser, "RAIL")] == ["HCl", "sand", "flares"]
    assert [row[2] for row in search(browser, "sand class")] == ["rail", "road"]
    assert search(browser, "ship") == []
    assert len(search(browser, " ")) == 6


def test_the_search_finds_a_job_far_beyond_the_listed_rows(browser, show):
    show(planted(100_000))
    assert search(browser, "99998") == [["99998", "M3", "11,110.7", "11,111"]]
    assert search(browser, "999")[0][0] == "999"
    assert len(search(browser, "M2")) == 200
    assert count(browser) == "Rows that match “M2”: 33,333 of 100,000. 200 are shown."


def large_shipment():
    return Shipment.of(
        [("a", "b")], [(f"lot {job}", "ab"[job % 2], job + 1) for job in range(2000)]
    )


@pytest.mark.parametrize(
    "build",
    [
        lambda: result_of(large_shipment(), [7, "1/3"], [(j, j % 2, j + 1) for j in range(2000)]),
        lambda: planted(2000, labels=[f"lot {job}" for job in range(2000)], batch=True),
        lambda: unscheduled(large_shipment(), [1], Status.UNKNOWN, Counting()),
    ],
    ids=["shipment", "batch", "no schedule"],
)
def test_rows_from_the_index_equal_the_listed_rows(browser, show, build):
    show(build())
    listed = browser.run(ROWS)
    assert search(browser, "lot")[: len(listed)] == listed


@pytest.mark.parametrize("padding", [0, 2000], ids=["listed", "indexed"])
def test_hostile_names_stay_text(browser, show, padding):
    names = [*map(str, range(padding)), *HOSTILE]
    show(planted(len(names), dict.fromkeys(HOSTILE[:3], 1), labels=names))
    for name in map(printable, HOSTILE):
        assert name in [row[0] for row in search(browser, name)]
    assert browser.run("[window.hacked, document.images.length, document.scripts.length]") == [
        None,
        0,
        1,
    ]


def test_hostile_classes_stay_text(browser, show):
    show(SAMPLES["hostile shipment"]())
    tips = 'Array.from(document.querySelectorAll("#conflicts title"), (tip) => tip.textContent)'
    assert browser.run(f"{tips}.includes({json.dumps(HOSTILE[2] + ' class')})")
    assert browser.run("[window.hacked, document.images.length]") == [None, 0]


def test_a_printed_page_cuts_no_rows_off(browser, show):
    show(planted(120))
    hidden = '(box => box.scrollHeight - box.clientHeight)(document.querySelector("#jobs .scroll"))'
    assert browser.run(hidden) > 0
    browser.call("Emulation.setEmulatedMedia", media="print")
    try:
        assert browser.run(hidden) == 0
        assert base64.b64decode(browser.call("Page.printToPDF")["data"]).startswith(b"%PDF")
    finally:
        browser.call("Emulation.setEmulatedMedia", media="")


@pytest.mark.parametrize("batch", [False, True])
def test_a_search_among_sized_jobs_gives_the_rows_of_the_page(browser, show, batch):
    show(many_sized(batch=batch))
    listed = browser.run(ROWS)[97]
    assert search(browser, "97")[0] == listed
    assert [row[:4] for row in search(browser, "pinned")] == [["1999", "M2", "2", "pinned to M2"]]
