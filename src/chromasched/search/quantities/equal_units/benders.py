"""Logic-based Benders: CP-SAT proposes what each machine carries, and exact flows judge that."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.incumbent import Candidate
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.runner import solve_model
from chromasched.search.quantities.equal_units.classes import (
    EQUAL_UNITS,
    Classes,
    has_many_classes,
    plans_apply,
)
from chromasched.search.quantities.equal_units.flows import Tiers, settle
from chromasched.search.quantities.equal_units.plan import WAITING, Plan

if TYPE_CHECKING:
    from chromasched.search.quantities.equal_units.benders_master import MasterModel


@dataclass(frozen=True)
class BendersTuning:
    # In variables and constraints.
    largest_model: int = 60_000
    # With many classes it waits until so many rounds have found nothing better.
    patience: int = 2
    least_steps: int = 30_000_000
    # Building a model is not in CP-SAT's count of its work.
    steps_of_building: int = 4_000_000


TUNING = BendersTuning()


class Benders(Algorithm):
    """Each proposal is settled exactly and then cut off, until the model has none left."""

    supports = EQUAL_UNITS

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
        start, steps = worker.start, float(max(TUNING.least_steps, worker.effort))
        if start is not None and start is not self._seen:
            self._seen = start
            self._visit(Plan.of_rows(self._classes, start.schedule), worker)
        while steps > 0 and worker.proceed():
            steps -= self._solve_master(steps, worker) + TUNING.steps_of_building

    def _solve_master(self, steps: float, worker: Worker) -> float:
        """Return the steps taken, or infinity once no better plan is left."""
        from chromasched.search.quantities.equal_units.benders_master import MasterModel

        classes = self._classes
        if self._cost == classes.cost(classes.ideal):
            return math.inf
        master = MasterModel(classes, self._cost, self._visits)
        # A sum needs the whole relaxation, and the flows polish its amounts far sooner.
        solved = solve_model(
            worker,
            master.model,
            steps,
            lambda values: self._visit(self._plan(master, values), worker),
            linearization_level=2 if classes.adds_up else 1,
            stop_after_first_solution=classes.adds_up,
        )
        if solved.is_infeasible:
            worker.incumbent.trust(classes.value_of(master.cost_to_beat), "cpsat")
            return math.inf
        if solved.bound is not None:
            least = master.least_cost(math.floor(solved.bound))
            least = least if master.cost_to_beat is None else min(least, master.cost_to_beat)
            worker.incumbent.trust(classes.value_of(least), "cpsat")
        return solved.steps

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
