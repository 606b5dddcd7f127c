"""Seeded small graphs, speeds and rules: under the theorems, on their borders, and outside."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from random import Random

import numpy as np

from chromasched.graphs.generators import random_regular_bipartite
from chromasched.harness.cases import Rules
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import check_limit
from chromasched.model.numbers import whole_if_possible

_MAX_GRID = 1_000_000
_AWKWARD = [Fraction(speed) for speed in (997, 991, 983, "0.3333333333", "1/7", 10**12)]


def _regular(random: Random, max_jobs: int, degree: int) -> ConflictGraph:
    if max_jobs < 2 * degree:
        raise InputError(f"a bipartite graph of degree {degree} needs at least {2 * degree} jobs")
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


# Each takes a source of randomness and the most jobs allowed.
FAMILIES: dict[str, Callable[[Random, int], ConflictGraph]] = {
    "bicubic": lambda random, jobs: _regular(random, jobs, 3),
    "biquartic": lambda random, jobs: _regular(random, jobs, 4),
    "bisubcubic": lambda random, jobs: _bounded(random, jobs, 3, bipartite=True),
    "bisubquartic": lambda random, jobs: _bounded(random, jobs, 4, bipartite=True),
    "bipartite": lambda random, jobs: _bounded(random, jobs, jobs, bipartite=True),
    "any": lambda random, jobs: _bounded(random, jobs, jobs, bipartite=False),
}
_LEAST_JOBS = {"bicubic": 6, "biquartic": 8}


def random_graph(random: Random, max_jobs: int, family: str | None) -> ConflictGraph:
    """Draw from one family, or from any that has graphs this small."""
    possible = [name for name in FAMILIES if _LEAST_JOBS.get(name, 0) <= max_jobs]
    return FAMILIES[family or random.choice(possible)](random, max_jobs)


def random_speeds(random: Random) -> tuple[Fraction, ...]:
    def speed() -> Fraction:
        awkward = random.random() < 0.1
        return random.choice(_AWKWARD) if awkward else Fraction(random.randint(1, 12))

    slow, middle, fast = sorted(speed() for _ in range(3))
    patterns = [
        [fast, middle, slow],
        [fast, fast, slow],
        [fast, slow, slow],
        [slow * random.choice([11, 12, 12, 13, 100]), slow, slow, slow],
        [speed() for _ in range(random.choice([1, 2, 2, 2, 3, 4, 5]))],
    ]
    speeds = random.choice(patterns)
    return tuple(random.sample(speeds, len(speeds)))


# Equal, often tied, spread out, in tenths, and too long for a float.
_SIZES: list[Callable[[Random], int | Fraction]] = [
    lambda random: 1,
    lambda random: random.randint(1, 5),
    lambda random: random.randint(1, 10),
    lambda random: random.randint(1, 1000),
    lambda random: Fraction(random.randint(1, 40), 10),
    lambda random: Fraction(random.randrange(1, 10**13), 10**13),
    lambda random: 10**30 + random.randint(0, 5),
]


def random_rules(
    random: Random, jobs: int, machines: int | None, sizes: list[int | Fraction] | None = None
) -> Rules:
    """Draw sizes, unless given, and each other rule at times. `None` machines are as needed."""
    if not jobs:
        return Rules()
    size = random.choice(_SIZES)
    sizes = sizes or [whole_if_possible(Fraction(size(random))) for _ in range(jobs)]

    def capacity() -> int | Fraction:
        """The size of some jobs exactly, so that a comparison that is off by a hair shows."""
        share = random.randint(min(jobs, math.ceil(jobs / (machines or 4))), jobs)
        return whole_if_possible(Fraction(sum(random.sample(sizes, share))))

    rules = Rules(sizes if set(sizes) != {1} else None)
    if machines is None:
        rules = rules._replace(capacities=[capacity()] if random.random() < 0.7 else None)
    elif random.random() < 0.4:
        rooms = [capacity(), *random.choice([[], [capacity(), None]])]
        capacities = [rooms[0], *random.choices(rooms, k=machines - 1)]
        rules = rules._replace(capacities=random.sample(capacities, machines))
    if machines is not None and machines > 1 and random.random() < 0.4:
        bound = sorted(random.sample(range(jobs), random.randint(1, 1 + jobs // 3)))
        counts = {job: random.randint(1, machines - 1) for job in bound}
        allowed = {job: sorted(random.sample(range(machines), n)) for job, n in counts.items()}
        rules = rules._replace(allowed=allowed)
    if jobs > 1 and random.random() < 0.3:
        tied = random.sample(range(jobs), random.randint(2, min(jobs, 5)))
        groups = [tied] if len(tied) < 4 else [tied[:2], tied[2:]]
        rules = rules._replace(together=sorted(map(sorted, groups)))
    return rules


def speed_grid(machines: int, fastest: int) -> list[tuple[Fraction, ...]]:
    """Return every falling list of whole speeds up to `fastest`, but no multiple of another."""
    if not (1 <= machines <= 64 and 1 <= fastest <= _MAX_GRID):
        raise InputError(f"a grid takes 1 to 64 machines and a top speed of 1 to {_MAX_GRID:,}")
    check_limit(math.comb(fastest + machines - 1, machines), _MAX_GRID, "speed lists in a grid")
    rising = itertools.combinations_with_replacement(range(1, fastest + 1), machines)
    return [tuple(map(Fraction, speeds[::-1])) for speeds in rising if math.gcd(*speeds) == 1]
