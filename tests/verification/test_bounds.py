"""Each bound equals the optimum over all load vectors that its constraints allow."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chromasched.model.objective import Objective
from chromasched.verification.flow_bounds import Cut, flow_bound
from chromasched.verification.load_bounds import limited_bound
from chromasched.verification.problem import IMPOSSIBLE, Plant
from tests.cases import schedule_value

MODELS = [(makespan, batch) for makespan in (True, False) for batch in (False, True)]
every_model = pytest.mark.parametrize(("makespan", "batch"), MODELS)
more_examples = settings(max_examples=3 * settings().max_examples)


def draw_plant(data, units, machines, makespan, batch):
    speed = st.builds(Fraction, st.integers(1, 12), st.integers(1, 3))
    room = st.just(units) | st.integers(0, units)
    speeds, rooms = zip(*(data.draw(st.tuples(speed, room)) for _ in range(machines)), strict=True)
    return Plant(speeds, rooms, makespan, batch).fastest_first()


def best_by_listing(units, plant, allowed):
    objective = Objective.MAKESPAN if plant.makespan else Objective.TOTAL_COMPLETION
    heads = itertools.product(*(range(room + 1) for room in plant.capacities[:-1]))
    vectors = ((*head, units - sum(head)) for head in heads)
    return min(
        (
            schedule_value(loads, plant.speeds, objective, plant.batch)
            for loads in vectors
            if 0 <= loads[-1] <= plant.capacities[-1] and allowed(loads)
        ),
        default=IMPOSSIBLE,
    )


@every_model
@more_examples
@given(st.lists(st.integers(0, 4), min_size=1, max_size=4), st.data())
def test_limits_on_k_machines(makespan, batch, steps, data):
    steps.sort(reverse=True)
    units = sum(steps)
    plant = draw_plant(data, units, len(steps), makespan, batch)

    def allowed(loads):
        ranked = sorted(loads, reverse=True)
        return all(sum(ranked[:k]) <= sum(steps[:k]) for k in range(1, len(steps)))

    assert limited_bound(steps, units, plant) == best_by_listing(units, plant, allowed)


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
def test_flow_inequalities(makespan, batch, machines, data):
    units = data.draw(st.integers(1, 12 if machines == 4 else 36))
    plant = draw_plant(data, units, machines, makespan, batch)
    cuts = data.draw(st.lists(cuts_near(units), min_size=1, max_size=3))

    def allowed(loads):
        low, high = sorted((*loads, 0)[:2])
        return all(h * high + w * low <= top and h * max(loads) <= top for h, w, top in cuts)

    bound, best = flow_bound(cuts, units, plant), best_by_listing(units, plant, allowed)
    if batch and not makespan and best != IMPOSSIBLE:
        # Only the first load is kept whole, which gains less than moving one job.
        assert best - 1 / plant.speeds[-1] < bound <= best
    else:
        assert bound == best


@pytest.mark.parametrize(
    ("units", "speeds", "cut"),
    [(56, [7, 3, 2], Cut(5, 3, 189)), (35, [100, 7, 5], Cut(11, 1, 180))],
)
def test_the_best_whole_loads_can_lie_on_either_side_of_the_relaxed_ones(units, speeds, cut):
    plant = Plant(list(map(Fraction, speeds)), [units] * 3, makespan=False, batch=False)

    def allowed(loads):
        pair = cut.heavy * max(loads[:2]) + cut.light * min(loads[:2])
        return max(pair, cut.heavy * loads[2]) <= cut.limit

    assert flow_bound([cut], units, plant) == best_by_listing(units, plant, allowed)


def test_a_trillion_units_need_no_loop_over_them():
    units = 10**12
    plant = Plant([Fraction(s) for s in (100, 2, 1)], [units] * 3, makespan=True, batch=False)
    assert limited_bound(
        [units // 4 * 3, units // 4, 0], units, plant
    ) == 83_333_333_333 + Fraction(1, 2)
    assert flow_bound([Cut(1, 0, units // 4 * 3)], units, plant) == 83_333_333_333 + Fraction(1, 2)
