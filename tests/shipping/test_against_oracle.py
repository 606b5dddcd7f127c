import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.shipping import proof_model, route
from chromasched.shipping.local_search import LocalSearch
from chromasched.shipping.plan import Plan
from tests.shipping.shipments import expanded, requests, shipment_of, solved

MORE = settings(max_examples=3 * settings.default.max_examples)


def truth(units, pairs, options):
    result = cs.solve(expanded(units, pairs), method="cpsat", **options)
    assert result.status in ("optimal", "infeasible")
    return result.status, result.value


@MORE
@given(requests())
def test_classes_equal_the_expanded_graph(request):
    units, pairs, options = request
    result = solved(shipment_of(units, pairs), **options)
    assert (result.status, result.value) == truth(*request)
    assert result.method == "classes"


@MORE
@given(requests(), st.sampled_from([2, 5, 11, 2**26]), st.sampled_from([2, 50, 2**10]))
def test_the_proof_alone_is_exact_however_coarse_its_model(request, lots, steps):
    units, pairs, options = request
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(route, "greedy_plans", lambda cargo, _: [] if cargo.total else [Plan(cargo)])
        patch.setattr(route, "strengthen", lambda *_: None)
        patch.setattr(route, "split_fleet", lambda *_: None)
        patch.setattr(LocalSearch, "run", lambda *_: None)
        patch.setattr(proof_model, "MOST_LOTS", lots)
        patch.setattr(proof_model, "_COST_STEPS", steps)
        patch.setattr(proof_model, "_TIME_STEPS", steps)
        result = solved(shipment_of(units, pairs), **options)
    assert (result.status, result.value) == truth(*request)


@given(requests(), st.sampled_from(["MOST_CLASSES_IN_SETS", "_MANY_CLASSES"]))
def test_the_routes_for_many_classes_claim_nothing_false(request, threshold):
    units, pairs, options = request
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(route, threshold, 0)
        result = solved(shipment_of(units, pairs), **options)
    _, optimum = truth(*request)
    if optimum is None:
        assert result.value is None
    else:
        assert result.status != "infeasible"
        assert result.lower_bound <= optimum


@given(requests(), st.sampled_from(["cpsat", "milp"]))
def test_an_exact_model_takes_a_shipment(request, method):
    units, pairs, options = request
    result = solved(shipment_of(units, pairs), method=method, **options)
    assert (result.status, result.value) == truth(*request)
    assert result.method == method
