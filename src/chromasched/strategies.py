"""Hypothesis strategies for your own properties: `graphs`, `speeds` and `instances`.

A graph is drawn as a few components side by side, and then relabelled. So it is built within its
family, and shrinks within it.

>>> from hypothesis import given
>>> @given(graphs("bicubic", max_jobs=12))
... def every_job_has_three_conflicts(graph):
...     assert set(graph.degrees.tolist()) == {3}
>>> every_job_has_three_conflicts()
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from chromasched.harness.families import FAMILIES, family_named
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import parse_count
from chromasched.model.objective import ObjectiveName

try:
    from hypothesis import strategies as st
except ImportError:
    raise ImportError(
        "chromasched.strategies needs Hypothesis, which is optional: pip install hypothesis"
    ) from None

__all__ = ["graphs", "instances", "speeds"]


class Graph(NamedTuple):
    """A graph in plain data, from which larger ones are built."""

    jobs: int
    edges: list[tuple[int, int]]

    def conflicts(self) -> ConflictGraph:
        built = ConflictGraph.from_edges(self.edges, jobs=self.jobs)
        return _SpelledOut(built.offsets, built.neighbours)


class _SpelledOut(ConflictGraph):
    """A failing example prints in full, as code that builds it again."""

    def __repr__(self) -> str:
        return f"ConflictGraph.from_edges({self.edges.tolist()}, jobs={len(self)})"


LONE_JOB = Graph(1, [])


def complete_bipartite(left: int, right: int) -> Graph:
    return Graph(left + right, list(itertools.product(range(left), range(left, left + right))))


def adjacent_hubs(first_leaves: int, second_leaves: int) -> Graph:
    """Two conflicting hubs with leaves: the smallest graphs on which a third machine pays."""
    owners = [0] * first_leaves + [1] * second_leaves
    return Graph(2 + len(owners), [(0, 1), *((hub, 2 + leaf) for leaf, hub in enumerate(owners))])


def side_by_side(parts: list[Graph]) -> Graph:
    jobs, edges = 0, list[tuple[int, int]]()
    for part in parts:
        edges += [(jobs + first, jobs + second) for first, second in part.edges]
        jobs += part.jobs
    return Graph(jobs, edges)


@st.composite
def _unions(
    draw: st.DrawFn,
    component: Callable[[int], st.SearchStrategy[Graph]],
    max_jobs: int,
    smallest: int = 1,
) -> Graph:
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
def _regular_component(draw: st.DrawFn, degree: int, room: int) -> Graph:
    """Start from a circulant and switch pairs of edges, which reaches every graph of the class."""
    half = draw(st.integers(degree, room // 2))
    edges = [(job, half + (job + step) % half) for job in range(half) for step in range(degree)]
    index = st.integers(0, len(edges) - 1)
    for first, second in draw(st.lists(st.tuples(index, index), max_size=2 * len(edges))):
        (a, b), (c, d) = edges[first], edges[second]
        if (a, d) not in edges and (c, b) not in edges:
            edges[first], edges[second] = (a, d), (c, b)
    return Graph(2 * half, edges)


def regular_bipartite(degree: int, max_jobs: int = 16) -> st.SearchStrategy[Graph]:
    def component(room: int) -> st.SearchStrategy[Graph]:
        return st.just(complete_bipartite(degree, degree)) | _regular_component(degree, room)

    return _unions(component, max_jobs, smallest=2 * degree)


@st.composite
def _thinned(draw: st.DrawFn, graph: Graph, max_degree: int) -> Graph:
    """Some of the edges of `graph`, none of which takes a job above `max_degree`."""
    degrees, edges = Counter[int](), []
    for edge in draw(st.permutations(graph.edges))[: draw(st.integers(0, len(graph.edges)))]:
        if all(degrees[job] < max_degree for job in edge):
            degrees.update(edge)
            edges.append(edge)
    return Graph(graph.jobs, edges)


@st.composite
def _tree(draw: st.DrawFn, max_degree: int, room: int) -> Graph:
    degrees, edges = Counter[int](), []
    for job in range(1, draw(st.integers(1, room))):
        parent = draw(st.sampled_from([p for p in range(job) if degrees[p] < max_degree]))
        degrees.update((parent, job))
        edges.append((parent, job))
    return Graph(len(edges) + 1, edges)


def bipartite(max_degree: int | None = None, max_jobs: int = 14) -> st.SearchStrategy[Graph]:
    """Lone jobs, adjacent hubs, complete blocks such as K3,3 and K4,4, trees, and any others."""
    limit = max_degree or max_jobs

    def component(room: int) -> st.SearchStrategy[Graph]:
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


def any_graph(max_jobs: int = 9) -> st.SearchStrategy[Graph]:
    def complete(jobs: int) -> Graph:
        return Graph(jobs, list(itertools.combinations(range(jobs), 2)))

    return st.integers(0, max_jobs).flatmap(lambda jobs: _thinned(complete(jobs), jobs))


def graphs(family: str | None = None, max_jobs: int = 12) -> st.SearchStrategy[ConflictGraph]:
    """Draw a `ConflictGraph` over jobs 0..n-1, of one of `crosscheck`'s families or of a mix."""
    max_jobs = parse_count(max_jobs, "graphs", "number of jobs")
    if family is None:
        names = [name for name, each in FAMILIES.items() if each.least_jobs <= max_jobs]
        return st.one_of([graphs(name, max_jobs) for name in reversed(names)])
    kind = family_named(family)
    kind.check_size(max_jobs)
    if kind.regular:
        return regular_bipartite(kind.degree or 0, max_jobs).map(Graph.conflicts)
    drawn = bipartite(kind.degree, max_jobs) if kind.bipartite else any_graph(max_jobs)
    return drawn.map(Graph.conflicts)


_AWKWARD = [Fraction(speed) for speed in ("997", "991", "983", "0.3333333333", "1e12", "1e30")]
speed = st.one_of(
    st.integers(1, 4).map(Fraction),  # ties are likely
    st.builds(Fraction, st.integers(1, 30), st.integers(1, 5)),
    st.sampled_from([*_AWKWARD, Fraction(10**30 + 1), Fraction(1, 10**18)]),
)
_amount = st.integers(0, 9) | st.builds(Fraction, st.integers(1, 40), st.integers(1, 10))


def speeds(machines: int | None = None) -> st.SearchStrategy[list[Fraction]]:
    """Draw so many speeds, or 1 to 4. Ties are likely, and some speeds are too long for a float."""
    if machines is not None and not parse_count(machines, "speeds", "number of machines"):
        raise InputError("speeds needs at least one machine")
    return st.lists(speed, min_size=machines or 1, max_size=machines or 4)


@st.composite
def instances(draw: st.DrawFn, family: str | None = None, max_jobs: int = 7) -> dict[str, Any]:
    """Draw keyword arguments for `solve`, with any objectives and rules. Some have no schedule."""
    graph, fleet = draw(graphs(family, max_jobs)), draw(speeds())
    names = st.sampled_from([str(name) for name in ObjectiveName])
    ranks = draw(st.lists(names, min_size=1, max_size=draw(st.integers(1, 3)), unique=True))
    ranks.sort(key=lambda name: name != ObjectiveName.LEFT_OUT)
    arguments: dict[str, Any] = {"conflicts": graph, "speeds": fleet, "batch": draw(st.booleans())}
    arguments["objective"] = ranks if len(ranks) > 1 else ranks[0]
    for reader, rules in _rules(len(graph), len(fleet)):
        if draw(st.integers(0, 2)) == 2 if reader is None else reader in ranks:
            arguments |= draw(st.fixed_dictionaries(rules))
    return arguments


def _rules(jobs: int, machines: int) -> list[tuple[str | None, dict[str, st.SearchStrategy[Any]]]]:
    """Return each rule's arguments, after the objective that needs them, if any does."""

    def each(count: int, entry: st.SearchStrategy[Any]) -> st.SearchStrategy[list[Any]]:
        return st.lists(entry, min_size=count, max_size=count)

    def by_resource(column: st.SearchStrategy[Any]) -> st.SearchStrategy[dict[str, Any]]:
        return st.fixed_dictionaries({"kg": column, "m3": column})

    job = st.integers(0, jobs - 1) if jobs else st.nothing()
    machine, rooms = st.integers(0, machines - 1), each(machines, st.none() | st.integers(0, 30))
    pair = st.lists(job, min_size=2, max_size=2, unique=True) if jobs > 1 else st.nothing()
    weighted = st.builds(lambda ends, weight: (*ends, weight), pair, _amount)
    return [
        (None, {"sizes": each(jobs, _amount)}),
        (None, {"capacities": rooms}),
        (None, {"allowed": st.dictionaries(job, st.lists(machine, min_size=1, unique=True))}),
        (None, {"together": st.lists(pair).map(lambda groups: groups[:2])}),
        (None, {"demands": by_resource(each(jobs, _amount)), "limits": by_resource(rooms)}),
        (ObjectiveName.COST, {"costs": each(machines, _amount)}),
        (ObjectiveName.LEFT_OUT, {"values": each(jobs, _amount | st.just(math.inf))}),
        (ObjectiveName.CLASHES, {"soft": st.lists(weighted)}),
        (ObjectiveName.MOVES, {"previous": st.dictionaries(job, machine)}),
    ]
