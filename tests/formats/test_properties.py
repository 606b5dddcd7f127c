"""Laws that hold for every format."""

import subprocess
import sys
import warnings
from unittest import mock

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from chromasched import ConflictGraph, InputError, read, read_all, read_fleet
from chromasched.formats import graph_text, write_graph
from chromasched.formats.conflicts import registry
from chromasched.formats.conflicts.edge_list import reader, scan
from chromasched.formats.names import cleaned
from chromasched.formats.plans.schedules import read_schedule
from chromasched.formats.tables.document import load
from chromasched.formats.tables.table import TextTable
from tests.formats.shapes import shape

pytestmark = pytest.mark.filterwarnings("ignore::chromasched.InputWarning")

NAMES = st.one_of(
    st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]), min_size=1, max_size=6),
    st.text("01aX#%=-'\",;| \t\n&<", min_size=1, max_size=4),
    st.sampled_from(["source", "target", "Total", "NA", "job"]),
).filter(lambda name: name == cleaned(name))
PIECES = [
    *'01239aXep ,,;\t\n\n\n"#%[]{}:<>?~-.=é\0',
    "1e999",
    "9" * 30,
    "source",
    "target",
    "Total",
]
NOISE = st.lists(st.sampled_from(PIECES), max_size=40).map(lambda pieces: "".join(pieces).encode())


@st.composite
def graphs(draw):
    names = draw(st.lists(NAMES, max_size=9, unique=True))
    pairs = [(u, v) for v in range(len(names)) for u in range(v)]
    edges = draw(st.lists(st.sampled_from(pairs), unique=True)) if pairs else []
    return ConflictGraph.from_edges(edges, labels=names)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "csv.gz", "xlsx", "graphml", "gml", "json"])
@given(graph=graphs())
@example(graph=ConflictGraph.from_edges([(0, 1)], labels=["source", "target"]))
def test_named_formats_round_trip(scratch, suffix, graph):
    write_graph(graph, scratch / f"graph.{suffix}")
    assert shape(read(scratch / f"graph.{suffix}")) == shape(graph)


@pytest.mark.parametrize("format", ["dimacs", "graph6", "sparse6", "mtx"])
@given(graph=graphs())
def test_numbered_formats_round_trip(scratch, format, graph):
    write_graph(graph, scratch / "graph", format)
    copy = read(scratch / "graph")
    assert (len(copy), sorted(copy.edges.tolist())) == (len(graph), sorted(graph.edges.tolist()))


def samples():
    graph = ConflictGraph.from_edges([(0, 1), (1, 2), (0, 3)], labels="abcde")
    written = [graph_text(graph, format.name) for format in registry.FORMATS if format.writer]
    tables = [
        ",a,b,c\na,,X,\nb,X,,O\nc,,O,\n",
        "3\n0 1 0\n1 0 1\n0 1 0\n",
        "a,b,c\n,1,\n1,,1\n,1,\n",
    ]
    records = ["name;speed;capacity\na;1,5;3\n", "job,machine,units\na,b,1\n", "% bip\n1 1\n1 2\n"]
    return [text.encode() for text in written + tables + records]


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from(samples()))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        patch = draw(st.sampled_from(["", *PIECES])).encode()
        content = content[:start] + patch + content[start + draw(st.sampled_from([0, 1, 2, 99])) :]
    return content


@pytest.mark.parametrize("format", [None, *(format.name for format in registry.FORMATS)])
@given(content=st.one_of(damaged_files(), NOISE, st.binary(max_size=30)))
def test_any_bytes_give_an_answer_or_one_clear_line(scratch, format, content):
    path = scratch / "noise"
    path.write_bytes(content)
    readers = [lambda path: list(read_all(path, format=format))]
    with mock.patch(
        "chromasched.formats.conflicts.graph6.MAX_JOBS", 10**4
    ):  # a few bytes can declare millions
        for reading in readers if format else [*readers, read_fleet, read_schedule]:
            try:
                answer, message = reading(path), None
            except InputError as error:
                answer, message = None, str(error)
            assert answer is not None or (message.isprintable() and "noise" in message)


CELLS = [
    "a",
    "b",
    "B",
    "7",
    "",
    " ",
    " a ",
    "x y",
    "#1",
    "# z",
    "%",
    '"a"',
    '"a,b;"',
    '"q""q"',
    ' "a"',
]
CELLS += ['""', "é", "e\u0301", "'=1", "\xa0a", "source", "target", 'in"side', '"two\nlines"', "\t"]


def outcome(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            graph = read(path, format="edges")
        except InputError as error:
            return str(error)
    return graph.labels, graph.edges.tolist(), graph.source, [str(w.message) for w in caught]


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@given(
    header=st.sampled_from([[], ["source", "target"], ["note", "target", "source"]]),
    rows=st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=8),
)
def test_the_fast_path_gives_the_same_graph(scratch, separator, header, rows):
    path = scratch / "edges.txt"
    path.write_bytes("\n".join(map(separator.join, [header, ["a", "b"], *rows])).encode())
    row_by_row = outcome(path)
    with mock.patch.object(reader, "LARGE_BYTES", 0), mock.patch.object(scan, "FIRST_SLOTS", 4):
        assert outcome(path) == row_by_row


def test_the_fast_path_takes_quotes_comments_and_short_rows(saved):
    table = TextTable(load(saved('from,to\n"Acids, organic", b\n# remark\n\nc\nb,c,extra\n')))
    rows = scan.scan(table, 2, (0, 1))
    assert rows.names == ["Acids, organic", "b", "c"]
    assert rows.pairs.tolist() == [[0, 1], [2, -1], [1, 2]]
    assert (rows.lines.tolist(), [row.line for row in rows.examples]) == ([2, 5, 6], [2, 6])


def test_a_small_file_loads_no_heavy_library(saved):
    heavy = "{'openpyxl', 'networkx', 'scipy', 'numba', 'charset_normalizer'}"
    code = (
        f"import sys, chromasched; chromasched.read(sys.argv[1]); print({heavy} & {{*sys.modules}})"
    )
    run = subprocess.run(
        [sys.executable, "-c", code, saved("a,b\n")], capture_output=True, text=True
    )
    assert run.stdout == "set()\n"
