import itertools

import networkx as nx
import pytest

from chromasched.search.general.bounds.cliques import LargeClique
from chromasched.search.unit.bounds.partitions import CliquePartitions
from tests.search.parts import TOTAL, harmonic, solve_by


def planted_cliques(count, size):
    graph = nx.gnp_random_graph(count * size, 0.2, seed=1)
    for first in range(count):
        graph.add_edges_from(itertools.combinations(range(first, count * size, count), 2))
    return graph


@pytest.mark.parametrize(
    ("problem", "planted"),
    [((harmonic(20), TOTAL, True), 20 * 21), (([100, 100, *[1] * 10],), 20 * 4 // 10)],
)
def test_annealing_finds_the_partition_that_greedy_passes_miss(problem, planted):
    graph, parts = planted_cliques(20, 6), (LargeClique, CliquePartitions)
    assert solve_by(parts, 4000, graph, *problem).lower_bound < planted
    assert solve_by(parts, 5_000_000, graph, *problem).lower_bound >= planted
