"""First colourings of any graph. They may leave conflicts where the machines run out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, subroutine
from chromasched.runtime.randomness import advance, below, random_state
from chromasched.runtime.supervisor import GRACE_SECONDS
from chromasched.search.part import Part
from chromasched.search.state import Search

_SWAP_TRIES = 30


class GreedyColouring(Part):
    @staticmethod
    def applies(search: Search) -> bool:
        return search.problem.plain

    def open(self) -> None:
        search, machines = self.search, self.search.problem.machines
        order = search.facts.cores[0]
        quotas = machines.capacities if machines.batch else search.incumbent.goal
        if not self._offer(order, quotas, random_state(search.budget.seed)):
            self._offer(order, [len(order)] * len(machines), 1)
        if machines.batch and machines.summed:
            # Outermost first puts more jobs on the fast machines, but may need more machines.
            self._offer(order[::-1].copy(), quotas, 1)

    def _offer(self, order: Ints, quotas: Sequence[int], state: int) -> bool:
        self.search.budget.check(GRACE_SECONDS)
        colours, proper = fill_quotas(self.search.problem.graph, order, quotas, state)
        self.search.incumbent.offer(colours if proper else None)
        return proper


def fill_quotas(
    graph: ConflictGraph, order: Ints, quotas: Sequence[int], state: int
) -> tuple[Ints, bool]:
    """Give each job in turn the fastest free machine with quota left, in about O(n + e).

    Return the colours, and whether they are without conflict.
    """
    colours = np.full(len(graph), -1, np.int32)
    left, barred = np.array(quotas, np.int64), np.full(len(quotas) + 1, -1, np.int32)
    following = np.arange(1, len(quotas) + 2, dtype=np.int32)
    rows = graph.offsets, graph.neighbours
    return colours, not _fill(*rows, order, colours, left, following, barred, state)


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
) -> int:
    """Colour c is entry c + 1 of `barred`, and of `following`, a list that skips full colours."""
    count, clashes = len(left), 0
    for done in range(len(order)):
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
        tries = _SWAP_TRIES if following[0] <= count and done else 0
        while colour == count and tries:
            # Take the place of a job that can move to an open colour instead.
            state, tries, opening = advance(state), tries - 1, following[0] - 1
            other = order[below(state, done)]
            if barred[colours[other] + 1] != vertex and _is_free(
                offsets, neighbours, colours, other, opening
            ):
                colour, charged, colours[other] = colours[other], opening, opening
        if colour == count:
            colour = 0
            while colour < count and barred[colour + 1] == vertex:
                colour += 1
            if colour == count:
                state, clashes = advance(state), clashes + 1
                colour = below(state, count)
            charged = colour
        colours[vertex] = colour
        left[charged] -= 1
    return clashes


def most_constrained_first(graph: ConflictGraph, order: Ints, count: int) -> tuple[Ints, bool]:
    """Colour by DSATUR with `count` colours, ties going to the earlier in `order`. O(e log n + nm).

    Return the colours, and whether they are without conflict.
    """
    colours = np.full(len(graph), -1, np.int32)
    seen = np.zeros(len(graph) * count, np.int32)
    # A key is saturation * n + earliness, so that the falling keys below are a heap already.
    key = (len(graph) - 1 - np.argsort(order)).astype(np.int64)
    heap = np.empty(len(graph) + graph.conflict_count, np.int64)
    heap[: len(graph)] = key[order]
    return colours, not _saturate(graph.offsets, graph.neighbours, order, colours, seen, key, heap)


@kernel
def _saturate(
    offsets: Ints, neighbours: Ints, order: Ints, colours: Ints, seen: Ints, key: Ints, heap: Ints
) -> int:
    vertices = size = len(order)
    count, clashes = len(seen) // vertices, 0
    while size:
        vertex = order[vertices - 1 - heap[0] % vertices]
        size, hole = size - 1, 0
        while 2 * hole + 1 < size:
            child = 2 * hole + 1
            child += heap[child + 1] > heap[child]
            if heap[child] <= heap[size]:
                break
            heap[hole], hole = heap[child], child
        heap[hole] = heap[size]
        if colours[vertex] >= 0:
            continue
        colour = 0
        for rival in range(count):
            if seen[vertex * count + rival] < seen[vertex * count + colour]:
                colour = rival
        colours[vertex] = colour
        clashes += seen[vertex * count + colour]
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbours[slot]
            seen[other * count + colour] += 1
            if colours[other] < 0 and seen[other * count + colour] == 1:
                key[other] += vertices
                hole, size = size, size + 1
                while hole and heap[(hole - 1) // 2] < key[other]:
                    heap[hole], hole = heap[(hole - 1) // 2], (hole - 1) // 2
                heap[hole] = key[other]
    return clashes
