import itertools
import random

import networkx as nx
import pytest

from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.quantities.equal_units.benders import Benders
from chromasched.search.quantities.equal_units.patterns.algorithm import PatternSearch
from chromasched.search.quantities.equal_units.patterns.tree import maximal_patterns
from tests.search.quantities.shipments import MODELS, only, random_shipment, solved


@pytest.mark.parametrize("seed", range(5))
def test_lists_every_maximal_pattern_or_none(seed):
    chart = nx.gnp_random_graph(12, 0.5, seed)
    conflicts = [sum(1 << other for other in chart[vertex]) for vertex in chart]
    expected = sorted(sum(1 << v for v in found) for found in nx.find_cliques(nx.complement(chart)))
    assert sorted(maximal_patterns(conflicts, len(expected))) == expected
    assert maximal_patterns(conflicts, len(expected) - 1) is None


@pytest.mark.parametrize(("model", "seed"), list(itertools.product(MODELS, range(4))))
def test_agrees_with_cpsat_on_machines_that_are_nearly_alike(model, seed):
    chance = random.Random(seed)
    shipment = random_shipment(7, 0.7, chance.choice([1, 10**3, 10**8]), seed)
    speeds = chance.choices([20, 10, 10, 9, 3], k=5)
    rooms = [shipment.unit_count * chance.choice([22, 25, 25, 40, 100]) // 100 for _ in speeds]
    outcomes = []
    for prover in (PatternSearch, Benders):
        with pytest.MonkeyPatch.context() as patch:
            only(patch, CountingBound, prover)
            result = solved(shipment, speeds, *model, capacities=rooms)
        assert result.status in ("optimal", "infeasible")
        outcomes.append(result.value)
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize(("objective", "batch"), MODELS)
def test_proves_a_dense_chart(monkeypatch, objective, batch):
    only(monkeypatch, CountingBound, PatternSearch, effort=10**8)
    shipment = random_shipment(18, 0.7, 1000, seed=2)
    assert solved(shipment, [10, 9, 7, 7, 5, 4, 3, 2, 1], objective, batch).status == "optimal"
