"""First colourings of any graph, in one pass. Jobs that no machine can take are left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.machines import Machines
from chromasched.model.support import (
    UNIT_JOBS,
)
from chromasched.runtime.kernels import kernel, prefetch, subroutine
from chromasched.runtime.randomness import advance, below, random_state
from chromasched.runtime.supervisor import GRACE_SECONDS
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.unit.colouring.targets import relative_speeds


@dataclass(frozen=True)
class GreedyTuning:
    """For a job that no machine with quota left can take."""

    swap_tries: int = 30
    # It then goes to the earliest to finish of so many free machines.
    machines_compared: int = 24


TUNING = GreedyTuning()


class GreedyColouring(Algorithm):
    supports = UNIT_JOBS

    def open(self) -> None:
        search, machines = self.search, self.search.problem.machines
        order = search.facts.cores[0]
        quotas = machines.capacities if machines.load_objective.batch else search.incumbent.goal
        if not self._offer(order, quotas, random_state(search.budget.seed)):
            self._offer(order, [len(order)] * len(machines), 1)
        uneven = (
            machines.load_objective.sums_over_jobs
            if machines.load_objective.batch
            else quotas[0] > 2 * quotas[-1]
        )
        if uneven and not search.incumbent.closed:
            # Fewest conflicts first puts more jobs on the fast machines, but may need more of them.
            by_degree = np.argsort(search.problem.graph.degrees, kind="stable")
            self._offer(by_degree.astype(np.int32), quotas, 1)

    def _offer(self, order: Ints, quotas: Sequence[int], state: int) -> bool:
        self.search.budget.check(GRACE_SECONDS)
        problem = self.search.problem
        colours = np.full(len(problem), -1, np.int32)
        complete = fill_quotas(
            problem.graph, problem.machines, order, quotas, state, colours, persists=False
        )
        self.search.incumbent.offer(colours if complete else None)
        return complete


def fill_quotas(
    graph: ConflictGraph,
    machines: Machines,
    order: Ints,
    quotas: Sequence[int],
    state: int,
    colours: Ints,
    *,
    persists: bool = True,
) -> bool:
    """Give each job of `order` the fastest free machine with quota left, in about O(n + e).

    Jobs beyond the quotas are spread so that standard machines finish together. `colours` has -1
    for the jobs of `order`, and keeps it for those that no machine can take. Return if all fit. The
    pass ends at the first that does not, unless it `persists`.
    """
    count, quota = len(quotas), np.array(quotas, np.int64)
    left = quota - np.bincount(colours + 1, minlength=count + 1)[1:]
    barred, following = np.full(count + 1, -1, np.int32), np.arange(1, count + 2, dtype=np.int32)
    duration = np.zeros(count) if machines.load_objective.batch else 1 / relative_speeds(machines)
    return not _fill(
        *(graph.offsets, graph.neighbours, order, colours, left, following, barred, state),
        *(quota, np.array(machines.capacities, np.int64), duration),
        *(
            TUNING.swap_tries,
            1 if machines.load_objective.batch else TUNING.machines_compared,
            persists,
        ),
    )


@subroutine
def _is_free(offsets: Ints, neighbours: Ints, colours: Ints, vertex: int, colour: int) -> bool:
    slot = offsets[vertex]
    while slot < offsets[vertex + 1] and colours[neighbours[slot]] != colour:
        slot += 1
    return bool(slot == offsets[vertex + 1])


@kernel
def _fill(
    offsets: Ints,
    neighbours: Ints,
    order: Ints,
    colours: Ints,
    left: Ints,
    following: Ints,
    barred: Ints,
    state: int,
    quota: Ints,
    capacity: Ints,
    duration: Floats,
    swap_tries: int,
    compared: int,
    persists: bool,
) -> int:
    """Colour c is entry c + 1 of `barred`, and of `following`, a list that skips full colours."""
    count, left_out, failures, cursor = len(left), 0, 0, 0
    for done in range(len(order)):
        if done + 24 < len(order):
            prefetch(offsets, order[done + 24])
            prefetch(neighbours, offsets[order[done + 16]])
            for slot in range(offsets[order[done + 6]], offsets[order[done + 6] + 1]):
                prefetch(colours, neighbours[slot])
        vertex = order[done]
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            barred[colours[neighbours[slot]] + 1] = vertex
        before, entry = 0, following[0]
        while entry <= count and (left[entry - 1] <= 0 or barred[entry] == vertex):
            if left[entry - 1] <= 0:
                following[before] = following[entry]
            else:
                before = entry
            entry = following[entry]
        colour = charged = entry - 1
        # Where a quota is out of reach the swaps keep failing, and so they are tried less.
        tries = swap_tries // (1 + (failures >> 6)) if following[0] <= count and done else 0
        while colour == count and tries:
            # Take the place of a job that can move to an open colour instead.
            state, tries, opening = advance(state), tries - 1, following[0] - 1
            other = order[below(state, done)]
            takeable = colours[other] >= 0 and barred[colours[other] + 1] != vertex
            if takeable and _is_free(offsets, neighbours, colours, other, opening):
                colour, charged, colours[other] = colours[other], opening, opening
                failures = max(0, failures - 1)
        if colour == count:
            failures, earliest, seen = failures + 1, 0.0, 0
            for turn in range(count):
                cursor = turn if compared == 1 else cursor + 1 if cursor + 1 < count else 0
                if barred[cursor + 1] != vertex:
                    load = quota[cursor] - left[cursor] + 1
                    finish = load * duration[cursor] + 1e200 * max(0, load - capacity[cursor])
                    if not seen or finish < earliest:
                        colour, charged, earliest = cursor, cursor, finish
                    seen += 1
                    if seen == compared:
                        break
            if not seen:
                left_out += 1
                if persists:
                    continue
                break
        colours[vertex] = colour
        left[charged] -= 1
    return left_out
