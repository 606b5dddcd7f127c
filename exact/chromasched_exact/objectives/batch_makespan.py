"""The makespan of batch machines, each of which finishes when its largest job does."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from chromasched_exact.digits import Term
from chromasched_exact.instance import Instance
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import BottleneckObjective, Share
from chromasched_exact.objectives.timed import Timed


class BatchMakespan(Timed, BottleneckObjective):
    is_packing = True
    prefers_fastest = True

    def __init__(self, instance: Instance):
        super().__init__(instance)
        self.refuse_sized_bases()

    def cost_of(self, machine_of: Sequence[int]) -> int:
        shares = zip(self.weights_by_machine(machine_of), self.durations, strict=True)
        longest = max(max(weights, default=0) * duration for weights, duration in shares)
        return max(longest, self.cost_before_any_job())

    def cost_of_loads(self, loads: Sequence[int]) -> int:
        return max(min(load, 1) * duration for load, duration in self.timed_loads(loads))

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        return max(cost, weight * self.durations[share.machine])

    def finishes(self, model: Model) -> dict[str, Sum]:
        finishes = {"finish_of_base_loads": Sum(self.cost_before_any_job(), [])}
        for index, row in model.on.items():
            duration = self.durations[index]
            if self.instance.is_unit:
                finishes[f"finish_{index}"] = Sum(0, [Term(duration, model.used(index), 1)])
                continue
            for job, on in row.items():
                time = self.instance.weights[job] * duration
                finishes[f"finish_{job}_{index}"] = Sum(0, [Term(time, on, 1)])
        return finishes

    def lower_bound(self, weights: Sequence[int], machines: int = 0) -> int:
        return max(weights, default=0) * min(self.durations)

    def memory(self, share: Share) -> Hashable:
        return None
