"""Hand quantities to the search for single jobs: unit by unit if they are few, else in pieces."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.problem import Members, Problem
from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.bulk import balanced
from chromasched.search.quantities.classes import (
    Classes,
    flows_apply,
    has_many_classes,
    plans_apply,
)
from chromasched.search.quantities.flows import settle_fully
from chromasched.search.quantities.pieces import Pieces, settled
from chromasched.search.quantities.plan import WAITING, Plan
from chromasched.search.quantities.repacker import Repacker
from chromasched.search.reductions.units import expanded_size


@dataclass(frozen=True)
class PiecesTuning:
    """Sizes are in pieces and their conflicts."""

    pieces_a_job: int = 4
    # With many classes it starts once a round has this effort.
    effort_a_job: int = 4000
    longest_wait: int = 20_000_000
    # Cut more coarsely above this size, and give up above it and four times the problem's own.
    modest: int = 1_000_000
    # Up to this many units, each is a piece, so that the bounds and their certificates carry over.
    most_units: int = 150
    # Up to this many, a certificate is worth waiting for though nobody asked.
    tiny: int = 30
    tiny_effort: int = 100_000_000


TUNING = PiecesTuning()


class InPieces(Algorithm):
    supports = QUANTITIES
    certifies = True

    def __init__(self, search: Search):
        super().__init__(search)
        self._units = int(search.problem.job_units.sum())
        self._pieces: Pieces | None = None
        self._finished = False

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if problem.has_single_jobs:
            return False
        if problem.job_units.sum() <= TUNING.most_units:
            return True
        own = len(problem) + problem.graph.conflict_count
        return (has_many_classes(problem) or not flows_apply(problem)) and (
            expanded_size(problem, problem.machines_needed) <= TUNING.modest + 4 * own
        )

    def expects_certificate(self) -> bool:
        return self._units <= TUNING.tiny and not self._finished

    def tasks(self, this_round: Round) -> list[Task]:
        problem, closed = self.search.problem, self.search.incumbent.closed
        # With many classes it is the best heuristic, so it takes all threads as soon as it pays.
        many = has_many_classes(problem) and flows_apply(problem)
        wait = min(TUNING.effort_a_job * len(problem), TUNING.longest_wait)
        due = this_round.effort >= wait if many else this_round.long
        if self._finished or not (due or closed):
            return []
        self._pieces = self._pieces or Pieces(problem, _piece_counts(problem))
        if closed and len(self._pieces.owners) < self._units:
            return []
        return [Task(partial(self._solve, closed))] * (this_round.width if many else 1)

    def _solve(self, closed: bool, worker: Worker) -> None:
        pieces, incumbent, tiny = self._pieces, worker.incumbent, self._units <= TUNING.tiny
        assert pieces is not None
        exact = len(pieces.owners) == self._units
        single = pieces.sample if exact else _weighted(pieces, worker.problem)
        effort = max(worker.effort, TUNING.tiny_effort * tiny)
        found = self.search.subsearch(single, effort, worker.seed, certify=closed)
        if found.schedule is not None:
            worker.proceed(effort)
            self._offer(pieces.rows(found.schedule), worker)
        if exact:
            pieces.adopt_bound(found, incumbent)
        if settled(single, found) or (tiny and closed):
            self._finished = True

    def _offer(self, rows: Ints, worker: Worker) -> None:
        """Whole pieces give uneven loads, which would lose to a worse plan with fine amounts."""
        search = self.search
        if plans_apply(search.problem):
            plan = Plan.of_rows(search.shared(Classes.of), rows)
            settle_fully(plan, search.budget)
            worker.offer(rows if plan.loads[WAITING] else plan.rows())
        elif flows_apply(search.problem):
            worker.offer(balanced(search, rows))
        else:
            Repacker(worker, rows).improve(worker.effort // 4)


def _piece_counts(problem: Problem) -> Ints:
    """Return the finest cut, into pieces of about one size, that is still cheap to search."""
    units = problem.job_units
    if units.sum() <= TUNING.most_units:
        return units
    shares = (problem.job_sizes * units / problem.volume).astype(np.float64)
    pieces = float(TUNING.pieces_a_job * len(problem))
    while True:
        counts = np.clip(np.rint(shares * pieces).astype(np.int64), problem.machines_needed, units)
        if pieces < 1 or expanded_size(problem, counts) <= TUNING.modest:
            return counts
        pieces /= 2


def _weighted(pieces: Pieces, problem: Problem) -> Problem:
    """Where flows mend the amounts, each piece counts as a unit job. Others keep their size."""
    sample, machines = pieces.sample, problem.machines
    if flows_apply(problem):
        rooms = tuple(-(-room * len(sample) // problem.volume) for room in machines.capacities)
        return replace(sample, machines=replace(machines, capacities=rooms))
    ones = np.ones(len(sample), np.int64)
    owners, sizes, counts = sample.members or (np.arange(len(sample)), sample.job_sizes, ones)
    members = Members(owners, sizes, counts * pieces.amounts[owners])
    return replace(
        sample, sizes=sample.job_sizes * pieces.amounts, members=members, machines=machines
    )
