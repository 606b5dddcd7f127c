"""Find heavy loads for one machine by iterated greedy, so that CP-SAT is needed only to prove."""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.randomness import advance, below


class Knapsack(NamedTuple):
    """Up to `most[j]` units of job j, each with `weights[j]` and `demands[j]`, within `limits`."""

    weights: Ints
    most: Ints
    demands: Ints
    limits: Ints
    conflicts: Flags


class Load(NamedTuple):
    """The units of each job, the room left, and how many jobs aboard conflict with each."""

    units: Ints
    spare: Ints
    rivals: Ints


@stepped_kernel
def improve_loads(steps: int, knapsack: Knapsack, load: Load, found: Ints, state: int) -> None:
    """Make each row of `found` heavier by itself, sharing the steps. `load` is empty scratch."""
    count = len(knapsack.weights)
    for row in range(len(found)):
        heaviest, left = -1, steps // len(found)
        while left > 0:
            for job in range(count):
                _add(
                    knapsack, load, job, min(found[row, job], knapsack.most[job]) - load.units[job]
                )
            if heaviest >= 0:
                state = _disturb(knapsack, load, state)
            weight, picks, state = _fill(knapsack, load, state)
            left -= (picks + 3) * count
            if weight >= heaviest:
                heaviest = weight
                for job in range(count):
                    found[row, job] = load.units[job]


@subroutine
def _disturb(knapsack: Knapsack, load: Load, state: int) -> int:
    """Take off some units, and force in some of a random job, at the expense of its rivals."""
    state = advance(state)
    newcomer = below(state, len(load.units))
    for job in range(len(load.units)):
        if load.units[job]:
            state = advance(state)
            removed = 0
            if knapsack.conflicts[newcomer, job]:
                removed = load.units[job]
            elif state & 1:
                removed = _part_of(load.units[job], state)
            _add(knapsack, load, job, -removed)
    state = advance(state)
    _add(knapsack, load, newcomer, _part_of(_fitting(knapsack, load, newcomer), state))
    return state


@subroutine
def _fill(knapsack: Knapsack, load: Load, state: int) -> tuple[int, int, int]:
    """Keep adding units of the job that weighs most for the spare room that it takes.

    Return the weight, the number of such picks and the random state.
    """
    picks, best = 0, 0
    while best >= 0:
        best, best_merit, weight = -1, 0.0, 0
        for job in range(len(load.units)):
            weight += knapsack.weights[job] * load.units[job]
            if load.units[job] < knapsack.most[job] and not load.rivals[job]:
                merit = knapsack.weights[job] * _affordability(knapsack, load, job)
                if merit > best_merit:
                    best, best_merit = job, merit
        if best >= 0:
            state, picks = advance(state), picks + 1
            _add(knapsack, load, best, _part_of(_fitting(knapsack, load, best), state))
    return weight, picks, state


@subroutine
def _affordability(knapsack: Knapsack, load: Load, job: int) -> float:
    """Return 1 over the shares of the spare room that a unit takes, or 0 if it does not fit."""
    shares = 1e-18
    for dimension in range(len(load.spare)):
        if knapsack.demands[job, dimension] > load.spare[dimension]:
            return 0.0
        shares += knapsack.demands[job, dimension] / (load.spare[dimension] + 0.5)
    return 1 / shares


@subroutine
def _fitting(knapsack: Knapsack, load: Load, job: int) -> int:
    units: int = knapsack.most[job] - load.units[job]
    for dimension in range(len(load.spare)):
        if knapsack.demands[job, dimension]:
            units = min(units, load.spare[dimension] // knapsack.demands[job, dimension])
    return units


@subroutine
def _part_of(units: int, state: int) -> int:
    """Return a random number from 1 to `units`, or 0 of none."""
    return min(units, 1 + units * below(state, 1025) // 1024)


@subroutine
def _add(knapsack: Knapsack, load: Load, job: int, units: int) -> None:
    change = int(load.units[job] + units > 0) - int(load.units[job] > 0)
    load.units[job] += units
    for dimension in range(len(load.spare) if units else 0):
        load.spare[dimension] -= units * knapsack.demands[job, dimension]
    for other in range(len(load.units) if change else 0):
        load.rivals[other] += change * knapsack.conflicts[job, other]
