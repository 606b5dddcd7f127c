"""A problem's objective, ceilings and resources in whole numbers, and what follows from them."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from chromasched_exact.instance import LEFT_OUT, Instance, totals_by_machine
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives import objective_named
from chromasched_exact.objectives.base import Objective, SumObjective
from chromasched_exact.whole_numbers import exact, multiples


class Resource(NamedTuple):
    """A further capacity: what each job takes of it, and what each machine has."""

    demands: list[int]
    rooms: list[int]


class Ceiling(NamedTuple):
    """An objective of an earlier rank, and the most that it may cost."""

    objective: Objective
    most: int


class Rules:
    """What is minimised, and what a schedule must keep beside conflicts, groups and capacities."""

    def __init__(self, instance: Instance):
        self._instance = instance
        names = dict.fromkeys([instance.objective, *(name for name, _ in instance.ceilings)])
        named = {name: objective_named(name, instance) for name in names}
        self.objective = named[instance.objective]
        self.objectives = list(named.values())
        self.ceilings = [
            Ceiling(named[name], exact(most) // named[name].unit)
            for name, most in instance.ceilings
        ]
        self.optional = {job for objective in self.objectives for job in objective.optional}
        self.resources = list(_resources(instance))

    def lower_bound(self, apart: int = 0) -> int:
        """Bound the cost with no regard to conflicts, but that so many jobs need a machine each."""
        for demands, rooms in self.resources:
            roomiest = list(accumulate(sorted(rooms, reverse=True), initial=0))
            apart = max(apart, bisect.bisect_left(roomiest, sum(self._required(demands))))
        least = self.objective.lower_bound(self._required(self._instance.weights), apart)
        return max(least, self.objective.cost_before_any_job())

    def kind(self, index: int) -> Hashable:
        """Return all that tells a machine from another. Two of one kind can swap their jobs."""
        _, base, room, barred = self._instance.machines[index]
        return base, room, barred, self.objective.rate(index), self._family(index)

    @cached_property
    def useful(self) -> list[int]:
        """The machines that a best schedule may need, from the lowest rate up.

        An empty machine is left out if as many others as there are jobs, all empty and open to
        every job, are as cheap and as roomy: one of those would be free to take its place.
        """
        jobs, machines = self._instance.jobs, self._instance.machines
        smallest = min(self._instance.weights, default=1)
        kept: list[int] = []
        open_rooms: dict[Hashable, list[int]] = defaultdict(list)  # rising
        for index in sorted(range(len(machines)), key=self.objective.rate):
            machine, rooms = machines[index], open_rooms[self._family(index)]
            outdone = len(rooms) >= jobs > 0 and rooms[-jobs] >= machine.room
            if machine.room >= smallest and (machine.base or not outdone):
                kept.append(index)
                if not machine.base and not machine.barred:
                    bisect.insort(rooms, machine.room)
        return kept

    def choices(self, job: int, among: Collection[int]) -> list[int]:
        """Return the machines that a job may use, in a time that follows its allowed machines."""
        listed = (self._instance.allowed or {}).get(job)
        open_to_it = among if listed is None else sorted({int(i) for i in listed if i in among})
        return [index for index in open_to_it if job not in self._instance.machines[index].barred]

    def count_choices(self, machines: int) -> int:
        """Return at least the number of (job, machine) pairs, if a model has so many machines."""
        listed = [min(len(each), machines) for each in (self._instance.allowed or {}).values()]
        return sum(listed) + machines * (self._instance.jobs - len(listed))

    def is_plainly_infeasible(self) -> bool:
        """Tell whether the required jobs lack room, or a required group holds a conflict."""
        instance = self._instance
        sizes = Resource(instance.weights, [machine.room for machine in instance.machines])
        for demands, rooms in (sizes, *self.resources):
            required = self._required(demands)
            if (
                min(rooms) < 0
                or sum(rooms) < sum(required)
                or max(required, default=0) > max(rooms)
            ):
                return True
        if any(ceiling.most < 0 for ceiling in self.ceilings):
            return True
        return any(leader not in self.optional for leader in self.torn_groups)

    @cached_property
    def torn_groups(self) -> set[int]:
        """The leaders of the groups that hold a conflict, and so can go on no machine."""
        if not self._instance.groups:
            return set()
        ends = self._instance.leaders[self._instance.pairs]
        return set(ends[ends[:, 0] == ends[:, 1], 0].tolist())

    def are_kept_by(self, machine_of: Sequence[int]) -> bool:
        count = len(self._instance.machines)
        if any(at == LEFT_OUT and job not in self.optional for job, at in enumerate(machine_of)):
            return False
        for demands, rooms in self.resources:
            used = totals_by_machine(demands, machine_of, count)
            if any(amount > room for amount, room in zip(used, rooms, strict=True)):
                return False
        return all(objective.cost_of(machine_of) <= most for objective, most in self.ceilings)

    def switch_of(self, model: Model, index: int) -> Any:
        """Return a machine's variable for being in use where that is charged, and otherwise 1."""
        is_charged = any(objective.charges_machines for objective in self.objectives)
        return model.used(index) if is_charged and not self._instance.machines[index].base else 1

    def limit_resources(self, model: Model, index: int) -> None:
        for number, (demands, rooms) in enumerate(self.resources):
            terms, name = model.job_terms(index, demands), f"resource{number}_{index}"
            model.limit(terms, rooms[index], name, self.switch_of(model, index))

    def add_ceilings(self, model: Model) -> dict[Objective, Sum]:
        """Hold each ceiling in the model, and return the sums that this took."""
        sums: dict[Objective, Sum] = {}
        for number, (objective, most) in enumerate(self.ceilings):
            assert isinstance(objective, SumObjective), "the oracle's support was not checked"
            if objective not in sums:
                sums[objective] = objective.terms(model)
            model.limit(sums[objective].terms, most - sums[objective].constant, f"ceiling{number}")
        return sums

    def objective_size(self, index: int, jobs: int) -> int:
        """Estimate what the objectives add to a model, for a machine open to so many jobs."""
        return sum(objective.model_size(index, jobs) for objective in self.objectives)

    def _required(self, amounts: list[int]) -> list[int]:
        if not self.optional:
            return amounts
        return [amount for job, amount in enumerate(amounts) if job not in self.optional]

    def _family(self, index: int) -> Hashable:
        """Return what tells machines apart, beside their rate, base load, room and barred jobs."""
        earlier = ((each.rate(index), each.mark(index)) for each, _ in self.ceilings)
        rooms = (resource.rooms[index] for resource in self.resources)
        return self.objective.mark(index), *earlier, *rooms


def _resources(instance: Instance) -> Iterator[Resource]:
    demands, limits = instance.demands or {}, instance.limits or {}
    for name in sorted(demands.keys() ^ limits.keys()):
        raise ValueError(f"resource {name!r} needs both demands and limits")
    for name, stated in demands.items():
        counts, unit = multiples(stated, instance.jobs, f"the demands for {name!r}")
        if len(limits[name]) != len(instance.machines):
            raise ValueError(f"resource {name!r} must have one limit for each machine")
        total = sum(counts)
        rooms = [
            total if most is None else min(total, exact(most) // unit) for most in limits[name]
        ]
        yield Resource(counts, rooms)
