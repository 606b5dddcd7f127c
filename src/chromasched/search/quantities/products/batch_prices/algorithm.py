"""Raise the bound by prices, and improve the batches that those prices suggest."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass

import numpy as np

from chromasched.model.certificates import UnitPrices
from chromasched.model.objectives import BatchTotalCompletion
from chromasched.model.support import EVERY_JOB_PLACED
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.branch_and_price.algorithm import within_reach
from chromasched.search.quantities.equal_units.classes import flows_apply
from chromasched.search.quantities.products.batch_prices.ascent import PriceAscent
from chromasched.search.quantities.products.batch_prices.plans import BatchPlan
from chromasched.search.quantities.products.batch_prices.relaxation import BatchRelaxation
from chromasched.search.quantities.products.estimates import Estimates
from chromasched.search.quantities.products.filling import complete, hardest_first
from chromasched.search.quantities.products.packing import Packing
from chromasched.search.quantities.products.repacking import Repacker
from chromasched.search.quantities.products.targets import set_cost_of


@dataclass(frozen=True)
class BatchPriceTuning:
    most_machines: int = 1000
    share: float = 4.0
    # The prices suggest new batches after so many steps of the ascent.
    steps_between_suggestions: int = 20
    # After so many moves without a gain, a plan up to this many times the best is accepted.
    patience: int = 150
    worst_kept: float = 1.05
    steps_of_mending: int = 1_000_000


TUNING = BatchPriceTuning()


class BatchPrices(Algorithm):
    """It starts once there is a schedule, whose value sets the scale of the prices.

    Single jobs, and very many products, get only a bound, from their sizes and the capacities.
    """

    supports = EVERY_JOB_PLACED.only(BatchTotalCompletion)

    def __init__(self, search: Search):
        super().__init__(search)
        self._relaxation: BatchRelaxation
        self._ascent: PriceAscent | None = None
        self._plan: BatchPlan | None = None
        self._best_cost, self._ascents, self._idle = math.inf, 0, 0

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if problem.has_single_jobs and (problem.sizes is None or within_reach(problem)):
            return False
        return (
            not flows_apply(problem)
            and problem.fits_int64
            and 1 < len(problem.machines) <= TUNING.most_machines
        )

    def tasks(self, this_round: Round) -> list[Task]:
        due = this_round.long and self.search.incumbent.value
        climbing = self._ascent is None or not self._ascent.converged
        if not due or not (climbing or self._plan):
            return []
        return [Task(self._run, TUNING.share if climbing and self._plan else 1)]

    def _run(self, worker: Worker) -> None:
        assert worker.start is not None
        if self._ascent is None:
            self._relaxation = BatchRelaxation(worker.problem, worker.start.value)
            self._ascent = PriceAscent(self._relaxation)
        chance, left, best = random.Random(worker.seed), worker.effort, None
        value = float(worker.start.value / self._relaxation.time_unit)
        while left > 0 and (self._plan or not self._ascent.converged):
            steps = 0 if self._ascent.converged else self._climb(self._ascent, value, chance)
            steps += self._move(chance)
            if self._plan is not None and self._plan.cost < self._best_cost:
                best, self._best_cost = self._plan, self._plan.cost
            left -= steps
            if not worker.proceed(steps):
                break
        self._record_bound(self._ascent, worker)
        if best is not None:
            problem = worker.problem
            packing = Packing(problem, best.rows())
            if complete(packing, Estimates(problem).guide, hardest_first(problem).tolist()):
                Repacker(worker, packing.rows()).improve(TUNING.steps_of_mending)

    def _climb(self, ascent: PriceAscent, value: float, chance: random.Random) -> int:
        """Take a step of the ascent, now and then plan from its batches, and return the work."""
        batches = ascent.advance(min(value, self._best_cost))
        steps = len(batches) * self._relaxation.steps_a_batch
        if (
            self._relaxation.keeps_conflicts
            and self._ascents % TUNING.steps_between_suggestions == 0
        ):
            machines = chance.sample(range(len(batches)), len(batches))
            plan = BatchPlan(self._relaxation, batches)
            plan = plan.answered(batches, 2 * machines, np.append(ascent.best.sizes, 0.0))
            steps += 2 * plan.steps
            if self._plan is None or plan.cost < self._plan.cost:
                self._plan = plan
        self._ascents += 1
        return steps

    def _move(self, chance: random.Random) -> int:
        if self._plan is None:
            return 0
        plan = self._plan.neighbour(chance)
        self._idle = 0 if plan.cost < self._plan.cost else self._idle + 1
        if plan.cost <= self._plan.cost or (
            self._idle > TUNING.patience and plan.cost < TUNING.worst_kept * self._best_cost
        ):
            self._idle *= plan.cost == self._plan.cost
            self._plan = plan
        return plan.steps

    def _record_bound(self, ascent: PriceAscent, worker: Worker) -> None:
        problem, tables, step = worker.problem, self._relaxation, set_cost_of(worker.problem).step
        bound = math.ceil((ascent.bound or 0) * tables.time_unit / step) * step
        if problem.members is not None:  # the certificate knows no groups
            worker.incumbent.trust(bound, "prices")
            return
        certificate = UnitPrices(
            jobs=np.arange(len(problem)),
            prices=ascent.best.units[tables.lot_of],
            time_unit=tables.time_unit,
            size_prices=tuple(ascent.best.sizes.tolist()),
            size_unit=problem.machines.size_unit,
            levels=tuple(tables.levels.tolist()),
            rivals=tables.rivals,
        )
        worker.incumbent.certify(bound, certificate)
