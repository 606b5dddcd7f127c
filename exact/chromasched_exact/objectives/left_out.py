"""The value of the jobs that are on no machine."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction

from chromasched_exact.digits import Term
from chromasched_exact.instance import LEFT_OUT, Instance
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import Share, SumObjective, sum_of_steps
from chromasched_exact.whole_numbers import multiples


class LeftOut(SumObjective):
    """A job of infinite value must be placed, and its whole group with it."""

    is_packing = True

    def __init__(self, instance: Instance):
        super().__init__(instance)
        stated = [1] * instance.jobs if instance.values is None else instance.values
        finite = [0 if value == math.inf else value for value in stated]
        self._values, self.unit = multiples(finite, instance.jobs, "values")
        leaders = instance.leaders.tolist()
        required = {leaders[job] for job, value in enumerate(stated) if value == math.inf}
        self.optional = {job for job, leader in enumerate(leaders) if leader not in required}

    def cost_of(self, machine_of: Sequence[int]) -> int:
        jobs = zip(self._values, machine_of, strict=True)
        return sum(value for value, machine in jobs if machine == LEFT_OUT)

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        return cost

    def cost_after_leaving_out(self, cost: int, job: int) -> int:
        return cost + self._values[job]

    def terms(self, model: Model) -> Sum:
        return Sum(0, [Term(self._values[job], out, 1) for job, out in model.left_out.items()])

    def lower_bound(self, weights: Sequence[int], machines: int = 0) -> int:
        room = sum(machine.room for machine in self.instance.machines)
        return self._least_loss(range(self.instance.jobs), room)

    def mark(self, index: int) -> Hashable:
        return None

    def memory(self, share: Share) -> Hashable:
        return None

    def least_final_cost(
        self, cost: int, shares: Sequence[Share], cheapest: Mapping[int, int]
    ) -> int:
        placeable = [job for job, after in cheapest.items() if after == cost]
        room = sum(share.room for share in shares)
        return sum_of_steps(cost, cheapest) + self._least_loss(placeable, room)

    def _least_loss(self, jobs: Iterable[int], room: int) -> int:
        """Bound the value of what has no room, as if jobs could be split: the cheapest go first."""
        weights, loss = self.instance.weights, 0
        jobs = [job for job in jobs if weights[job]]
        excess = sum(weights[job] for job in jobs) - room
        spared = (job for job in jobs if job in self.optional and excess > 0)
        for job in sorted(spared, key=lambda job: Fraction(self._values[job], weights[job])):
            loss += self._values[job] * max(0, min(excess, weights[job])) // weights[job]
            excess -= weights[job]
        return loss
