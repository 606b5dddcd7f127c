"""Each faster way for jobs with rules, on a case where the general search alone falls short."""

from fractions import Fraction

import networkx as nx
import numpy as np

import chromasched as cs
from chromasched.graphs.clique_cover import clique_cover
from chromasched.search.general.bounds.cliques import LargeClique
from chromasched.search.general.local_search.algorithm import LocalSearch
from chromasched.search.general.local_search.greedy import Greedy
from chromasched.search.sized.apart import JobsApart
from chromasched.search.sized.batches import BatchLengths
from chromasched.search.sized.large_jobs import LargeJobs
from chromasched.search.sized.tight_cliques import TightCliques
from chromasched.search.sized.without_rules import WithoutRules
from tests.search.parts import TOTAL, WITHOUT_PROVERS, solve_by

GENERAL = (Greedy, LocalSearch)


def rooks(order):
    return nx.cartesian_product(nx.complete_graph(order), nx.complete_graph(order))


def test_the_lines_of_a_square_cover_its_conflicts():
    edges = list(nx.convert_node_labels_to_integers(rooks(5), ordering="sorted").edges)
    graph = cs.ConflictGraph.from_edges(edges, 25)
    cover, cells = clique_cover(graph, 50), np.arange(25).reshape(5, 5)
    found = {frozenset(cover.members[cover.cliques == each]) for each in set(cover.cliques)}
    assert found == set(map(frozenset, [*cells, *cells.T]))
    assert clique_cover(graph, 49) is None


def test_tight_cliques_complete_a_large_latin_square():
    order, random = 36, np.random.default_rng(0)
    graph = rooks(order)
    pins = {cell: sum(cell) % order for cell in graph if random.random() < 0.58}
    problem = graph, [1] * order
    assert solve_by(GENERAL, 10**7, *problem, allowed=pins).value is None
    assert solve_by([TightCliques], 10**7, *problem, allowed=pins).value == order


def test_batch_lengths_beat_the_local_search_on_large_batches():
    sizes = np.random.default_rng(0).integers(1, 200, 5000)
    problem = nx.empty_graph(5000), [9, 7, 5, 5, 3, 2], TOTAL, True
    built = solve_by([BatchLengths], 1, *problem, sizes=sizes).value
    assert built * Fraction(101, 100) < solve_by(GENERAL, 10**6, *problem, sizes=sizes).value


def test_large_jobs_count_the_gaps_that_a_resource_wastes():
    rules = {"demands": {"kg": [7] * 900 + [4] * 600}, "limits": {"kg": 10}}
    problem = nx.empty_graph(1500), None, "fewest-machines"
    assert solve_by([Greedy], 1, *problem, **rules).lower_bound == 870
    assert solve_by([Greedy, LargeJobs], 1, *problem, **rules).lower_bound == 1140


def test_large_jobs_in_a_clique_need_a_slow_machine():
    graph = nx.disjoint_union(nx.complete_graph(2), nx.complete_graph(3))
    problem, sizes = (graph, [10, 2, 1]), [20, 20, 1, 1, 0]
    assert solve_by([Greedy, LargeClique], 1, *problem, sizes=sizes).lower_bound < 10
    assert solve_by([Greedy, LargeClique, JobsApart], 1, *problem, sizes=sizes).lower_bound == 10


def test_a_large_graph_with_a_few_pins_borrows_the_bound_of_unit_jobs():
    problem = cs.random_bounded_bipartite(3000, 4).graph(), [20, 3, 1]
    others = [kind for kind in WITHOUT_PROVERS if kind is not WithoutRules]
    alone = solve_by(others, 10**6, *problem, allowed={0: 2, 5: 0})
    borrowed = solve_by(WITHOUT_PROVERS, 10**7, *problem, allowed={0: 2, 5: 0})
    assert borrowed.gap <= Fraction(1, 100) < Fraction(1, 10) < alone.gap
