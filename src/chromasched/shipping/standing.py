"""The best plan and the best bound so far."""

from __future__ import annotations

from chromasched.model.budget import Budget
from chromasched.model.certificates import Certificate, SolverProof
from chromasched.shipping.cargo import Cargo
from chromasched.shipping.plan import WAITING, Plan


class Standing:
    """`bound` is a cost, or `None` once it is proved that no plan exists."""

    def __init__(self, cargo: Cargo, budget: Budget, bound: int, certificate: Certificate):
        self.cargo = cargo
        self.budget = budget
        self.plan: Plan | None = None
        self.cost: int | None = None
        self.bound: int | None = bound
        self.certificate = certificate

    @property
    def finished(self) -> bool:
        return self.bound is None or self.bound == self.cost or self.budget.spent

    def offer(self, plan: Plan) -> None:
        """Keep a plan if it is whole and the best so far. The caller must not change it again."""
        if not plan.loads[WAITING]:
            cost = self.cargo.cost(plan.loads)
            if self.cost is None or cost < self.cost:
                self.plan, self.cost = plan, cost
                self._report()

    def solver_proved(self, bound: int | None) -> None:
        """Record that a plan better than the best costs `bound` or more; `None` if none exists."""
        if self.cost is not None:
            bound = self.cost if bound is None else min(bound, self.cost)
        if self.bound is not None and (bound is None or bound > self.bound):
            self.bound = bound
            if not isinstance(self.certificate, SolverProof):
                self.certificate = SolverProof("cpsat", self.certificate)
            self._report()

    def _report(self) -> None:
        if self.bound is not None:
            unit = self.cargo.time_unit
            self.budget.report(None if self.cost is None else self.cost * unit, self.bound * unit)
