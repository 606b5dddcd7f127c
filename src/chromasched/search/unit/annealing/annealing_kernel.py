"""The annealing loop, whose moves keep a colouring free of conflicts.

A move is a single job, a job that ejects its one rival, or a Kempe chain. Each shifts a net number
of jobs from one machine to another, so its cost follows from the loads alone.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from chromasched.model.arrays import Floats, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below
from chromasched.search.unit.annealing.moves import (
    CHANGED,
    ONE_RIVAL,
    Colouring,
    free_machine,
    kempe_chain,
    recolour,
    rivals_on,
)

# Entries of `counters`. LISTED counts the jobs in `Best.changed`, and SAVES the changes of `Best`.
STATE, CURSOR, OVERLOAD, BEST_OVERLOAD, LISTED, SAVES, STAMP = range(7)
# Entries of `dials`. COST is relative to the best colouring so far.
TEMPERATURE, PENALTY, TOLERANCE, COST = range(4)


class Loads(NamedTuple):
    """Each machine's load, and what it costs.

    `price` is the cost of its next job, or 0 if negative, and rises by `slope` with each. Each job
    above its `quota` adds a penalty. Unless `floor` is empty, the quotas drop towards that
    whenever they are all met.
    """

    held: Ints
    quota: Ints
    floor: Ints
    speed: Floats
    price: Floats
    slope: Floats


class Best(NamedTuple):
    """The best colouring so far, and the jobs that have moved since."""

    colours: Ints
    changed: Ints


@stepped_kernel
def anneal(
    steps: int,
    colouring: Colouring,
    loads: Loads,
    best: Best,
    proposals: Ints,
    counters: Ints,
    dials: Floats,
) -> None:
    """Offer each job in turn a machine drawn from `proposals`, at one temperature."""
    offsets, chain, tabled = colouring.graph.offsets, colouring.chain, len(colouring.table) > 0
    count, state, job = len(loads.held), counters[STATE], counters[CURSOR]
    overload, listed, stamp = counters[OVERLOAD], counters[LISTED], counters[STAMP]
    temperature, penalty, cost = dials[TEMPERATURE], dials[PENALTY], dials[COST]
    # Chains cost more without the table, and so are tried an eighth as often.
    scarce = 0 if tabled else 7 << 5
    while steps > 0:
        job = natural(job + 1 if job + 1 < len(colouring.colours) else 0)
        source = natural(colouring.colours[job])
        state, target = _other_machine(proposals, count, source, state)
        rivals = rivals_on(colouring, job, target)
        steps -= 1 if tabled else 3 + (offsets[job + 1] - offsets[job]) // 12

        # The move takes `length` jobs of the chain, and shifts `shifted` from source to final.
        chain[0], length, shifted, final = job, 1, 1, target
        if rivals >= ONE_RIVAL:
            if rivals < 2 * ONE_RIVAL and state & 7:
                state, stamp, length = advance(state), stamp + 1, 2
                chain[1] = rival = natural(rivals - ONE_RIVAL)
                final, work = free_machine(colouring, rival, job, below(state, count), stamp)
            elif state & 7 or (rivals >= 3 * ONE_RIVAL and state & 24) or state & scarce:
                continue
            else:
                # Most chains that are not short span the graph, so long ones are tried rarely.
                state = advance(state)
                reach = min(len(chain), 6 + 2048 // (1 + below(state, 2048)) * 2)
                length, shifted, work = kempe_chain(colouring, source, target, reach)
            steps -= work
            if final < 0 or not length:
                continue
        source, final, shifted = natural(source), natural(final), shifted * (final != source)
        extra_cost, extra_overload = _effect(loads, source, final, shifted)
        rise = extra_cost + penalty * extra_overload
        if rise > 0:
            state = advance(state)
            if not _accepts(rise, temperature, state):
                continue

        for index in range(length):
            member = natural(chain[index])
            back = source if final == target else final
            steps -= recolour(
                colouring, member, target if colouring.colours[member] == source else back
            )
            best.changed[listed] = member
            listed += CHANGED - colouring.marks[member]
            colouring.marks[member] = CHANGED
        _shift(loads, source, final, shifted)
        cost, overload = cost + extra_cost, overload + extra_overload

        if overload < counters[BEST_OVERLOAD] or (overload == 0 and cost < -dials[TOLERANCE]):
            _save(colouring, best, listed)
            listed, cost = 0, 0.0
            counters[SAVES], counters[BEST_OVERLOAD] = counters[SAVES] + 1, overload
            if overload == 0 and len(loads.floor):
                overload = _lower_quotas(loads)
                counters[BEST_OVERLOAD] = min(overload, 1)
                steps = steps - count // 4 if overload else 0
    counters[STATE], counters[CURSOR], counters[STAMP] = state, job, stamp
    counters[OVERLOAD], counters[LISTED], dials[COST] = overload, listed, cost


@subroutine
def _other_machine(proposals: Ints, count: int, source: int, state: int) -> tuple[int, int]:
    """Return the random state, and a proposed machine, or any other if that is `source`."""
    state = advance(state)
    target = natural(proposals[natural(below(state, len(proposals)))])
    state = advance(state)
    other = below(state, count - 1)
    return state, natural(other + (other >= source) if target == source else target)


@subroutine
def _effect(loads: Loads, source: int, target: int, jobs: int) -> tuple[float, int]:
    """Return what shifting so many jobs adds to the cost, and to the jobs above a quota."""
    added = loads.price[target] + loads.slope[target] * (jobs - 1) / 2
    saved = loads.price[source] - loads.slope[source] * (jobs + 1) / 2
    there = loads.held[target] - loads.quota[target]
    here = loads.held[source] - loads.quota[source]
    overload = max(0, there + jobs) - max(0, there) + max(0, here - jobs) - max(0, here)
    return jobs * (max(added, 0.0) - max(saved, 0.0)), overload


@subroutine
def _accepts(rise: float, temperature: float, state: int) -> bool:
    """Apply Metropolis's rule to a move that costs more."""
    if rise > 16 * temperature:
        return False
    return state & 0xFFFFFFFF < (1 << 32) * math.exp(-rise / temperature)


@subroutine
def _shift(loads: Loads, source: int, target: int, jobs: int) -> None:
    loads.held[source] -= jobs
    loads.held[target] += jobs
    loads.price[source] -= jobs * loads.slope[source]
    loads.price[target] += jobs * loads.slope[target]


@subroutine
def _save(colouring: Colouring, best: Best, listed: int) -> None:
    for index in range(listed):
        job = best.changed[index]
        best.colours[job], colouring.marks[job] = colouring.colours[job], 0


@subroutine
def _lower_quotas(loads: Loads) -> int:
    """Ask every machine to finish before the makespan, if `floor` allows. Return the overload."""
    held, quota, floor, speed = loads.held, loads.quota, loads.floor, loads.speed
    makespan, overload = 0.0, 0
    for machine in range(len(held)):
        if held[machine] > floor[machine]:
            makespan = max(makespan, held[machine] / speed[machine])
    for machine in range(len(held)):
        fits = math.ceil(min(makespan * speed[machine] * (1 - 1e-12), 1e15)) - 1
        quota[machine] = max(floor[machine], min(quota[machine], fits))
        overload += max(0, held[machine] - quota[machine])
    return overload
