"""Stock lists under every objective and rule, against a listing of all plans."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.portfolio import ALGORITHMS
from chromasched.search.quantities import few_repeats, in_pieces
from chromasched.search.quantities.in_pieces import InPieces
from chromasched.search.quantities.products import first_packing
from chromasched.search.quantities.products.batch_prices.algorithm import BatchPrices
from chromasched.search.quantities.products.cutting_stock import algorithm as cutting_stock
from chromasched.search.quantities.products.cutting_stock.pooled import PooledStock
from chromasched.search.quantities.products.first_packing import FirstPacking
from chromasched.search.quantities.products.fluid import FluidRelaxation
from chromasched.search.quantities.products.integer_amounts import IntegerAmounts
from chromasched.search.quantities.products.staying_put import StayingPut
from tests.search.quantities.brute_force import Case, best_values, cases
from tests.search.quantities.shipments import only, solved, tune

MORE = settings(max_examples=2 * settings.default.max_examples)
# These take the lists that flows can plan, and those that are single jobs once groups are merged.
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


@given(cases())
def test_every_way_for_large_lists_together_is_exact(case):
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, in_pieces, most_units=0, tiny=0, pieces_a_job=1, pieces_a_machine=1)
        tune(patch, cutting_stock, fewest_machines=0)
        tune(patch, first_packing, most_priced_jobs=1)
        only(patch, effort=10**8)
        assert_exact(case)


@given(cases())
def test_a_list_that_is_copied_into_single_jobs_keeps_its_certificate(case):
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, few_repeats, most_units_a_job=9, fewest_jobs=0)
        assert cs.verify(case.shipment(), assert_exact(case)).proved


@pytest.mark.parametrize(
    ("prover", "lists"),
    [
        (PooledStock, cases(["cost", "fewest-machines"])),
        (cutting_stock.CuttingStock, cases(["cost", "fewest-machines"])),
        (StayingPut, cases(["moves"], ranks=1, left_out=False)),
        (BatchPrices, cases(["total-completion"], ranks=1, batch=True, left_out=False)),
    ],
)
def test_a_bound_never_passes_the_optimum_and_mostly_meets_it(monkeypatch, prover, lists):
    """Without a schedule that is optimal, nothing else would notice a bound that is too high."""
    tune(
        monkeypatch, cutting_stock, fewest_machines=0, dives=1, steps_of_mending=1, steps_a_job=300
    )
    met = []

    @given(lists)
    def check(case):
        with pytest.MonkeyPatch.context() as patch:
            only(patch, CountingBound, FirstPacking, FluidRelaxation, prover, effort=6 * 10**6)
            result, values = outcome(case)
        if (best := best_values(case)) is None:
            return
        assert result.status != "infeasible"
        assert result.lower_bound <= best[0]
        if values and values[0] == best[0]:
            assert list(result.objective_bounds.values())[-1] <= best[-1]
        met.append(result.lower_bound == best[0])

    check()
    assert sum(met) > len(met) / 2


@given(cases(), st.sampled_from([10**3, 10**10]), st.sampled_from([1, 1 + Fraction(1, 10**25)]))
def test_any_quantities_and_digits_give_a_plan_that_verifies(case, factor, stretch):
    """Without exclusive classes, a small list's plan can be scaled to one for the large list."""
    options, pairs = dict(case.options), [(a, b) for a, b in case.pairs if a != b]
    has_plan = best_values(case._replace(pairs=pairs)) is not None
    for name in {"sizes", "values"} & set(options):
        options[name] = [options[name][0] / Fraction(stretch), *options[name][1:]]
    options["capacities"] = [room and room * factor for room in options["capacities"]]
    if "limits" in options:
        options["limits"] = {"kg": [room and room * factor for room in options["limits"]["kg"]]}
    large = Case(pairs, [(kind, units * factor) for kind, units in case.stock], options)
    with pytest.MonkeyPatch.context() as patch:
        only(patch, effort=4 * 10**6)
        result, values = outcome(large)
    assert values is not None or not has_plan, result.status
