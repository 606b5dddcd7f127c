"""What the oracles ask of an objective."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from chromasched_exact.call import Refusal
from chromasched_exact.instance import Instance
from chromasched_exact.model import Model, Sum


class Share(NamedTuple):
    """What a partial schedule has put on one machine. The load includes the base load."""

    machine: int
    jobs: Collection[int]
    load: int
    largest: int
    room: int


class Objective(ABC):
    """A cost to minimise, as a whole number of `unit`s. No cost rises when a job is taken off.

    The abstract methods are enough for the enumeration. The other methods have safe defaults,
    which an objective may sharpen to speed the oracles up.
    """

    unit = Fraction(1)
    # The jobs that may be left out.
    optional: Collection[int] = ()
    # Whether the cost of unit jobs follows from the loads, and prefers more on a faster machine.
    is_timed = False
    # Whether only a conflict keeps a job from a faster machine, if no rule stands in the way.
    prefers_fastest = False
    # Whether a machine costs something as soon as it holds a job.
    charges_machines = False
    # Whether the difficulty is to fit sizes together, of which a linear relaxation says little.
    is_packing = False
    # Whether `cost_after` is right only if the jobs are placed from the largest down.
    needs_largest_first = False

    def __init__(self, instance: Instance):
        self.instance = instance

    @abstractmethod
    def cost_of(self, machine_of: Sequence[int]) -> int:
        """Return the cost of a whole schedule, from the definition."""

    @abstractmethod
    def cost_after(self, cost: int, share: Share, job: int, weight: int) -> int:
        """Return what a partial schedule's cost becomes when a job of this weight joins a share."""

    def cost_after_leaving_out(self, cost: int, job: int) -> int:
        return cost

    def cost_before_any_job(self) -> int:
        """Return the cost from which `cost_after` starts."""
        return 0

    def cost_of_loads(self, loads: Sequence[int]) -> int:
        """Return the cost with so many unit jobs added to each machine."""
        raise Refusal(f"the loads alone do not give the value of {self.instance.objective}")

    def lower_bound(self, weights: Sequence[int], machines: int = 0) -> int:
        """Bound the cost of placing jobs of these weights, which need at least so many machines."""
        return 0

    def rate(self, index: int) -> int:
        """Return a number for a machine. Among those of one `mark`, a lower one is never worse."""
        return 0

    def mark(self, index: int) -> Hashable:
        """Return what else, beside its rate and base load, sets a machine apart."""
        return index

    def memory(self, share: Share) -> Hashable:
        """Return all of a share that the cost of further jobs on its machine depends on."""
        return frozenset(share.jobs)

    def least_final_cost(
        self, cost: int, shares: Sequence[Share], cheapest: Mapping[int, int]
    ) -> int:
        """Bound a partial schedule's final cost, given the least that each waiting job makes it."""
        return max(cheapest.values())

    def rooms_within(self, most: int, cost: int, shares: Sequence[Share]) -> list[int]:
        """Return the room that the shares can still fill, while the cost stays within `most`."""
        return [share.room for share in shares]

    def largest_job_within(self, most: int, index: int) -> int:
        """Return the largest weight that a machine can take in a schedule that costs `most`."""
        return self.instance.machines[index].room

    def machines_within(self, most: int, index: int) -> int:
        """Return how many machines like this one a schedule that costs `most` can use."""
        return len(self.instance.machines)

    def model_size(self, index: int, jobs: int) -> int:
        """Estimate the variables and constraints added for a machine open to so many jobs."""
        return 0


class SumObjective(Objective):
    """An objective that a model can write as one weighted sum."""

    @abstractmethod
    def terms(self, model: Model) -> Sum:
        """Add helper variables to the model, and return the cost."""


class BottleneckObjective(Objective):
    """An objective that a model can write as the largest of several weighted sums."""

    @abstractmethod
    def finishes(self, model: Model) -> dict[str, Sum]:
        """Add helper variables to the model, and return those sums, by name."""


def sum_of_steps(cost: int, cheapest: Mapping[int, int]) -> int:
    """Bound the final cost where no job makes a later one cheaper, so that their steps add up."""
    return cost + sum(after - cost for after in cheapest.values())
