"""The first schedules for quantities of one size."""

from __future__ import annotations

from chromasched.search.amounts.classes import plans_apply
from chromasched.search.amounts.greedy_plans import first_plans
from chromasched.search.part import Part
from chromasched.search.state import Search


class FirstPlans(Part):
    @staticmethod
    def applies(search: Search) -> bool:
        return plans_apply(search.problem)

    def open(self) -> None:
        self.search.shared(first_plans)
