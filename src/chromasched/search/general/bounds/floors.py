"""Floors under the terms of a set's cost that hold whatever the conflicts."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.loads import evenest_loads
from chromasched.model.objectives import SetCost
from chromasched.model.problem import Problem


def dimensions(problem: Problem) -> Iterator[tuple[Ints, list[int]]]:
    """Yield what each job's unit takes and what each machine has, of size and of each resource."""
    yield problem.job_sizes, list(problem.machines.capacities)
    if problem.resources is not None:
        yield from zip(problem.resources.demands, problem.resources.limits.tolist(), strict=True)


def required_jobs(problem: Problem) -> Flags:
    return np.ones(len(problem), np.bool_) if problem.values is None else problem.values.required


def machines_required(problem: Problem) -> int | None:
    """Count the roomiest machines that hold each total of the required jobs, if all of them do."""
    count = int(required_jobs(problem).any())
    for total, rooms in _totals(problem):
        count = max(count, bisect_left([0, *accumulate(sorted(rooms, reverse=True))], total))
    return count if count <= len(problem.machines) else None


def fitting_somewhere(problem: Problem) -> Flags:
    """Mark the jobs of which some machine has room for a unit, in every dimension at once."""
    demands, rooms = zip(*dimensions(problem), strict=True)
    homeless = np.arange(len(problem))
    for limits in sorted(set(zip(*rooms, strict=True)), reverse=True):
        exceeds = [taken[homeless] > limit for taken, limit in zip(demands, limits, strict=True)]
        if not len(homeless := homeless[np.any(exceeds, axis=0)]):
            break
    return ~np.isin(np.arange(len(problem)), homeless) & (problem.usable.choices > 0)


def cost_floor(problem: Problem, cost: SetCost, machines: int) -> Fraction:
    """Add up the floors of the terms that take no time, if so many machines are required."""
    floor = Fraction(0)
    if cost.opening:
        floor += _least_opening(problem, cost.opening, machines)
    if cost.squared_load:
        floor += _least_squares(problem, cost.squared_load)
    if cost.omission:
        floor += cost.omission * _least_omitted(problem)
    if cost.clash and problem.soft is not None:
        first, second = problem.soft.pairs.T
        inside = (first == second) & required_jobs(problem)[first]
        floor += cost.clash * int(problem.soft.whole[inside].sum())
    return math.ceil(floor / cost.step) * cost.step


def _totals(problem: Problem) -> Iterator[tuple[int, list[int]]]:
    units = problem.job_units * required_jobs(problem)
    return ((int((taken * units).sum()), rooms) for taken, rooms in dimensions(problem))


def _least_opening(problem: Problem, opening: Sequence[Fraction], machines: int) -> Fraction:
    """Machines with a pin are paid for. The rest are the cheapest, whole or by their room."""
    pins = problem.allowed.pins[required_jobs(problem)] if problem.allowed else np.empty(0, int)
    pinned = set(pins[pins >= 0].tolist())
    further = [price for machine, price in enumerate(opening) if machine not in pinned]
    floor = sum(sorted(further)[: max(0, machines - len(pinned))], Fraction(0))
    if len(set(opening)) > 1:
        prices = [price * (machine not in pinned) for machine, price in enumerate(opening)]
        floor = max(floor, *(_fractional_cover(*total, prices) for total in _totals(problem)))
    return floor + sum(opening[machine] for machine in pinned)


def _fractional_cover(total: int, rooms: list[int], prices: list[Fraction]) -> Fraction:
    floor = Fraction(0)
    for rate, room in sorted(
        (p / room, room) for p, room in zip(prices, rooms, strict=True) if room
    ):
        floor, total = floor + rate * min(total, room), max(0, total - room)
    return floor


def _least_squares(problem: Problem, factors: Sequence[Fraction]) -> Fraction:
    volume, rooms = next(_totals(problem))
    loads = evenest_loads(volume, [1 / factor for factor in factors], rooms)
    return sum((f * load * load for f, load in zip(factors, loads, strict=True)), Fraction(0))


def _least_omitted(problem: Problem) -> Fraction:
    """Bound what can be taken along by a fractional knapsack on all the room of each dimension."""
    assert problem.values is not None
    worth = problem.values.whole * problem.job_units * ~problem.values.required
    candidates = np.flatnonzero(fitting_somewhere(problem) & (worth > 0))
    taken_along = min(
        _fractional_knapsack(
            worth[candidates], (taken * problem.job_units)[candidates], sum(rooms) - total
        )
        for (taken, rooms), (total, _) in zip(dimensions(problem), _totals(problem), strict=True)
    )
    return int(worth.sum()) - taken_along


def _fractional_knapsack(worth: Ints, weights: Ints, room: int) -> Fraction:
    """Dantzig's bound, as its dual: any price on the room is valid, so floats may choose it."""
    if int(weights.sum()) <= room:
        return Fraction(int(worth.sum()))
    worth, weights = worth.astype(object), weights.astype(object)
    order = np.argsort(((weights / weights.max()) / (worth / worth.max() + 1e-300)).astype(float))
    critical = order[np.searchsorted(np.cumsum(weights[order]), room, "right")]
    price, per = worth[critical], weights[critical]
    return Fraction(np.maximum(worth * per - weights * price, 0).sum() + room * price, per)
