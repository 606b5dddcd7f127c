"""First schedules where conflicts keep the fast machines short of work."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from chromasched.graphs.independent_sets import least_degree_set
from chromasched.search.unit.colouring.greedy import GreedyColouring
from chromasched.search.unit.colouring.large_sets import LargeSetsFirst
from tests.graphs.shapes import any_graphs, as_networkx, from_networkx
from tests.search.parts import solve_by

GEOMETRIC = from_networkx(nx.random_geometric_graph(4000, 0.028, seed=0))
SKEWED = [40, 30, *[1] * 48]


@pytest.mark.parametrize("part", [GreedyColouring, LargeSetsFirst])
def test_the_slow_machines_share_what_the_fast_ones_cannot_take(part):
    slow = solve_by([part], 1, GEOMETRIC, SKEWED).loads[2:]
    assert max(slow) - min(slow) <= 2


def test_large_sets_give_the_fast_machines_more_than_a_greedy_pass():
    greedy, sets = (solve_by([p], 1, GEOMETRIC, SKEWED) for p in (GreedyColouring, LargeSetsFirst))
    assert sum(sets.loads[:2]) > 1.03 * sum(greedy.loads[:2])


def test_jobs_that_the_sets_leave_without_a_machine_are_placed():
    graph = nx.gnm_random_graph(2000, 8000, seed=0)
    assert solve_by([LargeSetsFirst], 1, graph, [9, 5, 3, 2, 1]).value is not None


def test_the_sets_keep_to_the_capacities():
    result = solve_by([LargeSetsFirst], 1, GEOMETRIC, SKEWED, capacities=[500, None, *[70] * 48])
    assert result.loads[0] == 500


@given(any_graphs())
def test_a_least_degree_set_is_independent_and_maximal(graph):
    among = np.arange(len(graph)) % 4 > 0
    picked = least_degree_set(graph, among, len(graph)).tolist()
    reference = as_networkx(graph).subgraph(np.flatnonzero(among).tolist())
    assert set(picked) <= set(reference)
    assert not reference.subgraph(picked).edges
    assert set(picked).union(*(reference[job] for job in picked)) == set(reference)
