import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.quantities import in_pieces
from chromasched.search.quantities.equal_units import benders_master, classes
from chromasched.search.quantities.equal_units.benders import Benders
from chromasched.search.quantities.equal_units.patterns import levels, tree
from chromasched.search.quantities.equal_units.patterns.algorithm import PatternSearch
from tests.search.quantities.shipments import only, requests, shipment_of, solved, truth, tune

MORE = settings(max_examples=2 * settings.default.max_examples)


def settled_by_flows(request):
    units, _, options = request
    return max(units) > 1 and not (options["allowed"] and options["objective"] == "fewest-machines")


@MORE
@given(requests())
def test_classes_equal_the_expanded_graph(request):
    units, pairs, options = request
    result = solved(shipment_of(units, pairs), **options)
    assert (result.status, result.value) == truth(*request)
    assert result.method == "classes"


@MORE
@given(
    requests().filter(settled_by_flows),
    st.sampled_from([2, 5, 11, 2**26]),
    st.sampled_from([2, 50, 2**10]),
)
def test_the_proof_alone_is_exact_however_coarse_its_model(request, lots, steps):
    units, pairs, options = request
    with pytest.MonkeyPatch.context() as patch:
        only(patch, CountingBound, Benders)
        tune(patch, benders_master, most_lots=lots, cost_steps=steps, time_steps=steps)
        result = solved(shipment_of(units, pairs), **options)
    assert (result.status, result.value) == truth(*request)


@MORE
@given(requests().filter(settled_by_flows), st.sampled_from([4, 31]), st.sampled_from([1, 20]))
def test_the_search_over_patterns_alone_is_exact_however_coarse(request, bits, tabled):
    units, pairs, options = request
    pairs = [(a, b) for a, b in pairs if a != b]
    with pytest.MonkeyPatch.context() as patch:
        only(patch, CountingBound, PatternSearch)
        tune(patch, levels, amount_bits=bits, weight_bits=bits - 2)
        tune(patch, tree, tabled_classes=tabled)
        result = solved(shipment_of(units, pairs), **options)
    assert (result.status, result.value) == truth(units, pairs, options)


@given(requests(), st.sampled_from(["most_in_sets", "many"]))
def test_the_ways_for_many_classes_find_a_plan_and_a_true_bound(request, threshold):
    units, pairs, options = request
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, classes, **{"many": 0, threshold: 0})
        tune(patch, in_pieces, most_units=0, tiny=0)
        only(patch, effort=8_000_000)
        result = solved(shipment_of(units, pairs), **options)
    _, optimum = truth(*request)
    if optimum is None:
        assert result.value is None
    else:
        assert result.lower_bound <= optimum
        assert bool(result.lower_bound) == bool(optimum)
        # Pieces and bulk moves are heuristics, which tight capacities can defeat.
        assert result.value is not None or (options["capacities"] and result.status == "unknown")


@given(requests(), st.sampled_from(["cpsat", "milp"]))
def test_an_exact_model_takes_a_shipment(request, method):
    units, pairs, options = request
    result = solved(shipment_of(units, pairs), method=method, **options)
    assert (result.status, result.value) == truth(*request)
    assert result.method == method


def test_a_batch_machine_that_is_open_but_idle_adds_no_time(monkeypatch):
    only(monkeypatch, CountingBound, Benders)
    shipment, speeds = shipment_of([1, 2, 2], [(0, 1)]), [10**6, 1, 10**6, 997, 997]
    result = solved(shipment, speeds, batch=True, capacities=[4, None, 4, 1, 4])
    assert (result.status, 1 / result.value) == ("optimal", 10**6)


def test_one_unit_of_an_exclusive_class_does_not_make_its_twins_exclusive():
    chart = [("c0", "c1"), ("c1", "c2"), ("c0", "c0"), ("c3", "x"), ("c4", "x")]
    stock = [(job, f"c{number}", 1) for job, number in enumerate([1, 3, 3, 3, 2, 4, 0])]
    result = cs.solve(cs.Shipment.of(chart, stock), [1] * 4, "fewest-machines", capacities=6)
    assert (result.status, result.value) == ("optimal", 2)
