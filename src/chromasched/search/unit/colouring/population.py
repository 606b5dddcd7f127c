"""A population of two, which breeds by partition crossover (HEAD: Moalic and Gondran, 2018)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.search.unit.colouring.crossover import crossover, likeness

# After so many generations, the best of the cycle before replaces a parent.
_CYCLE = 10
# Parents this alike have converged, and one makes way for a stranger.
_CONVERGED = 0.99


class Individual(NamedTuple):
    """Of two colourings, the one of lower `cost` is the better."""

    cost: Any
    colours: Ints


class Population:
    """Two parents, which their next two children replace.

    Call `child`, improve that by local search, and `adopt` the outcome.
    `restarts` counts how often the parents have converged.
    """

    def __init__(self, founder: Ints, seed: int):
        self._random = np.random.default_rng(seed)
        self._founder: Ints | None = founder
        self._jobs, self._generations, self.restarts = len(founder), 0, 0
        self._parents: list[Individual] = []
        self._children: list[Individual] = []
        self._best_of_cycle: Individual | None = None
        self._best_before: Individual | None = None

    def random_state(self) -> int:
        return int(self._random.integers(1, 2**61))

    def child(self) -> Ints:
        """Return colours, with -1 for the jobs that inherit none."""
        if self._founder is not None:
            founder, self._founder = self._founder, None
            return founder
        if not self._parents:
            return np.full(self._jobs, -1, np.int32)
        first, second = self._parents[:: -1 if self._children else 1]
        return crossover(first.colours, second.colours, self.random_state())

    def adopt(self, child: Individual) -> None:
        self._children.append(child)
        if self._best_of_cycle is None or child.cost < self._best_of_cycle.cost:
            self._best_of_cycle = child
        if len(self._children) < 2:
            return
        self._parents, self._children = self._children, []
        self._generations += 1
        if self._generations % _CYCLE == 0:
            self._parents[0] = self._best_before or self._parents[0]
            self._best_before, self._best_of_cycle = self._best_of_cycle, None
        first, second = self._parents
        if likeness(first.colours, second.colours) > _CONVERGED:
            self._children, self._parents = [first], []
            self._best_before = self._best_of_cycle = None
            self.restarts += 1
