"""Hypothesis strategies that build each graph class directly, and shrink within it.

A graph is drawn as a few components side by side, and then relabelled.
"""

import itertools
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st

from chromasched import ConflictGraph


class Graph(NamedTuple):
    """Plain data, so that a failing example prints in full."""

    jobs: int
    edges: list[tuple[int, int]]

    def conflicts(self):
        return ConflictGraph.from_edges(self.edges, jobs=self.jobs)


LONE_JOB = Graph(1, [])


def complete_bipartite(left, right):
    return Graph(left + right, list(itertools.product(range(left), range(left, left + right))))


def adjacent_hubs(first_leaves, second_leaves):
    """Two conflicting hubs with leaves: the smallest graphs on which a third machine pays."""
    owners = [0] * first_leaves + [1] * second_leaves
    return Graph(2 + len(owners), [(0, 1), *((hub, 2 + leaf) for leaf, hub in enumerate(owners))])


def side_by_side(parts):
    jobs, edges = 0, []
    for part in parts:
        edges += [(jobs + first, jobs + second) for first, second in part.edges]
        jobs += part.jobs
    return Graph(jobs, edges)


@st.composite
def _unions(draw, component, max_jobs, smallest=1):
    """`component(room)` gives graphs of `smallest` to `room` jobs."""
    parts, room = [], max_jobs
    for _ in range(draw(st.sampled_from([1, 1, 2, 2, 3, 5]))):
        if room >= smallest:
            parts.append(draw(component(room)))
            room -= parts[-1].jobs
    graph = side_by_side(parts)
    name = draw(st.permutations(range(graph.jobs)))
    return Graph(graph.jobs, [(name[first], name[second]) for first, second in graph.edges])


@st.composite
def _regular_component(draw, degree, room):
    """Start from a circulant and switch pairs of edges, which reaches every graph of the class."""
    half = draw(st.integers(degree, room // 2))
    edges = [(job, half + (job + step) % half) for job in range(half) for step in range(degree)]
    index = st.integers(0, len(edges) - 1)
    for first, second in draw(st.lists(st.tuples(index, index), max_size=2 * len(edges))):
        (a, b), (c, d) = edges[first], edges[second]
        if (a, d) not in edges and (c, b) not in edges:
            edges[first], edges[second] = (a, d), (c, b)
    return Graph(2 * half, edges)


def regular_bipartite(degree, max_jobs=16):
    def component(room):
        return st.just(complete_bipartite(degree, degree)) | _regular_component(degree, room)

    return _unions(component, max_jobs, smallest=2 * degree)


@st.composite
def _thinned(draw, graph, max_degree):
    """Some of the edges of `graph`, none of which takes a job above `max_degree`."""
    degrees, edges = Counter(), []
    for edge in draw(st.permutations(graph.edges))[: draw(st.integers(0, len(graph.edges)))]:
        if all(degrees[job] < max_degree for job in edge):
            degrees.update(edge)
            edges.append(edge)
    return Graph(graph.jobs, edges)


@st.composite
def _tree(draw, max_degree, room):
    degrees, edges = Counter(), []
    for job in range(1, draw(st.integers(1, room))):
        parent = draw(st.sampled_from([p for p in range(job) if degrees[p] < max_degree]))
        degrees.update((parent, job))
        edges.append((parent, job))
    return Graph(len(edges) + 1, edges)


def bipartite(max_degree=None, max_jobs=14):
    """Lone jobs, adjacent hubs, complete blocks such as K3,3 and K4,4, trees, and any others."""
    limit = max_degree or max_jobs

    def component(room):
        named = [LONE_JOB]
        named += [adjacent_hubs(leaves, leaves) for leaves in range(min(limit, 6))]
        named += [complete_bipartite(size, size) for size in (3, 4) if size <= limit]
        named += [complete_bipartite(1, min(limit, 5))]
        options = [st.sampled_from([g for g in named if g.jobs <= room]), _tree(limit, room)]
        if room >= 2:
            sides = st.integers(1, room // 2), st.integers(1, room - room // 2)
            whole = st.builds(complete_bipartite, *sides)
            options.append(whole.flatmap(lambda graph: _thinned(graph, limit)))
        return st.one_of(options)

    return _unions(component, max_jobs)


def any_graph(max_jobs=9):
    def complete(jobs):
        return Graph(jobs, list(itertools.combinations(range(jobs), 2)))

    return st.integers(0, max_jobs).flatmap(lambda jobs: _thinned(complete(jobs), jobs))


_AWKWARD = [Fraction(speed) for speed in ("997", "991", "983", "0.3333333333", "1e12", "1e30")]
speed = st.one_of(
    st.integers(1, 4).map(Fraction),  # ties are likely
    st.builds(Fraction, st.integers(1, 30), st.integers(1, 5)),
    st.sampled_from([*_AWKWARD, Fraction(10**30 + 1), Fraction(1, 10**18)]),
)
# A factor exactly on a condition's border, a hair inside it, or well inside it.
at_least_one = st.sampled_from([1, 1 + Fraction(1, 10**20)]) | speed.map(lambda extra: 1 + extra)


def any_speeds(least, most=None):
    return st.lists(speed, min_size=least, max_size=most or least)


def in_proportion(ratios):
    """Scale the lists that `ratios` gives, and put them in any order."""
    scaled = st.builds(lambda parts, unit: [part * unit for part in parts], ratios, speed)
    return scaled.flatmap(st.permutations)


one_fast_speeds = in_proportion(at_least_one.map(lambda factor: [12 * factor, 1, 1, 1]))
equal_fastest_speeds = in_proportion(at_least_one.map(lambda factor: [factor, factor, 1]))
equal_slowest_speeds = in_proportion(at_least_one.map(lambda factor: [factor, 1, 1]))
one_slow_speeds = in_proportion(at_least_one.map(lambda factor: [10 * factor] * 3 + [1]))


def harmonic_speeds(least, most=None):
    counts = st.integers(least, most or least)
    return in_proportion(counts.map(lambda m: [Fraction(1, k) for k in range(1, m + 1)]))
