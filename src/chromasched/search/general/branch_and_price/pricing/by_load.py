"""Exact pricing for unit jobs: one branch and bound for all loads at once.

A merged job counts as so many unit jobs, which share its weight and are chosen together.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.pricing.problem import LoadProblem, bit_rows
from chromasched.search.general.branch_and_price.pricing.search import (
    DEPTH,
    STEPS,
    record,
    run_search,
)
from chromasched.search.general.branch_and_price.subproblem import Subproblem


class Units(NamedTuple):
    """The unit jobs by falling `shares`, each with the `weights` and `sizes` of its merged job.

    `conflicts` has a row of bits for each, and so has `mates`, for the units of that merged job.
    """

    conflicts: Ints
    mates: Ints
    shares: Ints
    weights: Ints
    sizes: Ints


class Stack(NamedTuple):
    """For each depth, the set's `weight` and `load`, and a row of bits for its `candidates`.

    `branches[first[depth]:last[depth]]` are still to be tried. The last two rows are scratch.
    """

    candidates: Ints
    branches: Ints
    first: Ints
    last: Ints
    weight: Ints
    load: Ints
    chosen: Ints


def price_by_load(
    node: Subproblem, weights: Ints, problem: LoadProblem, limit: float
) -> Steps[tuple[bool, Flags]]:
    jobs = np.flatnonzero(problem.jobs & (weights > 0) if problem.monotone else problem.jobs)
    shares = -(-weights[jobs] // node.sizes[jobs])
    order = np.argsort(-shares, kind="stable")
    copies = node.sizes[jobs[order]]
    jobs, shares = jobs[order].repeat(copies), shares[order].repeat(copies)
    count, words, depths = len(jobs), -(-len(jobs) // 64), min(len(jobs), problem.room) + 2
    candidates = np.zeros((depths + 2) * words, np.int64)
    candidates[:words] = bit_rows(np.ones((1, count), np.bool_))
    branches = np.zeros(depths * count, np.int32)
    branches[:count] = np.arange(count)
    first, last, weight, load, chosen = np.zeros((5, depths), np.int64)
    last[0] = count
    conflicts, mates = bit_rows(node.conflicts[jobs][:, jobs]), bit_rows(jobs[:, None] == jobs)
    units = Units(conflicts, mates, shares, weights[jobs], node.sizes[jobs])
    stack = Stack(candidates, branches, first, last, weight, load, chosen)

    def advance(steps: int, state: Ints, found: Ints) -> None:
        _search(steps, problem.monotone, units, problem.limits, stack, state, found)

    yield 5000 + count * count // 3
    return (yield from run_search(advance, jobs, len(weights), limit))


@stepped_kernel
def _search(
    steps: int, monotone: bool, units: Units, limits: Ints, stack: Stack, state: Ints, found: Ints
) -> None:
    """Search depth first, and raise the limits to each set that exceeds them."""
    count, room, candidates = len(units.shares), len(limits) - 1, stack.candidates
    words = len(units.conflicts) // count
    depth, done, rest = state[DEPTH], 0, len(candidates) - words
    while depth >= 0 and done < steps:
        if stack.first[depth] == stack.last[depth]:
            depth -= 1
            continue
        unit, here = stack.branches[stack.first[depth]], depth * words
        stack.first[depth] += 1
        if not candidates[here + (unit >> 6)] & single_bit(unit):
            continue
        for word in range(words):
            candidates[here + word] &= ~units.mates[unit * words + word]
            free = candidates[here + word] & ~units.conflicts[unit * words + word]
            candidates[here + words + word] = candidates[rest + word] = free
        weight = stack.weight[depth] + units.weights[unit]
        load, done = stack.load[depth] + units.sizes[unit], done + 2
        if load > room:
            continue
        stack.chosen[depth], stack.weight[depth + 1], stack.load[depth + 1] = unit, weight, load
        if weight > limits[load]:
            record(stack.chosen, depth + 1, count, state, found)
            old = limits[load]
            for other in range(room + 1):
                if other == load or (monotone and old <= limits[other] < weight):
                    limits[other] = weight
        done += _list_branches(units, limits, stack, depth + 1)
        if stack.last[depth + 1] > stack.first[depth + 1]:
            depth += 1
    state[DEPTH] = depth
    state[STEPS] += done


@subroutine
def _list_branches(units: Units, limits: Ints, stack: Stack, depth: int) -> int:
    """Cover as many candidates by cliques as stay within the limits. Return the steps taken.

    Any j of those weigh at most the tops of the first j cliques, so a heavier set must hold one of
    the others.
    """
    count, candidates, conflicts = len(units.shares), stack.candidates, units.conflicts
    words = len(conflicts) // count
    rest, clique = len(candidates) - words, len(candidates) - 2 * words
    bound, reach, top, done = stack.weight[depth], stack.load[depth], depth * count, 0
    for word in range(words):
        while candidates[rest + word] and reach + 1 < len(limits):
            head = word * 64 + lowest_bit(candidates[rest + word])
            candidates[rest + word] ^= single_bit(head)
            if bound + units.shares[head] > limits[reach + 1]:
                stack.branches[top] = head
                top += 1
                continue
            bound, reach = bound + units.shares[head], reach + 1
            for later in range(word, words):
                candidates[clique + later] = (
                    candidates[rest + later] & conflicts[head * words + later]
                )
            for at in range(word, words):
                while candidates[clique + at]:
                    member = at * 64 + lowest_bit(candidates[clique + at])
                    candidates[rest + at] ^= single_bit(member)
                    for later in range(at, words):
                        candidates[clique + later] &= conflicts[member * words + later]
                    done += 1
            done += 1
    stack.first[depth], stack.last[depth] = depth * count, top
    return done
