"""The state of one call: its clock, the best schedule so far and the proved bound."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeVar

from chromasched_exact.bounds import fluid_bound, is_plainly_infeasible
from chromasched_exact.call import Limits, Outcome
from chromasched_exact.greedy import greedy_schedule
from chromasched_exact.problem import Machine, Problem
from chromasched_exact.supervision import OutOfTimeError, supervise

T = TypeVar("T")


class Run:
    """Costs and bounds are whole numbers of the problem's cost unit."""

    def __init__(self, problem: Problem, limits: Limits):
        self._deadline = time.monotonic() + limits.seconds
        self.problem = problem
        self.limits = limits
        self.best: list[int] | None = None
        self.best_cost: int | None = None
        self.bound = fluid_bound(problem)
        self.infeasible = is_plainly_infeasible(problem)
        if not problem.jobs and not self.infeasible:
            self.offer([])
            self.nothing_better()

    @property
    def remaining(self) -> float:
        if self.limits.stop is not None and self.limits.stop.is_set():
            return 0.0
        return max(0.0, self._deadline - time.monotonic())

    @property
    def settled(self) -> bool:
        return self.infeasible or self.best_cost == self.bound

    def check_time(self) -> None:
        if not self.remaining:
            raise OutOfTimeError

    def start_greedily(self) -> None:
        """Offer a greedy schedule, where a model has more to gain from its cost than it takes."""
        if self.best is None and not self.settled and not self.problem.is_plain:
            machine_of = greedy_schedule(self.problem, self.check_time)
            if machine_of is not None:
                self.offer(machine_of)

    def needed_machines(self) -> list[int]:
        """The useful machines, with no more of one kind than the fewest machines found so far."""
        if not self.problem.is_count or self.best_cost is None:
            return self.problem.useful
        seen: Counter[Machine] = Counter()
        needed = []
        for index in self.problem.useful:
            seen[self.problem.machines[index]] += 1
            if seen[self.problem.machines[index]] <= self.best_cost:
                needed.append(index)
        return needed

    def offer(self, machine_of: Sequence[int]) -> None:
        """Check a schedule, and keep it if it is the best so far."""
        if not self.problem.allows(machine_of):
            raise RuntimeError("an exact solver returned a schedule that breaks a rule")
        cost = self.problem.cost_of(machine_of)
        if self.best_cost is None or cost < self.best_cost:
            self.best, self.best_cost = list(machine_of), cost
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
        bound = self.bound * self.problem.cost_unit
        if self.best_cost is None:
            return Outcome("infeasible" if self.infeasible else "unknown", None, None, bound)
        value = self.best_cost * self.problem.cost_unit
        return Outcome("optimal" if self.settled else "feasible", self.best, value, bound)

    def supervise(
        self, solve: Callable[[], T], cancel: Callable[[], object], poll: Callable[[], object]
    ) -> T:
        """Run a native solver until it ends, the run is settled or the limits are reached."""

        def should_stop() -> bool:
            poll()
            return self.settled or not self.remaining

        return supervise(solve, cancel, should_stop)

    def _report(self) -> None:
        if self.limits.on_progress is not None:
            unit = self.problem.cost_unit
            value = None if self.best_cost is None else self.best_cost * unit
            self.limits.on_progress(value, self.bound * unit)
