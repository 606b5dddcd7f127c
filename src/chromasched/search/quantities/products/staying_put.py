"""Keep as much of a previous plan as each machine can by itself. That bounds the moves."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import SumObjective
from chromasched.model.support import ANY_QUANTITIES
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.products.amounts_model import heaviest_loads, numbers_fit
from chromasched.search.quantities.products.estimates import Estimates
from chromasched.search.quantities.products.filling import complete, hardest_first
from chromasched.search.quantities.products.packing import Dimensions, Packing, packings_apply
from chromasched.search.quantities.products.repacking import Repacker
from chromasched.search.quantities.products.targets import set_cost_of


@dataclass(frozen=True)
class StayingTuning:
    steps_a_machine: int = 10_000_000
    share: float = 4.0
    steps_a_row: int = 1000


TUNING = StayingTuning()


class StayingPut(Algorithm):
    """Where the rest then fits on other machines, this plan is optimal."""

    supports = ANY_QUANTITIES.only(SumObjective)

    def __init__(self, search: Search):
        super().__init__(search)
        problem, plan = search.problem, search.problem.previous
        assert plan is not None
        self._plan = plan
        # A job of one unit may stand for all the units of a group.
        self._weights = np.where(problem.job_units[plan.jobs] == 1, plan.units, 1)
        self._rows = np.column_stack((plan.jobs, plan.machines, plan.units // self._weights))
        self._staying = int(plan.units.sum())
        self._broken: list[int] | None = None
        # The best load and a limit on its weight, for each knapsack that has been solved.
        self._known: dict[bytes, tuple[Ints, int]] = {}
        self._finished = False

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return packings_apply(problem) and bool(set_cost_of(problem).move) and numbers_fit(problem)

    def tasks(self, this_round: Round) -> list[Task]:
        due = this_round.long and this_round.effort >= TUNING.steps_a_row * len(self._rows) // 4
        return [Task(self._run, TUNING.share)] if due and not self._finished else []

    def _run(self, worker: Worker) -> None:
        problem, left = worker.problem, worker.effort
        if self._broken is None:
            self._broken = self._machines_that_lose_units()
        while self._broken and left > 0 and worker.proceed():
            left -= self._mend(self._broken.pop(), worker)
        moved = max(0, int(self._plan.at_stake.sum()) - self._staying)
        cost = set_cost_of(problem)
        worker.incumbent.trust(math.ceil(moved * cost.move / cost.step) * cost.step, "cpsat")
        if not self._broken and worker.proceed():
            self._finished = True
            packing = Packing(problem, np.empty((0, 3), np.int64))
            for job, machine, units in self._rows.tolist():
                packing.add(job, machine, min(units, int(packing.missing[job])))
            complete(packing, Estimates(problem).guide, hardest_first(problem).tolist())
            Repacker(worker, packing.rows()).improve(left)

    def _machines_that_lose_units(self) -> list[int]:
        problem = self.search.problem
        packing = Packing(problem, self._rows)
        broken = packing.spare.min(axis=1) < 0
        for job, machine, units in self._rows.tolist():
            crowded = problem.machines_needed[job] > 1 and units > 1
            broken[machine] |= crowded or not packing.may_stay(job, machine)
        return list(np.flatnonzero(broken).tolist())

    def _mend(self, machine: int, worker: Worker) -> int:
        """Cut a machine's rows down to the most that can stay. Return the steps taken."""
        at = np.flatnonzero(self._rows[:, 1] == machine)
        jobs = self._rows[at, 0]
        weights, most = np.zeros((2, len(worker.problem)), np.int64)
        weights[jobs], most[jobs] = self._weights[at], self._rows[at, 2]
        permitted = worker.problem.usable.permits(jobs, self._rows[at, 1])
        limits, steps = Dimensions.of(worker.problem).limits[machine], TUNING.steps_a_row * len(at)
        key = np.concatenate((limits, jobs, weights[jobs], most[jobs], permitted)).tobytes()
        if key not in self._known:
            loads, heaviest, steps = heaviest_loads(
                worker, machine, weights, most, TUNING.steps_a_machine
            )
            self._known[key] = loads[-1, jobs] if len(loads) else np.zeros_like(jobs), heaviest
        self._rows[at, 2], heaviest = self._known[key]
        self._staying -= int(weights @ most) - heaviest
        return steps
