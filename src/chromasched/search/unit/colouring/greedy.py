"""Build a first schedule for any graph, by greedy passes over the jobs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.model.arrays import Floats, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.machines import Machines
from chromasched.model.support import UNIT_JOBS
from chromasched.runtime.kernels import kernel, prefetch, subroutine
from chromasched.runtime.randomness import advance, below, random_state
from chromasched.runtime.supervisor import GRACE_SECONDS
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.unit.quotas import quotas_for, relative_speeds

# A job that no machine with quota left can take tries so often to take another job's place.
_SWAP_TRIES = 30
# It then goes to the earliest to finish of so many free machines.
_MACHINES_COMPARED = 24


class GreedyColouring(Algorithm):
    """Fills the fastest machines up to the loads of the bound, in the smallest-last order."""

    supports = UNIT_JOBS

    def open(self) -> None:
        search, machines = self.search, self.search.problem.machines
        order, quotas = search.facts.cores[0], quotas_for(search.incumbent.goal, machines)
        if not self._offer(order, quotas, random_state(search.budget.seed)):
            self._offer(order, [len(order)] * len(machines), 1)
        goal = search.incumbent.goal
        uneven = machines.load_objective.reads_loads and goal[0] > 2 * goal[-1]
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
    count, quota, delay = len(quotas), np.array(quotas, np.int64), machines.load_objective.delay
    filling = _Filling(
        quota,
        left=quota - np.bincount(colours + 1, minlength=count + 1)[1:],
        capacity=np.array(machines.capacities, np.int64),
        delay=delay / relative_speeds(machines),
        following=np.arange(1, count + 2, dtype=np.int32),
        barred=np.full(count + 1, -1, np.int32),
    )
    return _fill(rows_of(graph), order, colours, filling, state, persists)


class _Filling(NamedTuple):
    """Each machine's `quota`, what is `left` of it, and by how much a job `delay`s its end.

    Machine c is entry c + 1 of `following`, a list that skips those with nothing left, and of
    `barred`, which names the last job that had a conflict there.
    """

    quota: Ints
    left: Ints
    capacity: Ints
    delay: Floats
    following: Ints
    barred: Ints


@kernel
def _fill(
    graph: Rows, order: Ints, colours: Ints, filling: _Filling, state: int, persists: bool
) -> bool:
    (offsets, neighbours), count = graph, len(filling.left)
    complete, failures, cursor = True, 0, 0
    for done in range(len(order)):
        if done + 24 < len(order):
            prefetch(offsets, order[done + 24])
            prefetch(neighbours, offsets[order[done + 16]])
            for slot in range(offsets[order[done + 6]], offsets[order[done + 6] + 1]):
                prefetch(colours, neighbours[slot])
        job = order[done]
        for slot in range(offsets[job], offsets[job + 1]):
            filling.barred[colours[neighbours[slot]] + 1] = job
        colour = charged = _first_with_quota(filling, job)
        opening = filling.following[0] - 1
        # Where a quota is out of reach the swaps keep failing, and so they are tried less.
        tries = _SWAP_TRIES // (1 + (failures >> 6)) if opening < count and done else 0
        while colour == count and tries:
            # Take the place of a job that can move to a machine with quota left.
            state, tries = advance(state), tries - 1
            other = order[below(state, done)]
            takeable = colours[other] >= 0 and filling.barred[colours[other] + 1] != job
            if takeable and _is_free(graph, colours, other, opening):
                colour, charged, colours[other] = colours[other], opening, opening
                failures = max(0, failures - 1)
        if colour == count:
            colour, cursor = _earliest_to_finish(filling, job, cursor)
            charged, failures = colour, failures + 1
        if colour < count:
            colours[job] = colour
            filling.left[charged] -= 1
        elif persists:
            complete = False
        else:
            return False
    return complete


@subroutine
def _first_with_quota(filling: _Filling, job: int) -> int:
    """Return the first machine with quota left that is free for the job, or else their count."""
    left, following = filling.left, filling.following
    before, entry = 0, following[0]
    while entry <= len(left) and (left[entry - 1] <= 0 or filling.barred[entry] == job):
        if left[entry - 1] <= 0:
            following[before] = following[entry]
        else:
            before = entry
        entry = following[entry]
    return int(entry - 1)


@subroutine
def _is_free(graph: Rows, colours: Ints, job: int, colour: int) -> bool:
    slot, end = graph.offsets[job], graph.offsets[job + 1]
    while slot < end and colours[graph.neighbours[slot]] != colour:
        slot += 1
    return bool(slot == end)


@subroutine
def _earliest_to_finish(filling: _Filling, job: int, cursor: int) -> tuple[int, int]:
    """Return the best of the next few free machines, or else their count; and the new `cursor`.

    Where jobs delay nothing, that is the first free machine of all.
    """
    count, in_turn = len(filling.left), filling.delay[0] > 0
    chosen, earliest, seen = count, 0.0, 0
    for turn in range(count):
        cursor = (cursor + 1 if cursor + 1 < count else 0) if in_turn else turn
        if filling.barred[cursor + 1] != job:
            load = filling.quota[cursor] - filling.left[cursor] + 1
            finish = load * filling.delay[cursor] + 1e200 * max(0, load - filling.capacity[cursor])
            if not seen or finish < earliest:
                chosen, earliest = cursor, finish
            seen += 1
            if seen == _MACHINES_COMPARED or not in_turn:
                break
    return chosen, cursor
