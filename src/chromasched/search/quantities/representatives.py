"""Settle the conflicts on a sample: the largest unit of each class, or all of an exclusive one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.machines import Machines
from chromasched.model.objectives import BatchMakespan
from chromasched.model.problem import Problem
from chromasched.model.support import ANY_QUANTITIES
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.nested import Simpler
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.equal_units.classes import has_many_classes
from chromasched.search.quantities.pieces import Pieces
from chromasched.search.quantities.products.targets import bans_large_jobs, set_cost_of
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
    """Without capacities this settles feasibility, and any objective that is blind to amounts.

    Each schedule of the representatives is also one of the whole, if perhaps an overloaded one.
    """

    supports = replace(ANY_QUANTITIES, features=ANY_QUANTITIES.features - {"values"})
    certifies = True

    def __init__(self, search: Search):
        super().__init__(search)
        self._pieces: Pieces | None = None
        self._finished = False
        self._keeps_objective = _is_blind_to_amounts(search.problem)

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
        problem = worker.problem
        pieces = self._pieces = self._pieces or Pieces(problem, _counts(problem))
        sample = replace(pieces.sample, previous=None, ceilings=())
        sample = sample if self._keeps_objective else _as_colouring(sample)
        simpler = Simpler(sample, pieces.rows, pieces.translated if self._keeps_objective else None)
        effort = max(worker.effort, TUNING.tiny_effort * self._tiny())
        found = simpler.solve(self.search, worker, effort, certify=closed)
        if found.lower_bound is None:
            replace(simpler, translate=pieces.translated).record_bound(found, worker)
        self._finished = simpler.is_settled_by(found) or (self._tiny() and closed)


def _is_blind_to_amounts(problem: Problem) -> bool:
    """Whether only what a machine carries costs anything, and not how much of it."""
    terms = set_cost_of(problem).term_names
    return bans_large_jobs(problem.objective) or (bool(terms) and terms <= {"opening", "clash"})


def _as_colouring(sample: Problem) -> Problem:
    """Keep only the conflicts and allowed machines. Every schedule is then optimal."""
    width, weightless = len(sample.machines), "zero_sizes" in sample.features
    rooms = tuple(len(sample) * (weightless or room > 0) for room in sample.machines.capacities)
    machines = Machines((Fraction(1),) * width, rooms, BatchMakespan())
    return Problem(sample.graph, machines, allowed=sample.allowed, has_callers_jobs=False)


def _counts(problem: Problem) -> Ints:
    """Take each family's leader, and each job that has a soft conflict."""
    sampled = problem.leaders == np.arange(len(problem))
    if problem.soft is not None:
        sampled[problem.soft.pairs] = True
    return np.where(sampled, problem.machines_needed, 0)
