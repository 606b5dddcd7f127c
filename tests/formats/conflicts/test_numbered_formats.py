"""METIS, binary DIMACS, lists of machines, bin packing, and how a format is chosen."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from chromasched import InputError, InputWarning, read, read_shipment
from chromasched.model.coerce import as_graph
from tests.formats.shapes import expected, job_conflicts, shape

PATH = "1~2/2~3/4"
PACKING = "4 10\n1 6 2\n2 2.5 3\n3 4\n4 4\n"


@pytest.mark.parametrize("name", ["a.graph", "a.metis", "a.txt"])
@pytest.mark.parametrize(
    "text",
    [
        "4 2\n2\n1 3\n2\n\n",
        "% remark\n4 2 0\n2\n% more\n 1 3 \n2\n",
        "4 2 1\n2 7\n1 7 3 9\n2 9\n\n",
        "4 2 011 2\n1 1 2 7\n1 1 1 7 3 9\n1 1 2 9\n1 1\n",
    ],
)
def test_metis(saved, name, text):
    assert shape(read(saved(text, name))) == expected(PATH)


@pytest.mark.parametrize("jobs", [1, 8, 9, 41])
def test_binary_dimacs(saved, jobs):
    reference = nx.gnp_random_graph(jobs, 0.4, seed=jobs)
    preamble = f"c remark\np edge {jobs} {len(reference.edges)}\n".encode()
    matrix = np.tril(nx.to_numpy_array(reference, dtype=np.uint8))
    rows = b"".join(np.packbits(matrix[row, : row + 1]).tobytes() for row in range(jobs))
    content = b"%d\n" % len(preamble) + preamble + rows
    graph = read(saved(content, "a.col.b"), format="dimacs")
    assert shape(graph) == shape(as_graph(nx.relabel_nodes(reference, lambda job: job + 1)))
    with pytest.raises(InputError, match="bytes after its preamble"):
        read(saved(content[:-1], "a.b"))


def test_dimacs_lists_of_machines(saved):
    path = saved("p edge 4 2\ne 1 2\nf 1 2\n\nf 3 1 3 \ne 2 3\n", "a.col")
    graph = read(path)
    assert (shape(graph), graph._stated.allowed) == (expected(PATH), {1: (1,), 3: (0, 2)})
    assert graph._stated.places[3].endswith("a.col, line 5")
    pinned = read_shipment(path, saved("job,machine\n3,M3\n"))
    assert pinned._stated.allowed == {1: (1,), 3: ("M3",)}


def test_bin_packing_states_sizes_and_capacity(saved):
    path = saved(PACKING, "a.txt")
    graph = read(path)
    assert shape(graph) == expected(PATH)
    assert (graph._stated.sizes, graph._stated.capacity) == ([6, Fraction(5, 2), 4, 4], 10)
    part = read_shipment(path, saved("job\n3\n2\nnew\n"), only_listed=True)
    assert job_conflicts(part) == expected("2~3/new")
    assert (part._stated.sizes, part._stated.capacity) == ([Fraction(5, 2), 4, 1], 10)


def test_bin_packing_without_conflicts(saved):
    graph = read(saved("9 10\n" + "".join(f"{n} {10 - n}\n" for n in range(1, 10)), "a.txt"))
    assert (graph.conflict_count, graph._stated.sizes) == (0, [9, 8, 7, 6, 5, 4, 3, 2, 1])


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("data", [True, False, ["weight"]])
def test_networkx_names_that_are_tuples(tmp_path, delimiter, data):
    reference = nx.Graph()
    reference.add_edges_from([((0, -1), ("a b", 1.5)), (7, ((0, 1), 2)), (7, (0, -1))], weight=2)
    nx.write_edgelist(reference, tmp_path / "a.edgelist", delimiter=delimiter, data=data)
    assert shape(read(tmp_path / "a.edgelist")) == shape(as_graph(reference))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.graph", "3 2\n2\n1 3\n1\n", "line 3: job 2 lists 3, which does not list it"),
        ("a.graph", "5 2\n2\n1 3\n2\n", "line 1: 5 jobs are declared, but 3 lines follow"),
        ("a.graph", "3 2\n2\n1 4\n2\n", "line 3: job 4 is out of range"),
        ("a.graph", "3 2\n2\n1 x\n2\n", "line 3: 'x' is not a job number"),
        ("a.graph", "2 1 1\n2 5\n1\n", "line 3: a weight is missing"),
        ("a.txt", "3 3\n2 3\n1 3\n1 2\n", "--format metis .* or --format edges"),
        ("a.col", "p edge 2 0\nf 3 1\n", "line 2: job 3 is out of range"),
        ("a.col", "p edge 2 0\nf 1 0\n", "line 2: machine 0 is out of range"),
        ("a.col", "p edge 2 0\nf 1\n", "line 2: expected 'f JOB MACHINE"),
        ("a.col", "p edge 2 0\nf 1 1\nf 1 2\n", "line 3: job 1 already has its machines"),
        ("a.bppc", PACKING.replace("4 4", "4 -1"), "line 5: size -1 must not be negative"),
        ("a.txt", PACKING.replace("6 2", "6 5"), "line 2: job 5 is out of range"),
        ("a.txt", "9" + PACKING[1:], "line 1: 9 jobs are declared, but 4 are listed"),
        ("a.crs", "0001 13\n", "goes after --jobs"),
        ("a.txt", '/* made\nby x */ # 1\nstrict digraph "a b"\n{ a -> b }', "Graphviz"),
        ("a.txt", "% one\n\n%two\n*vertices 2\n*arcs\n1 2\n", "Pajek"),
        ("a.yaml", "a: b\n", "YAML"),
        ("a.xls", "<table><tr>", "HTML"),
        ("a.json", '[["a", "b", "c", "d"]]', "--format groups"),
    ],
)
def test_a_fault_is_named(saved, name, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text, name))


WEIGHTED = "12 11 10\n11 10 1\n" + "".join(f"{n} {n + 1} 1\n" for n in range(1, 10))


@pytest.mark.parametrize(
    ("name", "text", "jobs", "warning"),
    [
        ("a.txt", WEIGHTED, 23, "the sizes of a matrix; .* --format edges"),
        ("a.csv", WEIGHTED, 12, "a conflict; pass --format mtx"),
        ("a.txt", "3 10\n1 6\n2 6\n3 4\n", 3, "jobs and their sizes; .* --format edges"),
        ("a.graph", "1 2\n2 3\n3 4\n", 4, "extension '.graph'"),
        ("a.col", "p edge 2 0\nn 1 5\nn 2 7\n", 2, "were ignored; pass --size-column weight"),
        ("a.graph", "2 1 10\n5 2\n7 1\n", 2, "were ignored; pass --size-column weight"),
        (
            "a.json",
            '[["a", "b", "c"], ["a", "d"]]',
            3,
            "third items, such as 'c', .* --format groups",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_guess_is_named(saved, name, text, jobs, warning):
    with pytest.warns(InputWarning, match=warning):
        assert len(read(saved(text, name))) == jobs


def test_an_extension_outranks_a_guess(saved):
    assert read(saved("Bg\n", "a.edgelist")).labels == ["Bg"]
    assert read(saved(WEIGHTED, "a.edges")).conflict_count == 11


def test_a_matrix_in_json(saved):
    path = saved("[[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]]", "a.json")
    assert shape(read(path)) == expected(PATH)
