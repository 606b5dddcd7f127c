"""The cost as a weighted sum of maximum flows, in integers that a kernel can hold.

Let F(t) be the most units that can be placed at a price of at most t each. The sum of all
prices is the integral of (all units - F(t)). A maximum flow is concave in the machines'
rooms, so over a span of t it is at most the flow under the mean rooms. A level is such a span.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.search.quantities.equal_units.classes import Classes

_ENDS = 0.3, 0.55, 0.7, 0.8, 0.88, 0.94, 0.98, 1, 1.02, 1.06, 1.12, 1.25, 1.5, 2


@dataclass(frozen=True)
class LevelTuning:
    # On standard machines, spans end at these multiples of the marginal price.
    ends: tuple[float, ...] = _ENDS
    # The bits of an amount and of a weight, whose products must add up within 63.
    amount_bits: int = 31
    weight_bits: int = 25


TUNING = LevelTuning()


class Levels(NamedTuple):
    """Under `rooms[machine, level]`, in units times `scale`, let e be the units left over.

    A better plan has e = 0 on level 0. On the others, count e beyond what the rooms alone leave
    over: then the sum of `(e >> shift) * weights` is at most `allowance`.
    """

    rooms: Ints
    weights: Ints
    shift: int
    allowance: int


def scale_of(classes: Classes) -> int:
    """Mean rooms are fractions, so small amounts are counted in parts of a unit."""
    return max(1, 2 ** (TUNING.amount_bits - 1) // classes.total)


def levels_to_beat(classes: Classes, loads: Sequence[int] | None, heaviest: int) -> Levels:
    """Describe the plans that cost less than `loads`. No machine holds more than `heaviest`."""
    scale = scale_of(classes)
    cost = None if loads is None else classes.cost(loads)
    limits = [max(0, min(most, heaviest)) for _, most in classes.load_ranges(cost)]
    rooms, spans, allowance = [[scale * limit for limit in limits]], [0], Fraction(0)
    if loads is not None and cost is not None and classes.adds_up:
        allowance = Fraction(scale * (cost - 1))
        for start, end in itertools.pairwise(_ends(classes, loads)):
            areas = (
                _area(classes, machine, limit, end) - _area(classes, machine, limit, start)
                for machine, limit in enumerate(limits)
            )
            rooms.append([-(-scale * area // (end - start)) for area in areas])
            spans.append(end - start)
            allowance -= spans[-1] * max(0, scale * classes.total - sum(rooms[-1]))
    shift = max(0, (scale * classes.total).bit_length() - TUNING.amount_bits)
    step = Fraction(max(*spans, 1), 2**TUNING.weight_bits)
    weights = np.array([span // step for span in spans], np.int64)
    allowed = max(-1, min(math.floor(allowance / step) >> shift, 2**62))
    return Levels(np.array(rooms, np.int64).T.copy(), weights, shift, allowed)


def _ends(classes: Classes, loads: Sequence[int]) -> list[int]:
    """The bound is exact on batch machines, and nearly so for plans like the incumbent."""
    if classes.batch:
        return sorted({0, *classes.durations})
    everyone = range(len(loads))
    ends = {int(classes.marginal_price * Fraction(multiple)) for multiple in TUNING.ends}
    last = 0
    for finish in sorted(map(classes.price, everyone, loads)):
        if finish > last + max(classes.durations):
            ends.add(finish)
        last = finish
    return sorted({0, *ends})


def _area(classes: Classes, machine: int, limit: int, price: int) -> int:
    """Integrate a machine's room up to `price`: each place counts from its own price on."""
    above_first = price // classes.durations[machine] - 1
    if above_first < 0:
        return 0
    places = limit if classes.batch else min(limit, 1 + above_first // classes.slope)
    return places * price - classes.sum_of_prices(machine, places)
