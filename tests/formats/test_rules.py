"""The five rules that hold for every reader."""

import re
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest

from chromasched import InputError, InputWarning, TooLargeError, read, read_fleet, read_shipment
from chromasched.formats.conflicts import registry
from chromasched.formats.plans.schedules import read_schedule
from chromasched.formats.tables.document import MAX_FILE_BYTES

pytestmark = pytest.mark.filterwarnings("always::chromasched.InputWarning")

SAMPLES = Path(__file__).parent / "samples"
NOTE = "zebra crossing"


def graph_as(format):
    return lambda path: read(path, format=format).labels


TABLES = [
    ("from,to/a,b/b,c/c,d", graph_as(None)),
    ("a,b/b,c/c,d", graph_as(None)),
    ("a,b/b,c/c,d", graph_as("edges")),
    (",a,b,c/a,,X,/b,X,,X/c,,X,", graph_as(None)),
    ("0,1,0/1,0,1/0,1,0", graph_as("chart")),
    ("student,exam/s1,ALG/s1,BIO/s2,CHE", graph_as("memberships")),
    ("student,ALG,BIO/s1,x,x/s2,,x", graph_as("memberships")),
    ("exam 1,exam 2/ALG,BIO/BIO,CHE", graph_as("groups")),
    ("ALG,BIO,CHE/BIO,DRA", graph_as("groups")),
    ("guest,avoid 1,avoid 2/Al,Bo,Cy/Bo,Di,", graph_as("adjacency-list")),
    ("job,duration/a,1/b,2", lambda path: read_shipment(None, path).labels),
    ("name,speed/a,1/b,2", lambda path: read_fleet(path).names),
    ("job,machine/a,x/b,y", lambda path: [cell for row in read_schedule(path) for cell in row]),
]


@pytest.mark.parametrize("is_sheet", [False, True])
@pytest.mark.parametrize(("text", "reader"), TABLES)
def test_a_cell_is_used_or_named_wherever_it_stands(saved, workbook, text, reader, is_sheet):
    table = [line.split(",") for line in text.split("/")]
    height, width = len(table), max(map(len, table))
    beside = [(row, column) for row in (2, 3, height + 1) for column in (width, width + 1)]
    around = [(row, column) for row in (0, height + 3) for column in (0, 1, width + 1)]
    for row, column in beside + around:
        rows = [[*cells, *[""] * (width + 2 - len(cells))] for cells in [[], [], *table, [], []]]
        rows[row][column] = NOTE
        if is_sheet:
            path = workbook(S=[[cell or None for cell in cells] for cells in rows])
        else:
            path = saved("\n".join(map(",".join, rows)))
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                names = list(reader(path))
            except InputError:
                continue
        assert NOTE in names or any(NOTE in str(each.message) for each in caught), (row, column)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '{"nodes": [{"id": 1, "zebra": 2}], "edges": []}'),
        ("a.json", '[{"source": 1, "target": 2, "zebra": 2}]'),
        ("a.gml", "graph [ node [ id 1 zebra [ x 2 ] ] ]"),
        ("a.graphml", '<graphml><graph><node id="1"><data key="zebra"/></node></graph></graphml>'),
        ("a.col", "p edge 2 1\ne 1 2 zebra\n"),
        ("a.col", "p edge 2 1\nv 1 zebra\ne 1 2\n"),
    ],
)
def test_a_graph_s_attributes_are_named(saved, name, text):
    with pytest.warns(InputWarning, match="zebra"):
        read(saved(text, name))


def test_other_sheets_are_named_unless_they_are_for_another_reader(workbook):
    sheets = {"Apart": [["from", "to"], [1, 2]], "Vans": [["name", "speed"]], "Notes": [["ask"]]}
    with pytest.warns(InputWarning, match="was read, and 'Notes' left out"):
        read(workbook(**sheets))


ADVICE = re.compile(r"(?:pass|, or) (--(?:'[^']*'|[^'])+?) if ")
STARTS = ["{}", "--jobs {}", *(f"{{}} --format {f}" for f in ("groups", "memberships", "chart"))]


def test_advice_leaves_no_doubt(command):
    """A later option replaces an earlier one of its name, as a user would have it."""
    followed = 0
    for start in STARTS:
        for path in sorted(SAMPLES.iterdir()):
            line = start.format(path.name)
            for advice in ADVICE.findall(command(f"info {line}")[1]):
                kept = line.partition(" --format")[0] if "--format" in advice else line
                overview, messages = command(f"info {kept} {advice}")
                assert overview is not None, (line, advice)
                assert not ADVICE.search(messages), (line, advice)
                followed += 1
    assert followed > 40


def test_an_option_that_would_fail_is_not_advised(saved):
    with pytest.raises(InputError) as caught:
        read(saved('{"a": [null]}', "a.json"))
    assert "--format" not in str(caught.value)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ((SAMPLES / "itc.exam").read_bytes(), "ITC 2007"),
        ((SAMPLES / "colour.dzn").read_bytes(), "MiniZinc"),
        (b"<?xml version='1.0'?>\n<timetable>\n<a b='1'/>\n</timetable>", r"XML \(<timetable>\)"),
        (b"<rows><row>a,b</row></rows>", r"XML \(<rows>\)"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (
            {"xl/workbook.xml": '<workbook xmlns="http://purl.oclc.org/ooxml"/>'},
            "Strict Open XML",
        ),
        ({"content.xml": "?", "META-INF/manifest.xml": "<m:encryption-data/>"}, "encrypted"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_known_format_is_refused_by_name_under_any_option(saved, content, name):
    path = saved(content if isinstance(content, bytes) else b"", "file.txt")
    if isinstance(content, dict):
        with zipfile.ZipFile(path, "w") as archive:
            for part, text in content.items():
                archive.writestr(part, text)
    readers = [graph_as(each.name) for each in registry.FORMATS]
    for reader in (*readers, read, read_fleet, lambda path: read_shipment(None, path)):
        with pytest.raises(InputError, match=name):
            reader(path)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_cells_are_read_as_stored_whatever_libreoffice_displays(saved, kind):
    times, numbers = (read_shipment(None, SAMPLES / f"{n}.{kind}") for n in ("times", "numbers"))
    typed = "25:30:00 25:30:00 24:00:00 1680:01:00 1:02:00 13:30:00 1:30:00 0:01:30.5 0:00:00"
    rows = "".join(f"j{job},{time}\n" for job, time in enumerate(typed.split()))
    in_text = read_shipment(None, saved("job,duration\n" + rows))
    seconds = [91_800, 91_800, 86_400, 6_048_060, 3720, 48_600, 5400, Fraction(181, 2), 0]
    assert times._stated.sizes == in_text._stated.sizes == seconds
    assert times._stated.size_unit == in_text._stated.size_unit == "seconds"
    assert numbers._stated.sizes == [
        *map(Fraction, ["2.5", "0.125", "1234.5", "1.234", "0.75", "8"])
    ]


@pytest.mark.parametrize(
    "repeat",
    ["--machines 2 --machines=3", "--batch --batch", "--header --no-header", "--marks X --marks O"],
)
@pytest.mark.parametrize("name", ["solve", "verify", "info", "export", "crosscheck"])
def test_an_option_given_twice_is_refused(command, name, repeat):
    _, messages = command(f"{name} apart.csv {repeat}")
    assert re.match(f"error: {repeat.split()[0]}.* is given twice", messages)


def test_a_file_s_size_is_checked_before_it_is_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.write(b"a,b\n" * 2000)
        sparse.truncate(MAX_FILE_BYTES + 1)
    for reader in (read, read_fleet):
        with pytest.raises(TooLargeError, match="larger than the limit of 16 GiB"):
            reader(tmp_path / "huge.csv")
