"""Turn a floor under the jobs' total price into a bound on the objective.

Prices rise with the machine's rank, so a floor says that the fast machines cannot take it all.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.loads import ideal_loads
from chromasched.model.machines import Machines
from chromasched.model.objectives import BatchTotalCompletion, Makespan, TotalCompletion
from chromasched.search.unit.quotas import span_of

# Prices are whole numbers up to these: fine for batch machines, where exact durations often fit.
_FINE_PRICES, _COARSE_PRICES = 10_000, 40


@dataclass(frozen=True)
class PriceBound:
    """`scale` and `shift` are as in the certificate `Parts`."""

    bound: Fraction | None
    scale: Fraction = Fraction(0)
    shift: Fraction = Fraction(0)


def marginal_prices(machines: Machines, loads: list[int], bound: Fraction) -> list[int] | None:
    """Price the machines by how gladly each would take a job off the others in a good schedule.

    Return `None` if all would cost the same, since a floor then says nothing.
    """
    prices = METHODS[type(machines.objective)].prices(machines, loads, bound)
    return prices if prices[0] < prices[-1] else None


def bound_of_floor(machines: Machines, jobs: int, prices: list[int], floor: int) -> PriceBound:
    """Bound the objective of unit jobs, given that their prices add up to `floor` or more."""
    return METHODS[type(machines.objective)].bound(machines, jobs, prices, floor)


def _two_prices(machines: Machines, loads: list[int], bound: Fraction) -> list[int]:
    """Charge 1 on the fastest machines, as far as they leave room idle, and 2 on the others."""
    cheap = 1 + int(np.cumsum(np.array(machines.rooms(bound)) - loads).argmax())
    return [1] * cheap + [2] * (len(machines) - cheap)


def _next_ends(machines: Machines, loads: list[int], _: Fraction) -> list[int]:
    """Charge when one more job would end. No part needs a machine dearer than those in use."""
    ends = (duration * (load + 1) for duration, load in zip(machines.durations, loads, strict=True))
    costs = list(itertools.accumulate(ends, max))
    return _rounded([min(cost, costs[span_of(loads) - 1]) for cost in costs], _COARSE_PRICES)


def _durations(machines: Machines, loads: list[int], _: Fraction) -> list[int]:
    """Charge a batch's duration. No part needs a machine dearer than the first idle one."""
    ceiling = machines.durations[min(span_of(loads), len(loads) - 1)]
    costs = [min(duration, ceiling) for duration in machines.durations]
    divisor = math.gcd(*costs)
    exact = [cost // divisor for cost in costs]
    return exact if exact[-1] <= _FINE_PRICES else _rounded(costs, _FINE_PRICES)


def _rounded(costs: list[int], steps: int) -> list[int]:
    return [1 + (cost - costs[0]) * steps // max(1, costs[-1] - costs[0]) for cost in costs]


def _by_dear_machines(machines: Machines, jobs: int, prices: list[int], floor: int) -> PriceBound:
    """Bound a makespan by the jobs that must go on the machines of price 2."""
    cheap, dear_jobs = prices.count(1), floor - jobs
    rooms = machines.capacities[cheap:]
    if dear_jobs > sum(rooms):
        return PriceBound(None)
    loads = ideal_loads(dear_jobs, machines.rates[cheap:], rooms)
    return PriceBound(machines.value([0] * cheap + loads))


def _lagrangian(machines: Machines, jobs: int, prices: list[int], floor: int) -> PriceBound:
    """Bound a total by Lagrangian relaxation of the floor and of the number of jobs.

    The multipliers are found in floats, and the bound of their simplest neighbours exactly.
    """
    objective = machines.load_objective
    unit = 1 / machines.speeds[0]
    times = np.array(
        [float(min(machines.speeds[0] / s, Fraction(10**30))) for s in machines.speeds]
    )
    rooms, price = np.array(machines.capacities, np.float64), np.array(prices, np.float64)
    slopes, firsts = times * max(objective.delay, 1e-9 / jobs), times * (1 - objective.delay / 2)

    def shift_and_price(scale: float) -> tuple[float, float]:
        starts = firsts - scale * price
        knots = np.sort(np.concatenate((starts, starts + slopes * rooms)))
        held = np.clip((knots[:, None] - starts) / slopes, 0, rooms)
        totals = held.sum(axis=1)
        return float(np.interp(jobs, totals, knots)), float(np.interp(jobs, totals, held @ price))

    low, high = 0.0, 1e-3 / price[-1]
    while shift_and_price(high)[1] < floor and high < 1e40:
        low, high = high, 4 * high
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if shift_and_price(middle)[1] < floor else (low, middle)
    found = []
    for denominator in (_FINE_PRICES, 10**12):
        scale, shift = (
            Fraction(value).limit_denominator(denominator) * unit
            for value in (high, shift_and_price(high)[0])
        )
        total = scale * floor + shift * jobs
        for speed, room, cost in zip(machines.speeds, machines.capacities, prices, strict=True):
            pay = scale * cost + shift
            # A machine's cost is convex in its load: least at an end, or where a job costs `pay`.
            loads = 0, min(room, max(0, math.floor(pay * speed))), room
            total += min(objective.unit_work(load) / speed - pay * load for load in loads)
        found.append(
            PriceBound(math.ceil(total / machines.time_unit) * machines.time_unit, scale, shift)
        )
    return max(found, key=lambda candidate: candidate.bound or 0)


class _Method(NamedTuple):
    prices: Callable[[Machines, list[int], Fraction], list[int]]
    bound: Callable[[Machines, int, list[int], int], PriceBound]


METHODS: dict[type, _Method] = {
    Makespan: _Method(_two_prices, _by_dear_machines),
    TotalCompletion: _Method(_next_ends, _lagrangian),
    BatchTotalCompletion: _Method(_durations, _lagrangian),
}
