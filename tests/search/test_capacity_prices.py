"""The bound on a total completion time by prices on the capacities."""

import random
from dataclasses import replace

import networkx as nx
import pytest

import chromasched as cs
from chromasched.search.sized import capacity_prices
from chromasched.search.sized.capacity_prices import CapacityPrices
from tests.search.parts import TOTAL, solve_by


def tight(jobs, machines, seed):
    chance = random.Random(seed)
    sizes = [chance.randint(0, 100) / 4 for _ in range(jobs)]
    rooms = [chance.uniform(0.6, 2) * sum(sizes) // machines for _ in range(machines)]
    speeds = [chance.choice([1, 2, 5, 30, 200]) for _ in range(machines)]
    return (nx.empty_graph(jobs), speeds, TOTAL), {"sizes": sizes, "capacities": rooms}


@pytest.mark.parametrize("levels", [16, 2048])
def test_prices_alone_come_near_on_tight_machines(levels, monkeypatch):
    monkeypatch.setattr(
        capacity_prices, "TUNING", replace(capacity_prices.TUNING, most_levels=levels)
    )
    problem, options = tight(900, 100, 0)
    result = solve_by([CapacityPrices], 1, *problem, **options)
    assert result.certificate.kind == "capacity-prices"
    assert result.gap < (0.03 if levels > 100 else 0.2)
    assert solve_by([], 1, *problem, **options).lower_bound < result.value / 4


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_never_passes_the_optimum(seed):
    problem, options = tight(7, 3, seed)
    exact = cs.solve(*problem, method="enumerate", **options)
    bound = solve_by([CapacityPrices], 1, *problem, **options).lower_bound
    assert exact.status == "infeasible" or 0 < bound <= exact.value
