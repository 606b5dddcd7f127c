"""Relax quantities to the largest unit of each class, or all units of an exclusive one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.machines import Machines
from chromasched.model.objectives import BatchMakespan
from chromasched.model.problem import Problem
from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.classes import has_many_classes
from chromasched.search.quantities.pieces import Pieces, settled
from chromasched.search.reductions.units import expanded_size


@dataclass(frozen=True)
class RepresentativesTuning:
    # In jobs and conflicts, beyond four times the problem's own.
    largest: int = 1_000_000
    # Up to this many, a certificate is worth waiting for though nobody asked.
    tiny: int = 30
    tiny_effort: int = 30_000_000


TUNING = RepresentativesTuning()


class Representatives(Algorithm):
    """Without capacities this settles feasibility, a batch makespan and the fewest machines.

    Each schedule of the representatives is also one of the whole, if perhaps an overloaded one.
    """

    supports = QUANTITIES
    certifies = True

    def __init__(self, search: Search):
        super().__init__(search)
        self._pieces: Pieces | None = None
        self._finished = False
        machines = search.problem.machines
        self._keeps_objective = (
            machines.load_objective.batch and not machines.load_objective.sums_over_jobs
        )

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        own = len(problem) + problem.graph.conflict_count
        return not problem.has_single_jobs and (
            expanded_size(problem, _counts(problem)) <= TUNING.largest + 4 * own
        )

    def open(self) -> None:
        search = self.search
        if has_many_classes(search.problem) and search.incumbent.best is None:
            self._solve(False, Worker(search, -1, 0, 1))

    def expects_certificate(self) -> bool:
        return self._tiny() and self._useful()

    def tasks(self, this_round: Round) -> list[Task]:
        closed = self.search.incumbent.closed
        due = this_round.long or closed
        return [Task(partial(self._solve, closed))] if due and self._useful() else []

    def _tiny(self) -> bool:
        return int(_counts(self.search.problem).sum()) <= TUNING.tiny

    def _useful(self) -> bool:
        return not self._finished and (self._keeps_objective or self.search.incumbent.best is None)

    def _solve(self, closed: bool, worker: Worker) -> None:
        problem, incumbent = worker.problem, worker.incumbent
        pieces = self._pieces = self._pieces or Pieces(problem, _counts(problem))
        sample = pieces.sample
        if (
            not self._keeps_objective
        ):  # every schedule is optimal, so the search ends with the first
            speeds = (Fraction(1),) * len(problem.machines)
            rooms = tuple(len(sample) * (room > 0) for room in sample.machines.capacities)
            alike = Machines(speeds, rooms, BatchMakespan())
            sample = replace(sample, machines=alike, sizes=None, members=None)
        effort = max(worker.effort, TUNING.tiny_effort * self._tiny())
        found = self.search.subsearch(sample, effort, worker.seed, certify=closed)
        if found.schedule is not None:
            worker.proceed(effort)
            worker.offer(pieces.rows(found.schedule))
        if self._keeps_objective or found.lower_bound is None:
            pieces.adopt_bound(found, incumbent)
        self._finished = settled(sample, found) or (self._tiny() and closed)


def _counts(problem: Problem) -> Ints:
    return np.where(problem.leaders == np.arange(len(problem)), problem.machines_needed, 0)
