"""Large cliques, and partitions into cliques."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.degeneracy import smallest_last
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.kernels import kernel, stepped_kernel

_STEPS_PER_EDGE = 40
# A greedy dive from every vertex takes cubic time on a dense graph. So the dives get only this much
# work beyond the steps, and from this core number up they start from a greedy clique.
_DIVING_WORK = 200_000_000
_DENSE_CORE = 200


def large_clique(
    graph: ConflictGraph, steps: int | None = None, cores: tuple[Ints, Ints] | None = None
) -> Ints:
    """Return the largest clique that branch and bound finds in about `steps` steps.

    On sparse graphs it ends early, with a maximum clique. `cores` is `smallest_last(graph)`.
    """
    order, core = smallest_last(graph) if cores is None else cores
    depth = int(core.max(initial=0)) + 2
    steps = _STEPS_PER_EDGE * graph.conflict_count if steps is None else steps
    level = np.zeros(len(graph), np.int32)
    pool = np.empty(depth * (depth + 1) // 2, np.int32)
    first, cursor, chosen, best = (np.zeros(depth + 1, np.int32) for _ in range(4))
    rank = np.argsort(order).astype(np.int32)
    size = 0
    if depth > _DENSE_CORE:
        clique_of = clique_partition(graph, order)
        greedy = np.flatnonzero(clique_of == np.bincount(clique_of).argmax())
        size, best[: len(greedy)] = len(greedy), greedy
    arrays = order, rank, core, level, pool, first, cursor, chosen, best
    size = _branch(steps, steps + _DIVING_WORK, size, graph.offsets, graph.neighbours, *arrays)
    return best[:size].copy()


@stepped_kernel
def _branch(
    steps: int,
    work_left: int,
    size: int,
    offsets: Ints,
    neighbours: Ints,
    order: Ints,
    rank: Ints,
    core: Ints,
    level: Ints,
    pool: Ints,
    first: Ints,
    cursor: Ints,
    chosen: Ints,
    best: Ints,
) -> int:
    """Grow cliques from each vertex through its neighbours earlier in the order.

    With d vertices chosen, the candidates are `pool[first[d]:first[d + 1]]`, innermost core first,
    and those not yet tried have `level` d. `best` begins with a clique of `size` vertices.
    """
    for done in range(len(order)):
        root = order[done]
        if core[root] < size or work_left < 0:
            break
        # Each root gets a share of what is left, and always its first, greedy dive.
        allowance = 4 * steps // (len(order) - done + 4)
        chosen[0], first[1], cursor[1], top = root, 0, 0, 0
        for slot in range(offsets[root], offsets[root + 1]):
            other = neighbours[slot]
            if rank[other] < done:
                place, level[other] = top, 1
                while place and rank[pool[place - 1]] > rank[other]:
                    pool[place], place = pool[place - 1], place - 1
                work_left -= top - place
                pool[place], top = other, top + 1
        first[2], depth, diving = top, 1, True
        while depth:
            if depth > size:
                size = depth
                for index in range(depth):
                    best[index] = chosen[index]
            stop = first[depth + 1]
            if depth + stop - cursor[depth] <= size or (allowance < 0 and not diving):
                for index in range(cursor[depth], stop):
                    level[pool[index]] = depth - 1
                for index in range(first[depth], cursor[depth]):
                    level[pool[index]] = depth - 1
                depth, diving = depth - 1, False
                continue
            vertex = pool[cursor[depth]]
            cursor[depth] += 1
            chosen[depth], level[vertex] = vertex, 0
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                level[neighbours[slot]] += level[neighbours[slot]] == depth
            top = stop
            for index in range(cursor[depth], stop):
                if level[pool[index]] > depth:
                    pool[top], top = pool[index], top + 1
            work = offsets[vertex + 1] - offsets[vertex]
            allowance, steps, work_left = allowance - work, steps - work, work_left - work
            depth += 1
            cursor[depth], first[depth + 1] = stop, top
    return size


def clique_partition(graph: ConflictGraph, order: Ints) -> Ints:
    """Number the cliques that form when each vertex in `order` joins the largest one that it can.

    An order that keeps an earlier partition's cliques together gives no more cliques. O(n + e).
    """
    clique_of = np.full(len(graph), -1, np.int32)
    size, seen = np.zeros(len(graph), np.int32), np.zeros(len(graph), np.int32)
    _join_cliques(graph.offsets, graph.neighbours, order.astype(np.int32), clique_of, size, seen)
    return clique_of


@kernel
def _join_cliques(
    offsets: Ints, neighbours: Ints, order: Ints, clique_of: Ints, size: Ints, seen: Ints
) -> None:
    count = 0
    for vertex in order:
        chosen = count
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            clique = clique_of[neighbours[slot]]
            if clique >= 0:
                seen[clique] += 1
                if seen[clique] == size[clique] and size[clique] > size[chosen]:
                    chosen = clique
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            seen[max(0, clique_of[neighbours[slot]])] = 0
        clique_of[vertex] = chosen
        size[chosen] += 1
        count += chosen == count
