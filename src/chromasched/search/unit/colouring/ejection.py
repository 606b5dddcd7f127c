"""Complete a partial colouring by ejection, under weights that learn which jobs are hard to place.

A waiting job takes the colour whose conflicting jobs weigh least, and those wait in their turn. A
job gains weight each time that it waits. After the conflict optimiser of Crombez, da Fonseca,
Gerard and Gonzalez-Lorenzo (2022). It needs O(n + m) memory, and O(degree + m) time for a move.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, stepped_kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below

# Entries of `counters`: the random state, the queue's start and length, and its least length yet.
_STATE, _HEAD, _WAITING, _FEWEST = range(4)
# A colour's weight is multiplied by a random factor between 1 and 1 plus a noise. Without enough
# of it the search stalls, and from about 1.5 it never settles. Each lasts so many passes.
_NOISES, _PASSES_PER_NOISE = (1.0, 0.6, 1.0, 0.3), 500


class _Classes(NamedTuple):
    """Each job's colour or -1, and the `room` left in each colour.

    `after` and `before` link each colour's jobs into a ring, with an entry n + c for colour c.
    """

    colours: Ints
    room: Ints
    after: Ints
    before: Ints


class _Waiting(NamedTuple):
    """The circular `queue` of the jobs without a colour, and each job's `weight`.

    `ejected` is scratch, and so is `cost`, in which colour c is entry c + 1.
    """

    queue: Ints
    weight: Ints
    ejected: Ints
    cost: Ints


class EjectionSearch:
    """Completes `colours`, which has -1 for a job that waits, and never breaks a rule."""

    def __init__(
        self,
        graph: ConflictGraph,
        colours: Ints,
        quotas: Sequence[int],
        state: int,
        order: Ints | None = None,
    ):
        """Jobs that break a rule in `colours` wait too. They take their turns in `order`."""
        jobs, count = len(graph), len(quotas)
        self._graph, self._steps, self.colours = graph, 0, np.full(jobs, -1, np.int32)
        rings = (np.arange(jobs + count, dtype=np.int32) for _ in range(2))
        self._classes = _Classes(self.colours, np.array(quotas, np.int64), *rings)
        self._waiting = _Waiting(
            queue=np.empty(jobs + 1, np.int32),
            weight=np.ones(jobs, np.int64),
            ejected=np.empty(jobs + 1, np.int32),
            cost=np.zeros(count + 1, np.int64),
        )
        queue = self._waiting.queue
        queue[:jobs] = np.arange(jobs) if order is None else order
        waiting = _grant(rows_of(graph), colours.astype(np.int32), self._classes, queue)
        self._counters = np.array([state, 0, waiting, waiting], np.int64)

    @property
    def fewest_faults(self) -> int:
        """The fewest jobs that have waited at any one time."""
        return int(self._counters[_FEWEST])

    @property
    def stuck(self) -> Flags:
        """Mark the jobs that have waited most often."""
        marked: Flags = 2 * self._waiting.weight > self._waiting.weight.max()
        return marked

    def run(self, steps: int) -> int:
        """Go on, and return the steps taken, which are fewer only if no job waits."""
        period = _PASSES_PER_NOISE * (len(self._graph) + self._graph.conflict_count) + 1
        noise = round(1024 * _NOISES[self._steps // period % len(_NOISES)])
        self._steps += steps
        arrays = rows_of(self._graph), self._classes, self._waiting, self._counters
        return steps - _place(steps, noise, *arrays)


@subroutine
def _join(classes: _Classes, job: int, colour: int) -> None:
    """Give a waiting job a colour, and put it last in that ring."""
    colours, room, after, before = classes
    ring = len(colours) + colour
    colours[job], room[colour] = colour, room[colour] - 1
    after[job], before[job] = ring, before[ring]
    after[before[ring]], before[ring] = job, job


@subroutine
def _leave(classes: _Classes, job: int) -> None:
    colours, room, after, before = classes
    room[colours[job]] += 1
    colours[job] = -1
    after[before[job]], before[after[job]] = after[job], before[job]


@kernel
def _grant(graph: Rows, wishes: Ints, classes: _Classes, queue: Ints) -> int:
    """Give the jobs in `queue` the colours that break no rule. Keep the others, and count them."""
    waiting = 0
    for index in range(len(wishes)):
        job = queue[index]
        colour = wishes[job]
        fits = 0 <= colour < len(classes.room) and classes.room[colour] > 0
        for slot in range(graph.offsets[job], graph.offsets[job + 1]):
            fits &= classes.colours[graph.neighbours[slot]] != colour
        if fits:
            _join(classes, job, colour)
        else:
            queue[waiting], waiting = job, waiting + 1
    return waiting


@stepped_kernel
def _place(
    steps: int, noise: int, graph: Rows, classes: _Classes, waiting: _Waiting, counters: Ints
) -> int:
    """Place the waiting jobs in turn, and return the steps left."""
    (offsets, neighbours), (queue, weight, ejected, cost) = graph, waiting
    jobs, state = len(classes.colours), counters[_STATE]
    head, length = counters[_HEAD], counters[_WAITING]
    while length and steps > 0:
        job = queue[head]
        head, length = head + 1 if head < jobs else 0, length - 1
        for slot in range(offsets[job], offsets[job + 1]):
            other = natural(neighbours[natural(slot)])
            cost[natural(classes.colours[other] + 1)] += weight[other]
        steps -= 4 + (offsets[job + 1] - offsets[job]) // 5 + len(classes.room) // 3
        state, chosen, is_free = _lightest_colour(classes, waiting, noise, state)
        if not is_free:
            weight[job] += 1
            for index in range(_list_ejected(graph, classes, ejected, job, chosen)):
                _leave(classes, ejected[index])
                tail, length = head + length, length + 1
                queue[tail if tail <= jobs else tail - jobs - 1] = ejected[index]
        _join(classes, job, chosen)
        counters[_FEWEST] = min(counters[_FEWEST], length)
    counters[_STATE], counters[_HEAD], counters[_WAITING] = state, head, length
    return steps


@subroutine
def _lightest_colour(
    classes: _Classes, waiting: _Waiting, noise: int, state: int
) -> tuple[int, int, bool]:
    """Choose by `cost`, and clear it. Return the random state, the colour, and if it is free."""
    jobs, cost = len(classes.colours), waiting.cost
    chosen, least, cost[0] = -1, 1 << 62, 0
    for colour in range(len(classes.room)):
        price, cost[colour + 1] = cost[colour + 1], 0
        if classes.room[colour] <= 0 and not price:
            # A full colour gives up the next job in its ring, and offers another next time.
            oldest = classes.after[jobs + colour]
            if oldest >= jobs:
                continue
            _leave(classes, oldest)
            _join(classes, oldest, colour)
            price = waiting.weight[oldest]
        state = advance(state)
        price = price * (1024 + below(state, noise)) * 1024 + (state & 1023)
        if price < least:
            chosen, least = colour, price
    return state, chosen, least < 1024


@subroutine
def _list_ejected(graph: Rows, classes: _Classes, ejected: Ints, job: int, colour: int) -> int:
    """List and count the job's rivals of that colour, or else the last job in its ring."""
    count = 0
    for slot in range(graph.offsets[job], graph.offsets[job + 1]):
        other = ejected[natural(count)] = natural(graph.neighbours[natural(slot)])
        count += classes.colours[other] == colour
    if not count:
        ejected[0] = classes.before[len(classes.colours) + colour]
    return max(count, 1)
