"""The families of small graphs: how to draw one, and how to tell whether a graph belongs."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

import numpy as np

from chromasched.graphs.generators import random_regular_bipartite
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph


class Family(NamedTuple):
    """Every job has at most `degree` conflicts, or exactly that many if the family is `regular`."""

    bipartite: bool
    degree: int | None = None
    regular: bool = False

    @property
    def least_jobs(self) -> int:
        return 2 * (self.degree or 0) if self.regular else 0

    def check_size(self, max_jobs: int) -> None:
        if max_jobs < self.least_jobs:
            raise InputError(
                f"a bipartite graph of degree {self.degree} needs at least {self.least_jobs} jobs"
            )

    def draw(self, random: Random, max_jobs: int) -> ConflictGraph:
        self.check_size(max_jobs)
        if self.regular:
            return _regular(random, max_jobs, self.degree or 0)
        return _bounded(random, max_jobs, self.degree or max_jobs, bipartite=self.bipartite)

    def holds(self, graph: ConflictGraph) -> bool:
        import networkx as nx

        degrees = set(graph.degrees.tolist())
        if self.regular and degrees != {self.degree}:
            return False
        if self.degree is not None and max(degrees, default=0) > self.degree:
            return False
        return not self.bipartite or bool(nx.is_bipartite(nx.Graph(graph.edges.tolist())))


FAMILIES = {
    "bicubic": Family(bipartite=True, degree=3, regular=True),
    "biquartic": Family(bipartite=True, degree=4, regular=True),
    "bisubcubic": Family(bipartite=True, degree=3),
    "bisubquartic": Family(bipartite=True, degree=4),
    "bipartite": Family(bipartite=True),
    "any": Family(bipartite=False),
}


def family_named(name: object) -> Family:
    if not isinstance(name, str) or name not in FAMILIES:
        raise InputError(f"family {name!r} is not one of: {', '.join(FAMILIES)}")
    return FAMILIES[name]


def random_graph(random: Random, max_jobs: int, family: str | None) -> ConflictGraph:
    """Draw from one family, or from any that has graphs this small."""
    possible = [name for name, each in FAMILIES.items() if each.least_jobs <= max_jobs]
    return FAMILIES[family or random.choice(possible)].draw(random, max_jobs)


def _regular(random: Random, max_jobs: int, degree: int) -> ConflictGraph:
    parts, jobs = [], 0
    while not jobs or (max_jobs - jobs >= 2 * degree and random.random() < 0.5):
        size = 2 * random.randint(degree, (max_jobs - jobs) // 2)
        part = random_regular_bipartite(size, degree, random.getrandbits(32), connected=False)
        parts.append(part.edges + jobs)
        jobs += size
    return build_graph(np.array(random.sample(range(jobs), jobs))[np.concatenate(parts)], jobs)


def _bounded(random: Random, max_jobs: int, max_degree: int, *, bipartite: bool) -> ConflictGraph:
    jobs = max(random.randint(0, max_jobs), random.randint(0, max_jobs))
    names = random.sample(range(jobs), jobs)
    split = random.randint(jobs // 4, jobs // 2)
    left, right = (names[:split], names[split:]) if bipartite else (names, names)
    degrees, edges = [0] * jobs, set()
    for _ in range(random.randint(0, jobs * min(max_degree, 6)) if left else 0):
        first, second = sorted((random.choice(left), random.choice(right)))
        room = max(degrees[first], degrees[second]) < max_degree
        if room and first != second and (first, second) not in edges:
            edges.add((first, second))
            degrees[first] += 1
            degrees[second] += 1
    return build_graph(sorted(edges), jobs)
