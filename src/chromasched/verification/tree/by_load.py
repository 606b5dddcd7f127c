"""Search for a set without conflicts that weighs more than the limit for its load.

The items are taken by falling weight. A set holds at most one item of a clique, so a greedy cover
of the candidates by cliques bounds what any number of further items can add. An item that is
passed over must conflict with two of those taken after it: otherwise it could replace one, and that
set, which is no lighter, has been looked at.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.verification.tree.bitsets import (
    FOUND,
    Search,
    among,
    candidate_stack,
    discard,
    first_member,
    greedy_clique,
    packed,
    resumable,
)

NO_LIMIT = 2**62


class Question(NamedTuple):
    """The items' conflicts as bitsets, their weights and sizes, and the limit for each load."""

    conflicts: Ints
    weights: Ints
    sizes: Ints
    limits: Ints


class Stack(NamedTuple):
    """For each depth, the candidates, and in `held` the weight and the load.

    Rows `2 * depth` and the next of `passed` are the items that lack one conflict, and two.
    """

    candidates: Ints
    held: Ints
    passed: Ints


class Scratch(NamedTuple):
    """`pool[0]` is the items left to cover, and `pool[1]` those of a size above 1.

    `gains[k]` is the most weight at load k so far, or -1.
    """

    pool: Ints
    members: Ints
    gains: Ints


def load_search(conflicts: Flags, items: Ints, weights: Ints, sizes: Ints, limits: Ints) -> Search:
    """Look for a set of `items` with a load k >= 1 that weighs more than `limits[k]`."""
    if not len(items):
        return lambda steps: False
    degrees = np.count_nonzero(conflicts, axis=1)
    items = items[np.lexsort((degrees[items], -weights[items]))]
    sizes, depth = (
        np.minimum(sizes[items], len(limits)).astype(np.int64),
        min(len(items), len(limits)),
    )
    question = Question(packed(among(conflicts, items)), weights[items], sizes, limits)
    stack = Stack(
        candidate_stack(len(items), depth),
        np.zeros((depth + 1, 2), np.int64),
        np.zeros((2 * depth + 2, (len(items) + 63) // 64), np.int64),
    )
    scratch = Scratch(
        np.vstack((candidate_stack(len(items), 0), packed((sizes > 1)[None]))),
        np.empty(len(items), np.int64),
        np.empty(len(limits), np.int64),
    )
    return resumable(lambda steps, depth: _search(steps, depth, question, stack, scratch))


@stepped_kernel
def _search(steps: int, depth: int, question: Question, stack: Stack, scratch: Scratch) -> int:
    """Search on from `depth`, and return the depth at which to go on, or the outcome."""
    conflicts, weights, sizes, limits = question
    candidates, held, passed = stack
    pool = scratch.pool
    while depth >= 0 and steps > 0:
        weight, load, large = held[depth, 0], held[depth, 1], 0
        for word in range(pool.shape[1]):
            pool[0, word] = candidates[depth, word]
            large |= pool[0, word] & pool[1, word]
        if _stays_replaceable(conflicts, passed, depth, pool):
            work = -1
        elif large:
            work = _cover(question, weight, load, scratch)
        else:
            work = _cover_unit_items(question, weight, load, scratch)
        steps -= abs(work)
        if work < 0:
            depth -= 1
            continue
        item = first_member(candidates, depth)
        discard(candidates, depth, item)
        weight, load = weight + weights[item], load + sizes[item]
        if load < len(limits):
            if weight > limits[load]:
                return FOUND
            for word in range(pool.shape[1]):
                candidates[depth + 1, word] = candidates[depth, word] & ~conflicts[item, word]
                one, two, around = (
                    passed[2 * depth, word],
                    passed[2 * depth + 1, word],
                    conflicts[item, word],
                )
                passed[2 * depth + 2, word] = (one & ~around) | (two & around)
                passed[2 * depth + 3, word] = two & ~around
            if not large:
                passed[2 * depth + 1, item >> 6] |= single_bit(item)
            depth += 1
            held[depth, 0], held[depth, 1] = weight, load
    return depth


@subroutine
def _stays_replaceable(conflicts: Ints, passed: Ints, depth: int, pool: Ints) -> bool:
    """Whether the pool lacks the conflicts that some item which was passed over still needs."""
    words = pool.shape[1]
    for word in range(words):
        rest = passed[2 * depth, word] | passed[2 * depth + 1, word]
        while rest:
            item = 64 * word + lowest_bit(rest)
            rest ^= single_bit(item)
            twice = passed[2 * depth + 1, word] & single_bit(item) != 0
            if not _can_block(conflicts, item, twice, pool):
                return True
    return False


@subroutine
def _can_block(conflicts: Ints, item: int, twice: bool, pool: Ints) -> bool:
    """Whether the pool has a neighbour of `item`, or two that can be taken together."""
    words = pool.shape[1]
    for word in range(words):
        rest = pool[0, word] & conflicts[item, word]
        while rest:
            if not twice:
                return True
            first = 64 * word + lowest_bit(rest)
            rest ^= single_bit(first)
            seconds = rest & ~conflicts[first, word]
            for later in range(word + 1, words):
                seconds |= pool[0, later] & conflicts[item, later] & ~conflicts[first, later]
            if seconds:
                return True
    return False


@subroutine
def _cover_unit_items(question: Question, weight: int, load: int, scratch: Scratch) -> int:
    """Return the work done, negated if no items of the pool can break a limit."""
    conflicts, weights, _, limits = question
    pool, members = scratch.pool, scratch.members
    work = 1
    for reached in range(load + 1, len(limits)):
        top = first_member(pool, 0)
        if top < 0:
            break
        weight += weights[top]
        if weight > limits[reached]:
            return work
        count = greedy_clique(conflicts, pool, members)
        for at in range(count):
            discard(pool, 0, members[at])
        work += count
    return -work


@subroutine
def _cover(question: Question, weight: int, load: int, scratch: Scratch) -> int:
    """Do as `_cover_unit_items` does, for any sizes."""
    conflicts, weights, sizes, limits = question
    pool, members, gains = scratch
    work, reached = 1, load
    gains[load] = weight
    while True:
        count = greedy_clique(conflicts, pool, members)
        if not count:
            return -work
        before, has_unit = reached, False
        useful = 0
        for at in range(count):
            item = members[at]
            discard(pool, 0, item)
            if sizes[item] > 1 or not has_unit:
                has_unit = has_unit or sizes[item] == 1
                members[useful] = item
                useful += 1
                while reached < min(before + sizes[item], len(limits) - 1):
                    reached += 1
                    gains[reached] = -1
        work += count + (reached - load) * useful // 4
        for start in range(before, load - 1, -1):
            if gains[start] >= 0:
                for at in range(useful):
                    end, gain = start + sizes[members[at]], gains[start] + weights[members[at]]
                    if end <= reached and gain > gains[end]:
                        if gain > limits[end]:
                            return work
                        gains[end] = gain
