"""The makespan of standard machines: the time at which the last one finishes its load."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import BottleneckObjective, Share
from chromasched_exact.objectives.timed import Timed


class Makespan(Timed, BottleneckObjective):
    is_packing = True

    def cost_of(self, machine_of: Sequence[int]) -> int:
        return self.cost_of_loads(self.instance.loads(machine_of))

    def cost_of_loads(self, loads: Sequence[int]) -> int:
        return max(load * duration for load, duration in self.timed_loads(loads))

    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        return max(cost, (share.load + weight) * self.durations[share.machine])

    def finishes(self, model: Model) -> dict[str, Sum]:
        finishes = {}
        for index, duration in enumerate(self.durations):
            terms = model.load_terms(index, duration) if index in model.on else []
            finishes[f"finish_{index}"] = Sum(self.bases[index] * duration, terms)
        return finishes

    def lower_bound(self, weights: Sequence[int], machines: int = 0) -> int:
        all_work = math.ceil((sum(weights) + sum(self.bases)) / self.pace())
        return max(all_work, max(weights, default=0) * min(self.durations))

    def memory(self, share: Share) -> Hashable:
        return share.load

    def rooms_within(self, most: int, cost: int, shares: Sequence[Share]) -> list[int]:
        return [min(s.room, most // self.durations[s.machine] - s.load) for s in shares]
