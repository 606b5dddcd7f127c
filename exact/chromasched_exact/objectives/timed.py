"""What the objectives that depend on the machines' speeds have in common."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from fractions import Fraction

from chromasched_exact.call import Refusal
from chromasched_exact.instance import LEFT_OUT, Instance
from chromasched_exact.objectives.base import Objective


class Timed(Objective):
    """A cost in time units, in which a machine counts by its duration for one size unit."""

    is_timed = True

    def __init__(self, instance: Instance):
        super().__init__(instance)
        self.unit = instance.time_unit
        self.durations = instance.durations
        self.bases = [machine.base for machine in instance.machines]

    def cost_before_any_job(self) -> int:
        return self.cost_of_loads([0] * len(self.bases))

    def rate(self, index: int) -> int:
        return self.durations[index]

    def mark(self, index: int) -> Hashable:
        return None

    def largest_job_within(self, most: int, index: int) -> int:
        return most // self.durations[index]

    def timed_loads(self, loads: Sequence[int]) -> list[tuple[int, int]]:
        """Return (load with the base load, duration) for each machine."""
        machines = zip(loads, self.bases, self.durations, strict=True)
        return [(load + base, duration) for load, base, duration in machines]

    def weights_by_machine(self, machine_of: Sequence[int]) -> list[list[int]]:
        shares: list[list[int]] = [[] for _ in self.bases]
        for weight, machine in zip(self.instance.weights, machine_of, strict=True):
            if machine != LEFT_OUT:
                shares[machine].append(weight)
        return shares

    def pace(self) -> Fraction:
        """Return the size units that all machines together do in one time unit."""
        speed = sum(machine.speed for machine in self.instance.machines)
        return speed * self.instance.time_unit / self.instance.size_unit

    def refuse_sized_bases(self) -> None:
        if any(self.bases) and (self.instance.sizes is not None or not self.instance.is_unit):
            raise Refusal("base loads do not say when their jobs end, if jobs have sizes")
