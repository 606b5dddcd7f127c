"""The weight of the soft conflicts whose two ends share a machine."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from chromasched_exact.digits import Term
from chromasched_exact.instance import LEFT_OUT, Instance, units_by_product
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import Share, SumObjective, sum_of_steps
from chromasched_exact.whole_numbers import multiples


class Clashes(SumObjective):
    """A pair of products counts its weight once on each machine that holds units of both."""

    def __init__(self, instance: Instance):
        super().__init__(instance)
        self._units = units_by_product(instance)
        self._product_of = {job: product for product, jobs in self._units.items() for job in jobs}
        stated = [row[2] if len(row) > 2 else 1 for row in instance.soft]
        weights, self.unit = multiples(stated, len(stated), "the weights of soft")
        self._pairs: dict[tuple[int, int], int] = defaultdict(int)
        for (first, second, *_), weight in zip(instance.soft, weights, strict=True):
            if first not in self._units or second not in self._units:
                raise ValueError(f"soft pair ({first}, {second}) is out of range")
            self._pairs[int(min(first, second)), int(max(first, second))] += weight
        self._rivals: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for (first, second), weight in self._pairs.items():
            self._rivals[first].append((second, weight))
            if first != second:
                self._rivals[second].append((first, weight))

    def cost_of(self, machine_of: Sequence[int]) -> int:
        homes = {
            product: {machine_of[job] for job in jobs} - {LEFT_OUT}
            for product, jobs in self._units.items()
        }
        return sum(weight * len(homes[a] & homes[b]) for (a, b), weight in self._pairs.items())

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        product = self._product_of[job]
        if self._holds(share, product):
            return cost
        rivals = self._rivals[product]
        return cost + sum(w for other, w in rivals if other == product or self._holds(share, other))

    def terms(self, model: Model) -> Sum:
        holds = self._presence(model)
        terms = []
        for (a, b), weight in self._pairs.items():
            both = {m: holds[a][m] + holds[b][m] - 1 for m in holds[a] if m in holds[b]}
            if len(self._units[a]) == 1 or len(self._units[b]) == 1:  # they meet at most once
                meetings = [model.at_least(f"clash_{a}_{b}", both.values(), 1)]
            else:
                meetings = [model.at_least(f"clash_{a}_{b}_{m}", [both[m]], 1) for m in both]
            terms += [Term(weight, meeting, 1) for meeting in meetings]
        return Sum(0, terms)

    def mark(self, index: int) -> Hashable:
        return None

    def least_final_cost(
        self, cost: int, shares: Sequence[Share], cheapest: Mapping[int, int]
    ) -> int:
        """A product's second unit on a machine is free, so only one unit of each adds its step."""
        return sum_of_steps(cost, {self._product_of[job]: cheapest[job] for job in cheapest})

    def model_size(self, index: int, jobs: int) -> int:
        return len(self._pairs) * jobs // max(self.instance.jobs, 1)

    def _holds(self, share: Share, product: int) -> bool:
        return any(job in share.jobs for job in self._units[product])

    def _presence(self, model: Model) -> dict[int, dict[int, Any]]:
        """Return, by product and machine, a variable that is 1 if the machine holds any unit."""
        holds: dict[int, dict[int, Any]] = defaultdict(dict)
        for index, row in model.on.items():
            units = defaultdict(list)
            for job, on in row.items():
                if self._rivals[self._product_of[job]]:
                    units[self._product_of[job]].append(on)
            for product, each in units.items():
                name = f"holds_{product}_{index}"
                holds[product][index] = model.any_of(name, each) if len(each) > 1 else each[0]
        return holds
