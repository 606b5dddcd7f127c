"""The units of an earlier plan that are no longer where they were."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence

from chromasched_exact.digits import Term
from chromasched_exact.instance import Instance, units_by_product
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import Share, SumObjective, sum_of_steps


class Moves(SumObjective):
    """A product with q units now and P before could keep min(q, P). It pays for each one fewer.

    A machine keeps as many units of a product as it holds both before and now.
    """

    def __init__(self, instance: Instance):
        super().__init__(instance)
        units = units_by_product(instance)
        self._before: dict[int, Counter[int]] = defaultdict(Counter)
        self._held_before: list[Counter[int]] = [Counter() for _ in instance.machines]
        for product, machine, *stated in instance.previous:
            count = int(stated[0]) if stated else 1
            if product not in units or not 0 <= machine < len(instance.machines) or count < 0:
                raise ValueError(f"previous row {(product, machine, *stated)} is out of range")
            self._before[int(product)][int(machine)] += count
            self._held_before[machine][int(product)] += count
        self._units = {product: units[product] for product in self._before}
        self._product_of = {job: product for product, jobs in self._units.items() for job in jobs}
        self._keepable = {p: min(len(units[p]), self._before[p].total()) for p in self._before}

    def cost_of(self, machine_of: Sequence[int]) -> int:
        kept = (
            (self._before[product] & Counter(machine_of[job] for job in jobs)).total()
            for product, jobs in self._units.items()
        )
        return sum(self._keepable.values()) - sum(kept)

    def cost_before_any_job(self) -> int:
        """Every unit that is not kept will add 1, so those that an order gained start as credit."""
        return sum(self._keepable.values()) - len(self._product_of)

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        if job not in self._product_of:
            return cost
        product = self._product_of[job]
        held = sum(unit in share.jobs for unit in self._units[product])
        return cost + (held >= self._before[product][share.machine])

    def cost_after_leaving_out(self, cost: int, job: int) -> int:
        return cost + (job in self._product_of)

    def terms(self, model: Model) -> Sum:
        terms = []
        for product, before in self._before.items():
            lost, keepable = [], self._keepable[product]
            for machine, count in before.items():
                row = model.on.get(machine, {})
                now = [row[job] for job in self._units[product] if job in row]
                most = min(count, len(now))
                name = f"lost_{product}_{machine}"
                lost.append(model.at_least(name, [most - model.total(now)], most) - most)
            moved = model.at_least(f"moved_{product}", [keepable + model.total(lost)], keepable)
            terms.append(Term(1, moved, keepable))
        return Sum(0, terms)

    def mark(self, index: int) -> Hashable:
        return frozenset(self._held_before[index].items())

    def memory(self, share: Share) -> Hashable:
        before = self._held_before[share.machine]
        products = (self._product_of[job] for job in share.jobs if job in self._product_of)
        return tuple(sorted(p for p in products if p in before and len(self._units[p]) > 1))

    def least_final_cost(
        self, cost: int, shares: Sequence[Share], cheapest: Mapping[int, int]
    ) -> int:
        return sum_of_steps(cost, cheapest)
