"""Drive a branch and bound kernel in slices, and collect the sets that it finds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.kernels import subroutine
from chromasched.runtime.steps import Steps

# Entries of a kernel's `state`. A depth of -1 says that the search has ended.
DEPTH, FOUND, STEPS = range(3)


@dataclass(frozen=True)
class SearchTuning:
    # The first slice is short, so that a tiny search stays in the interpreted tier.
    first_slice: int = 200
    longest_slice: int = 2_000_000
    # A search that has found a set stops after so many steps.
    patience: int = 100_000
    # A search that took this many steps to find a set is not stopped for it.
    hard: int = 5_000_000
    # Only the latest sets are kept, which are the heaviest.
    sets_kept: int = 40
    # Up to this many jobs the exact search alone is quicker than with a tabu search.
    tiny: int = 24
    # The sets that a pass of tabu search starts from, the fewest for a class, and the most it adds.
    starts: int = 60
    fewest_starts: int = 8
    tabu_sets: int = 30


TUNING = SearchTuning()


def run_search(
    advance: Callable[[int, Ints, Ints], None], jobs: Ints, width: int, limit: float
) -> Steps[tuple[bool, Flags]]:
    """Return whether the search ended, and its sets as rows over `width` jobs.

    It gives up after `limit` steps, or after its patience if it has found a set by then. Where sets
    are hard to find it goes on, since only a search that ends gives a bound.
    `advance(steps, state, found)` is the kernel, whose vertex `v` stands for `jobs[v]`.
    """
    state, found = np.zeros(3, np.int64), np.zeros(TUNING.sets_kept * len(jobs), np.int8)
    steps = TUNING.first_slice
    while len(jobs) and state[DEPTH] >= 0:
        before = int(state[STEPS])
        if before > limit or (state[FOUND] and TUNING.patience < before < TUNING.hard):
            break
        advance(steps, state, found)
        yield int(state[STEPS]) - before
        steps = min(8 * steps, TUNING.longest_slice)
    sets = np.zeros((min(int(state[FOUND]), TUNING.sets_kept), width), np.bool_)
    rows, vertices = np.nonzero(found.reshape(TUNING.sets_kept, len(jobs)))
    sets[rows, jobs[vertices]] = True
    return not len(jobs) or bool(state[DEPTH] < 0), sets


@subroutine
def record(chosen: Ints, count: int, vertices: int, state: Ints, found: Ints) -> None:
    row = state[FOUND] % (len(found) // vertices) * vertices
    state[FOUND] += 1
    for vertex in range(vertices):
        found[row + vertex] = 0
    for index in range(count):
        found[row + chosen[index]] = 1
