"""The cost: what the machines that hold a job cost to use."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from chromasched.verification.fleet import ScaledFleet, common_divisor
from chromasched.verification.objectives.base import Stage, SumObjective
from chromasched.verification.objectives.set_cost import Entries, SetCost
from chromasched.verification.placed import Placed
from chromasched.verification.problem import Bound
from chromasched.verification.workload import Workload


class Cost(SumObjective):
    name = "cost"
    argument = "costs"
    needs_argument = True

    def value(self, placed: Placed, workload: Workload, fleet: ScaledFleet) -> Fraction:
        used = zip(fleet.costs, placed.counts, strict=True)
        return sum((cost for cost, count in used if count), Fraction(0))

    def set_cost(self, entries: Entries, fleet: ScaledFleet) -> SetCost:
        return SetCost(common_divisor(fleet.costs), opening=fleet.costs)

    def least_on_machines(self, count: int, fleet: ScaledFleet) -> Fraction:
        return sum(sorted(fleet.costs)[:count], Fraction(0))

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        """Pay for the machines with a pin, and buy the room that is still missing at its best."""
        workload, fleet = stage.required.workload, stage.fleet
        pinned = set(workload.pinned_machines().tolist())
        costs = [
            cost * (m not in pinned) for m, cost in zip(fleet.indices, fleet.costs, strict=True)
        ]
        further = sorted(c for m, c in zip(fleet.indices, costs, strict=True) if m not in pinned)
        covers = [
            _cheapest_cover(total, rooms, costs)
            for total, rooms in zip(workload.totals, fleet.rooms, strict=True)
        ]
        bound = sum(fleet.costs) - sum(costs)
        bound += max(sum(further[: max(0, needed - len(pinned))]), *covers)
        grid = common_divisor(fleet.costs)
        return math.ceil(bound / grid) * grid


def _cheapest_cover(total: int, rooms: Sequence[int], costs: Sequence[Fraction]) -> Fraction:
    """Return what room for `total` costs if a machine could be hired in part."""
    paid = Fraction(0)
    for price, room in sorted(
        (c / room, room) for c, room in zip(costs, rooms, strict=True) if room
    ):
        paid, total = paid + price * min(room, total), max(0, total - room)
    return paid
