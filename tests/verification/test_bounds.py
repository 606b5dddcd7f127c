"""Each bound equals the optimum over all load vectors that its constraints allow."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chromasched.verification import flow_bounds
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.flow_bounds import Cut
from chromasched.verification.load_bounds import machines_needed
from chromasched.verification.objectives.balance import Balance
from chromasched.verification.objectives.makespan import BatchMakespan, Makespan
from chromasched.verification.objectives.total_completion import (
    BatchTotalCompletion,
    TotalCompletion,
)
from chromasched.verification.problem import IMPOSSIBLE

# What each objective makes of the loads, written out anew.
SCORES = {
    Makespan: lambda pairs: max(load / speed for load, speed in pairs),
    BatchMakespan: lambda pairs: max(min(load, 1) / speed for load, speed in pairs),
    TotalCompletion: lambda pairs: sum(sum(range(load + 1)) / speed for load, speed in pairs),
    BatchTotalCompletion: lambda pairs: sum(load / speed for load, speed in pairs),
    Balance: lambda pairs: sum(load**2 / speed for load, speed in pairs),
}
every_model = pytest.mark.parametrize("objective", SCORES)
more_examples = settings(max_examples=3 * settings().max_examples)


def fleet_of(speeds, rooms):
    return ScaledFleet(list(map(Fraction, speeds)), rooms, range(len(rooms))).fastest_first()


def draw_fleet(data, units, machines):
    speed = st.builds(Fraction, st.integers(1, 12), st.integers(1, 3))
    room = st.just(units) | st.integers(0, units)
    return fleet_of(
        *zip(*(data.draw(st.tuples(speed, room)) for _ in range(machines)), strict=True)
    )


def best_by_listing(units, fleet, objective, allowed):
    heads = itertools.product(*(range(room + 1) for room in fleet.capacities[:-1]))
    vectors = ((*head, units - sum(head)) for head in heads)
    return min(
        (
            SCORES[objective](zip(loads, fleet.speeds, strict=True))
            for loads in vectors
            if 0 <= loads[-1] <= fleet.capacities[-1] and allowed(loads)
        ),
        default=IMPOSSIBLE,
    )


def limited_bound(steps, units, fleet, objective):
    fits = machines_needed(steps, units, fleet) != IMPOSSIBLE
    return objective().least_under_steps(steps, fleet) if fits else IMPOSSIBLE


def flow_bound(cuts, units, fleet, objective):
    fleet = flow_bounds.capped(cuts, units, fleet)
    fits = flow_bounds.fits(cuts, units, fleet.capacities)
    return objective().least_under_cuts(cuts, units, fleet) if fits else IMPOSSIBLE


@every_model
@more_examples
@given(st.lists(st.integers(0, 4), min_size=1, max_size=4), st.data())
def test_limits_on_k_machines(objective, steps, data):
    steps.sort(reverse=True)
    units = sum(steps)
    fleet = draw_fleet(data, units, len(steps))

    def allowed(loads):
        ranked = sorted(loads, reverse=True)
        return all(sum(ranked[:k]) <= sum(steps[:k]) for k in range(1, len(steps)))

    assert limited_bound(steps, units, fleet, objective) == best_by_listing(
        units, fleet, objective, allowed
    )


@st.composite
def cuts_near(draw, units):
    light, heavy = sorted([draw(st.integers(0, 9)), draw(st.integers(1, 9))])
    first = draw(st.integers(units // 4, units))
    return Cut(
        heavy, light, heavy * first + light * draw(st.integers(0, first)) + draw(st.integers(0, 8))
    )


@every_model
@more_examples
@given(st.integers(1, 4), st.data())
def test_flow_inequalities(objective, machines, data):
    units = data.draw(st.integers(1, 12 if machines == 4 else 36))
    fleet = draw_fleet(data, units, machines)
    cuts = data.draw(st.lists(cuts_near(units), min_size=1, max_size=3))

    def allowed(loads):
        low, high = sorted((*loads, 0)[:2])
        return all(h * high + w * low <= top and h * max(loads) <= top for h, w, top in cuts)

    bound, best = (
        flow_bound(cuts, units, fleet, objective),
        best_by_listing(units, fleet, objective, allowed),
    )
    if objective is Balance:
        assert bound <= best
    elif objective is BatchTotalCompletion and best != IMPOSSIBLE:
        # Only the first load is kept whole, which gains less than moving one job.
        assert best - 1 / fleet.speeds[-1] < bound <= best
    else:
        assert bound == best


@pytest.mark.parametrize(
    ("units", "speeds", "cut"),
    [(56, [7, 3, 2], Cut(5, 3, 189)), (35, [100, 7, 5], Cut(11, 1, 180))],
)
def test_the_best_whole_loads_can_lie_on_either_side_of_the_relaxed_ones(units, speeds, cut):
    fleet, objective = fleet_of(speeds, [units] * 3), TotalCompletion

    def allowed(loads):
        pair = cut.heavy * max(loads[:2]) + cut.light * min(loads[:2])
        return max(pair, cut.heavy * loads[2]) <= cut.limit

    assert flow_bound([cut], units, fleet, objective) == best_by_listing(
        units, fleet, objective, allowed
    )


def test_a_trillion_units_need_no_loop_over_them():
    units = 10**12
    fleet, best = fleet_of([100, 2, 1], [units] * 3), 83_333_333_333 + Fraction(1, 2)
    assert limited_bound([units // 4 * 3, units // 4, 0], units, fleet, Makespan) == best
    assert flow_bound([Cut(1, 0, units // 4 * 3)], units, fleet, Makespan) == best
