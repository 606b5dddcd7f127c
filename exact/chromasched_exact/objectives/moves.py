"""The units of an earlier plan that are no longer where they were."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

from chromasched_exact.digits import Term
from chromasched_exact.instance import Instance, units_by_product
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import Share, SumObjective, sum_of_steps


class Moves(SumObjective):
    """A product with q units now and P before could keep min(q, P). It pays for each one fewer.

    A machine keeps as many units of a product as it holds both before and now. A row on machine -1
    holds units that cannot stay.
    """

    def __init__(self, instance: Instance):
        super().__init__(instance)
        jobs_of = units_by_product(instance)
        self._before: dict[int, Counter[int]] = defaultdict(Counter)
        self._held_before: list[Counter[int]] = [Counter() for _ in instance.machines]
        totals: Counter[int] = Counter()
        for row in instance.previous:
            product, machine, count = map(int, (*row, 1)[:3])
            if product not in jobs_of or not -1 <= machine < len(instance.machines) or count < 0:
                raise ValueError(f"previous row {tuple(row)} is out of range")
            totals[product] += count
            if machine >= 0:
                self._before[product][machine] += count
                self._held_before[machine][product] += count
        self._jobs_of = {product: jobs_of[product] for product in totals}
        self._product_of = {job: product for product in totals for job in jobs_of[product]}
        self._units = {job: (instance.stands_for or {}).get(job, 1) for job in self._product_of}
        if any(units != 1 and self._is_split(job) for job, units in self._units.items()):
            raise ValueError("a job that stands for several units must be its product's only one")
        self._keepable = {
            product: min(total, sum(self._units[job] for job in jobs_of[product]))
            for product, total in totals.items()
        }

    def cost_of(self, machine_of: Sequence[int]) -> int:
        now: dict[int, Counter[int]] = defaultdict(Counter)
        for job, product in self._product_of.items():
            now[product][machine_of[job]] += self._units[job]
        kept = sum((self._before[product] & now[product]).total() for product in now)
        return sum(self._keepable.values()) - kept

    def cost_before_any_job(self) -> int:
        """Every unit that is not kept will add 1, so those that an order gained start as credit."""
        return sum(self._keepable.values()) - sum(self._units.values())

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        if job not in self._product_of:
            return cost
        product = self._product_of[job]
        held = sum(other in share.jobs for other in self._jobs_of[product])
        vacant = max(0, self._before[product][share.machine] - held)
        return cost + max(0, self._units[job] - vacant)

    def cost_after_leaving_out(self, cost: int, job: int) -> int:
        return cost + self._units.get(job, 0)

    def terms(self, model: Model) -> Sum:
        terms: list[Term] = []
        for product, jobs in self._jobs_of.items():
            terms += (self._split_terms if len(jobs) > 1 else self._whole_terms)(model, product)
        return Sum(0, terms)

    def mark(self, index: int) -> Hashable:
        return frozenset(self._held_before[index].items())

    def memory(self, share: Share) -> Hashable:
        before = self._held_before[share.machine]
        products = (self._product_of[job] for job in share.jobs if self._is_split(job))
        return tuple(sorted(product for product in products if product in before))

    def least_final_cost(
        self, cost: int, shares: Sequence[Share], cheapest: Mapping[int, int]
    ) -> int:
        return sum_of_steps(cost, cheapest)

    def _is_split(self, job: int) -> bool:
        return job in self._product_of and len(self._jobs_of[self._product_of[job]]) > 1

    def _whole_terms(self, model: Model, product: int) -> Iterator[Term]:
        """A product of one job pays for what its machine did not hold."""
        (job,), keepable, homes = self._jobs_of[product], self._keepable[product], []
        for machine, count in self._before[product].items():
            if job in model.on.get(machine, ()):
                homes.append(model.on[machine][job])
                yield Term(max(0, keepable - count), homes[-1], 1)
        yield Term(keepable, model.at_least(f"moved_{product}", [1 - model.total(homes)], 1), 1)

    def _split_terms(self, model: Model, product: int) -> Iterator[Term]:
        kept, keepable = [], self._keepable[product]
        for machine, count in self._before[product].items():
            row = model.on.get(machine, {})
            now = [row[job] for job in self._jobs_of[product] if job in row]
            most = min(count, len(now))
            lost = model.at_least(f"lost_{product}_{machine}", [most - model.total(now)], most)
            kept.append(most - lost)
        moved = model.at_least(f"moved_{product}", [keepable - model.total(kept)], keepable)
        yield Term(1, moved, keepable)
