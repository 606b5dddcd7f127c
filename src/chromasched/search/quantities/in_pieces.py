"""Hand quantities to the search for single jobs: unit by unit if they are few, else in pieces."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import SolverProof
from chromasched.model.objectives import SumObjective
from chromasched.model.problem import Problem
from chromasched.model.support import ANY_QUANTITIES
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.nested import Simpler
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.equal_units.bulk import balanced
from chromasched.search.quantities.equal_units.classes import (
    Classes,
    flows_apply,
    has_many_classes,
    plans_apply,
)
from chromasched.search.quantities.equal_units.flows import settle_fully
from chromasched.search.quantities.equal_units.plan import WAITING, Plan
from chromasched.search.quantities.pieces import Pieces
from chromasched.search.quantities.products.packing import Dimensions
from chromasched.search.quantities.products.repacking import Repacker
from chromasched.search.reductions.units import expanded_size


@dataclass(frozen=True)
class PiecesTuning:
    # The pieces are so many for each job, or for each machine that the units fill if that is more.
    pieces_a_job: int = 4
    pieces_a_machine: int = 8
    # With many classes it starts once a round has this effort.
    effort_a_job: int = 4000
    longest_wait: int = 20_000_000
    # In pieces and their conflicts. Cut more coarsely above this size, and give up above it and
    # four times the problem's own.
    modest: int = 1_000_000
    # Up to this many units, each is a piece, so that the bounds and their certificates carry over.
    most_units: int = 150
    # Up to this many, a certificate is worth waiting for though nobody asked.
    tiny: int = 30
    tiny_effort: int = 100_000_000


TUNING = PiecesTuning()


class InPieces(Algorithm):
    """Single units carry over every bound. So do whole products, where splitting cannot pay."""

    supports = ANY_QUANTITIES
    certifies = True

    def __init__(self, search: Search):
        super().__init__(search)
        self._units = int(search.problem.job_units.sum())
        self._pieces: Pieces | None = None
        self._finished = False
        # The model of whole amounts settles most lists of few products within its first round.
        problem = search.problem
        self._waits = self._units > TUNING.tiny and not (
            flows_apply(problem) or has_many_classes(problem)
        )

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
        if self._waits and not closed:
            self._waits = False
            return []
        self._pieces = self._pieces or Pieces(problem, _piece_counts(problem))
        if closed and not self._pieces.are_all_units:
            return []
        return [Task(partial(self._solve, self._pieces, closed))] * (
            this_round.width if many else 1
        )

    def _solve(self, pieces: Pieces, closed: bool, worker: Worker) -> None:
        problem, tiny = worker.problem, self._units <= TUNING.tiny
        if pieces.are_all_units:
            simpler = Simpler(pieces.sample, pieces.rows, pieces.translated)
        elif flows_apply(problem):
            simpler = Simpler(_as_unit_jobs(pieces, problem), partial(self._mended, pieces, worker))
        else:
            simpler = Simpler(pieces.weighted(), partial(self._mended, pieces, worker))
            if _splitting_cannot_pay(problem):
                simpler = replace(simpler, translate=lambda _: SolverProof("search"))
        if worker.start is not None and not worker.start.overload and not flows_apply(problem):
            simpler = replace(simpler, start=pieces.schedule_near(worker.start.schedule))
        effort = max(worker.effort, TUNING.tiny_effort * tiny)
        found = simpler.solve(self.search, worker, effort, certify=closed)
        if simpler.is_settled_by(found) or (tiny and closed):
            self._finished = True

    def _mended(self, pieces: Pieces, worker: Worker, machine_of: Ints) -> Ints:
        """Whole pieces give uneven loads, which would lose to a worse plan with fine amounts."""
        search, rows = self.search, pieces.rows(machine_of)
        if plans_apply(search.problem):
            plan = Plan.of_rows(search.shared(Classes.of), rows)
            settle_fully(plan, search.budget)
            return rows if plan.loads[WAITING] else plan.rows()
        if flows_apply(search.problem):
            return balanced(search, rows)
        Repacker(worker, rows).improve(worker.effort // 4)
        return rows


def _splitting_cannot_pay(problem: Problem) -> bool:
    """Without limits, and with costs that are concave in each amount, products do best whole."""
    objective = problem.objective
    return (
        isinstance(objective, SumObjective)
        and objective.set_cost(problem).term_names
        <= {"opening", "batch_completion", "clash", "omission"}
        and problem.machines.unlimited_for(problem.volume)
        and not problem.features & {"resources", "ceilings"}
    )


def _piece_counts(problem: Problem) -> Ints:
    """Return the finest cut, into pieces of about one bulk, that is still cheap to search."""
    units = problem.job_units
    if units.sum() <= TUNING.most_units:
        return units
    if _splitting_cannot_pay(problem) and not flows_apply(problem):
        return problem.machines_needed
    bulks = Dimensions.of(problem.rounded).bulk() * units
    filled = min(float(bulks.sum()), len(problem.machines))
    pieces = max(float(TUNING.pieces_a_job * len(problem)), TUNING.pieces_a_machine * filled)
    shares = bulks / (bulks.sum() or 1)
    while True:
        counts = np.clip(np.rint(shares * pieces).astype(np.int64), problem.machines_needed, units)
        if pieces < 1 or expanded_size(problem, counts) <= TUNING.modest:
            return counts
        pieces /= 2


def _as_unit_jobs(pieces: Pieces, problem: Problem) -> Problem:
    """Where flows mend the amounts, each piece counts as one unit job."""
    sample, machines = pieces.sample, problem.machines
    rooms = tuple(-(-room * len(sample) // problem.volume) for room in machines.capacities)
    return replace(sample, machines=replace(machines, capacities=rooms))
