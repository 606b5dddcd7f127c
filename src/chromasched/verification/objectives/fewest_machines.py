"""The fewest machines: how many hold a job."""

from __future__ import annotations

from fractions import Fraction

from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.objectives.base import Stage, SumObjective
from chromasched.verification.objectives.set_cost import Entries, SetCost
from chromasched.verification.placed import Placed
from chromasched.verification.problem import Bound
from chromasched.verification.workload import Workload


class FewestMachines(SumObjective):
    name = "fewest-machines"
    takes_open_fleet = True

    @property
    def measure(self) -> str:
        return "machine count"

    def describe(self, value: str) -> str:
        return f"on {int(value):,} machine" + "s" * (value != "1")

    def value(self, placed: Placed, workload: Workload, fleet: ScaledFleet) -> Fraction:
        return Fraction(sum(map(bool, placed.counts)))

    def set_cost(self, entries: Entries, fleet: ScaledFleet) -> SetCost:
        return SetCost(Fraction(1), opening=[Fraction(1)] * len(fleet))

    def least_on_machines(self, count: int, fleet: ScaledFleet) -> Fraction:
        return Fraction(count)

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        return Fraction(max(needed, len(stage.required.workload.pinned_machines())))
