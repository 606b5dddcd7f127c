"""The cost as a weighted sum of maximum flows, in integers that a kernel can hold.

Let F(t) be the most units that can be placed if each must add at most t to the total completion
time. That total is the integral of (all units - F(t)). A maximum flow is concave in the machines'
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
from chromasched.search.quantities.classes import Classes


@dataclass(frozen=True)
class LevelTuning:
    # On standard machines, spans end at these multiples of the makespan without conflicts.
    ends: tuple[float, ...] = (
        0.3,
        0.55,
        0.7,
        0.8,
        0.88,
        0.94,
        0.98,
        1,
        1.02,
        1.06,
        1.12,
        1.25,
        1.5,
        2,
    )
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
    machines, scale = classes.machines, scale_of(classes)
    cost = None if loads is None else classes.cost(loads)
    limits = [max(0, min(most, heaviest)) for _, most in classes.load_ranges(cost)]
    rooms, spans, allowance = [[scale * limit for limit in limits]], [0], Fraction(0)
    if loads is not None and cost is not None and machines.load_objective.sums_over_jobs:
        allowance = Fraction(scale * (cost - 1))
        for start, end in itertools.pairwise(_ends(classes, loads)):
            areas = (
                _area(end, duration, limit, machines.load_objective.batch)
                - _area(start, duration, limit, machines.load_objective.batch)
                for duration, limit in zip(classes.durations, limits, strict=True)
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
    if classes.machines.load_objective.batch:
        return sorted({0, *classes.durations})
    everyone = range(len(loads))
    ends = {int(classes.pivot * Fraction(multiple)) for multiple in TUNING.ends}
    last = 0
    for finish in sorted(map(classes.finish, everyone, loads)):
        if finish > last + max(classes.durations):
            ends.add(finish)
        last = finish
    return sorted({0, *ends})


def _area(time: int, duration: int, limit: int, batch: bool) -> int:
    """Integrate a machine's room up to `time`: each place counts from its own cost on."""
    if batch:
        return limit * max(0, time - duration)
    places = min(limit, time // duration)
    return places * time - duration * places * (places + 1) // 2
