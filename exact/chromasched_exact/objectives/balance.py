"""The sum of load² / speed, which is least where the loads are even."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction

from chromasched_exact.digits import Term
from chromasched_exact.instance import Instance
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import Share, SumObjective, sum_of_steps
from chromasched_exact.objectives.timed import Timed

# The bits of a digit that is multiplied by a switch.
_DIGIT_BITS = 10


class Balance(Timed, SumObjective):
    def __init__(self, instance: Instance):
        super().__init__(instance)
        self.unit = instance.time_unit * instance.size_unit

    def cost_of(self, machine_of: Sequence[int]) -> int:
        return self.cost_of_loads(self.instance.loads(machine_of))

    def cost_of_loads(self, loads: Sequence[int]) -> int:
        return sum(load * load * duration for load, duration in self.timed_loads(loads))

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        return cost + weight * (2 * share.load + weight) * self.durations[share.machine]

    def terms(self, model: Model) -> Sum:
        terms = []
        for index in model.on:
            duration = self.durations[index]
            if self.bases[index]:
                terms += model.load_terms(index, 2 * self.bases[index] * duration)
            for term in self._squared_load(model, index):
                terms.append(term._replace(weight=term.weight * duration))
        return Sum(self.cost_before_any_job(), terms)

    def lower_bound(self, weights: Sequence[int], machines: int = 0) -> int:
        return math.ceil((sum(weights) + sum(self.bases)) ** 2 / self.pace())

    def memory(self, share: Share) -> Hashable:
        return share.load

    def least_final_cost(
        self, cost: int, shares: Sequence[Share], cheapest: Mapping[int, int]
    ) -> int:
        """The waiting work is at best poured over the open machines so that all end together."""
        least = sum_of_steps(cost, cheapest)
        if not shares:
            return least
        work = sum(self.instance.weights[job] for job in cheapest if cheapest[job] > cost)
        work += sum(share.load for share in shares)
        paid = sum(share.load**2 * self.durations[share.machine] for share in shares)
        pace = sum(Fraction(1, self.durations[share.machine]) for share in shares)
        return max(least, cost - paid + math.ceil(work**2 / pace))

    def model_size(self, index: int, jobs: int) -> int:
        return 2 * jobs

    def _squared_load(self, model: Model, index: int) -> Iterator[Term]:
        """Write a load L as C + R, where C is in steps so coarse that the model can square it.

        Then L² = C² + R (L + C). Each job's part of R is a switch, times the digits of L + C.
        Small loads have steps of 1, and so no R.
        """
        weights, row = self.instance.weights, model.on[index]
        fullest = max(0, min(self.instance.machines[index].room, sum(weights[job] for job in row)))
        step = max(1, -(-fullest // model.largest_root))
        fitting = {job: on for job, on in row.items() if weights[job] <= fullest}
        steps = model.weighted((weights[job] // step, on) for job, on in fitting.items())
        most = fullest // step
        coarse = model.equal_to(f"coarse_load_{index}", steps, most)
        yield Term(step * step, model.square(f"square_{index}", coarse, most), most * most)
        rests = {job: weights[job] % step for job in fitting if weights[job] % step}
        doubled = {job: 2 * weights[job] - rests.get(job, 0) for job in fitting}
        for shift in range(0, max(doubled.values()).bit_length() if rests else 0, _DIGIT_BITS):
            digits = [((doubled[j] >> shift) % 2**_DIGIT_BITS, on) for j, on in fitting.items()]
            most = sum(digit for digit, _ in digits)
            column = model.equal_to(f"digit_{shift}_{index}", model.weighted(digits), most)
            for job, rest in rests.items():
                part = model.product(f"rest_{job}_{shift}_{index}", row[job], column, most)
                yield Term(rest << shift, part, most)
