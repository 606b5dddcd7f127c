"""The state of one call: its clock, the best schedule so far and the proved bound."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Hashable, Sequence

from chromasched_exact.call import Limits, Outcome
from chromasched_exact.greedy import greedy_schedule
from chromasched_exact.problem import Problem, rules_of
from chromasched_exact.supervision import OutOfTimeError
from chromasched_exact.whole_numbers import exact


class Run:
    """Costs and bounds are whole numbers of the problem's cost unit."""

    def __init__(self, problem: Problem, limits: Limits):
        self._deadline = time.monotonic() + limits.seconds
        self.problem = problem
        self.rules = rules = rules_of(problem)
        self.limits = limits
        self.work_done = 0.0
        self.best: list[int] | None = None
        self.best_cost: int | None = None
        # A bound that reaches this settles the run. It is the best cost, less the gap allowed.
        self.target: int | None = None
        self.bound = rules.lower_bound()
        self.infeasible = rules.is_plainly_infeasible()
        self._gap = exact(limits.gap)
        if not problem.jobs and not self.infeasible:
            if problem.allows([]):
                self.offer([])
            self.nothing_better()

    @property
    def remaining(self) -> float:
        if self.limits.stop is not None and self.limits.stop.is_set():
            return 0.0
        return max(0.0, self._deadline - time.monotonic())

    @property
    def work_left(self) -> float:
        return math.inf if self.limits.work is None else self.limits.work - self.work_done

    @property
    def settled(self) -> bool:
        """Whether the answer is proved, or as close to that as the caller asked."""
        return self.infeasible if self.target is None else self.bound >= self.target

    def is_within_gap(self, cost: int, bound: int) -> bool:
        return cost - max(bound, self.bound) <= self._gap * cost

    @property
    def is_free_colouring(self) -> bool:
        """Whether unit jobs may go on any machine, so that a model soon finds a first schedule."""
        machines = self.problem.machines
        return self.problem.is_plain and not any(machine.barred for machine in machines)

    def check_time(self) -> None:
        if not self.remaining or self.work_left <= 0:
            raise OutOfTimeError

    def spend(self, work: float) -> None:
        """Count some work, and raise `OutOfTimeError` if a limit is reached."""
        self.work_done += work
        self.check_time()

    def affordable_size(self, per_second: int, per_work: int) -> float:
        """Return the size of the largest model that the limits leave time for."""
        return per_second + min(per_second * self.limits.seconds, per_work * self.work_left)

    def start_greedily(self) -> None:
        """Offer a greedy schedule, where a model has more to gain from its cost than it takes."""
        if self.best is None and not self.settled and not self.is_free_colouring:
            machine_of = greedy_schedule(self.problem, self.check_time)
            if machine_of is not None:
                self.offer(machine_of)

    def needed_machines(self) -> list[int]:
        """Return the useful machines, with no more of a kind than the best schedule can pay for."""
        if self.best_cost is None:
            return self.problem.useful
        seen: Counter[Hashable] = Counter()
        needed = []
        for index in self.problem.useful:
            kind = self.rules.kind(index)
            seen[kind] += 1
            if seen[kind] <= self.rules.objective.machines_within(self.best_cost, index):
                needed.append(index)
        return needed

    def offer(self, machine_of: Sequence[int]) -> None:
        """Check a schedule, and keep it if it is the best so far."""
        if not self.problem.allows(machine_of):
            raise RuntimeError("an exact solver returned a schedule that breaks a rule")
        cost = self.problem.cost_of(machine_of)
        if self.best_cost is None or cost < self.best_cost:
            self.best, self.best_cost = list(machine_of), cost
            self.target = math.ceil(cost * (1 - self._gap))
            self.bound = min(self.bound, cost)
            self._report()

    def raise_bound(self, cost: int) -> None:
        """Record that no schedule better than the best in hand costs less than `cost`."""
        if self.best_cost is not None:
            cost = min(cost, self.best_cost)
        if cost > self.bound:
            self.bound = cost
            self._report()

    def nothing_better(self) -> None:
        """Record a proof that no schedule beats the best in hand, or that none exists."""
        if self.best_cost is None:
            self.infeasible = True
        else:
            self.raise_bound(self.best_cost)

    def outcome(self) -> Outcome:
        bound, work = self.bound * self.problem.cost_unit, self.work_done
        if self.best_cost is None:
            return Outcome("infeasible" if self.infeasible else "unknown", None, None, bound, work)
        value = self.best_cost * self.problem.cost_unit
        return Outcome("optimal" if value == bound else "feasible", self.best, value, bound, work)

    def _report(self) -> None:
        if self.limits.on_progress is not None:
            unit = self.problem.cost_unit
            value = None if self.best_cost is None else self.best_cost * unit
            self.limits.on_progress(value, self.bound * unit)
