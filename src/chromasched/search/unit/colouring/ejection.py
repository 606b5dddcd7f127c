"""Complete a partial colouring by ejection, under weights that learn which jobs are hard to place.

A waiting job takes the colour whose conflicting jobs weigh least, and those wait in their turn. A
job gains weight each time that it waits. After the conflict optimiser of Crombez, da Fonseca,
Gerard and Gonzalez-Lorenzo (2022). It needs O(n + m) memory, and O(degree + m) time for a move.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import stepped_kernel, subroutine
from chromasched.runtime.lanes import natural
from chromasched.runtime.randomness import advance, below

_STATE, _HEAD, _WAITING, _FEWEST = range(4)


@dataclass(frozen=True)
class EjectionTuning:
    """The weight of a colour is multiplied by a random factor between 1 and 1 plus a noise.

    Without enough of it the search stalls, and from about 1.5 it never settles.
    """

    noises: tuple[float, ...] = (1.0, 0.6, 1.0, 0.3)
    # Steps for each job and conflict that one noise lasts.
    steps_a_noise: int = 500


TUNING = EjectionTuning()


class EjectionSearch:
    """`colours` stays free of conflicts and within the quotas, with -1 for a job that waits."""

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
        self._graph, self.colours = graph, np.full(jobs, -1, np.int32)
        self._room, self._weight = np.array(quotas, np.int64), np.ones(jobs, np.int64)
        # Each colour's jobs form a ring, together with an entry for the colour after all the jobs.
        self._after, self._before = (np.arange(jobs + count, dtype=np.int32) for _ in range(2))
        self._queue = np.empty(jobs + 1, np.int32)
        self._queue[:jobs] = np.arange(jobs) if order is None else order
        self._counters = np.array([state, 0, 0, jobs], np.int64)
        self._ejected = np.empty(jobs + 1, np.int32)
        self._wishes, self._steps = colours.astype(np.int32), 0
        self.run(0)
        self._wishes = self._wishes[:0]

    @property
    def fewest_faults(self) -> int:
        """The fewest jobs that have waited at any one time."""
        return int(self._counters[_FEWEST])

    @property
    def stuck(self) -> Flags:
        """Mark the jobs that have waited most often."""
        marked: Flags = 2 * self._weight > self._weight.max()
        return marked

    def run(self, steps: int) -> int:
        """Return the steps taken, which are fewer only if no job waits."""
        period = TUNING.steps_a_noise * (len(self._graph) + self._graph.conflict_count) + 1
        noise = TUNING.noises[self._steps // period % len(TUNING.noises)]
        self._steps += steps
        arrays = (
            *(self._graph.offsets, self._graph.neighbours, self._wishes, self.colours, self._room),
            *(self._weight, self._after, self._before, self._queue, self._ejected),
            *(np.zeros(len(self._room) + 1, np.int64), self._counters),
        )
        return steps - _place(steps, round(1024 * noise), *arrays)


@subroutine
def _join(after: Ints, before: Ints, vertex: int, ring: int) -> None:
    after[vertex], before[vertex] = ring, before[ring]
    after[before[ring]], before[ring] = vertex, vertex


@subroutine
def _leave(after: Ints, before: Ints, vertex: int) -> None:
    after[before[vertex]], before[after[vertex]] = after[vertex], before[vertex]


@stepped_kernel
def _place(
    steps: int,
    noise: int,
    offsets: Ints,
    neighbours: Ints,
    wishes: Ints,
    colours: Ints,
    room: Ints,
    weight: Ints,
    after: Ints,
    before: Ints,
    queue: Ints,
    ejected: Ints,
    cost: Ints,
    counters: Ints,
) -> int:
    """First grant the `wishes` that break no rule. Colour c is entry c + 1 of `cost`."""
    jobs, count = len(colours), len(room)
    state, head, waiting = counters[_STATE], counters[_HEAD], counters[_WAITING]
    for index in range(len(wishes)):
        vertex = queue[index]
        colour = wishes[vertex]
        fits = 0 <= colour < count and room[colour] > 0
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            fits &= colours[neighbours[slot]] != colour
        if fits:
            colours[vertex], room[colour] = colour, room[colour] - 1
            _join(after, before, vertex, jobs + colour)
        else:
            queue[waiting], waiting = vertex, waiting + 1
        counters[_FEWEST] = waiting
    while waiting and steps > 0:
        vertex = queue[head]
        head, waiting = head + 1 if head < jobs else 0, waiting - 1
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            other = natural(neighbours[natural(slot)])
            cost[natural(colours[other] + 1)] += weight[other]
        steps -= 4 + (offsets[vertex + 1] - offsets[vertex]) // 5 + count // 3
        chosen, least, cost[0] = -1, 1 << 62, 0
        for colour in range(count):
            price, cost[colour + 1] = cost[colour + 1], 0
            if room[colour] <= 0 and not price:
                # A full colour gives up the next job in its ring, and offers another next time.
                oldest = after[jobs + colour]
                if oldest >= jobs:
                    continue
                _leave(after, before, oldest)
                _join(after, before, oldest, jobs + colour)
                price = weight[oldest]
            state = advance(state)
            price = price * (1024 + below(state, noise)) * 1024 + (state & 1023)
            if price < least:
                chosen, least = colour, price
        if least >= 1024:
            weight[vertex] += 1
            losers = 0
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                other = ejected[natural(losers)] = natural(neighbours[natural(slot)])
                losers += colours[other] == chosen
            if not losers:
                ejected[0], losers = before[jobs + chosen], 1
            for index in range(losers):
                _leave(after, before, ejected[index])
                colours[ejected[index]], tail = -1, head + waiting + index
                queue[tail if tail <= jobs else tail - jobs - 1] = ejected[index]
            waiting, room[chosen] = waiting + losers, room[chosen] + losers
        colours[vertex], room[chosen] = chosen, room[chosen] - 1
        _join(after, before, vertex, jobs + chosen)
        counters[_FEWEST] = min(counters[_FEWEST], waiting)
    counters[_STATE], counters[_HEAD], counters[_WAITING] = state, head, waiting
    return steps
