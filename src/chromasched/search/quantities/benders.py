"""Logic-based Benders: CP-SAT proposes what each machine carries, and exact flows judge that."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.incumbent import Candidate
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.whole_model import work_of
from chromasched.search.quantities.classes import Classes, has_many_classes, plans_apply
from chromasched.search.quantities.flows import Tiers, settle
from chromasched.search.quantities.plan import WAITING, Plan
from chromasched_exact.supervision import OutOfTimeError

if TYPE_CHECKING:
    from chromasched.search.quantities.benders_master import MasterModel


@dataclass(frozen=True)
class BendersTuning:
    """Work is in CP-SAT's deterministic time."""

    # In variables and constraints.
    largest_model: int = 60_000
    # With many classes it waits until so many rounds have found nothing better.
    patience: int = 2
    least_work: float = 0.15
    # Building a model is not in CP-SAT's count of its work.
    work_of_building: float = 0.02


TUNING = BendersTuning()


class Benders(Algorithm):
    """Each proposal is settled exactly and then cut off, until the model has none left."""

    supports = QUANTITIES

    def __init__(self, search: Search):
        super().__init__(search)
        self._classes = search.shared(Classes.of)
        self._visits: list[tuple[Plan, Tiers]] = []
        self._seen: Candidate | None = None
        self._cost: int | None = None

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        size = len(problem.machines) * (4 * len(problem) + problem.graph.conflict_count + 30)
        return plans_apply(problem) and size <= TUNING.largest_model

    def tasks(self, this_round: Round) -> list[Task]:
        early = has_many_classes(self.search.problem) and this_round.stalled < TUNING.patience
        return [Task(self._run)] if this_round.long and not early else []

    def _run(self, worker: Worker) -> None:
        worker.yield_ties()
        start, work = worker.start, max(TUNING.least_work, work_of(worker))
        if start is not None and start is not self._seen:
            self._seen = start
            self._visit(Plan.of_rows(self._classes, start.schedule), worker)
        with contextlib.suppress(OutOfTimeError):
            while work > 0 and worker.proceed():
                work -= self._solve_master(work, worker) + TUNING.work_of_building

    def _solve_master(self, work: float, worker: Worker) -> float:
        """Return the work done, or infinity once no better plan is left."""
        from chromasched.search.quantities.benders_master import MasterModel
        from chromasched.search.quantities.cpsat import Run

        classes, summed = self._classes, worker.machines.load_objective.sums_over_jobs
        if self._cost == classes.cost(classes.ideal):
            return math.inf
        master, run = MasterModel(classes, self._cost, self._visits), Run(worker, work)
        # A sum needs the whole relaxation, and the flows polish its amounts far sooner.
        run.solver.parameters.linearization_level = 2 if summed else 1
        run.solver.parameters.stop_after_first_solution = summed

        def should_stop() -> bool:
            while run.found and worker.proceed():
                self._visit(self._plan(master, run.found.popleft()), worker)
            return not worker.proceed()

        done = run.solve(master.model, should_stop)
        if run.refuted:
            worker.incumbent.trust(classes.value_of(master.cost_to_beat), "cpsat")
            return math.inf
        if math.isfinite(steps := run.solver.best_objective_bound):
            least = master.least_cost(math.floor(steps))
            least = least if master.cost_to_beat is None else min(least, master.cost_to_beat)
            worker.incumbent.trust(classes.value_of(least), "cpsat")
        return done

    def _plan(self, master: MasterModel, values: list[int]) -> Plan:
        plan = Plan(self._classes)
        for machine, row in enumerate(master.carries):
            for vertex, chosen in enumerate(row):
                if values[chosen.index]:
                    plan.reserve(vertex, machine)
        return plan

    def _visit(self, plan: Plan, worker: Worker) -> None:
        tiers = settle(plan, worker.budget)
        if not worker.budget.spent:  # or else the flow may have been cut short
            self._visits.append((plan, tiers))
        if not plan.loads[WAITING]:
            cost = self._classes.cost(plan.loads)
            if self._cost is None or cost < self._cost:
                self._cost = cost
                worker.offer(plan.rows())
