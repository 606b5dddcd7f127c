"""The cost of the machines that hold a job or a base load."""

from __future__ import annotations

import bisect
from collections.abc import Hashable, Sequence
from itertools import accumulate

from chromasched_exact.digits import Term
from chromasched_exact.instance import Instance
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import Share, SumObjective
from chromasched_exact.whole_numbers import Multiples, multiples


class Cost(SumObjective):
    charges_machines = True
    is_packing = True

    def __init__(self, instance: Instance):
        super().__init__(instance)
        self._prices, self.unit = self._stated_prices()
        self._has_base = [machine.base > 0 for machine in instance.machines]

    def _stated_prices(self) -> Multiples:
        if self.instance.costs is None:
            raise ValueError("the objective cost needs costs, one for each machine")
        return multiples(self.instance.costs, len(self.instance.machines), "costs")

    def cost_of(self, machine_of: Sequence[int]) -> int:
        used = set(machine_of)
        return self.cost_of_loads([index in used for index in range(len(self._prices))])

    def cost_of_loads(self, loads: Sequence[int]) -> int:
        machines = zip(self._prices, loads, self._has_base, strict=True)
        return sum(price for price, load, has_base in machines if load or has_base)

    def cost_before_any_job(self) -> int:
        return self.cost_of_loads([0] * len(self._prices))

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        return cost if self._is_paid(share) else cost + self._prices[share.machine]

    def terms(self, model: Model) -> Sum:
        empty = (index for index in model.on if not self._has_base[index])
        terms = [Term(self._prices[index], model.used(index), 1) for index in empty]
        return Sum(self.cost_before_any_job(), terms)

    def lower_bound(self, weights: Sequence[int], machines: int = 0) -> int:
        """Count the roomiest machines that hold the jobs, and pay for as many of the cheapest."""
        in_use = [machine.room for machine in self.instance.machines if machine.base]
        empty = [index for index, has_base in enumerate(self._has_base) if not has_base]
        rooms = sorted((max(self.instance.machines[i].room, 0) for i in empty), reverse=True)
        by_room = bisect.bisect_left(list(accumulate(rooms, initial=sum(in_use))), sum(weights))
        opened = max(by_room, max(machines, min(len(weights), 1)) - len(in_use))
        return self.cost_before_any_job() + sum(sorted(self._prices[i] for i in empty)[:opened])

    def rate(self, index: int) -> int:
        return self._prices[index]

    def mark(self, index: int) -> Hashable:
        return None

    def memory(self, share: Share) -> Hashable:
        return self._is_paid(share)

    def rooms_within(self, most: int, cost: int, shares: Sequence[Share]) -> list[int]:
        empty = [share for share in shares if not self._is_paid(share)]
        prices = list(accumulate(sorted(self._prices[share.machine] for share in empty)))
        rooms = sorted((share.room for share in empty), reverse=True)
        paid = [share.room for share in shares if self._is_paid(share)]
        return paid + rooms[: bisect.bisect_right(prices, most - cost)]

    def machines_within(self, most: int, index: int) -> int:
        return most // self._prices[index] if self._prices[index] else len(self._prices)

    def _is_paid(self, share: Share) -> bool:
        return bool(share.jobs) or self._has_base[share.machine]
