"""The best plan and the best bound so far."""

from __future__ import annotations

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate, Counting, SolverProof
from chromasched.model.problem import Solution, is_stronger
from chromasched.runtime.budget import Budget
from chromasched.shipping.bulk import BulkPlan
from chromasched.shipping.cargo import Cargo
from chromasched.shipping.plan import WAITING, Plan
from chromasched.shipping.tidy import tidied

_OVERTIME_SECONDS = 0.15


class Standing:
    """`bound` is a cost, or `None` once it is proved that no plan exists."""

    def __init__(self, cargo: Cargo, budget: Budget):
        self.cargo = cargo
        self.budget = budget
        self.plan: Plan | None = None
        self.cost: int | None = None
        self.bound = self._checkable_bound = cargo.least_cost()
        self._checkable: Certificate = Counting()
        self._solver = ""
        self._rows: Ints | None = None

    @property
    def closed(self) -> bool:
        return self.bound is None or self.bound == self.cost

    @property
    def finished(self) -> bool:
        return self.closed or self.budget.spent

    def overtime(self) -> Budget:
        """A first plan, and a tidy one, are worth a moment beyond the time limit."""
        if self.budget.spent:
            return Budget(_OVERTIME_SECONDS)
        return Budget(self.budget.remaining + _OVERTIME_SECONDS, stop=self.budget.stop)

    def offer(self, plan: Plan) -> None:
        """Keep a plan if it is whole and the best so far. The caller must not change it again."""
        if not plan.loads[WAITING] and self._improves(plan.loads):
            self.plan = plan

    def offer_bulk(self, plan: BulkPlan) -> None:
        if self.cargo.machines.fit(plan.loads) and self._improves(plan.loads):
            self._rows = plan.rows()

    def witnessed(self, bound: int | None, certificate: Certificate) -> None:
        """Record a bound that a checker can derive from the certificate."""
        if is_stronger(bound, self._checkable_bound):
            self._checkable, self._checkable_bound = certificate, bound
            self.proved(bound, self._solver)

    def proved(self, bound: int | None, solver: str) -> None:
        """Record that a plan better than the best costs `bound` or more; `None` if none exists."""
        if self.cost is not None:
            bound = self.cost if bound is None else min(bound, self.cost)
        if is_stronger(bound, self.bound):
            self._solver, self.bound = solver, bound
            self._report()

    def solution(self) -> Solution:
        bound, certificate = self.bound, self._checkable
        if is_stronger(bound, self._checkable_bound):
            certificate = SolverProof(self._solver, certificate)
        rows = self._rows if self.plan is None else tidied(self.plan, self.overtime()).rows()
        time = None if bound is None else bound * self.cargo.time_unit
        return Solution(rows, time, certificate, "classes")

    def _improves(self, loads: list[int]) -> bool:
        cost = self.cargo.cost(loads)
        if self.cost is not None and cost >= self.cost:
            return False
        self.cost = cost
        self._report()
        return True

    def _report(self) -> None:
        if self.bound is not None:
            unit = self.cargo.time_unit
            self.budget.report(None if self.cost is None else self.cost * unit, self.bound * unit)
