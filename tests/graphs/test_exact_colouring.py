import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

import chromasched as cs
from chromasched.graphs.exact_colouring import is_colourable
from tests.graphs.shapes import any_graphs, from_networkx


@given(any_graphs(11), st.integers(1, 4))
def test_agrees_with_the_enumeration(graph, colours):
    exists = cs.solve(graph, [1] * colours, method="enumerate").status == "optimal"
    assert is_colourable(graph, colours, 10**8, lambda: True) is exists


def test_a_mycielski_graph_needs_its_five_colours_and_the_steps_to_show_it():
    graph = from_networkx(nx.mycielski_graph(5))
    asked = ((4, 10**8), (5, 10**8), (4, 1))
    assert [is_colourable(graph, *each, lambda: True) for each in asked] == [False, True, None]
