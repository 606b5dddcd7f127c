"""Greedy partition crossover (Galinier and Hao, 1999)."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.runtime.kernels import kernel
from chromasched.runtime.randomness import advance, below


def crossover(first: Ints, second: Ints, state: int) -> Ints:
    """Let the parents take turns at passing on their largest class of the jobs still left.

    Jobs that are left after as many turns as the parents have colours get -1. O(n + colours^2).
    """
    count = int(max(first.max(), second.max())) + 1
    parents = np.concatenate((first, second + count), dtype=np.int32)
    sizes = np.bincount(parents, minlength=2 * count)
    starts = np.concatenate(([0], np.cumsum(sizes)))
    child = np.full(len(first), -1, np.int32)
    by_class = np.argsort(parents.astype(np.uint16), kind="stable")  # a radix sort
    _inherit(parents, by_class, starts, sizes, child, state)
    return child


@kernel
def _inherit(
    parents: Ints, by_class: Ints, starts: Ints, sizes: Ints, child: Ints, state: int
) -> None:
    jobs, count = len(child), len(sizes) // 2
    for colour in range(count):
        chosen, largest = 0, -1
        for rival in range((colour & 1) * count, (colour & 1) * count + count):
            state = advance(state)
            if 1024 * sizes[rival] + below(state, 1024) > largest:
                chosen, largest = rival, 1024 * sizes[rival] + below(state, 1024)
        for index in range(starts[chosen], starts[chosen + 1]):
            vertex = by_class[index] - (colour & 1) * jobs
            if child[vertex] < 0:
                child[vertex] = colour
                sizes[parents[vertex]] -= 1
                sizes[parents[jobs + vertex]] -= 1


def likeness(first: Ints, second: Ints) -> float:
    """Return the share of the jobs that agree, if each class is matched with its closest."""
    count = int(max(first.max(), second.max())) + 1
    shared = np.bincount(first * count + second, minlength=count * count).reshape(count, count)
    return float(shared.max(axis=1).sum() / len(first))
