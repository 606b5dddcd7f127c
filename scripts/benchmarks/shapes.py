"""Bipartite graphs of degree at most 4 that are hard on matching codes, as shuffled edge arrays."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

import chromasched as cs
from chromasched.model.arrays import Ints


def shuffled(edges: Ints, seed: int = 0) -> Ints:
    """Rename the jobs and reorder the edges at random, so that no order helps a solver."""
    random = np.random.default_rng(seed)
    names = random.permutation(int(edges.max()) + 1)
    return random.permuted(names[edges][random.permutation(len(edges))], axis=1)


def _joined(*pairs: tuple[Ints, Ints]) -> Ints:
    blocks = [np.column_stack((first.ravel(), second.ravel())) for first, second in pairs]
    return shuffled(np.concatenate(blocks))


def _path(jobs: int) -> Ints:
    return _joined((np.arange(jobs - 1), np.arange(1, jobs)))


def _tree(jobs: int) -> Ints:
    return _joined((np.arange(jobs - 1) // 3, np.arange(1, jobs)))


def _prism(jobs: int) -> Ints:
    rings = np.arange(jobs // 4 * 4).reshape(2, -1)
    return _joined((rings, np.roll(rings, 1, axis=1)), (rings[0], rings[1]))


def _grid(jobs: int) -> Ints:
    cells = np.arange(math.isqrt(jobs) ** 2).reshape(math.isqrt(jobs), -1)
    return _joined((cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1]))


def _many_k33(jobs: int) -> Ints:
    blocks = np.arange(jobs // 6 * 6).reshape(-1, 6)
    return _joined(*((blocks[:, a], blocks[:, b]) for a in range(3) for b in range(3, 6)))


def _blind_ladder(jobs: int) -> Ints:
    """Layers of two jobs, joined by K2,2, and one more job whose augmenting paths all end blind."""
    layers = np.arange(1, 1 + (jobs - 1) // 4 * 4).reshape(-1, 2)
    rungs = ((layers[:-1, a], layers[1:, b]) for a in range(2) for b in range(2))
    return _joined(*rungs, (np.zeros(2, np.int64), layers[0]))


SHAPES: dict[str, Callable[[int], Ints]] = {
    "random 4-regular": lambda jobs: shuffled(cs.random_regular_bipartite(jobs, 4).edges),
    "path": _path,
    "tree": _tree,
    "prism": _prism,
    "grid": _grid,
    "many K3,3": _many_k33,
    "blind ladder": _blind_ladder,
}
