"""What is asked of the jobs beyond their conflicts, checked and in exact numbers."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from chromasched.model.allowed import Allowed, AllowedMachines, checked_allowed
from chromasched.model.arrays import Ints
from chromasched.model.features import used_fields
from chromasched.model.fleet import Capacities, Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.groups import Groups, checked_groups
from chromasched.model.job_index import JobIndex, Sizes
from chromasched.model.numbers import whole_if_possible
from chromasched.model.objective import ObjectiveName
from chromasched.model.previous import PreviousPlan, checked_previous, rows_of_plan
from chromasched.model.resources import Demands, Resource, ResourceLimits, checked_resources
from chromasched.model.scaled import scaled
from chromasched.model.shipment import Shipment
from chromasched.model.soft import SoftConflicts, checked_soft
from chromasched.model.values import Values, checked_values


@dataclass(frozen=True, eq=False)
class JobRules:
    """Checked rules, in the caller's order of jobs and of machines. `None` means no such rule.

    Job `j` has the size `sizes[j] * size_unit`, or `size_unit` where all sizes are equal and not 0.
    The entries of `sizes` have no common divisor, and are Python integers if their sum could
    overflow. `group_of` numbers the groups from 0, and is -1 for a job in none. `costs` is by
    machine. Jobs may be left out only where there are `values`.
    """

    sizes: Ints | None = None
    size_unit: Fraction = field(default_factory=lambda: Fraction(1))
    allowed: Allowed | None = None
    group_of: Ints | None = None
    resources: tuple[Resource, ...] = ()
    costs: tuple[Fraction, ...] | None = None
    values: Values | None = None
    soft: SoftConflicts | None = None
    previous: PreviousPlan | None = None
    # From these the checker confirms the scaling.
    sizes_as_given: Any = field(default=None, repr=False)

    @classmethod
    def of(
        cls,
        conflicts: ConflictGraph | Shipment,
        fleet: Fleet,
        sizes: Sizes = None,
        allowed: AllowedMachines = None,
        together: Groups = None,
        *,
        demands: Demands = None,
        limits: ResourceLimits = None,
        costs: Capacities = None,
        values: Sizes = None,
        soft: Any = None,
        previous: Any = None,
        objectives: Collection[str] = (),
    ) -> JobRules:
        """Join what files stated with the arguments. A number given here replaces a file's.

        A file's costs and values count only if `objectives` ask for them.
        """
        stated, jobs = conflicts._stated, JobIndex(conflicts)
        whole, unit, as_given = _sizes(jobs, stated.sizes, sizes)
        if sizes is None and stated.sizes is None:
            fleet.require_whole_capacities()
        choices, pinned = checked_allowed(jobs, fleet, stated, allowed)
        group_of = checked_groups(jobs, stated.together, together)
        resources = checked_resources(jobs, fleet, stated, demands, limits)
        rules = cls(whole, unit, choices, group_of, resources, sizes_as_given=as_given)
        if costs is None and ObjectiveName.COST in objectives:
            costs = fleet._costs
        if costs is not None:
            prices = fleet._by_machine(costs, "cost")
            rules = replace(rules, costs=tuple(Fraction(price or 0) for price in prices))
        if values is not None or ObjectiveName.LEFT_OUT in objectives:
            worth = checked_values(jobs, pinned, group_of, stated.values, values)
            if len(fleet) == 1:  # a pin then says only that the job is placed
                worth = replace(worth, insisted=np.union1d(worth.insisted, pinned))
            rules = replace(rules, values=worth)
        if soft is not None:
            rules = replace(rules, soft=checked_soft(jobs, conflicts, soft))
        if previous is not None:
            rows = rows_of_plan(previous, conflicts.labels)
            rules = replace(rules, previous=checked_previous(jobs, fleet, rows))
        return rules

    @property
    def sized(self) -> bool:
        """Whether any job has a size other than 1."""
        return self.sizes is not None or self.size_unit != 1

    @cached_property
    def features(self) -> frozenset[str]:
        """The fields that ask for something. A `size_unit` only scales the speeds."""
        return used_fields(self, ignoring=("size_unit", "sizes_as_given"))

    @property
    def uniform(self) -> bool:
        """Whether the jobs differ only in their conflicts, as in the paper."""
        return not self.features

    def on_machines(self, machines: Sequence[int]) -> JobRules:
        """Let the new machine `k` be like `machines[k]`."""
        return replace(
            self,
            allowed=self.allowed and self.allowed.on_machines(machines),
            resources=tuple(resource.on_machines(machines) for resource in self.resources),
            costs=self.costs and tuple(self.costs[machine] for machine in machines),
            previous=self.previous and self.previous.on_machines(machines),
        )

    def volume(self, conflicts: ConflictGraph | Shipment) -> int:
        """Return the total size of all units, in `size_unit`s."""
        if isinstance(conflicts, Shipment):
            return int((conflicts.quantities * (1 if self.sizes is None else self.sizes)).sum())
        return len(conflicts) if self.sizes is None else int(self.sizes.sum())

    def size_of(self, job: int) -> int | Fraction:
        whole = 1 if self.sizes is None else int(self.sizes[job])
        return whole_if_possible(whole * self.size_unit)


def _sizes(jobs: JobIndex, *sources: Sizes) -> tuple[Ints | None, Fraction, Any]:
    given = jobs.numbers(sources, "size", 1)
    if given is None or not len(jobs):
        return None, Fraction(1), None
    sizes = scaled(given, jobs.place, "size", jobs.quantities)
    return None if (sizes.whole == 1).all() else sizes.whole, sizes.unit, sizes.as_given
