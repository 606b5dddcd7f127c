"""The problem that the exact solvers take, in whole numbers, and the cost of a schedule."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

OBJECTIVES = ("makespan", "total-completion", "fewest-machines")


class Refusal(ValueError):  # noqa: N818
    """The solver cannot take this request. The message is one line for the user."""


class Machine(NamedTuple):
    """One machine: `room` more size units fit beside its `base` load, but no `barred` job."""

    speed: Fraction
    base: int
    room: int
    barred: frozenset[int]


@dataclass(frozen=True, eq=False)
class Problem:
    """Jobs 0..jobs-1, of which the pairs in `edges` may not share a machine.

    `objective` is "makespan", "total-completion" or "fewest-machines". A capacity limits the total
    size on a machine, and `None` is no limit. `base_loads` are already on the machines, and count
    toward value and capacity. `forbidden` holds (job, machine) pairs. Each group in `together`
    shares a machine.

    A standard machine runs its jobs shortest first. A batch machine finishes them all when the
    largest ends.
    """

    jobs: int
    edges: Any
    speeds: Sequence[Fraction | int | str]
    objective: str
    batch: bool
    capacities: Sequence[Fraction | int | None] | None = None
    base_loads: Sequence[Fraction | int] | None = None
    forbidden: Any = ()
    sizes: Sequence[Fraction | int | str] | None = None
    together: Sequence[Sequence[int]] = ()

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            raise ValueError(f"objective {self.objective!r} is not one of {', '.join(OBJECTIVES)}")
        if len(self._exact_sizes) != self.jobs or min(self._exact_sizes, default=1) <= 0:
            raise ValueError("there must be one size for each job, and all must be above zero")
        if not all(0 <= job < self.jobs for group in self.together for job in group):
            raise ValueError(f"a group names a job outside 0..{self.jobs - 1}")
        has_sizes = self.sizes is not None or not self.is_unit
        if has_sizes and any(self._exact_bases) and (self.is_sum or self.is_batch_makespan):
            raise Refusal("base loads do not say when their jobs end, if jobs have sizes")
        if not self.machines or min(map(_exact, self.speeds)) <= 0:
            raise ValueError("there must be at least one speed, and all must be above zero")
        if self.pairs.size and not 0 <= self.pairs.min() <= self.pairs.max() < self.jobs:
            raise ValueError(f"an edge names a job outside 0..{self.jobs - 1}")
        if (self.pairs[:, 0] == self.pairs[:, 1]).any():
            raise ValueError("an edge joins a job to itself")

    @cached_property
    def pairs(self) -> NDArray[np.integer[Any]]:
        """The edges as an (e, 2) array."""
        edges = self.edges if isinstance(self.edges, np.ndarray) else list(self.edges)
        return np.asarray(edges).reshape(-1, 2) if len(edges) else np.empty((0, 2), np.int64)

    @cached_property
    def _exact_sizes(self) -> list[Fraction | int]:
        return [1] * self.jobs if self.sizes is None else list(map(_exact, self.sizes))

    @cached_property
    def _exact_bases(self) -> list[Fraction | int]:
        bases = [0] * len(self.speeds) if self.base_loads is None else self.base_loads
        return list(map(_exact, bases))

    @property
    def is_sum(self) -> bool:
        return self.objective == "total-completion"

    @property
    def is_count(self) -> bool:
        return self.objective == "fewest-machines"

    @property
    def is_batch_makespan(self) -> bool:
        return self.batch and self.objective == "makespan"

    @cached_property
    def is_unit(self) -> bool:
        """Whether every job is one size unit, so that a load is a number of jobs."""
        return sum(self.weights) == self.jobs

    @property
    def is_plain(self) -> bool:
        """Whether it asks for a time, of unit jobs that are placed one by one."""
        return self.is_unit and not self.groups and not self.is_count

    @cached_property
    def groups(self) -> list[list[int]]:
        """The sets of two or more jobs that share a machine. No two of them overlap."""
        group_of: dict[int, set[int]] = {}
        for stated in self.together:
            parts = [group_of.setdefault(int(job), {int(job)}) for job in stated]
            joined = max(parts, key=len, default=set())
            for part in parts:
                if part is not joined:
                    joined |= part
                    group_of.update(dict.fromkeys(part, joined))
        distinct = {id(group): group for group in group_of.values() if len(group) > 1}
        return sorted(map(sorted, distinct.values()))

    @cached_property
    def leaders(self) -> NDArray[np.int64]:
        """For each job, the first job of its group, or itself."""
        leaders = np.arange(self.jobs, dtype=np.int64)
        for group in self.groups:
            leaders[group] = group[0]
        return leaders

    @cached_property
    def size_unit(self) -> Fraction:
        """The largest size of which every job and every base load is a whole multiple."""
        sizes = {*self._exact_sizes, *self._exact_bases}
        numerator = math.gcd(*(size.numerator for size in sizes)) if self.jobs else 1
        return Fraction(numerator, math.lcm(*(size.denominator for size in sizes)))

    @cached_property
    def weights(self) -> list[int]:
        """Each job's size, in size units."""
        whole = {size: size // self.size_unit for size in set(self._exact_sizes)}
        return [whole[size] for size in self._exact_sizes]

    @cached_property
    def machines(self) -> list[Machine]:
        count, total, unit = len(self.speeds), sum(self.weights), self.size_unit
        capacities = [None] * count if self.capacities is None else self.capacities
        bases = [base // unit for base in self._exact_bases]
        rooms = [
            total if capacity is None else min(total, _exact(capacity) // unit - base)
            for capacity, base in zip(capacities, bases, strict=True)
        ]
        barred: list[set[int]] = [set() for _ in range(count)]
        for job, machine in self.forbidden:
            if not (0 <= job < self.jobs and 0 <= machine < count):
                raise ValueError(f"forbidden pair ({job}, {machine}) is out of range")
            barred[machine].add(int(job))
        speeds = [Fraction(_exact(speed)) for speed in self.speeds]
        if self.is_count:  # speed then tells no machine from another
            speeds = [Fraction(1)] * count
        return list(map(Machine, speeds, bases, rooms, map(frozenset, barred)))

    @cached_property
    def useful(self) -> list[int]:
        """The machines that a best schedule may need, fastest first.

        An empty machine is left out if as many others as there are jobs, all empty and open to
        every job, are as fast and as roomy: one of those would be free to take its place.
        """
        kept: list[int] = []
        open_rooms: list[int] = []  # rising
        for index, machine in sorted(enumerate(self.machines), key=lambda item: -item[1].speed):
            outdone = len(open_rooms) >= self.jobs > 0 and open_rooms[-self.jobs] >= machine.room
            if machine.room > 0 and (machine.base or not outdone):
                kept.append(index)
                if not machine.base and not machine.barred:
                    bisect.insort(open_rooms, machine.room)
        return kept

    @cached_property
    def time_unit(self) -> Fraction:
        """A length of time of which every job's duration is a whole multiple."""
        speeds = [machine.speed for machine in self.machines]
        return self.size_unit * Fraction(
            math.gcd(*(speed.denominator for speed in speeds)),
            math.lcm(*(speed.numerator for speed in speeds)),
        )

    @cached_property
    def durations(self) -> list[int]:
        """How many time units one size unit takes on each machine."""
        return [self.size_unit // (machine.speed * self.time_unit) for machine in self.machines]

    @property
    def cost_unit(self) -> Fraction:
        """A cost is the objective's value as a whole number of these."""
        return Fraction(1) if self.is_count else self.time_unit

    def most_jobs(self, index: int) -> int:
        """Return how many more jobs fit on a machine, if the smallest are taken."""
        return bisect.bisect_right(self._least_loads, self.machines[index].room)

    @cached_property
    def _least_loads(self) -> list[int]:
        return list(accumulate(sorted(self.weights)))

    def cost(self, loads: Sequence[int]) -> int:
        """Return the cost with `loads` added to the machines, in jobs of one size unit."""
        totals = [machine.base + load for machine, load in zip(self.machines, loads, strict=True)]
        timed = zip(totals, self.durations, strict=True)
        if self.is_count:
            return sum(map(bool, totals))
        if self.objective == "makespan":
            return max((min(jobs, 1) if self.batch else jobs) * time for jobs, time in timed)
        return sum((jobs if self.batch else jobs * (jobs + 1) // 2) * time for jobs, time in timed)

    def cost_of(self, machine_of: Sequence[int]) -> int:
        if self.is_unit or not (self.is_sum or self.is_batch_makespan):
            return self.cost(self.loads(machine_of))
        ends: list[int] = []
        for duration, weights in zip(self.durations, self._shares(machine_of), strict=True):
            if weights:
                done = [max(weights)] * len(weights) if self.batch else accumulate(sorted(weights))
                ends.extend(duration * work for work in done)
        return sum(ends) if self.is_sum else max(ends)

    def loads(self, machine_of: Sequence[int]) -> list[int]:
        if not self.is_unit:
            return list(map(sum, self._shares(machine_of)))
        counts = np.bincount(np.asarray(machine_of, np.int64), minlength=len(self.machines))
        return [int(count) for count in counts]

    def _shares(self, machine_of: Sequence[int]) -> list[list[int]]:
        shares: list[list[int]] = [[] for _ in self.machines]
        for weight, machine in zip(self.weights, machine_of, strict=True):
            shares[machine].append(weight)
        return shares

    def allows(self, machine_of: Sequence[int]) -> bool:
        """Tell whether this is a whole schedule that keeps every rule."""
        placed = np.asarray(machine_of, np.int64)
        if placed.shape != (self.jobs,) or ((placed < 0) | (placed >= len(self.machines))).any():
            return False
        if (placed[self.pairs[:, 0]] == placed[self.pairs[:, 1]]).any():
            return False
        if (placed != placed[self.leaders]).any():
            return False
        loaded = enumerate(zip(self.machines, self.loads(machine_of), strict=True))
        return all(
            load <= machine.room and all(placed[job] != index for job in machine.barred)
            for index, (machine, load) in loaded
        )


def _exact(number: Any) -> Fraction | int:
    """Read a float as it is printed, and leave no numpy integer that could overflow."""
    if isinstance(number, int | np.integer):
        return int(number)
    exact = Fraction(str(number) if isinstance(number, float) else number)
    return Fraction(int(exact.numerator), int(exact.denominator))
