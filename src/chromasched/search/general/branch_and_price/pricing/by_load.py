"""Exact pricing for unit jobs: one branch and bound for all loads at once.

A merged job counts as so many unit jobs, which share its weight and are chosen together.
"""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import stepped_kernel
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.pricing.problem import LoadProblem, bit_rows
from chromasched.search.general.branch_and_price.pricing.search import (
    DEPTH,
    STEPS,
    record,
    run_search,
)
from chromasched.search.general.branch_and_price.subproblem import Subproblem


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
    arrays = (
        *(bit_rows(node.conflicts[jobs][:, jobs]), bit_rows(jobs[:, None] == jobs)),
        *(shares, weights[jobs], node.sizes[jobs], problem.limits),
        *(candidates, branches, first, last, weight, load, chosen),
    )

    def advance(steps: int, state: Ints, found: Ints) -> None:
        _search(steps, problem.monotone, *arrays, state, found)

    yield 5000 + count * count // 3
    return (yield from run_search(advance, jobs, len(weights), limit))


@stepped_kernel
def _search(
    steps: int,
    monotone: bool,
    conflicts: Ints,
    mates: Ints,
    shares: Ints,
    weights: Ints,
    sizes: Ints,
    limits: Ints,
    candidates: Ints,
    branches: Ints,
    first: Ints,
    last: Ints,
    weight_at: Ints,
    load_at: Ints,
    chosen: Ints,
    state: Ints,
    found: Ints,
) -> None:
    """Vertices fall in `shares`, so any j of them weigh at most the tops of the first j cliques.

    Each node covers as many of its candidates by cliques as stay within the limits. A heavier set
    must hold one of the others, which are `branches[first[depth]:last[depth]]`.
    """
    count, room = len(shares), len(limits) - 1
    words = len(conflicts) // count
    rest, clique = len(candidates) - words, len(candidates) - 2 * words
    depth, done = state[DEPTH], 0
    while depth >= 0 and done < steps:
        if first[depth] == last[depth]:
            depth -= 1
            continue
        vertex = branches[first[depth]]
        first[depth] += 1
        here = depth * words
        if not candidates[here + (vertex >> 6)] & single_bit(vertex):
            continue
        for word in range(words):
            candidates[here + word] &= ~mates[vertex * words + word]
            free = candidates[here + word] & ~conflicts[vertex * words + word]
            candidates[here + words + word] = candidates[rest + word] = free
        weight, load = weight_at[depth] + weights[vertex], load_at[depth] + sizes[vertex]
        done += 2
        if load > room:
            continue
        chosen[depth] = vertex
        if weight > limits[load]:
            record(chosen, depth + 1, count, state, found)
            old = limits[load]
            for other in range(room + 1):
                if other == load or (monotone and old <= limits[other] < weight):
                    limits[other] = weight
        bound, reach = weight, load
        start = top = (depth + 1) * count
        for word in range(words):
            while candidates[rest + word] and reach < room:
                head = word * 64 + lowest_bit(candidates[rest + word])
                candidates[rest + word] ^= single_bit(head)
                if bound + shares[head] > limits[reach + 1]:
                    branches[top] = head
                    top += 1
                    continue
                bound, reach = bound + shares[head], reach + 1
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
        if top > start:
            depth += 1
            first[depth], last[depth], weight_at[depth], load_at[depth] = start, top, weight, load
    state[DEPTH] = depth
    state[STEPS] += done
