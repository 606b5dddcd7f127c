"""Memetic search for a colouring within quotas: tabu search on each child of a population."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.search.unit.colouring.population import Population
from chromasched.search.unit.colouring.tabu import TabuSearch
from chromasched.search.unit.quotas import largest_first


@dataclass(frozen=True)
class MemeticTuning:
    """Short tabu searches converge soon, and long ones on better colourings."""

    first_steps: int = 80_000
    least_steps_per_job: int = 60
    # The steps grow by this factor each time that the population converges.
    growth: float = 1.4
    most_steps: int = 2_000_000
    # The founder is often one step from the goal, so it gets a longer search.
    founder_factor: int = 4
    # What breeding a child costs, beside its search.
    steps_per_child: int = 8000


TUNING = MemeticTuning()


class MemeticSearch:
    """Looks for a colouring without faults, which are conflicts and jobs above a quota.

    `colours` is the colouring with the fewest so far.
    """

    def __init__(self, graph: ConflictGraph, colours: Ints, quotas: Sequence[int], state: int):
        """Found the population with `colours`, which may have conflicts, and -1 for no colour."""
        self._graph, self._quotas, self._tabu = graph, quotas, TabuSearch(graph, quotas)
        self._population = Population(colours, state)
        self._random, self._founding = np.random.default_rng(state + 1), True
        self.colours, self.fewest_faults = colours, len(graph) + graph.conflict_count

    @property
    def stuck(self) -> Flags:
        """Mark the jobs that are in conflict."""
        ends = self._graph.edges
        marked = np.zeros(len(self._graph), np.bool_)
        marked[ends[self.colours[ends[:, 0]] == self.colours[ends[:, 1]]]] = True
        return marked

    def run(self, steps: int) -> int:
        """Breed whole children for at least `steps`, unless one has no fault. Return the steps."""
        population, quotas, taken = self._population, self._quotas, 0
        while self.fewest_faults and taken < steps:
            length = max(TUNING.first_steps, TUNING.least_steps_per_job * len(self._graph))
            length *= TUNING.founder_factor if self._founding else 1
            growth = TUNING.growth ** min(population.restarts, 50)
            start, self._founding = population.child(), False
            if min(quotas) < max(quotas):
                start = largest_first(start, quotas)
            start = np.where(start < 0, self._random.integers(len(quotas), size=len(start)), start)
            length = int(min(length * growth, TUNING.most_steps))
            child, spent = self._tabu.run(start, length, population.random_state())
            population.adopt(child)
            taken += spent + TUNING.steps_per_child
            if child.cost < self.fewest_faults:
                self.fewest_faults, self.colours = child
        return taken
