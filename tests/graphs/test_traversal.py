import networkx as nx
import numpy as np
from hypothesis import given

from chromasched.graphs.cycles import odd_cycle
from chromasched.graphs.degeneracy import smallest_last
from chromasched.graphs.subgraph import ball, induced
from chromasched.graphs.traversal import traverse
from tests.graphs.shapes import any_graphs, as_networkx, from_networkx, is_proper


@given(any_graphs())
def test_components_and_sides_agree_with_networkx(graph):
    traversal, reference = traverse(graph), as_networkx(graph)
    parts = np.split(traversal.order, traversal.starts[1:-1])
    assert sorted(map(sorted, parts)) == sorted(map(sorted, nx.connected_components(reference)))
    assert traversal.bipartite == nx.is_bipartite(reference) == is_proper(graph, traversal.side)


@given(any_graphs())
def test_odd_cycle_is_a_shortest_one(graph):
    cycle, reference = odd_cycle(graph).tolist(), as_networkx(graph)
    # The shortest odd cycle through a vertex is its distance to itself in the double cover.
    cover = nx.tensor_product(reference, nx.path_graph(2))
    odd_walks = [nx.shortest_path_length(cover, (v, 0)).get((v, 1)) for v in reference]
    assert len(set(cycle)) == len(cycle) == min(filter(None, odd_walks), default=0)
    assert all(reference.has_edge(cycle[i - 1], cycle[i]) for i in range(len(cycle)))


def test_a_long_odd_ring_is_found_whole():
    assert len(odd_cycle(from_networkx(nx.cycle_graph(30_001)))) == 30_001


@given(any_graphs())
def test_core_numbers_agree_with_networkx(graph):
    order, core = smallest_last(graph)
    assert dict(enumerate(core.tolist())) == nx.core_number(as_networkx(graph))
    assert (np.diff(core[order]) <= 0).all()


def test_ball_and_induced_subgraph():
    path = from_networkx(nx.path_graph(10))
    near = ball(path, 4, 5)
    assert near.tolist() == [4, 3, 5, 2, 6]
    assert sorted(induced(path, near).edges.tolist()) == [[0, 1], [0, 2], [1, 3], [2, 4]]
