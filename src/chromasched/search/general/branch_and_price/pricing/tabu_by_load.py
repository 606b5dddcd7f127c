"""Heuristic pricing by load: a short tabu search from each of the sets that the master now uses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.randomness import advance, below
from chromasched.search.general.branch_and_price.pricing.problem import NO_LIMIT, LoadProblem
from chromasched.search.general.branch_and_price.subproblem import Subproblem


class UnitJobs(NamedTuple):
    """`conflicts` is a matrix of bytes, row after row. A merged job has a size above 1."""

    conflicts: Ints
    weights: Ints
    sizes: Ints


class Walk(NamedTuple):
    """The set in hand. Taking a job would evict rivals of weight `loss` and of size `freed`."""

    held: Ints
    loss: Ints
    freed: Ints
    tabu_until: Ints


class Held(NamedTuple):
    """The weight and the load of the set in hand."""

    weight: int
    load: int


def improve_sets(
    node: Subproblem, weights: Ints, problem: LoadProblem, starts: Flags, moves: int, seed: int
) -> tuple[Flags, Ints, int]:
    """Return the best set from each start, by how much it exceeds its limit, and the steps taken.

    With no moves, it only adds to each set the jobs that still fit, where the limits allow that.
    """
    usable = np.flatnonzero(problem.jobs & (node.sizes <= problem.room))
    sets = np.ascontiguousarray(starts[:, usable], np.int8)
    excess = np.full(len(starts), -NO_LIMIT, np.int64)
    conflicts = np.ascontiguousarray(node.conflicts[usable][:, usable]).view(np.int8)
    jobs = UnitJobs(conflicts.reshape(-1), weights[usable], node.sizes[usable])
    steps = 3000 + len(starts) * (moves + 4) * (len(usable) + 20) // 3
    if len(usable):
        walk = Walk(*np.zeros((4, len(usable)), np.int64))
        _improve(steps, moves, seed, problem.monotone, jobs, problem.limits, sets, excess, walk)
    result = np.zeros_like(starts)
    result[:, usable] = sets
    return result, excess, steps


@stepped_kernel
def _improve(
    steps: int,
    moves: int,
    state: int,
    monotone: bool,
    jobs: UnitJobs,
    limits: Ints,
    sets: Ints,
    excess: Ints,
    walk: Walk,
) -> None:
    """A move takes a job in and its rivals out, and may drop one more member."""
    count = len(jobs.weights)
    for start in range(len(excess)):
        now, move = Held(0, 0), 0
        for job in range(count):
            walk.held[job] = walk.loss[job] = walk.freed[job] = walk.tabu_until[job] = 0
        for job in range(count):
            if (
                sets[start, job]
                and not walk.freed[job]
                and now.load + jobs.sizes[job] < len(limits)
            ):
                now = _toggle(jobs, walk, job, now)
        while True:
            # Where more jobs never hurt, a set is judged, and the count runs, only once it is full.
            state = advance(state)
            first, dropped = below(state, count), -1
            taken = _heaviest_addition(jobs, limits, walk, now, first) if monotone else -1
            if taken < 0:
                if now.weight - limits[now.load] > excess[start]:
                    excess[start] = now.weight - limits[now.load]
                    for job in range(count):
                        sets[start, job] = walk.held[job]
                move += 1
                if move > moves:
                    break
                taken, dropped = _best_move(jobs, limits, walk, now, first, move, monotone)
            for job in range(count):
                rival = taken >= 0 and walk.held[job] and jobs.conflicts[taken * count + job]
                if rival or job in (taken, dropped):
                    now, state = _toggle(jobs, walk, job, now), advance(state)
                    walk.tabu_until[job] = move + (1 if walk.held[job] else 2 + below(state, 5))


@subroutine
def _toggle(jobs: UnitJobs, walk: Walk, job: int, now: Held) -> Held:
    """Put a job in, or take it out."""
    sign, count = 1 - 2 * walk.held[job], len(walk.held)
    walk.held[job] += sign
    weight, size = sign * jobs.weights[job], sign * jobs.sizes[job]
    row = jobs.conflicts[job * count :]
    for other in range(count):
        walk.loss[other] += weight if row[other] else 0
        walk.freed[other] += size if row[other] else 0
    return Held(now.weight + weight, now.load + size)


@subroutine
def _heaviest_addition(jobs: UnitJobs, limits: Ints, walk: Walk, now: Held, job: int) -> int:
    """Return the heaviest job that fits, looking from `job` on, unless it does not pay."""
    taken, count = -1, len(walk.held)
    for _ in range(count):
        job = job + 1 if job + 1 < count else 0
        fits = (
            not walk.held[job] and not walk.freed[job] and now.load + jobs.sizes[job] < len(limits)
        )
        if fits and (taken < 0 or jobs.weights[job] > jobs.weights[taken]):
            taken = job
    if taken < 0 or jobs.weights[taken] < limits[now.load + jobs.sizes[taken]] - limits[now.load]:
        return -1
    return taken


@subroutine
def _best_move(
    jobs: UnitJobs, limits: Ints, walk: Walk, now: Held, job: int, move: int, monotone: bool
) -> tuple[int, int]:
    """Return a job to take, looking from `job` on, and a member to drop. Either may be -1."""
    count, weights, sizes = len(walk.held), jobs.weights, jobs.sizes
    taken, dropped, lightest, best = -1, -1, -1, -NO_LIMIT // 2
    for member in range(count):
        free = walk.held[member] and walk.tabu_until[member] < move
        if free and (lightest < 0 or weights[member] < weights[lightest]):
            lightest = member
    if lightest >= 0 and not monotone:
        dropped, best = (
            lightest,
            now.weight - weights[lightest] - limits[now.load - sizes[lightest]],
        )
    for _ in range(count):
        job = job + 1 if job + 1 < count else 0
        if walk.held[job] or walk.tabu_until[job] >= move:
            continue
        weight = now.weight + weights[job] - walk.loss[job]
        load = now.load + sizes[job] - walk.freed[job]
        if load < len(limits) and weight - limits[load] > best:
            taken, dropped, best = job, -1, weight - limits[load]
        if lightest >= 0 and not walk.freed[job] and load - sizes[lightest] < len(limits):
            value = weight - weights[lightest] - limits[load - sizes[lightest]]
            if value > best:
                taken, dropped, best = job, lightest, value
    return taken, dropped
