"""The search for a profitable set finds one exactly when the limit is one below the best."""

import itertools

import networkx as nx
import numpy as np
import pytest

from chromasched.verification.tree import profit
from chromasched.verification.tree.profit import Profit, profit_search
from chromasched.verification.tree.tuning import Tuning

# The dense graphs need two and three words for a set.
SHAPES = [(1, 0), (9, 0), (11, 0.15), (14, 0.4), (22, 0.6), (66, 0.88), (130, 0.95)]
PENALTIES = {
    "none": lambda sizes, random: None,
    "completion": lambda sizes, random: np.minimum.outer(sizes, sizes),
    "balance": lambda sizes, random: np.outer(sizes, sizes) // 8,
    "clashes": lambda sizes, random: random.integers(-40, 25, (len(sizes),) * 2).clip(0),
}


def drawn(shape, kind, seed):
    """Few distinct numbers, so that many items could replace each other."""
    random, graph = np.random.default_rng(seed), nx.gnp_random_graph(*shape, seed)
    count, scale = len(graph), [1, 2**38][seed % 2]
    demands = list(random.integers(0, 4, (random.integers(1, 4), count)) * 7 + seed % 2)
    rooms = [int(random.integers(22, 70)) for _ in demands]
    penalties = PENALTIES[kind](demands[0], random)
    if penalties is not None:
        penalties = (np.triu(penalties, 1) + np.triu(penalties, 1).T) * scale
    peaks = demands[0] if seed % 3 else None
    drag = random.integers(0, 3, count) * scale if seed % 3 == 2 else None
    gains = random.integers(1, 5, count) * 12 * scale
    conflicts = nx.to_numpy_array(graph, dtype=bool)
    return Profit(conflicts, gains, demands, rooms, penalties, peaks, drag), graph


def best_by_listing(case, graph):
    best = 0
    for chosen in nx.enumerate_all_cliques(nx.complement(graph)):
        if all(
            row[chosen].sum() <= room for row, room in zip(case.demands, case.rooms, strict=True)
        ):
            earned = case.gains[chosen].sum()
            if case.penalties is not None:
                earned -= case.penalties[np.ix_(chosen, chosen)].sum() // 2
            if case.drag is not None:
                earned -= case.drag[chosen] @ (case.peaks[chosen].max() - case.peaks[chosen])
            best = max(best, int(earned))
    return best


@pytest.mark.parametrize("hasty_steps", [0, 10**9])
@pytest.mark.parametrize("kind", PENALTIES)
def test_the_most_profitable_set(kind, hasty_steps, monkeypatch):
    monkeypatch.setattr(profit, "TUNING", Tuning(hasty_steps=hasty_steps, least_table_cells=150))
    for shape, seed in itertools.product(SHAPES, range(6)):
        case, graph = drawn(shape, kind, seed + shape[0])
        best = best_by_listing(case, graph)
        for limit in (best, best - 1):
            # Few steps at a time, so that the search must also stop and go on correctly.
            outcomes = map(profit_search(case, np.arange(len(graph)), limit), itertools.repeat(50))
            assert next(each for each in outcomes if each is not None) == (limit < best), shape
