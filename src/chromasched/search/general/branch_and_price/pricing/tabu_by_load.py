"""Heuristic pricing by load: a short tabu search from each of the sets that the master now uses."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.randomness import advance, below
from chromasched.search.general.branch_and_price.pricing.problem import NO_LIMIT, LoadProblem
from chromasched.search.general.branch_and_price.subproblem import Subproblem


def improve_sets(
    node: Subproblem, weights: Ints, problem: LoadProblem, starts: Flags, moves: int, seed: int
) -> tuple[Flags, Ints, int]:
    """Return the best set from each start, by how much it exceeds its limit, and the steps taken.

    With no moves, it only adds to each set the jobs that still fit, where the limits allow that.
    """
    jobs = np.flatnonzero(problem.jobs & (node.sizes <= problem.room))
    sets = np.ascontiguousarray(starts[:, jobs], np.int8)
    excess = np.full(len(starts), -NO_LIMIT, np.int64)
    conflicts = np.ascontiguousarray(node.conflicts[jobs][:, jobs]).view(np.int8)
    steps = 3000 + len(starts) * (moves + 4) * (len(jobs) + 20) // 3
    held, loss, freed, banned, members = np.zeros((5, len(jobs)), np.int64)
    if len(jobs):
        _improve(
            *(steps, moves, seed, problem.room, problem.monotone),
            *(conflicts.reshape(-1), weights[jobs], node.sizes[jobs], problem.limits),
            *(sets.reshape(-1), excess, held, loss, freed, banned, members),
        )
    result = np.zeros_like(starts)
    result[:, jobs] = sets
    return result, excess, steps


@subroutine
def _toggle(
    vertex: int, conflicts: Ints, weights: Ints, sizes: Ints, held: Ints, loss: Ints, freed: Ints
) -> int:
    """Put a vertex in (+1) or out (-1). Taking v costs `loss[v]` and frees `freed[v]`."""
    sign, count = 1 - 2 * held[vertex], len(held)
    held[vertex] += sign
    weight, size, row = sign * weights[vertex], sign * sizes[vertex], conflicts[vertex * count :]
    for other in range(count):
        loss[other] += weight if row[other] else 0
        freed[other] += size if row[other] else 0
    return int(sign)


@stepped_kernel
def _improve(
    steps: int,
    moves: int,
    state: int,
    room: int,
    monotone: bool,
    conflicts: Ints,
    weights: Ints,
    sizes: Ints,
    limits: Ints,
    sets: Ints,
    excess: Ints,
    held: Ints,
    loss: Ints,
    freed: Ints,
    banned_until: Ints,
    members: Ints,
) -> None:
    """A move takes a vertex in and its rivals out, and may drop one more member."""
    count = len(weights)
    for start in range(len(excess)):
        row, weight, load = start * count, 0, 0
        for vertex in range(count):
            held[vertex] = loss[vertex] = freed[vertex] = banned_until[vertex] = 0
        for vertex in range(count):
            if sets[row + vertex] and not freed[vertex] and load + sizes[vertex] <= room:
                _toggle(vertex, conflicts, weights, sizes, held, loss, freed)
                weight, load = weight + weights[vertex], load + sizes[vertex]
        move = 0
        while True:
            # Where more jobs never hurt, a set is judged, and the count runs, only once it is full.
            state = advance(state)
            taken, dropped, vertex = -1, -1, below(state, count)
            for _ in range(count if monotone else 0):
                vertex = vertex + 1 if vertex + 1 < count else 0
                fits = not held[vertex] and not freed[vertex] and load + sizes[vertex] <= room
                if fits and (taken < 0 or weights[vertex] > weights[taken]):
                    taken = vertex
            if taken >= 0 and weight + weights[taken] - limits[load + sizes[taken]] < (
                weight - limits[load]
            ):
                taken = -1
            if taken < 0:
                if weight - limits[load] > excess[start]:
                    excess[start] = weight - limits[load]
                    for other in range(count):
                        sets[row + other] = held[other]
                move += 1
                if move > moves:
                    break
                listed, lightest, best = 0, -1, -NO_LIMIT // 2
                for other in range(count):
                    if held[other] and banned_until[other] < move:
                        members[listed] = other
                        listed += 1
                        if lightest < 0 or weights[other] < weights[lightest]:
                            lightest = other
                if lightest >= 0 and not monotone:
                    dropped = lightest
                    best = weight - weights[lightest] - limits[load - sizes[lightest]]
                if listed:
                    members[0], listed = lightest, 1
                for _ in range(count):
                    vertex = vertex + 1 if vertex + 1 < count else 0
                    if held[vertex] or banned_until[vertex] >= move:
                        continue
                    gained, grown = (
                        weight + weights[vertex] - loss[vertex],
                        load + sizes[vertex] - freed[vertex],
                    )
                    if grown <= room and gained - limits[grown] > best:
                        taken, dropped, best = vertex, -1, gained - limits[grown]
                    for index in range(0 if freed[vertex] else listed):
                        other = members[index]
                        shrunk = grown - sizes[other]
                        if shrunk <= room and not conflicts[vertex * count + other]:
                            value = gained - weights[other] - limits[shrunk]
                            if value > best:
                                taken, dropped, best = vertex, other, value
            for other in range(count):
                rival = taken >= 0 and held[other] and conflicts[taken * count + other]
                if rival or other in (taken, dropped):
                    sign = _toggle(other, conflicts, weights, sizes, held, loss, freed)
                    weight, load = weight + sign * weights[other], load + sign * sizes[other]
                    state = advance(state)
                    banned_until[other] = move + (2 + below(state, 5) if sign < 0 else 1)
