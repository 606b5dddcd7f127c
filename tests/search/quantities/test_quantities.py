import itertools
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import chromasched as cs
from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.quantities.equal_units import classes
from chromasched.search.quantities.equal_units.benders import Benders
from chromasched.search.quantities.equal_units.fleet_split import FleetSplit
from chromasched.search.quantities.equal_units.greedy_plans import FirstPlans
from chromasched.search.quantities.equal_units.patterns.algorithm import PatternSearch
from tests.search.quantities.shipments import (
    MODELS,
    only,
    random_shipment,
    shipment_of,
    solved,
    tune,
)

TEN = [10, 9, 7, 7, 5, 4, 3, 2, 2, 1]
TEN_AWKWARD = [2003, 1009, 997, 991, 983, 983, 499, Fraction("333.3333333"), 251, 127]
PROVERS = {"dynamic programming": FleetSplit, "branch and bound": PatternSearch, "cpsat": Benders}
RING = [(c, (c + 1) % 5) for c in range(5)]


@pytest.mark.parametrize(("objective", "batch"), MODELS)
@pytest.mark.parametrize(("speeds", "scale"), [(TEN, 1000), (TEN_AWKWARD, 10**8)])
@pytest.mark.parametrize("capped", [False, True])
def test_proves_twenty_classes_on_ten_machines(speeds, scale, capped, objective, batch):
    shipment = random_shipment(20, 0.35, scale, seed=1)
    capacities = [shipment.unit_count // 7] * 10 if capped else None
    assert solved(shipment, speeds, objective, batch, capacities=capacities).status == "optimal"


@pytest.mark.parametrize("solver", PROVERS)
@pytest.mark.parametrize("scale", [1, 10**3, 10**10])
@pytest.mark.parametrize(("objective", "batch"), MODELS)
def test_classes_that_all_conflict_against_every_split_of_the_fleet(
    monkeypatch, solver, scale, objective, batch
):
    only(monkeypatch, CountingBound, FirstPlans, PROVERS[solver])
    units, speeds = [41 * scale + 1, 23 * scale, 11 * scale + 2], [997, 991, 583, 211]
    best = min(
        (max if objective == "makespan" else sum)(
            cs.solve(
                shipment_of([count], []),
                [speed for speed, owner in zip(speeds, owners, strict=True) if owner == c],
                objective,
                batch,
            ).value
            for c, count in enumerate(units)
        )
        for owners in itertools.product(range(3), repeat=4)
        if len(set(owners)) == 3
    )
    result = solved(shipment_of(units, [(0, 1), (0, 2), (1, 2)]), speeds, objective, batch)
    assert (result.status, result.value) == ("optimal", best)
    assert result.certificate.kind != "solver" or result.certificate.solver == solver


@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
def test_families_of_twin_classes_cost_what_one_class_each_would(objective):
    units = [10**9 * (7 + c * c % 23) + c for c in range(20)]
    pairs = [(a, b) for a, b in itertools.combinations(range(20), 2) if a % 4 != b % 4]
    families = shipment_of(
        [sum(units[k::4]) for k in range(4)], itertools.combinations(range(4), 2)
    )
    result = solved(shipment_of(units, pairs), TEN_AWKWARD, objective)
    assert (result.status, result.value) == (
        "optimal",
        solved(families, TEN_AWKWARD, objective).value,
    )
    assert len(result.placements) <= 20 + 10 - 4


def test_twins_are_dealt_out_whole_where_they_fit():
    result = solved(shipment_of([50, 30, 20, 60, 40], []), [1, 1])
    assert (result.value, len(result.placements)) == (100, 5)


@pytest.mark.parametrize(
    ("units", "pairs", "options", "kind", "value"),
    [
        ([6, 3], [(0, 1)], {"speeds": [2, 1]}, "counting", 3),
        ([0, 0], [(0, 1)], {"speeds": [1]}, "counting", 0),
        ([6, 3], [], {"speeds": [2, 1], "capacities": [4, 4]}, "counting", None),
        ([5, 5, 5], [(0, 1), (1, 2), (0, 2)], {"speeds": [2, 1]}, "clique", None),
        ([5, 5, 0], [(0, 1), (1, 2), (0, 2)], {"speeds": [1, 1]}, "counting", 5),
        ([3, 9], [(0, 0), (0, 1)], {"speeds": [1, 1, 1]}, "clique", None),
        ([10**12], [(0, 0)], {"speeds": [1, 1]}, "clique", None),
        ([2, 9], [(0, 0), (0, 1)], {"speeds": [8, 4, 2, 1], "batch": True}, "clique", 0.5),
        ([4] * 5, RING, {"speeds": [2, 1]}, "odd-cycle", None),
        ([7, 3], [(0, 1)], {"speeds": [1, 1], "capacities": [5, 5]}, "tree", None),
        ([700, 300], [(0, 1)], {"speeds": [1, 1]}, "solver", 700),
    ],
)
def test_gives_the_simplest_certificate(units, pairs, options, kind, value):
    result = solved(shipment_of(units, pairs), **options)
    assert result.status == ("infeasible" if value is None else "optimal")
    assert (result.certificate.kind, result.value) == (kind, value)


def test_splits_few_classes():
    for seed, (objective, batch) in enumerate(MODELS * 2):
        shipment = random_shipment(20, 0.3, 1000, seed)
        capacities = [shipment.unit_count // 6] * 10
        result = solved(shipment, TEN, objective, batch, capacities=capacities)
        assert len(result.placements) <= 20 + 10 - 1


def test_keeps_a_class_whole_where_the_makespan_allows():
    result = solved(shipment_of([90, 30], [(0, 1)]), [1, 1, 1], capacities=[None, 30, 30])
    assert (result.value, len(result.placements)) == (60, 3)
    result = solved(shipment_of([100, 30, 100], [(0, 1), (1, 2), (0, 2)]), [1, 1, 1, 1])
    assert (result.value, len(result.placements)) == (100, 3)


def test_one_seed_gives_one_plan():
    shipment = random_shipment(12, 0.7, 1000, seed=3)
    first, second = (cs.solve(shipment, [40, 9, 7, 5, 3, 2, 1], seed=5) for _ in range(2))
    assert (first.status, first.certificate.kind) == ("optimal", "solver")
    assert first.units == second.units


def test_no_time_still_gives_a_plan():
    result = solved(random_shipment(20, 0.5, 1000, seed=1), [100, *TEN], time_limit=0)
    assert result.status == "feasible"


def test_progress_only_improves():
    seen = []
    result = solved(random_shipment(12, 0.5, 1000, seed=2), [40, *TEN[5:]], on_progress=seen.append)
    values = [news.value for news in seen if news.value is not None]
    bounds = [news.lower_bound for news in seen]
    assert (values, bounds) == (sorted(values, reverse=True), sorted(bounds))
    assert values[0] > values[-1] == bounds[-1] == result.value


def test_ctrl_c_keeps_the_best_plan():
    def interrupt(news):
        if news.value and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt

    pressed = []
    shipment = random_shipment(40, 0.4, 1000, seed=1)
    result = solved(shipment, [100, 50, *TEN], time_limit=3600, on_progress=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)


@pytest.mark.parametrize("in_bulk", [False, True])
def test_thousands_of_jobs_with_quantities(monkeypatch, in_bulk):
    if in_bulk:
        tune(monkeypatch, classes, most_in_sets=100)
    graph = cs.random_regular_bipartite(2000, 3, seed=1).graph()
    quantities = np.random.default_rng(1).integers(1, 10**6, 2000).tolist()
    shipment = cs.Shipment.of(graph, [(job, None, units) for job, units in enumerate(quantities)])
    result = solved(shipment, [5, 5, 3, 2], "total-completion")
    assert (result.status, result.certificate.kind) == ("optimal", "counting")


def test_a_flow_proves_what_one_fast_machine_can_hold():
    stars = [(hub, hub + leaf) for hub in range(0, 400, 4) for leaf in (1, 2, 3)]
    units = [1000, 500, 500, 500, 4000, 500, 500, 500] * 50
    result = solved(shipment_of(units, stars), [1000, 1])
    assert (result.status, result.value) == ("optimal", 50 * (1000 + 1500))
    assert result.certificate.solver == "maximum flow"


def test_methods_that_cannot_take_a_shipment_say_so():
    shipment = shipment_of([10**6, 10**6], [(0, 1)])
    with pytest.raises(cs.NotPolynomialError, match="stock list"):
        cs.solve(shipment, [1, 1], method="polynomial")
    with pytest.raises(cs.TooLargeError, match="2,000,000 units"):
        cs.solve(shipment, [1, 1], method="cpsat")
    with pytest.raises(cs.TooLargeError, match="enumeration"):
        cs.solve(shipment_of([50, 50], [(0, 1)]), [1, 1], method="enumerate")
    assert solved(shipment_of([5, 3], [(0, 1)]), [1, 1], method="enumerate").value == 5


def test_a_plan_that_meets_the_bound_loads_no_solver():
    script = """
import sys, chromasched as cs
stock = [("HCl", "acid", 3000), ("KCN", "cyanide", 1200), ("salt", "inert", 800)]
shipment = cs.Shipment.of([("acid", "cyanide"), ("inert", "fuel")], stock)
print(cs.solve(shipment, [2, 1]).status, {"ortools", "numba"} & set(sys.modules))
"""
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert finished.stdout.split() == ["optimal", "set()"]


@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
def test_counts_the_machines_that_large_conflicting_classes_need(objective):
    pairs = [*itertools.combinations(range(9), 2), *((c, c + 9) for c in range(9))]
    shipment = shipment_of([1500, 1500, *range(100, 116)], pairs)
    result = solved(shipment, TEN_AWKWARD, objective, capacities=range(1000, 1010))
    assert result.status == "infeasible"


def test_one_seed_gives_one_plan_for_many_classes_on_any_threads():
    shipment = random_shipment(200, 0.08, 1, seed=1)
    first, second = (cs.solve(shipment, [1] * 7, seed=5, threads=threads) for threads in (1, 2))
    assert first.status == "optimal"
    assert first.units == second.units
