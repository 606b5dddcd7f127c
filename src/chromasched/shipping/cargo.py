"""A shipment as the solver sees it: the classes that have units, and costs as integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.loads import best_loads, cheapest_loads
from chromasched.model.machines import Machines
from chromasched.model.objective import Objective
from chromasched.model.problem import Problem


class Cargo:
    """Classes are numbered by rising units; class `c` is the shipment's class `original[c]`.

    A set of classes is an integer with a bit for each. A cost counts `time_unit`s.
    """

    def __init__(
        self,
        graph: ConflictGraph,
        units: Ints,
        exclusive: Flags,
        original: Ints,
        machines: Machines,
    ):
        self.graph = graph
        self.units = units
        self.exclusive = exclusive
        self.original = original
        self.total = int(units.sum())
        self.machines = machines
        self.capacities = [min(capacity, self.total) for capacity in machines.capacities]
        self.is_makespan = machines.objective is Objective.MAKESPAN
        self.durations, self.time_unit = machines.durations, machines.time_unit

    @classmethod
    def of(cls, problem: Problem) -> Cargo:
        assert problem.exclusive is not None
        kept = np.argsort(problem.job_units, kind="stable")
        graph = induced(problem.graph, kept)
        return cls(graph, problem.job_units[kept], problem.exclusive[kept], kept, problem.machines)

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def conflicts(self) -> list[int]:
        """The set of classes that each class conflicts with."""
        offsets, neighbours = self.graph.offsets.tolist(), self.graph.neighbours
        sets = []
        for vertex in range(len(self)):
            row = np.zeros(len(self), np.bool_)
            row[neighbours[offsets[vertex] : offsets[vertex + 1]]] = True
            sets.append(int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little"))
        return sets

    @cached_property
    def exclusives(self) -> int:
        """The set of classes of which a machine takes one unit at most."""
        return sum(1 << vertex for vertex in np.flatnonzero(self.exclusive).tolist())

    @cached_property
    def ideal(self) -> list[int]:
        """The best loads if nothing conflicted. The capacities must hold the cargo."""
        return self.share(self.total, range(len(self.machines)))

    def share(self, units: int, group: Sequence[int]) -> list[int]:
        """Return the best loads for `units` without conflicts on some machines, fastest first."""
        rates = [self.machines.rates[machine] for machine in group]
        capacities = [self.capacities[machine] for machine in group]
        return cheapest_loads(units, rates, capacities, self.machines.batch)

    def completions(self, machine: int, load: int) -> int:
        """Return the sum of the completion times on one machine."""
        return self.durations[machine] * (load if self.machines.batch else load * (load + 1) // 2)

    def finish(self, machine: int, load: int) -> int:
        return self.durations[machine] * (min(load, 1) if self.machines.batch else load)

    def cost(self, loads: Sequence[int]) -> int:
        machines = range(len(self.machines))
        if self.is_makespan:
            return max(map(self.finish, machines, loads))
        return sum(map(self.completions, machines, loads))

    def least_cost(self, limits: Sequence[int] = ()) -> int | None:
        """Bound the cost if any k machines hold at most `limits[k - 1]` units, or return `None`."""
        loads = best_loads(self.total, self.machines, limits)
        return None if loads is None else self.cost(loads)

    def loads_within(self, makespan: int) -> list[int]:
        """Return the most that each machine can take and finish by this time."""
        return [
            capacity * (duration <= makespan)
            if self.machines.batch
            else min(capacity, makespan // duration)
            for capacity, duration in zip(self.capacities, self.durations, strict=True)
        ]


def members(classes: int) -> Iterator[int]:
    """Yield the classes of a set, those with most units first."""
    while classes:
        highest = classes.bit_length() - 1
        yield highest
        classes ^= 1 << highest
