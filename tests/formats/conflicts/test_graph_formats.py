"""DIMACS, graph6, Matrix Market, GraphML, GML and JSON."""

import io
import json
import sys
from itertools import islice

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from chromasched import ConflictGraph, InputError, InputWarning, TooLargeError, read, read_all
from chromasched.formats import graph_text
from chromasched.model.coerce import as_graph
from tests.formats.shapes import expected, shape

PATH = "a~b/b~c"
NUMBERS = "1~2/2~3"
BANNER = "%%MatrixMarket matrix coordinate "
NODES = '<node id="a"/><node id="b"/><node id="c"/>'
EDGES = '<edge source="a" target="b"/><edge source="c" target="b"/>'


def graphml(body, before=""):
    return f'<graphml>{before}<graph edgedefault="directed">{body}</graph></graphml>'


@pytest.mark.parametrize("name", ["no-extension", "misnamed.csv"])
@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("c remark\n\np edge 4 2\ne 1 2\n\nc more\ne 2 3", NUMBERS + "/4"),
        ("p col 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", NUMBERS),
        ("p edge 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", NUMBERS),
        ("p band 3 2\n e\t1\t2\t7\ne  2  3  1\nn 1 1\n", NUMBERS),
        ("p tw 3 2\n1 2\n2 3\n", NUMBERS),
        ("p edge 0 0\n", ""),
        (">>graph6<<Bg\n", "0~1/1~2"),
        (">>sparse6<<:Bd\r\n", "0~1/1~2"),
        (BANNER + "pattern symmetric\n% remark\n3 3 2\n2 1\n3 2\n", NUMBERS),
        (BANNER + "real general\n3 3 5\n1 2 .5\n2 1 -1\n2 3 1e3\n3 2 1\n1 3 0\n", NUMBERS),
        (BANNER + "complex hermitian\n3 3 2\n2 1 0 1\n3 2 1 0\n", NUMBERS),
        (BANNER + "integer general\n1 2 1\n1 2 7\n", "r1~c2/c1"),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n1\n0\n", NUMBERS),
        ("%%MatrixMarket matrix array real general\n2 1\n0\n1\n", "r1/r2~c1"),
        ("3 3 4\n1 2 1\n2 1 1\n2 3 1\n3 2 1\n", NUMBERS),
        (graphml(EDGES + NODES), PATH),
        (graphml(f'<node id="g"><graph>{NODES}</graph></node>{EDGES}'), PATH + "/g"),
        (
            graphml(
                '<node id="n0"><data key="k">a</data></node><node id="n1"><data key="k">b</data>'
                '</node><edge source="n0" target="n1"/>',
                '<key id="k" for="node" attr.name="name"/>',
            ),
            "a~b",
        ),
        (
            'Creator "x"\ngraph [ directed 1 node [ id 1 label "é &amp; ]" graphics [ id 9 ] ]\n'
            '# remark\nnode [ id 2 label "b" ]'
            " edge [ source 1 target 2 ] edge [ source 2 target 1 ]]",
            "é & ]~b",
        ),
        ('graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] ]', "1/2"),
        (
            '{"nodes": [{"id": "007"}, {"id": 7}], "links": [{"source": 7, "target": "007"}]}',
            "007~7",
        ),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}', "a~b"),
        ('{"nodes": ["a", "b", "c"], "edges": [{"from": "a", "to": "b"}]}', "a~b/c"),
        ('{"elements": {"nodes": [], "edges": [{"data": {"source": 1, "target": 2}}]}}', "1~2"),
        ('[["a", "b"], ["b", "c"]]', PATH),
    ],
)
def test_formats_are_found_by_content(saved, name, text, graph):
    assert shape(read(saved(text, name))) == expected(graph)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.col", "p edge 3 2\ne 1 2\ne 2 4\n", "line 3: job 4 is out of range"),
        ("a.col", "p edge 3 1\ne 0 2\n", "line 2: job 0 is out of range"),
        ("a.col", "p edge 3 2\ne 1 2\ne 2 x\n", "line 3: 'x' is not a job number"),
        ("a.col", "p edge 3 2\ne 1 2\ne 2\n", "line 3: expected an edge"),
        ("a.col", "p edge 3 2\ne 1 2\nq 2 3\n", "line 3: expected an edge"),
        ("a.col", "p edge 3 2\ne 1 2\n2 3\n", "line 3: expected an edge"),
        ("a.col", "c remark\ne 1 2\n", "line 2: expected 'p edge"),
        ("a.txt", "p cnf 3 1\n1 -2 0\n", "a formula"),
        ("a.g6", "Bg\nD?\n", "line 2: graph6 for 5 jobs needs 2 characters"),
        ("a.g6", "Bg\nB!\n", "line 2: 'B!' is not graph6"),
        ("a.g6", "~~~~~~\n", "line 1: the line ends within"),
        ("a.g6", "Bg\nBg\n", "several graphs"),
        ("a.mtx", BANNER + "real general\n2 2 1\n1 2 1\n", "ambiguous; pass --matrix adjacency"),
        ("a.mtx", BANNER + "real general\n2 3 2\n1 2 1\n", "line 2: 2 entries .* cut short"),
        ("a.mtx", BANNER + "real general\n2 3 1\n3 1 1\n", "line 3: row 3 is out of range"),
        ("a.mtx", BANNER + "real general\n2 3 1\n1 1 one\n", "line 3: 'one' is not a number"),
        ("a.graphml", "<graphml>\n<graph>\n</graphml>", "line 3: the XML is malformed"),
        ("a.graphml", "\n\n<?xml version='1.0'?>\n<graphml>\n</graph>", "line 5: the XML is mal"),
        ("a.graphml", graphml("\n<edge source='a'/>"), "line 2: an edge lacks"),
        ("a.graphml", graphml("<hyperedge/>"), "hyperedges"),
        ("a.graphml", graphml("<node id='a'/>" * 2), "two nodes"),
        ("a.graphml", graphml("<a>" * 10**5), "nested"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "entity"),
        ("a.xml", "<?xml version='1.0'?><gexf/>", "GEXF files are not read"),
        ("a.gml", "graph [\nnode [ id 1 ]\n", "line 2: the file ends inside 'graph'"),
        ("a.gml", "graph [\nnode [ label 1 ] ]", "line 2: this node has no id"),
        ("a.gml", "graph [ " + "a [ " * 10**5, "nested"),
        ("a.json", '{"nodes": [],\n"links": [}', "line 2: the JSON is malformed"),
        ("a.json", "[" * 10**6, "nested too deeply"),
        ("a.json", "[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", "a matrix in JSON"),
        ("a.json", '{"nodes": []}', "'edges' or 'links'"),
        ("a.json", '{"links": [{"source": 1}]}', "edge 1 needs"),
        ("a.json", '{"format": "chromasched-result/1"}', "this is a result"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_line(saved, name, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text, name))


@pytest.mark.parametrize(
    "text",
    [
        "p edge 1000000000000 0\n",
        f"p edge {'9' * 5000} 0\n",
        "p edge 5 1000000000000\n",
        ":~~~~~~~~\n",
        BANNER + "pattern symmetric\n1000000000000 1000000000000 0\n",
        BANNER + "pattern general\n40000000 30000000 0\n",
        "%%MatrixMarket matrix array real general\n1000000 1000000\n",
    ],
    ids=lambda text: text[:30],
)
def test_declared_sizes_above_the_limits_are_refused(saved, text):
    with pytest.raises(TooLargeError, match=r"line \d: .*more than the limit"):
        read(saved(text, "tiny"))


def test_a_dimacs_file_with_too_few_edges_is_named(saved):
    with pytest.warns(InputWarning, match="line 1: 3 edges are declared, but 2 .* cut short"):
        assert shape(read(saved("p edge 3 3\ne 1 2\ne 2 3\n"))) == expected(NUMBERS)


def test_an_edge_to_an_unlisted_node_is_kept_and_named(saved):
    with pytest.warns(InputWarning, match="not listed, read as jobs: 'b', 'c'"):
        assert shape(read(saved(graphml('<node id="a"/>' + EDGES)))) == expected(PATH)


@pytest.mark.parametrize(
    ("matrix", "graph"), [("adjacency", "1~2"), ("rows-columns", "r1~c2/r2/c1")]
)
def test_the_matrix_option_settles_a_square(saved, matrix, graph):
    path = saved(BANNER + "pattern general\n2 2 1\n1 2\n")
    assert shape(read(path, matrix=matrix)) == expected(graph)


@pytest.mark.parametrize("jobs", [1, 2, 3, 4, 8, 16, 17, 62, 63, 64, 130])
@pytest.mark.parametrize("density", [0.05, 0.5])
def test_graph6_and_sparse6_agree_with_networkx(saved, jobs, density):
    reference = nx.gnp_random_graph(jobs, density, seed=jobs)
    graph = ConflictGraph.from_edges(list(reference.edges), jobs)
    for format, encode, decode in (
        ("graph6", nx.to_graph6_bytes, nx.from_graph6_bytes),
        ("sparse6", nx.to_sparse6_bytes, nx.from_sparse6_bytes),
    ):
        assert shape(read(saved(encode(reference, header=False), "graph"))) == shape(graph)
        assert shape(as_graph(decode(graph_text(graph, format).strip().encode()))) == shape(graph)


def test_files_pass_to_and_from_networkx_and_scipy(tmp_path):
    reference = nx.relabel_nodes(nx.petersen_graph(), lambda job: f'<żółć & "{job}">')
    graph, path = as_graph(reference), tmp_path / "graph"
    for format, write, parse in (
        ("graphml", nx.write_graphml, nx.parse_graphml),
        ("gml", nx.write_gml, nx.parse_gml),
        (
            "json",
            lambda g, path: path.write_text(json.dumps(nx.node_link_data(g, edges="links"))),
            lambda text: nx.node_link_graph(json.loads(text), edges="edges"),
        ),
    ):
        write(reference, path)
        assert shape(read(path)) == shape(graph)
        assert shape(as_graph(parse(graph_text(graph, format)))) == shape(graph)
    matrix = scipy.io.mmread(io.StringIO(graph_text(graph, "mtx")), spmatrix=False)
    assert np.array_equal(matrix.toarray(), nx.to_numpy_array(reference))


def test_a_graph6_stream_is_read_as_it_arrives(monkeypatch):
    stream = io.BytesIO(b"Bg\n" * 10**6)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream))
    graphs = list(islice(read_all("-"), 2000))
    assert {(len(graph), graph.conflict_count) for graph in graphs} == {(3, 2)}
    assert stream.tell() < 10**4


def test_a_bad_line_deep_in_a_stream_has_its_number(saved):
    graphs = read_all(saved("Bg\n" * 2000 + "\nB\n", "many.g6"))
    assert len(list(islice(graphs, 2000))) == 2000
    with pytest.raises(InputError, match="line 2002"):
        next(graphs)


def test_ids_that_could_be_positions_are_named(saved):
    text = '{"nodes": [{"id": 2}, {"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1}]}'
    with pytest.warns(InputWarning, match="read as names.*--format d3"):
        assert shape(read(saved(text, "graph.json"))) == expected("0~1/2")
    assert shape(read(saved(text, "graph.json"), format="d3")) == expected("2~0/1")


@pytest.mark.parametrize("suffix", ["json", "graphml", "gml"])
def test_attributes_that_look_like_rules_are_named(saved, suffix):
    graph = nx.path_graph("ab")
    nx.set_node_attributes(graph, 3, "duration")
    text = {
        "json": json.dumps(nx.node_link_data(graph, edges="edges")),
        "graphml": "\n".join(nx.generate_graphml(graph)),
        "gml": "\n".join(nx.generate_gml(graph)),
    }[suffix]
    with pytest.warns(InputWarning, match=r"attributes were ignored \('duration'\).*--jobs"):
        assert shape(read(saved(text, f"graph.{suffix}"))) == expected("a~b")
