"""Seeded random bipartite graphs, in linear time."""

from __future__ import annotations

import itertools
import numbers
from dataclasses import dataclass

import numpy as np

from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_CONFLICTS, MAX_JOBS, check_limit
from chromasched.model.numbers import parse_count
from chromasched.runtime.kernels import kernel, prefetch
from chromasched.runtime.randomness import advance, below, random_state


@dataclass(frozen=True, eq=False)
class Generated:
    """An (e, 2) edge array over jobs 0..jobs-1, and how often the generator had to start again."""

    edges: Ints
    jobs: int
    restarts: int = 0

    def graph(self) -> ConflictGraph:
        return build_graph(self.edges, self.jobs)


def random_regular_bipartite(
    jobs: int, degree: int = 3, seed: int = 0, *, connected: bool = True
) -> Generated:
    """Draw a simple regular bipartite graph by the paper's modified Steger-Wormald method.

    The jobs are split into two sides at random, and free points of the two sides are joined at
    random. A dead end, or a graph that is not connected, is a restart. Expected time O(n + e).

    >>> random_regular_bipartite(1000, seed=1).graph()
    ConflictGraph(1,000 jobs, 1,500 conflicts)
    """
    jobs, degree, seed = _checked(jobs, degree, seed)
    half = jobs // 2
    if jobs % 2:
        raise InputError(f"a regular bipartite graph needs an even number of jobs, not {jobs}")
    if degree > half:
        raise InputError(f"degree {degree} needs at least {2 * degree} jobs, not {jobs}")
    if connected and degree < 2 and jobs > 2 * degree:
        raise InputError(f"no graph of degree {degree} on {jobs} jobs is connected")
    names = np.random.default_rng(seed).permutation(jobs).astype(np.int32)
    if connected and degree == 2:
        # Restarts until one ring comes up would take O(n sqrt n); all rings are alike.
        return Generated(np.column_stack((names, np.roll(names, 1))), jobs)
    for restarts in itertools.count():
        partners = _draw_partners(half, degree, random_state(seed, restarts))
        if partners is not None:
            edges = np.column_stack((np.repeat(names[:half], degree), names[half:][partners]))
            drawn = Generated(edges, jobs, restarts)
            if not connected or traverse(drawn.graph()).component_count <= 1:
                break
    return drawn


def random_bounded_bipartite(
    jobs: int, max_degree: int, seed: int = 0, *, keep: float = 0.7
) -> Generated:
    """Join two halves by `max_degree` random matchings, and keep each edge with chance `keep`.

    >>> int(random_bounded_bipartite(1000, 4).graph().degrees.max())
    4
    """
    jobs, max_degree, seed = _checked(jobs, max_degree, seed)
    if not isinstance(keep, numbers.Real) or not 0 <= float(keep) <= 1:
        raise InputError(f"the share of edges to keep must be between 0 and 1, not {keep!r}")
    random = np.random.default_rng(seed)
    names = random.permutation(jobs).astype(np.int32)
    left, right = names[: jobs // 2], names[jobs // 2 :]
    matchings = [np.empty((0, 2), np.int32)]
    for _ in range(max_degree if len(left) else 0):
        pairs = np.column_stack((left, random.permutation(right)[: len(left)]))
        matchings.append(pairs[random.random(len(left)) < keep])
    edges = build_graph(np.concatenate(matchings), jobs).edges
    return Generated(random.permuted(edges[random.permutation(len(edges))], axis=1), jobs)


def _checked(jobs: object, degree: object, seed: object) -> tuple[int, int, int]:
    jobs = parse_count(jobs, "the generator", "number of jobs")
    degree = parse_count(degree, "the generator", "degree")
    check_limit(jobs, MAX_JOBS, "jobs")
    check_limit(jobs // 2 * degree, MAX_CONFLICTS, "conflicts")
    return jobs, degree, parse_count(seed, "the generator", "seed")


def _draw_partners(half: int, degree: int, state: int) -> Ints | None:
    """Return the neighbours of each left vertex, row after row, or `None` at a dead end."""
    if 2 * degree > half:  # dense graphs are mostly dead ends, so draw the missing edges
        missing = _draw_partners(half, half - degree, state)
        if missing is None:
            return None
        present = np.ones((half, half), np.bool_)
        present[np.repeat(np.arange(half), half - degree), missing] = False
        return np.nonzero(present)[1]
    random = np.random.default_rng(state)
    points = np.repeat(np.arange(half, dtype=np.int32), degree)
    left, right = random.permutation(points), random.permutation(points)
    partners = np.full(half * degree, -1, np.int32)
    # A long row is a hash table, so that a repeated edge is found in constant expected time.
    joined = np.full(half * degree * 2 if degree > 8 else 0, -1, np.int32)
    filled = np.zeros(half, np.int32)
    return partners if _join(left, right, degree, state, partners, filled, joined) else None


@kernel
def _join(
    left: Ints, right: Ints, degree: int, state: int, partners: Ints, filled: Ints, joined: Ints
) -> bool:
    done = refusals = 0
    while done < len(left):
        if done + 16 < len(left):
            prefetch(partners, left[done + 16] * degree)
            prefetch(filled, left[done + 16])
        vertex, other = left[done], right[done]
        repeated = False
        if len(joined):
            cell = other % (2 * degree)
            while joined[2 * degree * vertex + cell] >= 0 and not repeated:
                repeated = joined[2 * degree * vertex + cell] == other
                cell = (cell + 1) % (2 * degree)
            if not repeated:
                joined[2 * degree * vertex + cell] = other
        else:
            for slot in range(degree * vertex, degree * vertex + filled[vertex]):
                repeated |= partners[slot] == other
        if not repeated:
            partners[degree * vertex + filled[vertex]] = other
            filled[vertex] += 1
            done, refusals = done + 1, 0
            continue
        # Put both points back and draw again. So many refusals mean that no legal pair is left.
        free, refusals = len(left) - done, refusals + 1
        if refusals > 30 * min(free, degree * degree) ** 2:
            return False
        state = advance(state)
        pick = done + below(state, free)
        left[done], left[pick] = left[pick], vertex
        state = advance(state)
        pick = done + below(state, free)
        right[done], right[pick] = right[pick], other
    return True
