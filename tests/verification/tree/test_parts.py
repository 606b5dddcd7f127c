"""The bound from a floor under the total price, against all load vectors that pay it."""

import dataclasses
import itertools
import random
from fractions import Fraction

import pytest

import chromasched as cs
from chromasched.model.objective import ObjectiveName
from tests.cases import schedule_value
from tests.verification.examples import PARTS, TRIANGLE_AND_RING, result_of

# At the prices 1, 2 and 3, the ring pays 9 and the triangle 6.
FLOOR = 15


def paying_loads(capacities):
    vectors = itertools.product(*(range(room + 1) for room in capacities))
    return [k for k in vectors if sum(k) == 8 and k[0] + 2 * k[1] + 3 * k[2] >= FLOOR]


def bound_of(certificate, speeds, **model):
    result = result_of(TRIANGLE_AND_RING, speeds, None, certificate, "unknown", **model)
    return cs.verify(TRIANGLE_AND_RING, result)


@pytest.mark.parametrize("batch", [False, True])
def test_the_makespan_is_the_least_that_pays_the_floor(batch):
    draw = random.Random(0)
    for _ in range(40):
        speeds = [Fraction(draw.randint(1, 20)) for _ in range(3)]
        capacities = [draw.randint(1, 8) for _ in speeds]
        values = [
            schedule_value(loads, speeds, ObjectiveName.MAKESPAN, batch)
            for loads in paying_loads(capacities)
        ]
        verdict = bound_of(PARTS, speeds, capacities=capacities, batch=batch)
        assert verdict
        assert verdict.lower_bound == min(values, default=None)


@pytest.mark.parametrize("batch", [False, True])
def test_no_multipliers_overstate_the_total(batch):
    speeds, objective = list(map(Fraction, (12, 3, 2))), ObjectiveName.TOTAL_COMPLETION
    least = min(schedule_value(k, speeds, objective, batch) for k in paying_loads([8, 8, 8]))
    bounds = []
    for scale, shift in itertools.product(range(20), range(-16, 3)):
        parts = dataclasses.replace(PARTS, scale=Fraction(scale, 24), shift=Fraction(shift, 24))
        bounds.append(bound_of(parts, speeds, objective=objective, batch=batch).lower_bound)
    assert least - Fraction(1, 12) <= max(bounds) <= least
