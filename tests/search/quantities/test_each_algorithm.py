"""For each algorithm, a stock list on which the result is worse without it."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

import chromasched as cs
from benchmarks.stock_lists import SHAPES, stock_lists
from chromasched.runtime.budget import Budget
from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.portfolio import ALGORITHMS
from chromasched.search.quantities.equal_units import flows
from tests.search.quantities.shipments import only, random_shipment, shipment_of, solved

NAMED = {kind.__name__: kind for kind in ALGORITHMS}
TOTAL = "total-completion"
FEW, FLEET, SOME, MANY, _ = SHAPES
TEN = [10, 9, 7, 7, 5, 4, 3, 2, 2, 1]


def without_and_with(name, helpers, effort, conflicts, *model, **rules):
    """Solve with the counting bound and the named helpers, and then with one algorithm more."""
    results = []
    for names in (helpers.split(), [*helpers.split(), name]):
        with pytest.MonkeyPatch.context() as patch:
            only(patch, CountingBound, *(NAMED[each] for each in names), effort=effort)
            results.append(solved(conflicts, *model, **rules, time_limit=600))
    return results


def question(shape, objective):
    rules = next(each for each in stock_lists(0, shape) if each["objective"] == objective)
    del rules["name"]
    return rules


def products(count, seed=0):
    chance = random.Random(seed)
    stock = [(job, job % 12, chance.randint(1, 10**5)) for job in range(count)]
    shipment = cs.Shipment.of(nx.gnp_random_graph(12, 0.3, seed), stock)
    return shipment, [chance.randint(1, 100) for _ in stock]


def test_first_plans_give_a_schedule():
    before, after = without_and_with("FirstPlans", "", 1, random_shipment(20, 0.3, 1000, 1), TEN)
    assert (before.value, after.status) == (None, "optimal")


def test_late_acceptance_improves_the_first_plans():
    shipment = random_shipment(20, 0.5, 1000, seed=1)
    before, after = without_and_with("LateAcceptance", "FirstPlans", 10**7, shipment, [40, *TEN])
    assert after.value < before.value


def test_the_fleet_split_proves_classes_that_all_conflict_on_many_machines():
    shipment = shipment_of([1000 * k + 7 for k in range(3, 9)], itertools.combinations(range(6), 2))
    helpers = "FirstPlans PatternSearch"
    before, after = without_and_with("FleetSplit", helpers, 10**7, shipment, [9] * 10 + [4] * 10)
    assert (before.status, after.status) == ("feasible", "optimal")


def test_benders_proves_what_has_too_many_machines_for_patterns():
    shipment, speeds = random_shipment(8, 0.7, 1000, seed=2), [60, *range(1, 17)]
    helpers = "FirstPlans PatternSearch"
    before, after = without_and_with("Benders", helpers, 10**7, shipment, speeds, TOTAL, True)
    assert (before.status, after.status) == ("feasible", "optimal")


def test_the_heaviest_load_bounds_many_classes():
    shipment = shipment_of([1000, 600] * 100, [(c, c + 1) for c in range(0, 200, 2)])
    before, after = without_and_with("HeaviestLoad", "FirstPlans", 1, shipment, [1000, 1])
    assert (before.status, after.status, after.value) == ("feasible", "optimal", 60_000)


def test_representatives_refute_a_chart_whatever_the_amounts():
    shipment = shipment_of([10**6] * 11, nx.mycielski_graph(4).edges)
    arguments = {"objective": "cost", "costs": [5, 6, 7]}
    helpers = "FirstPacking BranchAndPriceAlgorithm"
    before, after = without_and_with(
        "Representatives", helpers, 10**7, shipment, [1] * 3, **arguments
    )
    assert (before.status, after.status, after.certificate.kind) == (
        "unknown",
        "infeasible",
        "tree",
    )


def test_whole_products_as_pieces_prove_what_is_left_out_without_limits():
    ring = shipment_of([10**6 + c for c in range(5)], [(c, (c + 1) % 5) for c in range(5)])
    helpers = "FirstPacking BranchAndPriceAlgorithm"
    before, after = without_and_with("InPieces", helpers, 10**8, ring, [1, 1], "left-out")
    assert (before.status, after.status, after.value) == ("feasible", "optimal", 10**6)


@pytest.mark.parametrize("objective", ["cost", "left-out,cost", "clashes", "moves", "balance"])
def test_the_first_packing_gives_a_schedule_for_any_objective(objective):
    before, after = without_and_with("FirstPacking", "", 1, **question(MANY, objective))
    assert (before.status, after.value is not None) == ("unknown", True)


def test_the_fluid_relaxation_meets_the_bound_on_a_makespan():
    before, after = without_and_with(
        "FluidRelaxation", "FirstPacking FirstPlans", 1, **question(FEW, "makespan")
    )
    assert (before.status, after.status) == ("feasible", "optimal")


def test_repacking_lowers_a_balance_under_a_ceiling_on_the_cost():
    rules = {**question(SOME, "cost"), "objective": "cost,balance"}
    before, after = without_and_with("Repacking", "FirstPacking", 10**7, **rules)
    assert list(after.objective_values.values()) < list(before.objective_values.values())


def test_whole_amounts_prove_the_cost_of_a_million_units():
    before, after = without_and_with(
        "IntegerAmounts", "FirstPacking", 10**7, **question(FEW, "cost")
    )
    assert (before.status, after.status, after.value) == ("feasible", "optimal", 3970)


def test_pooling_sees_all_dimensions_of_many_products():
    before, after = without_and_with("PooledStock", "FirstPacking", 10**7, **question(MANY, "cost"))
    assert before.lower_bound < after.lower_bound <= after.value < before.value


def test_cutting_stock_mixes_a_few_products_on_many_trucks():
    helpers = "FirstPacking PooledStock"
    before, after = without_and_with("CuttingStock", helpers, 3 * 10**7, **question(FLEET, "cost"))
    assert after.gap < 0.01 < before.gap


def test_staying_put_proves_the_moves_of_many_products():
    before, after = without_and_with(
        "StayingPut", "FirstPacking", 2 * 10**7, **question(MANY, "moves")
    )
    assert (before.lower_bound, after.status) == (0, "optimal")


@pytest.mark.parametrize(("share", "gap"), [(1, 0.02), (0.3, 0.1)])
def test_batch_prices_close_most_of_the_gap_with_a_certificate(share, gap):
    shipment, sizes = products(60)
    rules = {"sizes": sizes, "capacities": int(share * (shipment.quantities @ sizes))}
    before, after = without_and_with(
        "BatchPrices",
        "FirstPlans FluidRelaxation",
        2 * 10**7,
        shipment,
        TEN[:7],
        TOTAL,
        True,
        **rules,
    )
    assert after.gap < gap < before.gap / 2
    assert after.certificate.kind == "unit-prices"
    assert cs.verify(shipment, after).lower_bound >= after.lower_bound


def test_batch_prices_see_the_capacities_under_single_jobs():
    sizes, graph = np.random.default_rng(0).integers(1, 1000, 2000), nx.empty_graph(2000)
    rules = {"sizes": sizes, "capacities": int(sizes.sum()) // 4}
    before, after = without_and_with(
        "BatchPrices", "Greedy", 3 * 10**7, graph, [9, 5, 3, 2, 1], TOTAL, True, **rules
    )
    assert after.lower_bound > 1.1 * before.lower_bound
    assert after.certificate.kind == "unit-prices"


def test_overtime_is_counted_in_steps_and_only_once_the_budget_is_spent():
    def passes(budget):
        overtime = flows.Overtime(budget, machines=5000)
        return sum(not overtime.spent for _ in range(1000))

    assert 0 < passes(Budget(0)) == passes(Budget(0)) < passes(Budget(10**6)) == 1000
