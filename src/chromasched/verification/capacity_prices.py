"""The `capacity-prices` certificate: a total completion time with a price on each machine's room.

With the prices added and refunded, the capacities drop out. The jobs that reach a size then take
distinct places, and any threshold puts a floor under what so many places cost.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from chromasched.model.certificates import CapacityPrices
from chromasched.verification.deadline import Deadline
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.objectives.base import Stage
from chromasched.verification.objectives.total_completion import TotalCompletion
from chromasched.verification.problem import rational, whole_numbers
from chromasched.verification.verdict import FaultError


def capacity_prices_bound(stated: CapacityPrices, stage: Stage, deadline: Deadline) -> Fraction:
    workload, fleet = stage.workload, stage.fleet
    time_unit, size_unit = units_of(stated.time_unit, stated.size_unit)
    prices = machine_prices(stated.prices, fleet)
    levels, thresholds = (
        rising_levels(stated.levels),
        whole_numbers(stated.thresholds, "thresholds"),
    )
    if len(thresholds) != len(levels):
        raise FaultError(f"there are {len(thresholds):,} thresholds for {len(levels):,} levels")
    step = size_unit / fleet.size_unit  # the certificate's unit of size, in ours
    durations = np.array([step / speed // time_unit for speed in fleet.speeds], object)
    if durations.min() < 1:
        raise FaultError("the time unit is longer than a unit of size takes on some machine")
    order = np.argsort(workload.sizes, kind="stable")
    sizes = workload.sizes[order].tolist()
    reaching = np.append(np.cumsum(workload.quantities[order][::-1])[::-1], 0).tolist()
    total = -sum(
        price * (room // step) for price, room in zip(prices, fleet.capacities, strict=True)
    )
    for (below, level), threshold in zip(pairwise([0, *levels]), thresholds, strict=True):
        deadline.check()
        margins = threshold - np.array(prices, object)
        cheaper = np.maximum(margins // durations, 0)
        shortfall = (cheaper * margins - durations * (cheaper * (cheaper + 1) // 2)).sum()
        units = reaching[bisect_left(sizes, math.ceil(level * step))]
        total += (level - below) * (threshold * units - shortfall)
    return TotalCompletion().rounded_up(total * time_unit, fleet)


def units_of(time_unit: Any, size_unit: Any) -> tuple[Fraction, Fraction]:
    units = rational(time_unit, "the time unit"), rational(size_unit, "the size unit")
    if min(units) <= 0:
        raise FaultError("the units of time and size must be above 0")
    return units


def machine_prices(stated: Any, fleet: ScaledFleet) -> list[int]:
    prices = whole_numbers(stated, "the prices")
    if len(prices) != len(fleet) or min(prices) < 0:
        raise FaultError("the certificate needs one price of 0 or more for each machine")
    return prices


def rising_levels(stated: Any) -> list[int]:
    levels = whole_numbers(stated, "the levels")
    if any(lower >= upper for lower, upper in pairwise([-1, *levels])):
        raise FaultError("the levels do not rise from 0 or more")
    return levels
