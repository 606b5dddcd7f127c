"""Large cliques, by branch and bound on bit sets under a colouring bound (Tomita and Seki)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chromasched.graphs.clique_partition import clique_partition
from chromasched.graphs.degeneracy import smallest_last
from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import prefetch, stepped_kernel


@dataclass(frozen=True)
class CliqueTuning:
    least_steps: int = 20_000
    steps_an_edge: int = 20
    most_steps: int = 4_000_000
    # A dive from every vertex takes cubic time on a dense graph, so the dives get only this much
    # work beyond the steps.
    diving_steps: int = 6_000_000
    # From this core number up the search starts from a greedy clique.
    dense_core: int = 200


TUNING = CliqueTuning()


class FoundClique(NamedTuple):
    members: Ints
    maximum: bool


def large_clique(
    graph: ConflictGraph, steps: int | None = None, cores: tuple[Ints, Ints] | None = None
) -> Ints:
    """Return the members of `search_clique`."""
    return search_clique(graph, steps, cores).members


def search_clique(
    graph: ConflictGraph,
    steps: int | None = None,
    cores: tuple[Ints, Ints] | None = None,
    known: Ints | None = None,
) -> FoundClique:
    """Look for about `steps` steps for a clique larger than `known`, or the graph's own groups.

    On sparse graphs it ends early, with a maximum clique. `cores` is `smallest_last(graph)`.
    """
    order, core = smallest_last(graph) if cores is None else cores
    depth = int(core.max(initial=0)) + 2
    if steps is None:
        steps = TUNING.least_steps + min(
            TUNING.steps_an_edge * graph.conflict_count, TUNING.most_steps
        )
    if known is None:
        known = _first_clique(graph, order if depth > TUNING.dense_core else order[:0])
    best, chosen, top = (np.zeros(depth + 1, np.int32) for _ in range(3))
    best[: len(known)] = known
    earlier, starts = np.empty(graph.conflict_count + 1, np.int32), np.zeros(len(graph), np.int32)
    ends, place = np.full(len(graph), -1, np.int32), np.full(len(graph), -1, np.int32)
    rows, candidates = (np.empty((depth + 2) * (depth // 64 + 1), np.int64) for _ in range(2))
    branches = np.empty(depth * (depth + 1) // 2, np.int64)
    size, maximum = _branch(
        steps,
        steps + TUNING.diving_steps,
        len(known),
        *(graph.offsets, graph.neighbours, order, core, earlier, starts, ends, place),
        *(rows, candidates, branches, top, chosen, best),
    )
    return FoundClique(best[:size].copy(), bool(maximum))


def _first_clique(graph: ConflictGraph, order: Ints) -> Ints:
    """Return the largest greedy clique in `order`, or in the graph's largest known group."""
    orders = [order]
    if graph._cliques is not None and len(graph._cliques[1]) > 1:
        members, offsets = graph._cliques
        largest = int(np.diff(offsets).argmax())
        orders.append(np.unique(members[offsets[largest] : offsets[largest + 1]]))
    best = order[:0]
    for vertices in filter(len, orders):
        clique_of = clique_partition(induced(graph, vertices), np.arange(len(vertices)))
        best = max(best, vertices[clique_of == np.bincount(clique_of).argmax()], key=len)
    return best


@stepped_kernel
def _branch(
    steps: int,
    work_left: int,
    size: int,
    offsets: Ints,
    neighbours: Ints,
    order: Ints,
    core: Ints,
    earlier: Ints,
    starts: Ints,
    ends: Ints,
    place: Ints,
    rows: Ints,
    candidates: Ints,
    branches: Ints,
    top: Ints,
    chosen: Ints,
    best: Ints,
) -> tuple[int, bool]:
    """Grow cliques from each vertex through its neighbours earlier in the order.

    Those are `earlier[starts[v]:ends[v]]`, and `rows` holds the edges among them. With d vertices
    chosen, row d + 1 of `candidates` may follow, and rows 0 and 1 are scratch. The branches left to
    try are `branches[top[d - 1]:top[d]]`, each a colour above a vertex. `best` begins with `size`.
    """
    maximum, used = True, 0
    for done in range(len(order)):
        if done + 16 < len(order):
            prefetch(offsets, order[done + 16])
            prefetch(neighbours, offsets[order[done + 8]])
        root = order[done]
        if core[root] < size or work_left < 0:
            return size, maximum and core[root] < size
        first = starts[root] = used
        for slot in range(offsets[root], offsets[root + 1]):
            earlier[used] = neighbours[slot]
            used += ends[neighbours[slot]] >= 0
        ends[root], count = used, used - first
        if count < size:
            continue
        words, work = (count >> 6) + 1, 0
        for index in range(count * words):
            rows[index] = 0
        for word in range(words):
            candidates[2 * words + word] = 0
        for index in range(count):
            place[earlier[first + index]] = index
            prefetch(earlier, starts[earlier[first + index]])
            candidates[2 * words + (index >> 6)] |= single_bit(index)
        for index in range(count):
            vertex = earlier[first + index]
            work += 4 + (ends[vertex] - starts[vertex]) // 4
            for slot in range(starts[vertex], ends[vertex]):
                other = place[earlier[slot]]
                if other >= 0:
                    rows[index * words + (other >> 6)] |= single_bit(other)
                    rows[other * words + (index >> 6)] |= single_bit(index)
        for index in range(count):
            place[earlier[first + index]] = -1

        # Each root gets a share of what is left, and always its first dive.
        allowance = work + 4 * steps // (len(order) - done + 4)
        chosen[0], depth, diving, descended = root, 1, True, True
        while depth:
            row = (depth + 1) * words
            if descended:
                if depth > size:
                    size = depth
                    for index in range(depth):
                        best[index] = chosen[index]
                colour, height, left = 0, top[depth - 1], 0
                for word in range(words):
                    candidates[word] = candidates[row + word]
                    left |= candidates[word]
                while left:
                    colour, left = colour + 1, 0
                    for word in range(words):
                        candidates[words + word] = candidates[word]
                    for word in range(words):
                        while candidates[words + word]:
                            index = 64 * word + lowest_bit(candidates[words + word])
                            candidates[word] ^= single_bit(index)
                            candidates[words + word] ^= single_bit(index)
                            for later in range(word, words):
                                candidates[words + later] &= ~rows[index * words + later]
                            branches[height] = colour << 32 | index
                            height, work = height + 1, work + 1 + words // 8
                        left |= candidates[word]
                top[depth] = height
            descended = top[depth] > top[depth - 1]
            descended = descended and depth + (branches[top[depth] - 1] >> 32) > size
            if descended and work > allowance and not diving:
                descended = maximum = False
            if not descended:
                depth, diving = depth - 1, False
                continue
            top[depth] -= 1
            index = branches[top[depth]] & 0xFFFFFFFF
            chosen[depth] = earlier[first + index]
            candidates[row + (index >> 6)] ^= single_bit(index)
            for word in range(words):
                candidates[row + words + word] = candidates[row + word] & rows[index * words + word]
            depth += 1
        steps, work_left = steps - min(work, allowance), work_left - work
    return size, maximum
