"""The kernel that lowers a sum: simulated annealing over chains of changes.

A trial starts from a schedule without faults, with a move, a swap, a Kempe chain, an exchange or a
repacking. That may cause faults. The jobs at fault are then ejected one by one, each to its best
place, while the penalties double. The trial is kept if it ends without a fault, and if its cost
never rose by more than a random threshold. Otherwise it is undone.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from chromasched.model.arrays import Floats, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.search.general.local_search.moves import Reach, Standard, plan_best_move
from chromasched.search.general.local_search.placement import (
    CLOCK,
    FAULTS,
    MOVED,
    PLANNED,
    WORK,
    WORK_A_STEP,
    Choices,
    Loads,
    Placement,
    Rivals,
    draw,
    draw_share,
    make_change,
    plan_move,
)
from chromasched.search.general.local_search.set_costs import SQUARED_LOAD, JobCosts, Sets
from chromasched.search.general.local_search.two_machines import (
    Components,
    plan_chain,
    plan_exchange,
    plan_repacking,
)

# The ways to start a trial.
MOVING, CHAINING, EXCHANGING, REPACKING = range(4)
# The entries of `Thermostat.gauges`.
TEMPERATURE, CLIMBS, PRICE, LOWEST, SAVED_AT = range(5)
# How far one trial moves the temperature, and the price.
_ADAPTATION = 0.03
_LONGEST_KEMPE_CHAIN = 64
# Rises below this are rounding errors, and temperatures and prices stay within it and its inverse.
_TINY = 1e-14


class Aims(NamedTuple):
    """The shares of all trials that should go uphill, and that should be undone after ejections.

    A trial ejects at most `ejections` jobs. With `holding`, none may break a ceiling further.
    The run ends once the objective is down to `goal`.
    """

    uphill: float
    undone: float
    ejections: int
    holding: bool
    goal: float


class Thermostat(NamedTuple):
    """What a run keeps between its stages. `best` is its cheapest schedule within the ceilings.

    A way to start a trial gets work in proportion to its share, and the one least `due` is next.
    `before` holds the sums at the start of a trial.
    """

    gauges: Floats
    shares: Floats
    due: Floats
    before: Floats
    best: Ints


@stepped_kernel
def anneal(
    steps: int,
    aims: Aims,
    thermostat: Thermostat,
    reach: Reach,
    scratch: Components,
    choices: Choices,
    placement: Placement,
    loads: Loads,
    hard: Rivals,
    soft: Rivals,
    costs: JobCosts,
    sets: Sets,
) -> None:
    """Make trials. Sum 0 is the objective, and every other is a ceiling that holds up to 0."""
    counters, gauges = placement.counters, thermostat.gauges
    end = counters[WORK] + steps * WORK_A_STEP
    while counters[WORK] < end and gauges[LOWEST] > aims.goal:
        began, way = counters[WORK], _begin_trial(thermostat, placement, sets)
        job, blur = draw(counters, len(placement.machine_of)), gauges[TEMPERATURE]
        threshold = _TINY - blur * math.log(draw_share(counters))
        price = gauges[PRICE] / (1 << draw(counters, 6))
        ejections, rise, undoing = 0, 0.0, False
        # Undoing is one more turn of this loop, so that its code is compiled only once.
        while True:
            counters[CLOCK] += 1
            if undoing:
                _plan_undoing(placement)
            elif ejections or way == MOVING:
                focus, standard = job, Standard(price, price * blur, price * threshold, -1)
                if ejections:
                    focus, price = placement.faults[draw(counters, counters[FAULTS])], price / 2
                    standard = Standard(price, price * blur, 1e300, job)
                plan_best_move(
                    focus, standard, reach, choices, placement, loads, hard, soft, costs, sets
                )
            else:
                _plan_on_two_machines(
                    way, job, scratch, choices, placement, loads, hard, soft, sets
                )
            make_change(placement, loads, hard, soft, costs, sets)
            if undoing:
                break
            rise = _rise(thermostat, sets)
            if rise <= threshold and counters[FAULTS] and ejections < aims.ejections:
                ejections += 1
            elif rise > threshold or counters[FAULTS] or _breaks_ceiling(aims, thermostat, sets):
                undoing = True
            else:
                break
        _end_trial(thermostat, placement, sets, undoing)
        _adapt(aims, gauges, rise > _TINY and not undoing, way, undoing and ejections > 0)
        thermostat.due[way] += (counters[WORK] - began) / thermostat.shares[way]


@subroutine
def _begin_trial(thermostat: Thermostat, placement: Placement, sets: Sets) -> int:
    """Return the way to start it."""
    for row in range(len(sets.totals)):
        thermostat.before[row] = sets.totals[row]
    placement.counters[WORK] += 80
    way = MOVING
    for other in range(len(thermostat.due)):
        if thermostat.due[other] < thermostat.due[way]:
            way = other
    return way


@subroutine
def _plan_on_two_machines(
    way: int,
    job: int,
    scratch: Components,
    choices: Choices,
    placement: Placement,
    loads: Loads,
    hard: Rivals,
    soft: Rivals,
    sets: Sets,
) -> None:
    """Plan a change between a job's machine and a random one of its list."""
    counters, source, row = placement.counters, placement.machine_of[job], choices.list_of[job]
    if source == len(placement.first) - 1:
        return
    start = choices.list_starts[row]
    target = choices.listed[start + draw(counters, choices.list_starts[row + 1] - start)]
    if target == source:
        return
    if way == CHAINING:
        bond, degree = 1e300, soft.offsets[job + 1] - soft.offsets[job]
        if degree:
            bond = soft.weights[soft.offsets[job] + draw(counters, degree)]
        longest = _LONGEST_KEMPE_CHAIN
        plan_chain(job, target, bond, longest, scratch.seen, choices, placement, hard, soft)
    elif way == EXCHANGING:
        plan_exchange(source, target, choices, placement)
    else:
        here = sets.rates[len(sets.totals), source, SQUARED_LOAD]
        there = sets.rates[len(sets.totals), target, SQUARED_LOAD]
        # Where loads cost nothing, the spare room is gathered on one machine.
        ideal, pull = (
            -float(loads.excess[target, 0]),
            _TINY * loads.weights[source, 0] * loads.weights[source, 0],
        )
        if here + there:
            ideal = (here * sets.loads[source] - there * sets.loads[target]) / (here + there)
        plan_repacking(source, target, ideal, pull, scratch, choices, placement, loads, hard, soft)


@subroutine
def _rise(thermostat: Thermostat, sets: Sets) -> float:
    rise = 0.0
    for row in range(len(sets.totals)):
        rise += sets.multipliers[row] * (sets.totals[row] - thermostat.before[row])
    return rise


@subroutine
def _breaks_ceiling(aims: Aims, thermostat: Thermostat, sets: Sets) -> bool:
    broken = False
    for row in range(1, len(sets.totals)):
        broken |= sets.totals[row] > max(0.0, thermostat.before[row])
    return broken and aims.holding


@subroutine
def _plan_undoing(placement: Placement) -> None:
    placement.counters[PLANNED] = 0
    for at in range(placement.counters[MOVED]):
        plan_move(placement, placement.moved[at], placement.origins[placement.moved[at]])


@subroutine
def _end_trial(thermostat: Thermostat, placement: Placement, sets: Sets, undone: bool) -> None:
    """Forget the origins, and save a new best schedule, unless copying would slow the search."""
    counters, gauges, machine_of = placement.counters, thermostat.gauges, placement.machine_of
    for at in range(counters[MOVED]):
        placement.origins[placement.moved[at]] = -1
    counters[MOVED], valid = 0, True
    for row in range(len(sets.totals)):
        if undone:  # rounding errors must not add up
            sets.totals[row] = thermostat.before[row]
        valid &= row == 0 or sets.totals[row] <= 0
    rested = counters[WORK] - gauges[SAVED_AT] > len(machine_of) // 2
    if valid and rested and sets.totals[0] < gauges[LOWEST]:
        gauges[LOWEST], gauges[SAVED_AT] = sets.totals[0], counters[WORK]
        for job in range(len(machine_of)):
            thermostat.best[job] = machine_of[job]
        counters[WORK] += len(machine_of) // 16


@subroutine
def _adapt(aims: Aims, gauges: Floats, uphill: bool, way: int, undone: bool) -> None:
    """Steer the temperature, and the price of cost against penalties, towards the aims."""
    gauges[CLIMBS] += uphill
    gain = max(_ADAPTATION, 4 / (1 + gauges[CLIMBS]))  # a run starts far too cold
    heat = gauges[TEMPERATURE] * math.exp(gain * (aims.uphill - uphill))
    gauges[TEMPERATURE] = min(max(heat, _TINY), 1 / _TINY)
    if way == MOVING:
        price = gauges[PRICE] * (1 + _ADAPTATION * (aims.undone - undone))
        gauges[PRICE] = min(max(price, _TINY), 1 / _TINY)
