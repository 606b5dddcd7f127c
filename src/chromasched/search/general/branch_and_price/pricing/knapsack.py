"""Exact pricing for jobs with sizes: a knapsack with conflicts, by branch and bound."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import kernel, stepped_kernel
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.pricing.problem import PricingProblem, bit_rows
from chromasched.search.general.branch_and_price.pricing.search import (
    DEPTH,
    STEPS,
    record,
    run_search,
)
from chromasched.search.general.branch_and_price.subproblem import Subproblem


def price_knapsack(
    node: Subproblem,
    weights: Ints,
    problem: PricingProblem,
    cells: int,
    patience: int,
    limit: float,
) -> Steps[tuple[bool, Flags]]:
    """The table of bounds has about `cells` entries, for which sizes may lose their low bits."""
    jobs = np.flatnonzero(problem.jobs & (weights > 0) & (node.sizes <= problem.room))
    jobs = jobs[np.lexsort((-node.sizes[jobs], -weights[jobs] / node.sizes[jobs]))]
    gains, sizes, count = weights[jobs], node.sizes[jobs], len(jobs)
    room = min(problem.room, int(sizes.sum()))
    shift = (room * count // cells).bit_length()
    table = np.empty((count + 1) * ((room >> shift) + 1), np.int64)
    _fill_table(gains, sizes >> shift, table)
    conflicts, words = bit_rows(node.conflicts[jobs][:, jobs]), -(-count // 64)
    candidates = np.zeros((count + 4) * words, np.int64)
    candidates[:words] = bit_rows(np.ones((1, count), np.bool_))
    weight, left, chosen = np.zeros((3, count + 2), np.int64)
    left[0] = room
    arrays = conflicts, gains, sizes, table, problem.limits, candidates, weight, left, chosen
    clashing = bool(conflicts.any())

    def advance(steps: int, state: Ints, found: Ints) -> None:
        _search(steps, shift, clashing, *arrays, state, found)

    yield 5000 + count * count // 5 + len(table) // 12
    return (yield from run_search(advance, jobs, len(weights), patience, limit))


@kernel
def _fill_table(gains: Ints, sizes: Ints, table: Ints) -> None:
    """Row v has, for each room, the most that the vertices from v on weigh without conflicts."""
    width = len(table) // (len(gains) + 1)
    for cell in range(len(table) - width, len(table)):
        table[cell] = 0
    for vertex in range(len(gains) - 1, -1, -1):
        row, below = table[vertex * width :], table[(vertex + 1) * width :]
        size, gain = min(sizes[vertex], width), gains[vertex]
        for room in range(size):
            row[room] = below[room]
        with_it, without = row[size:], below[size:]
        for room in range(width - size):
            with_it[room] = max(without[room], below[room] + gain)


@stepped_kernel
def _search(
    steps: int,
    shift: int,
    clashing: bool,
    conflicts: Ints,
    gains: Ints,
    sizes: Ints,
    table: Ints,
    limits: Ints,
    candidates: Ints,
    weight_at: Ints,
    room_at: Ints,
    chosen: Ints,
    state: Ints,
    found: Ints,
) -> None:
    """Take vertices in order. The table bounds the rest by room, and a cover by cliques."""
    count = len(gains)
    words, width = len(conflicts) // count, len(table) // (count + 1)
    rest, clique = len(candidates) - words, len(candidates) - 2 * words
    depth, done = state[DEPTH], 0
    while depth >= 0 and done < steps:
        here, word = depth * words, 0
        while word < words and not candidates[here + word]:
            word += 1
        vertex = word * 64 + lowest_bit(candidates[here + word]) if word < words else count
        done += 1
        if weight_at[depth] + table[vertex * width + (room_at[depth] >> shift)] <= limits[0]:
            depth -= 1
            continue
        candidates[here + word] ^= single_bit(vertex)
        weight, room = weight_at[depth] + gains[vertex], room_at[depth] - sizes[vertex]
        if room < 0:
            continue
        chosen[depth] = vertex
        if weight > limits[0]:
            record(chosen, depth + 1, count, state, found)
            limits[0] = weight
        if weight + table[(vertex + 1) * width + (room >> shift)] <= limits[0]:
            continue
        for word in range(words):
            free = candidates[here + word] & ~conflicts[vertex * words + word]
            candidates[here + words + word] = candidates[rest + word] = free
        bound = weight if clashing else limits[0] + 1
        for word in range(words):
            while candidates[rest + word] and bound <= limits[0]:
                heaviest = 0
                for later in range(word, words):
                    candidates[clique + later] = candidates[rest + later]
                for at in range(word, words):
                    while candidates[clique + at]:
                        member = at * 64 + lowest_bit(candidates[clique + at])
                        candidates[rest + at] ^= single_bit(member)
                        candidates[clique + at] ^= single_bit(member)
                        if sizes[member] <= room:
                            heaviest = max(heaviest, gains[member])
                            for later in range(at, words):
                                candidates[clique + later] &= conflicts[member * words + later]
                        done += 1
                bound += heaviest
        if bound > limits[0]:
            depth += 1
            weight_at[depth], room_at[depth] = weight, room
    state[DEPTH] = depth
    state[STEPS] += done
