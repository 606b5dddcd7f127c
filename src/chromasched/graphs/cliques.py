"""Large cliques, by branch and bound on bit sets under a colouring bound (Tomita and Seki)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.clique_partition import clique_partition
from chromasched.graphs.degeneracy import smallest_last
from chromasched.graphs.rows import Rows, rows_of
from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.runtime.bits import lowest_bit, single_bit
from chromasched.runtime.kernels import prefetch, stepped_kernel, subroutine

# A search gets so many steps, and more for each edge up to a limit.
_LEAST_STEPS, _STEPS_PER_EDGE, _MOST_STEPS = 20_000, 20, 4_000_000
# A dive from every vertex takes cubic time on a dense graph, so the dives get only this much more.
_DIVING_STEPS = 6_000_000
# From this core number up the search starts from a greedy clique.
_DENSE_CORE = 200


class FoundClique(NamedTuple):
    """The largest clique found, and whether it is proved that none is larger."""

    members: Ints
    maximum: bool


class _EarlierNeighbours(NamedTuple):
    """Those before vertex `v` in the order are `members[starts[v]:ends[v]]`; `ends` begins as -1.

    `place` numbers those of the current root from 0, and is -1 for all other vertices.
    """

    members: Ints
    starts: Ints
    ends: Ints
    place: Ints


class _Tree(NamedTuple):
    """The search below one root. `matrix` holds the edges among its earlier neighbours, as bits.

    With d vertices `chosen`, row d + 1 of `candidates` may follow; rows 0 and 1 are scratch. The
    branches left to try are `branches[top[d - 1]:top[d]]`, each a colour above a vertex.
    """

    matrix: Ints
    candidates: Ints
    branches: Ints
    top: Ints
    chosen: Ints
    best: Ints


def large_clique(
    graph: ConflictGraph, steps: int | None = None, cores: tuple[Ints, Ints] | None = None
) -> Ints:
    """Return the vertices of a large clique, as `search_clique` finds it."""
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
        steps = _LEAST_STEPS + min(_STEPS_PER_EDGE * graph.conflict_count, _MOST_STEPS)
    if known is None:
        known = _first_clique(graph, order if depth > _DENSE_CORE else order[:0])
    earlier = _EarlierNeighbours(
        members=np.empty(graph.conflict_count + 1, np.int32),
        starts=np.zeros(len(graph), np.int32),
        ends=np.full(len(graph), -1, np.int32),
        place=np.full(len(graph), -1, np.int32),
    )
    matrix, candidates = np.empty((2, (depth + 2) * (depth // 64 + 1)), np.int64)
    top, chosen, best = np.zeros((3, depth + 1), np.int32)
    best[: len(known)] = known
    tree = _Tree(
        matrix, candidates, np.empty(depth * (depth + 1) // 2, np.int64), top, chosen, best
    )
    size, maximum = _try_each_root(
        steps, steps + _DIVING_STEPS, len(known), rows_of(graph), order, core, earlier, tree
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
def _try_each_root(
    steps: int,
    work_left: int,
    size: int,
    graph: Rows,
    order: Ints,
    core: Ints,
    earlier: _EarlierNeighbours,
    tree: _Tree,
) -> tuple[int, bool]:
    """Grow cliques from each vertex through its neighbours earlier in the order.

    `tree.best` begins with `size` vertices. Return its new size, and whether that is the maximum.
    """
    offsets, neighbours = graph
    maximum, listed = True, 0
    for done in range(len(order)):
        if done + 16 < len(order):
            prefetch(offsets, order[done + 16])
            prefetch(neighbours, offsets[order[done + 8]])
        root = order[done]
        if core[root] < size or work_left < 0:
            return size, maximum and core[root] < size
        first = earlier.starts[root] = listed
        for slot in range(offsets[root], offsets[root + 1]):
            earlier.members[listed] = neighbours[slot]
            listed += earlier.ends[neighbours[slot]] >= 0
        earlier.ends[root] = listed
        if listed - first < size:
            continue
        nearby, tree.chosen[0] = earlier.members[first:listed], root
        preparing = _fill_matrix(earlier, nearby, tree)
        # Each root gets a share of what is left, and always its first dive.
        share = 4 * steps // (len(order) - done + 4)
        size, searching, complete = _branch_and_bound(tree, nearby, size, share)
        maximum &= complete
        steps, work_left = steps - preparing - searching, work_left - preparing - searching
    return size, maximum


@subroutine
def _fill_matrix(earlier: _EarlierNeighbours, nearby: Ints, tree: _Tree) -> int:
    """Note the edges among the `nearby` vertices, and make them candidates. Return the work."""
    words, work = (len(nearby) >> 6) + 1, 0
    for index in range(len(nearby) * words):
        tree.matrix[index] = 0
    for word in range(words):
        tree.candidates[2 * words + word] = 0
    for index in range(len(nearby)):
        earlier.place[nearby[index]] = index
        prefetch(earlier.members, earlier.starts[nearby[index]])
        tree.candidates[2 * words + (index >> 6)] |= single_bit(index)
    for index in range(len(nearby)):
        start, end = earlier.starts[nearby[index]], earlier.ends[nearby[index]]
        work += 4 + (end - start) // 4
        for slot in range(start, end):
            other = earlier.place[earlier.members[slot]]
            if other >= 0:
                tree.matrix[index * words + (other >> 6)] |= single_bit(other)
                tree.matrix[other * words + (index >> 6)] |= single_bit(index)
    for index in range(len(nearby)):
        earlier.place[nearby[index]] = -1
    return work


@subroutine
def _branch_and_bound(tree: _Tree, nearby: Ints, size: int, share: int) -> tuple[int, int, bool]:
    """Search below a root. Return the best size, the work, and whether no branch was cut off."""
    matrix, candidates, branches, top, chosen, best = tree
    words, work, depth = (len(nearby) >> 6) + 1, 0, 1
    complete = diving = descended = True
    while depth:
        if descended:
            if depth > size:
                size = depth
                for index in range(depth):
                    best[index] = chosen[index]
            work += _list_branches(tree, depth, words)
        descended = top[depth] > top[depth - 1]
        descended = descended and depth + (branches[top[depth] - 1] >> 32) > size
        if descended and work > share and not diving:
            descended = complete = False
        if not descended:
            depth, diving = depth - 1, False
            continue
        top[depth] -= 1
        index, row = branches[top[depth]] & 0xFFFFFFFF, (depth + 1) * words
        chosen[depth] = nearby[index]
        candidates[row + (index >> 6)] ^= single_bit(index)
        for word in range(words):
            candidates[row + words + word] = candidates[row + word] & matrix[index * words + word]
        depth += 1
    return size, work, complete


@subroutine
def _list_branches(tree: _Tree, depth: int, words: int) -> int:
    """Colour the candidates greedily: a clique takes at most one of a colour. Return the work."""
    candidates, colour, height, left = tree.candidates, 0, tree.top[depth - 1], 0
    for word in range(words):
        candidates[word] = candidates[(depth + 1) * words + word]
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
                    candidates[words + later] &= ~tree.matrix[index * words + later]
                tree.branches[height], height = colour << 32 | index, height + 1
            left |= candidates[word]
    tree.top[depth] = height
    return int(height - tree.top[depth - 1]) * (1 + words // 8)
