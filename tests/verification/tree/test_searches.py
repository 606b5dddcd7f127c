"""Each search finds a set exactly when the limit is one below the heaviest."""

import itertools

import networkx as nx
import numpy as np
import pytest

from chromasched.verification.deadline import Deadline
from chromasched.verification.tree import searches
from chromasched.verification.tree.by_load import NO_LIMIT, load_search
from chromasched.verification.tree.frontier import diagram_of, narrow_order
from chromasched.verification.tree.heaviest import weight_search
from chromasched.verification.tree.profit import Profit
from chromasched.verification.tree.tuning import Tuning

# The dense graphs need two and three words for a set.
SHAPES = [(1, 0), (9, 0), (12, 0.2), (16, 0.4), (24, 0.6), (64, 0.85), (70, 0.85), (130, 0.93)]


class Case:
    """A weighted graph, with the heaviest set of each load found by listing all sets."""

    def __init__(self, shape, seed, largest):
        random = np.random.default_rng(seed)
        graph = nx.gnp_random_graph(*shape, seed)
        self.conflicts = nx.to_numpy_array(graph, dtype=bool)
        self.items = np.arange(len(graph))
        self.weights = random.integers(1, 2**45 if seed % 2 else 6, len(graph))
        self.sizes = random.integers(1, largest + 1, len(graph))
        self.best = {0: 0}
        for chosen in nx.enumerate_all_cliques(nx.complement(graph)):
            load, weight = int(self.sizes[chosen].sum()), int(self.weights[chosen].sum())
            self.best[load] = max(self.best.get(load, 0), weight)
        self.table = np.array([self.best.get(load, -1) for load in range(max(self.best) + 2)])


def cases(largest):
    def decorate(test):
        shapes = list(itertools.product(SHAPES, range(2)))
        return pytest.mark.parametrize(
            "case", [(*each, largest) for each in shapes], indirect=True, ids=str
        )(test)

    return decorate


@pytest.fixture
def case(request):
    return Case(*request.param)


def answer(search):
    """Few steps at a time, so that the search must also stop and go on correctly."""
    return next(found for found in map(search, itertools.repeat(50)) if found is not None)


@cases(largest=1)
def test_the_heaviest_set(case):
    most = max(case.best.values())
    for limit in (most, most - 1):
        search = weight_search(case.conflicts, case.items, case.weights, limit)
        assert answer(search) == (limit < most)


@pytest.mark.parametrize("largest", [1, 3])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_the_heaviest_set_of_each_load(shape, largest):
    case = Case(shape, shape[0], largest)

    def broken(limits):
        return answer(load_search(case.conflicts, case.items, case.weights, case.sizes, limits))

    assert not broken(case.table)
    for load in filter(None, case.best):
        lowered = case.table.copy()
        lowered[load] -= 1
        assert broken(lowered)
        lowered[:load] = NO_LIMIT
        assert broken(lowered[: load + 1])
        assert not broken(case.table[: load + 1])


@cases(largest=3)
def test_a_diagram_gives_the_whole_table(case):
    order = narrow_order(case.conflicts, case.items)
    diagram = diagram_of(case.conflicts, order, 10**6, Deadline(600))
    assert diagram.heaviest(case.weights) == max(case.best.values())
    for top in (2, 1000):
        table = diagram.heaviest_by_load(case.weights, case.sizes, top)
        found = {load: weight for load, weight in enumerate(table.tolist()) if weight >= 0}
        assert found == {load: weight for load, weight in case.best.items() if load <= top}
    assert diagram_of(case.conflicts, order, len(diagram.moves) - 1, Deadline(600)) is None


def test_a_diagram_is_not_reused_for_another_graph(monkeypatch):
    monkeypatch.setattr(searches, "TUNING", Tuning(first_steps=1, least_states=1))
    monkeypatch.setattr(searches, "weight_search", lambda *_: lambda steps: None)
    ring = nx.to_numpy_array(nx.cycle_graph(101), dtype=bool)
    path = nx.to_numpy_array(nx.path_graph(101), dtype=bool)
    shared, items, weights = searches.Searches(Deadline(600)), np.arange(101), np.ones(101, int)
    ring, path = (Profit(graph, weights, [weights], [101]) for graph in (ring, path))
    assert not shared.beats(ring, items, 50)
    assert shared.beats(path, items, 50)
    assert not shared.beats(path, items[1:], 50)
    assert shared.beats(path, items, 50)


@pytest.mark.parametrize("head_start", [0, 10**9])
@pytest.mark.parametrize("shape", SHAPES[2:6], ids=str)
def test_a_set_that_does_not_fit_breaks_no_limit(shape, head_start, monkeypatch):
    monkeypatch.setattr(searches, "TUNING", Tuning(head_start=head_start, least_states=20))
    case, shared = Case(shape, 1, 3), searches.Searches(Deadline(600))
    arguments = case.conflicts, case.items, case.weights, case.sizes
    for room in (3, 5, 40):
        most = max(weight for load, weight in case.best.items() if load <= room)
        for limit in (most, most - 1):
            profit = Profit(case.conflicts, case.weights, [case.sizes], [room])
            assert shared.beats(profit, case.items, limit) == (limit < most)
            assert shared.breaks_table(*arguments, np.full(room + 1, limit)) == (limit < most)
