"""Resources: further capacities, such as weight or pallets, which take no time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from chromasched.model.arrays import Ints, sums_by
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacities, Fleet
from chromasched.model.foreign import is_instance_of
from chromasched.model.job_index import JobIndex, Sizes
from chromasched.model.rounding import rounded_sizes
from chromasched.model.scaled import Scaled, scaled
from chromasched.model.spelling import nearest_names
from chromasched.model.stated import StatedRules

Demands: TypeAlias = Mapping[str, Sizes] | None
ResourceLimits: TypeAlias = Mapping[str, Capacities] | None


@dataclass(frozen=True, eq=False)
class Resource(Scaled):
    """What one unit of each job takes of a resource, and each machine's limit, or `None`."""

    name: str
    limits: tuple[int | Fraction | None, ...]
    # What the fleet calls its limit, such as "pallets".
    column: str = ""

    @property
    def title(self) -> str:
        """Its name for people. A count of units goes by the fleet's word for them."""
        return self.column if self.column and self.name == "units" else self.name

    def of_jobs(self, jobs: Ints) -> Resource:
        return replace(self, whole=self.whole[jobs])

    def on_machines(self, machines: Sequence[int]) -> Resource:
        return replace(self, limits=tuple(self.limits[machine] for machine in machines))


@dataclass(frozen=True, eq=False)
class Resources:
    """The resources as the solvers see them, in whole numbers and without names.

    A unit of job `j` takes `demands[r, j]` of resource `r`, and machine `i` has `limits[r, i]`.
    No limit is missing or above the total demand.
    """

    demands: Ints
    limits: Ints

    @classmethod
    def of(cls, resources: Sequence[Resource], units: Ints) -> Resources | None:
        """Keep the resources that could run out, for jobs with so many units."""
        demands, limits = [], []
        for resource in resources:
            total = int((resource.whole * units).sum())
            rooms = [
                total if r is None else min(total, r // resource.unit) for r in resource.limits
            ]
            if min(rooms) < total:
                demands.append(resource.whole)
                limits.append(rooms)
        if not demands:
            return None
        table = np.array(demands)
        return cls(table, np.array(limits, table.dtype))

    def of_jobs(self, jobs: Ints) -> Resources:
        return replace(self, demands=np.ascontiguousarray(self.demands[:, jobs]))

    def on_machines(self, machines: Sequence[int]) -> Resources:
        return replace(self, limits=np.ascontiguousarray(self.limits[:, list(machines)]))

    def merged(self, owner: Ints, count: int, units: Ints) -> Resources:
        """Give each of `count` merged jobs the demands of `units[j]` of each job that it owns."""
        return replace(
            self, demands=np.array([sums_by(owner, d * units, count) for d in self.demands])
        )

    def rounded(self, units: Ints) -> Resources:
        """Return the resources in 64 bits, so that what fits them fits these too."""
        if self.demands.dtype != object:
            return self
        rows = zip(self.demands, self.limits.tolist(), strict=True)
        demands, limits, _ = zip(
            *(rounded_sizes(d, units, rooms) for d, rooms in rows), strict=True
        )
        return Resources(np.array(demands), np.array(limits, np.int64))

    def excess(self, jobs: Ints, machines: Ints, units: Ints) -> int:
        """Add up how far a schedule's rows go over the limits."""
        width = self.limits.shape[1]
        used = np.array([sums_by(machines, d[jobs] * units, width) for d in self.demands])
        return sum(np.maximum(used - self.limits, 0).sum(axis=1).tolist())


def checked_resources(
    jobs: JobIndex, fleet: Fleet, stated: StatedRules, demands: Demands, limits: ResourceLimits
) -> tuple[Resource, ...]:
    """Join the resources that files state with the arguments, which override them."""
    demands, limits = _by_resource(demands, "demands"), _by_resource(limits, "limits")
    names = list({**stated.demands, **demands})
    for name in limits:
        if name not in names:
            hint = nearest_names(name, names, "resources") if names else "give its demands too"
            raise InputError(f"limits: {name!r} is not a resource; {hint}")
    resources = []
    for name in names:
        sources = limits.get(name), fleet._limits.get(name), stated.limits.get(name)
        limit = next((source for source in sources if source is not None), None)
        if limit is None:
            raise InputError(f"the resource {name!r} has no limit; give one in limits")
        try:
            numbers = jobs.numbers((stated.demands.get(name), demands.get(name)), "demand", 0)
            numbers = [0] * len(jobs) if numbers is None else numbers
            taken = scaled(numbers, jobs.place, "demand", jobs.quantities)
            rooms = fleet._by_machine(limit, "limit")
        except InputError as error:
            raise type(error)(f"resource {name!r}: {error}") from None
        column = fleet._limit_columns.get(name, "")
        resources.append(
            Resource(taken.whole, taken.unit, name, rooms, column, as_given=taken.as_given)
        )
    return tuple(resources)


def _by_resource(given: Any, argument: str) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) and not is_instance_of(given, "pandas", "DataFrame"):
        raise InputError(f"{argument} must be a mapping by resource, such as {{'kg': ...}}")
    return {str(name): entry for name, entry in given.items()}
