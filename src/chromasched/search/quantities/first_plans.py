"""The first schedules for quantities of one size."""

from __future__ import annotations

from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.quantities.classes import plans_apply
from chromasched.search.quantities.greedy_plans import first_plans


class FirstPlans(Algorithm):
    supports = QUANTITIES

    @staticmethod
    def applies(search: Search) -> bool:
        return plans_apply(search.problem)

    def open(self) -> None:
        self.search.shared(first_plans)
