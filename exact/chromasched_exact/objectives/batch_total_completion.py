"""The total completion time of batch machines, on which all jobs end with the largest."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from chromasched_exact.digits import Term
from chromasched_exact.instance import Instance
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import Share, SumObjective, sum_of_steps
from chromasched_exact.objectives.layers import layers
from chromasched_exact.objectives.timed import Timed


class BatchTotalCompletion(Timed, SumObjective):
    needs_largest_first = True

    def __init__(self, instance: Instance):
        super().__init__(instance)
        self.refuse_sized_bases()
        self.prefers_fastest = instance.is_unit
        self._distinct_weights = len(set(instance.weights))

    def cost_of(self, machine_of: Sequence[int]) -> int:
        shares = zip(self.weights_by_machine(machine_of), self.durations, strict=True)
        batches = (len(weights) * max(weights, default=0) * time for weights, time in shares)
        return self.cost_before_any_job() + sum(batches)

    def cost_of_loads(self, loads: Sequence[int]) -> int:
        return sum(load * duration for load, duration in self.timed_loads(loads))

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        return cost + max(share.largest, weight) * self.durations[share.machine]

    def terms(self, model: Model) -> Sum:
        """The jobs that reach a layer pay for it, and if there is any, so do the smaller ones."""
        terms = []
        for index in model.on:
            above: list[Any] = []
            for layer in layers(model, index):
                time = layer.thickness * self.durations[index]
                terms.append(Term(time, layer.reach, layer.most))
                if layer.smaller:
                    above = [model.any_of(f"reached_{layer.name}", [*above, *layer.newcomers])]
                    most = min(layer.smaller, self.instance.most_jobs(index))
                    others = model.count(index) - layer.reach
                    waiting = model.product(f"waiting_{layer.name}", above[0], others, most)
                    terms.append(Term(time, waiting, most))
        return Sum(self.cost_before_any_job(), terms)

    def lower_bound(self, weights: Sequence[int], machines: int = 0) -> int:
        return self.cost_before_any_job() + sum(weights) * min(self.durations)

    def memory(self, share: Share) -> Hashable:
        return share.largest

    def least_final_cost(
        self, cost: int, shares: Sequence[Share], cheapest: Mapping[int, int]
    ) -> int:
        return sum_of_steps(cost, cheapest)

    def model_size(self, index: int, jobs: int) -> int:
        return 0 if self.instance.is_unit else 5 * min(self._distinct_weights, jobs)
