"""Stock lists under every objective and rule, against a listing of all plans."""

import pytest
from hypothesis import given, settings

import chromasched as cs
from chromasched.search.portfolio import ALGORITHMS
from chromasched.search.quantities import in_pieces
from chromasched.search.quantities.in_pieces import InPieces
from chromasched.search.quantities.products.cutting_stock import algorithm as cutting_stock
from chromasched.search.quantities.products.integer_amounts import IntegerAmounts
from tests.search.quantities.brute_force import best_values, cases
from tests.search.quantities.shipments import only, solved, tune

MORE = settings(max_examples=2 * settings.default.max_examples)
# What a stock list falls back on where it is no matter for whole amounts.
OTHERS = [
    kind for kind in ALGORITHMS if ".products." not in kind.__module__ and kind is not InPieces
]


def outcome(case):
    result = solved(case.shipment(), **case.options, time_limit=600)
    values = None if result.value is None else list(result.objective_values.values())
    return result, values


def assert_exact(case):
    (result, values), best = outcome(case), best_values(case)
    assert (result.status, values) == ("infeasible" if best is None else "optimal", best)
    return result


@MORE
@given(cases())
def test_small_lists_are_solved_exactly_with_a_certificate(case):
    result = assert_exact(case)
    assert cs.verify(case.shipment(), result).proved


@MORE
@given(cases())
def test_the_model_of_whole_amounts_alone_is_exact(case):
    with pytest.MonkeyPatch.context() as patch:
        only(patch, *OTHERS, IntegerAmounts, effort=10**8)
        assert_exact(case)


@MORE
@given(cases())
def test_every_way_for_large_lists_together_is_exact(case):
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, in_pieces, most_units=0, tiny=0, pieces_a_job=1, pieces_a_machine=1)
        tune(patch, cutting_stock, fewest_machines=0)
        only(patch, effort=10**8)
        assert_exact(case)
