"""Find and prove the best whole amounts with CP-SAT, for any objective and rules."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from chromasched.model.objectives import BottleneckObjective
from chromasched.model.problem import Problem
from chromasched.model.support import ANY_QUANTITIES
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.runner import solve_model
from chromasched.search.quantities.products.amounts_model import (
    AmountsModel,
    can_state,
    numbers_fit,
)
from chromasched.search.quantities.products.machine_kinds import MachineKinds
from chromasched.search.quantities.products.packing import packings_apply
from chromasched.search.quantities.products.targets import set_cost_of, within


@dataclass(frozen=True)
class AmountsTuning:
    # In variables and constraints.
    largest_model: int = 20_000
    # A short call loses all that it learns, so a task takes at least so many steps.
    least_steps: int = 20_000_000
    steps_of_building: int = 2_000_000
    steps_an_entry: int = 600


TUNING = AmountsTuning()


class IntegerAmounts(Algorithm):
    """Minimises a sum, and bisects a bottleneck. If it cannot state the sum, it seeks any plan."""

    supports = ANY_QUANTITIES

    def __init__(self, search: Search):
        super().__init__(search)
        self._kinds = MachineKinds(search.problem)
        self._can_state = can_state(search.problem, set_cost_of(search.problem))
        self._exhausted = False

    @staticmethod
    def applies(search: Search) -> bool:
        return packings_apply(search.problem) and numbers_fit(search.problem)

    def tasks(self, this_round: Round) -> list[Task]:
        problem, value = self.search.problem, self.search.incumbent.value
        if self._exhausted or not this_round.long or not (self._can_state or value is None):
            return []
        if not this_round.stalled and not set_cost_of(problem).term_names:
            return []  # exchanges meet a bottleneck's bound far sooner, if it can be met
        if _entries(problem, _machines(problem, self._kinds, value)) > TUNING.largest_model:
            return []
        return [Task(self._run, max(1, TUNING.least_steps / this_round.effort))]

    def _run(self, worker: Worker) -> None:
        worker.yield_ties()
        start = worker.start
        value = None if start is None or start.overload else start.value
        if isinstance(worker.problem.objective, BottleneckObjective):
            self._bisect(worker, value)
        else:
            self._minimise(worker, value)

    def _minimise(self, worker: Worker, value: Fraction | None) -> None:
        """Seek only schedules that beat `value`, so that finding none proves it."""
        problem, cost = worker.problem, set_cost_of(worker.problem)
        amounts = AmountsModel(problem, self._kinds, _machines(problem, self._kinds, value))
        cutoff = None if value is None else problem.objective.value_below(problem, value)
        unit = amounts.minimise(cost, cutoff) if self._can_state else Fraction(0)
        solved = solve_model(worker, amounts.model, worker.effort, linearization_level=2)
        if solved.solutions:
            worker.offer(amounts.rows(solved.solutions[-1]))
        if solved.is_infeasible:
            worker.incumbent.trust(value, "cpsat")
        elif solved.bound is not None:
            bound = math.ceil(round(solved.bound) * unit / cost.step) * cost.step
            worker.incumbent.trust(bound if value is None else min(bound, value), "cpsat")
        # A rounded model can have an optimum that settles nothing.
        self._exhausted = solved.steps < worker.effort // 2

    def _bisect(self, worker: Worker, high: Fraction | None) -> None:
        problem, steps = worker.problem, worker.effort
        low: Fraction | None = worker.bound
        while steps > 0 and low is not None and low != high and worker.proceed():
            target = None if high is None else (low + high) / 2
            limited = within(problem, target)
            kinds = MachineKinds(limited)
            machines = _machines(limited, kinds, None)
            amounts = AmountsModel(limited, kinds, machines)
            solved = solve_model(worker, amounts.model, steps)
            steps -= solved.steps + TUNING.steps_of_building
            steps -= TUNING.steps_an_entry * _entries(limited, machines)
            if solved.is_infeasible:
                low = None if target is None else problem.objective.value_above(problem, target)
                worker.incumbent.trust(low, "cpsat")
                continue
            if not solved.solutions:
                return
            worker.offer(rows := amounts.rows(solved.solutions[-1]))
            overload, high, _ = problem.score(rows)
            if overload:  # by a ceiling that the model had to round or leave out
                return


def _machines(problem: Problem, kinds: MachineKinds, value: Fraction | None) -> list[int]:
    """Return the machines that a schedule which beats `value` may need."""
    cutoff = None if value is None else problem.objective.value_below(problem, value)
    return kinds.affordable([cutoff, *(ceiling.value for ceiling in problem.ceilings)])


def _entries(problem: Problem, machines: list[int]) -> int:
    pairs = problem.graph.conflict_count + (0 if problem.soft is None else len(problem.soft.pairs))
    return len(machines) * (3 * len(problem) + pairs)
