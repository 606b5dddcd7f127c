"""The total completion time of standard machines, each of which runs its shortest job first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import accumulate

from chromasched_exact.digits import Term
from chromasched_exact.instance import Instance
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import Share, SumObjective, sum_of_steps
from chromasched_exact.objectives.layers import layers
from chromasched_exact.objectives.timed import Timed


class TotalCompletion(Timed, SumObjective):
    needs_largest_first = True

    def __init__(self, instance: Instance):
        super().__init__(instance)
        self.refuse_sized_bases()
        self._distinct_weights = len(set(instance.weights))

    def cost_of(self, machine_of: Sequence[int]) -> int:
        if self.instance.is_unit:
            return self.cost_of_loads(self.instance.loads(machine_of))
        shares = zip(self.weights_by_machine(machine_of), self.durations, strict=True)
        return sum(duration * sum(accumulate(sorted(weights))) for weights, duration in shares)

    def cost_of_loads(self, loads: Sequence[int]) -> int:
        return sum(math.comb(load + 1, 2) * duration for load, duration in self.timed_loads(loads))

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        return cost + (self._jobs_in(share) + 1) * weight * self.durations[share.machine]

    def terms(self, model: Model) -> Sum:
        """Each layer costs 1 + 2 + ... + reach, which is convex: one line for each step."""
        terms = []
        for index in model.on:
            for layer in layers(model, index):
                time, highest = (
                    layer.thickness * self.durations[index],
                    math.comb(layer.most + 1, 2),
                )
                lines = (k * layer.reach - math.comb(k, 2) for k in range(1, layer.most + 1))
                positions = model.at_least(f"positions_{layer.name}", lines, highest)
                terms.append(Term(time, positions, highest))
                if self.bases[index]:
                    terms.append(Term(time * self.bases[index], layer.reach, layer.most))
        return Sum(self.cost_before_any_job(), terms)

    def lower_bound(self, weights: Sequence[int], machines: int = 0) -> int:
        if self.instance.is_unit:
            return math.ceil((len(weights) + sum(self.bases)) ** 2 / (2 * self.pace()))
        return _least_completions(weights, ((0, duration) for duration in self.durations))

    def memory(self, share: Share) -> Hashable:
        return self._jobs_in(share)

    def least_final_cost(
        self, cost: int, shares: Sequence[Share], cheapest: Mapping[int, int]
    ) -> int:
        least = sum_of_steps(cost, cheapest)
        if not shares:
            return least
        weights = (self.instance.weights[job] for job in cheapest if cheapest[job] > cost)
        machines = ((self._jobs_in(share), self.durations[share.machine]) for share in shares)
        return max(least, cost + _least_completions(weights, machines))

    def model_size(self, index: int, jobs: int) -> int:
        if self.instance.is_unit:
            return 0
        return min(self._distinct_weights, jobs) * min(self.instance.most_jobs(index), jobs) // 2

    def _jobs_in(self, share: Share) -> int:
        return len(share.jobs) + self.bases[share.machine]


def _least_completions(weights: Iterable[int], machines: Iterable[tuple[int, int]]) -> int:
    """Return the least that jobs without conflicts add to the total completion time.

    A machine is (its number of larger jobs, its duration). A job delays itself and all the larger
    ones on its machine, so the largest job takes the place that delays least, and so on.
    """
    places = [((larger + 1) * duration, duration) for larger, duration in machines]
    heapq.heapify(places)
    total = 0
    for weight in sorted(weights, reverse=True):
        delay, duration = places[0]
        total += weight * delay
        heapq.heapreplace(places, (delay + duration, duration))
    return total
