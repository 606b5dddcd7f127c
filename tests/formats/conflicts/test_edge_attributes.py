"""The dicts that networkx writes after the two names of an edge."""

import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromasched import InputError, InputWarning, read
from tests.formats.shapes import expected, shape


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize(
    ("key", "yes", "no"),
    [
        ("conflict", True, False),
        ("conflict", np.True_, np.False_),
        ("compatible", "no", "yes"),
        ("weight", np.float64(1), np.float64(0)),
    ],
)
def test_a_key_that_denies_a_conflict_is_named_and_can_be_used(tmp_path, delimiter, key, yes, no):
    graph, path = nx.Graph(), tmp_path / "pairs.edgelist"
    graph.add_edge("a", "b", **{key: yes, "why": "fumes, it's said"})
    graph.add_edge("b", "c", **{"why": None, key: no})
    graph.add_edge("c", "d", **{"since": -3, key: yes})
    nx.write_edgelist(graph, path, delimiter=delimiter)
    with pytest.warns(InputWarning, match=f"'{key}'.*--marks"):
        assert shape(read(path)) == expected("a~b/b~c/c~d")
    assert shape(read(path, marks=[str(yes)])) == expected("a~b/c~d")


def test_quoted_json_attributes(saved):
    path = saved('a,b,"{""clash"": false, ""n"": 1}"\nb,c,"{""clash"": true, ""n"": 1}"\n')
    assert shape(read(path, marks=["true"])) == expected("b~c/a")


def test_malformed_attributes_matter_only_for_marks(saved):
    path = saved("a b {'conflict': True}\nb c {'conflict': \n", "pairs.edgelist")
    assert shape(read(path)) == expected("a~b/b~c")
    with pytest.raises(InputError, match="line 2: the attributes are not a Python dict"):
        read(path, marks=["True"])


VALUES = [2.5, np.float64(3), "a, b", "x; y", "p | q", "two  gaps", (1, 2), [1], "a # b", "it's"]
DICTS = st.dictionaries(st.sampled_from(["weight", "note", "source"]), st.sampled_from(VALUES))


@given(
    st.lists(DICTS, min_size=1, max_size=5),
    st.sampled_from([range(6), "abcdef", [(0, at) for at in range(6)]]),
    st.sampled_from(" ,;\t"),
)
def test_no_value_in_a_dict_changes_the_conflicts(tmp_path_factory, dicts, names, delimiter):
    edges = [(names[at], names[at + 1], values) for at, values in enumerate(dicts)]
    path = tmp_path_factory.mktemp("networkx") / "path.txt"
    nx.write_edgelist(nx.Graph(edges), path, delimiter=delimiter)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        graph = read(path)
    assert shape(graph) == expected("/".join(f"{a}~{b}" for a, b, _ in edges))
