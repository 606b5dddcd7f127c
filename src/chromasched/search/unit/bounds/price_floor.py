"""From a floor under the jobs' total price to a bound on the objective.

Prices rise with the machine's rank, so a floor says that the fast machines cannot take it all.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.loads import ideal_loads
from chromasched.model.machines import Machines


@dataclass(frozen=True)
class PriceTuning:
    # Prices are whole numbers up to these: exact durations where they fit, and otherwise rounded.
    largest_exact: int = 10_000
    rounded_steps: int = 40
    # For the multiplier of the floor.
    bisections: int = 40


TUNING = PriceTuning()


@dataclass(frozen=True)
class PriceBound:
    """`scale` and `shift` are as in the certificate `Parts`."""

    bound: Fraction | None
    scale: Fraction = Fraction(0)
    shift: Fraction = Fraction(0)


def marginal_prices(machines: Machines, loads: list[int], bound: Fraction) -> list[int] | None:
    """Price the machines by how gladly each would take a job off the others in a good schedule."""
    if not machines.load_objective.sums_over_jobs:
        idle = np.cumsum(np.array(machines.rooms(bound)) - loads)
        cheap = 1 + int(idle.argmax())
        prices = [1] * cheap + [2] * (len(machines) - cheap)
    else:
        durations, last = machines.durations, int(np.flatnonzero(loads)[-1])
        costs = [
            d * (1 if machines.load_objective.batch else k + 1)
            for d, k in zip(durations, loads, strict=True)
        ]
        costs = list(itertools.accumulate(costs, max))
        # No part needs a machine far dearer than those in use.
        ceiling = costs[min(last + 1, len(costs) - 1) if machines.load_objective.batch else last]
        costs = [min(cost, ceiling) for cost in costs]
        divisor = math.gcd(*costs)
        if machines.load_objective.batch and ceiling <= TUNING.largest_exact * divisor:
            prices = [cost // divisor for cost in costs]
        else:
            steps = TUNING.largest_exact if machines.load_objective.batch else TUNING.rounded_steps
            prices = [1 + (cost - costs[0]) * steps // max(1, ceiling - costs[0]) for cost in costs]
    return prices if prices[0] < prices[-1] else None


def bound_of_floor(machines: Machines, jobs: int, prices: list[int], floor: int) -> PriceBound:
    """Bound the objective of unit jobs, given that their prices add up to `floor` or more."""
    if machines.load_objective.sums_over_jobs:
        return _lagrangian(machines, jobs, prices, floor)
    cheap, dear_jobs = prices.count(1), floor - jobs
    rooms = machines.capacities[cheap:]
    if dear_jobs > sum(rooms):
        return PriceBound(None)
    loads = ideal_loads(dear_jobs, machines.rates[cheap:], rooms)
    return PriceBound(machines.value([0] * cheap + loads))


def _lagrangian(machines: Machines, jobs: int, prices: list[int], floor: int) -> PriceBound:
    """Find the multipliers in floats, and then the bound of their simplest neighbours exactly."""
    unit = 1 / machines.speeds[0]
    times = np.array(
        [float(min(machines.speeds[0] / s, Fraction(10**30))) for s in machines.speeds]
    )
    rooms, price = np.array(machines.capacities, np.float64), np.array(prices, np.float64)
    slopes = times * (1e-9 / jobs if machines.load_objective.batch else 1.0)
    firsts = times if machines.load_objective.batch else times / 2

    def shift_and_price(scale: float) -> tuple[float, float]:
        starts = firsts - scale * price
        knots = np.sort(np.concatenate((starts, starts + slopes * rooms)))
        held = np.clip((knots[:, None] - starts) / slopes, 0, rooms)
        totals = held.sum(axis=1)
        return float(np.interp(jobs, totals, knots)), float(np.interp(jobs, totals, held @ price))

    low, high = 0.0, 1e-3 / price[-1]
    while shift_and_price(high)[1] < floor and high < 1e40:
        low, high = high, 4 * high
    for _ in range(TUNING.bisections):
        middle = (low + high) / 2
        low, high = (middle, high) if shift_and_price(middle)[1] < floor else (low, middle)
    found = []
    for denominator in (TUNING.largest_exact, 10**12):
        scale, shift = (
            Fraction(value).limit_denominator(denominator) * unit
            for value in (high, shift_and_price(high)[0])
        )
        total = scale * floor + shift * jobs
        for speed, room, cost in zip(machines.speeds, machines.capacities, prices, strict=True):
            pay = scale * cost + shift
            if machines.load_objective.batch:
                total += min(Fraction(0), (1 / speed - pay) * room)
            else:
                load = min(room, max(0, math.floor(pay * speed)))
                total += load * (load + 1) // 2 / speed - pay * load
        found.append(
            PriceBound(math.ceil(total / machines.time_unit) * machines.time_unit, scale, shift)
        )
    return max(found, key=lambda candidate: candidate.bound or 0)
