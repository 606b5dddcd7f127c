"""The jobs and machines as the caller states them, and the same in whole numbers."""

from __future__ import annotations

import bisect
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromasched_exact.whole_numbers import common_unit, exact

Number = Fraction | int | float | str
LEFT_OUT = -1


@dataclass(frozen=True)
class Barred:
    """The jobs that one machine may not take, in memory that follows what the caller stated.

    Jobs with the same allowed machines share a list. The machine is on the lists in `listed_in`.
    """

    forbidden: frozenset[int]
    listed_in: frozenset[int]
    list_of: Mapping[int, int] = field(compare=False)
    list_count: int

    def __contains__(self, job: int) -> bool:
        is_unlisted = job in self.list_of and self.list_of[job] not in self.listed_in
        return is_unlisted or job in self.forbidden

    def __bool__(self) -> bool:
        return bool(self.forbidden) or len(self.listed_in) < self.list_count


class Machine(NamedTuple):
    """One machine: `room` more size units fit beside its `base` load, but no `barred` job."""

    speed: Fraction
    base: int
    room: int
    barred: Barred


@dataclass(frozen=True, eq=False)
class Instance:
    """The fields of a `Problem`, which describes them, with all that no objective decides."""

    jobs: int
    edges: Any
    speeds: Sequence[Number]
    objective: str
    batch: bool
    capacities: Sequence[Number | None] | None = None
    base_loads: Sequence[Number] | None = None
    forbidden: Any = ()
    sizes: Sequence[Number] | None = None
    together: Sequence[Sequence[int]] = ()
    allowed: Mapping[int, Collection[int]] | None = None
    demands: Mapping[str, Sequence[Number]] | None = None
    limits: Mapping[str, Sequence[Number | None]] | None = None
    costs: Sequence[Number] | None = None
    values: Sequence[Number] | None = None
    soft: Sequence[Sequence[Any]] = ()
    previous: Sequence[Sequence[int]] = ()
    ceilings: Sequence[tuple[str, Number]] = ()
    product_of: Sequence[int] | None = None
    stands_for: Mapping[int, int] | None = None

    def __post_init__(self) -> None:
        if len(self._exact_sizes) != self.jobs or min(self._exact_sizes, default=0) < 0:
            raise ValueError("there must be one size for each job, and none may be below zero")
        if not all(0 <= job < self.jobs for group in self.together for job in group):
            raise ValueError(f"a group names a job outside 0..{self.jobs - 1}")
        if not self.machines or min(machine.speed for machine in self.machines) <= 0:
            raise ValueError("there must be at least one speed, and all must be above zero")
        if self.pairs.size and not 0 <= self.pairs.min() <= self.pairs.max() < self.jobs:
            raise ValueError(f"an edge names a job outside 0..{self.jobs - 1}")
        if (self.pairs[:, 0] == self.pairs[:, 1]).any():
            raise ValueError("an edge joins a job to itself")
        if self.product_of is not None and len(self.product_of) != self.jobs:
            raise ValueError("product_of must name one product for each job")

    @cached_property
    def pairs(self) -> NDArray[np.integer[Any]]:
        """The edges as an (e, 2) array."""
        edges = self.edges if isinstance(self.edges, np.ndarray) else list(self.edges)
        return np.asarray(edges).reshape(-1, 2) if len(edges) else np.empty((0, 2), np.int64)

    @cached_property
    def _exact_sizes(self) -> list[Fraction | int]:
        return [1] * self.jobs if self.sizes is None else list(map(exact, self.sizes))

    @cached_property
    def _exact_bases(self) -> list[Fraction | int]:
        bases = [0] * len(self.speeds) if self.base_loads is None else self.base_loads
        return list(map(exact, bases))

    @cached_property
    def is_unit(self) -> bool:
        """Whether every job is one size unit, so that a load is a number of jobs."""
        return set(self.weights) <= {1}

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
        return common_unit([*(self._exact_sizes or [1]), *self._exact_bases])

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
            total if capacity is None else min(total, exact(capacity) // unit - base)
            for capacity, base in zip(capacities, bases, strict=True)
        ]
        speeds = [Fraction(exact(speed)) for speed in self.speeds]
        return list(map(Machine, speeds, bases, rooms, self._barred()))

    def _barred(self) -> list[Barred]:
        count = len(self.speeds)
        forbidden: list[set[int]] = [set() for _ in range(count)]
        for job, machine in self.forbidden:
            if not (0 <= job < self.jobs and 0 <= machine < count):
                raise ValueError(f"forbidden pair ({job}, {machine}) is out of range")
            forbidden[machine].add(int(job))
        lists: dict[frozenset[int], int] = {}
        list_of = {
            int(job): lists.setdefault(frozenset(machines), len(lists))
            for job, machines in (self.allowed or {}).items()
        }
        if not all(0 <= job < self.jobs for job in list_of):
            raise ValueError(f"allowed names a job outside 0..{self.jobs - 1}")
        listed_in: list[list[int]] = [[] for _ in range(count)]
        for machines, number in lists.items():
            for machine in machines:
                if not 0 <= machine < count:
                    raise ValueError(f"allowed names machine {machine}, outside 0..{count - 1}")
                listed_in[machine].append(number)
        return [
            Barred(frozenset(jobs), frozenset(numbers), list_of, len(lists))
            for jobs, numbers in zip(forbidden, listed_in, strict=True)
        ]

    @cached_property
    def time_unit(self) -> Fraction:
        """A length of time of which every job's duration is a whole multiple."""
        return self.size_unit * common_unit(1 / machine.speed for machine in self.machines)

    @cached_property
    def durations(self) -> list[int]:
        """How many time units one size unit takes on each machine."""
        return [self.size_unit // (machine.speed * self.time_unit) for machine in self.machines]

    def most_jobs(self, index: int) -> int:
        """Return how many more jobs fit on a machine, if the smallest are taken."""
        return bisect.bisect_right(self._least_loads, self.machines[index].room)

    @cached_property
    def _least_loads(self) -> list[int]:
        return list(accumulate(sorted(self.weights)))

    def loads(self, machine_of: Sequence[int]) -> list[int]:
        """Return the size units that a schedule adds to each machine."""
        return totals_by_machine(self.weights, machine_of, len(self.machines))


def totals_by_machine(amounts: Sequence[int], machine_of: Sequence[int], count: int) -> list[int]:
    """Add up an amount for each job, on each of `count` machines."""
    totals = [0] * count
    for amount, machine in zip(amounts, machine_of, strict=True):
        if machine != LEFT_OUT:
            totals[machine] += amount
    return totals


def units_by_product(instance: Instance) -> dict[int, list[int]]:
    """Return the jobs of each product. Without `product_of`, each job is its own product."""
    products = range(instance.jobs) if instance.product_of is None else instance.product_of
    units: dict[int, list[int]] = {}
    for job, product in enumerate(products):
        units.setdefault(int(product), []).append(job)
    return units
