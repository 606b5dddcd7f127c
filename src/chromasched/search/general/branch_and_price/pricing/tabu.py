"""Heuristic pricing for any charges and limits: a short tabu search from each of some sets.

It leaves out what products add, and keeps a batch within the largest size that it starts with.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.randomness import advance, below
from chromasched.search.general.branch_and_price.pricing.arrays import (
    BARRED,
    BATCH,
    CLASH,
    COMPLETION,
    SQUARED,
    Jobs,
    Machines,
)


class Starts(NamedTuple):
    """Each row of `sets` is searched on its entry of `machines`, and becomes the best set found."""

    sets: Ints
    machines: Ints
    values: Ints


class Walk(NamedTuple):
    """The set in hand, whose jobs are `held`, and are listed first in `members`.

    A job adds `gains` to the set, and conflicts with `rivals` of its jobs.
    `totals` holds the number of members, the set's value, the random state and the work done.
    """

    held: Ints
    members: Ints
    gains: Ints
    rivals: Ints
    tabu_until: Ints
    rooms: Ints
    totals: Ints


_COUNT, _VALUE, _RANDOM, _WORK = range(4)


def improve_sets(
    jobs: Jobs, machines: Machines, sets: Flags, on: Ints, moves: int, seed: int
) -> tuple[Flags, Ints, int]:
    """Return the best set from each start, by how much it exceeds its limit, and the steps taken.

    With no moves, it only adds to each set the jobs that fit and do not lower its value.
    """
    starts = Starts(
        np.ascontiguousarray(sets, np.int8), np.ascontiguousarray(on), np.zeros(len(on), np.int64)
    )
    held, members, gains, rivals, tabu_until = np.zeros((5, sets.shape[1]), np.int64)
    rooms, totals = np.zeros(jobs.demands.shape[1], np.int64), np.array([0, 0, seed, 0])
    walk = Walk(held, members, gains, rivals, tabu_until, rooms, totals)
    _improve(sets.size * (moves + 4), moves, jobs, machines, starts, walk)
    steps = 10_000 + int(totals[_WORK]) // 3
    return starts.sets.view(np.bool_), starts.values - machines.limits[on], steps


@stepped_kernel
def _improve(
    steps: int, moves: int, jobs: Jobs, machines: Machines, starts: Starts, walk: Walk
) -> None:
    """Moves that add a job and lose nothing are free. Only the others are counted."""
    count = len(walk.held)
    for start in range(len(starts.machines)):
        machine, move, listed = starts.machines[start], 0, 0
        _begin(jobs, machines, starts, start, walk)
        while True:
            taken = dropped = -1
            while taken < 0 and listed < count:
                if starts.sets[start, listed] and _is_free(jobs, walk, listed):
                    taken = listed
                listed += 1
            if taken < 0:
                taken = _best_addition(jobs, walk, move)
            if taken < 0:
                _keep_if_best(starts, start, walk)
                move += 1
                if move > moves:
                    break
                taken, dropped = _best_exchange(jobs, machines, machine, walk, move)
            _exchange(jobs, machines, machine, walk, taken, dropped, move)


@subroutine
def _begin(jobs: Jobs, machines: Machines, starts: Starts, start: int, walk: Walk) -> None:
    """Empty the set. A job that may not go there gets a rival for good."""
    machine, peak = starts.machines[start], 0
    batching = machines.rates[machine, BATCH]
    for job in range(len(walk.held)):
        if starts.sets[start, job] and machines.gains[machine, job] > BARRED:
            peak = max(peak, jobs.peaks[job])
    for job in range(len(walk.held)):
        barred = machines.gains[machine, job] == BARRED or (batching and jobs.peaks[job] > peak)
        delay = batching * jobs.units[job] * (peak - jobs.peaks[job])
        walk.gains[job] = 0 if barred else machines.gains[machine, job] - delay
        walk.rivals[job] = len(walk.held) if barred else 0
        walk.held[job], walk.tabu_until[job] = 0, -1
    for resource in range(len(walk.rooms)):
        walk.rooms[resource] = machines.rooms[machine, resource]
    walk.totals[_COUNT], walk.totals[_VALUE], starts.values[start] = 0, 0, BARRED


@subroutine
def _is_free(jobs: Jobs, walk: Walk, job: int) -> bool:
    fits = not walk.held[job] and not walk.rivals[job]
    for resource in range(len(walk.rooms) if fits else 0):
        fits &= jobs.demands[job, resource] <= walk.rooms[resource]
    return fits


@subroutine
def _best_addition(jobs: Jobs, walk: Walk, move: int) -> int:
    best, most = -1, -1
    walk.totals[_RANDOM] = advance(walk.totals[_RANDOM])
    job = below(walk.totals[_RANDOM], len(walk.held))
    for _ in range(len(walk.held)):
        job = job + 1 if job + 1 < len(walk.held) else 0
        if walk.gains[job] > most and walk.tabu_until[job] < move and _is_free(jobs, walk, job):
            best, most = job, walk.gains[job]
    walk.totals[_WORK] += len(walk.held)
    return best


@subroutine
def _keep_if_best(starts: Starts, start: int, walk: Walk) -> None:
    if walk.totals[_VALUE] > starts.values[start]:
        starts.values[start] = walk.totals[_VALUE]
        for job in range(len(walk.held)):
            starts.sets[start, job] = walk.held[job]


@subroutine
def _together(jobs: Jobs, machines: Machines, machine: int, first: int, second: int) -> int:
    """Return what two jobs are charged for sharing the machine."""
    charge = 2 * machines.rates[machine, SQUARED] * jobs.work[first] * jobs.work[second]
    if machines.rates[machine, COMPLETION]:
        charge += machines.rates[machine, COMPLETION] * jobs.waits[first, second]
    if machines.rates[machine, CLASH]:
        charge += machines.rates[machine, CLASH] * jobs.soft[first, second]
    return int(charge)


@subroutine
def _best_exchange(
    jobs: Jobs, machines: Machines, machine: int, walk: Walk, move: int
) -> tuple[int, int]:
    """Return a job to take in place of its rivals or of another member, and a member to drop."""
    taken, dropped, best, count = -1, -1, BARRED, walk.totals[_COUNT]
    for index in range(count):
        member = walk.members[index]
        if walk.gains[member] < 0 and -walk.gains[member] > best:
            dropped, best = member, -walk.gains[member]
    for job in range(len(walk.held)):
        rivals = walk.rivals[job]
        if walk.held[job] or walk.tabu_until[job] >= move or rivals > min(count, 3):
            continue
        walk.totals[_WORK] += 2 + 2 * count
        change = walk.gains[job]
        for index in range(count):
            member = walk.members[index]
            if rivals and not jobs.conflicts[job, member >> 6] & single_bit(member):
                continue
            change = (change if rivals else walk.gains[job]) - walk.gains[member]
            change += _together(jobs, machines, machine, member, job)
            rivals -= rivals > 0
            if not rivals and change > best and walk.tabu_until[member] < move:
                fits = True
                for resource in range(len(walk.rooms)):
                    more = jobs.demands[job, resource] - jobs.demands[member, resource]
                    fits &= more <= walk.rooms[resource]
                if fits:
                    taken, dropped, best = job, member, change
            if not rivals and walk.rivals[job]:
                break
    if dropped < 0 and count:
        dropped = walk.members[below(walk.totals[_RANDOM], count)]
    return taken, dropped


@subroutine
def _exchange(
    jobs: Jobs, machines: Machines, machine: int, walk: Walk, taken: int, dropped: int, move: int
) -> None:
    """Drop a member and the rivals of the job that is taken. Either may be -1 for none."""
    count = walk.totals[_COUNT]
    for index in range(count - 1, -2, -1):
        job = taken if index < 0 else walk.members[index]
        rival = taken >= 0 and job >= 0 and jobs.conflicts[taken, job >> 6] & single_bit(job) != 0
        if job < 0 or not (index < 0 or job == dropped or rival):
            continue
        sign = 1 if index < 0 else -1
        count += sign
        walk.members[count - 1 if index < 0 else index] = job if index < 0 else walk.members[count]
        walk.totals[_VALUE] += sign * walk.gains[job]
        walk.held[job] += sign
        for resource in range(len(walk.rooms)):
            walk.rooms[resource] -= sign * jobs.demands[job, resource]
        for other in range(len(walk.held)):
            if other != job:
                walk.gains[other] -= sign * _together(jobs, machines, machine, job, other)
                walk.rivals[other] += sign * (
                    jobs.conflicts[job, other >> 6] & single_bit(other) != 0
                )
        walk.totals[_RANDOM] = advance(walk.totals[_RANDOM])
        walk.tabu_until[job] = move + (
            int(dropped >= 0) if index < 0 else 2 + below(walk.totals[_RANDOM], 5)
        )
        walk.totals[_WORK] += 10 + len(walk.held)
    walk.totals[_COUNT] = count
