"""What every solver takes and returns: one description for single jobs and for quantities."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Flags, Ints, run_entries, sums_by
from chromasched.model.certificates import Certificate
from chromasched.model.features import used_fields
from chromasched.model.graph import ConflictGraph
from chromasched.model.machine_sets import MachineSets
from chromasched.model.machines import Machines
from chromasched.model.objectives import Ceiling, LoadObjective, Objective
from chromasched.model.previous import PreviousPlan
from chromasched.model.resources import Resources
from chromasched.model.rounding import rounded_down, rounded_sizes
from chromasched.model.soft import SoftConflicts
from chromasched.model.values import Values

# The machine of a job that is left out.
LEFT_OUT = -1
# The fields of a problem that ask for nothing beyond the paper's.
_ALWAYS_PRESENT = ("graph", "machines", "has_callers_jobs")


class Members(NamedTuple):
    """Row r is `counts[r]` jobs of size `sizes[r]` in the merged job `owners[r]`. Owners rise."""

    owners: Ints
    sizes: Ints
    counts: Ints

    def of_jobs(self, jobs: Ints) -> Members:
        starts = np.searchsorted(self.owners, np.arange(jobs.max(initial=0) + 2))
        owners, rows = run_entries(starts, jobs)
        return Members(owners, self.sizes[rows], self.counts[rows])


class Score(NamedTuple):
    """A schedule is valid only without `overload`.

    That adds up what lies above the capacities, the resources' limits and the ceilings, and the
    units that are left out though they may not be.
    """

    overload: int
    value: Fraction
    loads: list[int]


@dataclass(frozen=True, eq=False)
class Problem:
    """Jobs are the vertices of `graph`. A field that is `None` or empty asks for nothing.

    Without `quantities`, a schedule is each job's machine, or `LEFT_OUT`, which only `values`
    permit. With them, a job stands for that many units, of which a machine takes one at most if the
    job is `exclusive`, and a schedule has rows (job, machine, units) for the units that it places.

    Jobs with quantities that differ only in size may share a vertex: `leader_of` names the first of
    their run, which alone has their edges. So the graph is still a relaxation.

    `sizes` are whole, for one unit, and Python integers if their sum could overflow. The presolve
    merges each group of `group_of` into one job with `members`, so no algorithm sees a group.
    While a problem `has_callers_jobs`, any certificate can name them.

    `product_of` names, for each copy of a product, the first copy. That one has the product's soft
    conflicts and previous places, which count all its copies together.
    """

    graph: ConflictGraph
    machines: Machines
    sizes: Ints | None = None
    allowed: Allowed | None = None
    group_of: Ints | None = None
    members: Members | None = None
    quantities: Ints | None = None
    exclusive: Flags | None = None
    has_callers_jobs: bool = True
    leader_of: Ints | None = None
    resources: Resources | None = None
    values: Values | None = None
    soft: SoftConflicts | None = None
    previous: PreviousPlan | None = None
    product_of: Ints | None = None
    ceilings: tuple[Ceiling, ...] = ()

    def __len__(self) -> int:
        return len(self.graph)

    @property
    def objective(self) -> Objective:
        return self.machines.objective

    @cached_property
    def features(self) -> frozenset[str]:
        """The fields in use, and `zero_sizes` if a job may be on a machine without loading it."""
        used = used_fields(self, ignoring=_ALWAYS_PRESENT)
        weightless = self.sizes is not None and not self.member_sizes[0].all()
        return used | {"zero_sizes"} if weightless else used

    @property
    def has_single_jobs(self) -> bool:
        """Whether every job is one unit."""
        return self.quantities is None

    @cached_property
    def has_job_rules(self) -> bool:
        """Whether anything but conflicts and quantities tells the jobs apart."""
        return bool(self.features - {"quantities", "exclusive", "leader_of"})

    @cached_property
    def job_sizes(self) -> Ints:
        return np.ones(len(self), np.int64) if self.sizes is None else self.sizes

    @cached_property
    def job_units(self) -> Ints:
        return np.ones(len(self), np.int64) if self.quantities is None else self.quantities

    @cached_property
    def leaders(self) -> Ints:
        """The vertex that has each job's conflicts."""
        return np.arange(len(self)) if self.leader_of is None else self.leader_of

    @cached_property
    def machines_needed(self) -> Ints:
        """An exclusive job needs a machine for each unit, and any other job one."""
        if self.exclusive is None:
            return np.ones(len(self), np.int64)
        return np.where(self.exclusive, self.job_units, 1)

    @cached_property
    def volume(self) -> int:
        """The total size of all units."""
        if self.sizes is None and self.quantities is None:
            return len(self)
        return int((self.job_sizes * self.job_units).sum())

    @cached_property
    def peaks(self) -> Ints:
        """The size for which a batch machine must run: a merged job's largest member."""
        if self.members is None:
            return self.job_sizes
        starts = np.searchsorted(self.members.owners, np.arange(len(self)))
        return np.maximum.reduceat(self.members.sizes, starts)

    @property
    def member_sizes(self) -> tuple[Ints, Ints]:
        """The sizes of the caller's jobs, and how many units have each."""
        if self.members is None:
            return self.job_sizes, self.job_units
        return self.members.sizes, self.members.counts * self.job_units[self.members.owners]

    @property
    def objectives(self) -> list[Objective]:
        """The objective, and those that have a ceiling."""
        return [self.objective, *(ceiling.objective for ceiling in self.ceilings)]

    @property
    def members_matter(self) -> bool:
        """Whether a merged job costs other than one job of its size would."""
        return self.members is not None and any(each.sees_members for each in self.objectives)

    @cached_property
    def has_unit_members(self) -> bool:
        """Whether the caller's jobs all have size 1, so that loads count them."""
        return self.sizes is None or bool((self.member_sizes[0] == 1).all())

    @cached_property
    def usable(self) -> Allowed:
        """The machines that each job may use and that have the capacity for it."""
        allowed = self.allowed or Allowed.everywhere(len(self), len(self.machines))
        return allowed.within(self.job_sizes, self.machines.capacities)

    def of_jobs(self, jobs: Ints, graph: ConflictGraph) -> Problem:
        """Return the problem in which job `k` is like `jobs[k]`, with `graph` as its conflicts."""
        picked: dict[str, Any] = {
            name: entry[jobs] if isinstance(entry, np.ndarray) else entry.of_jobs(jobs)
            for name, entry in self.job_fields()
        }
        if self.product_of is not None:
            _, firsts, product = np.unique(picked["product_of"], True, True)
            picked["product_of"] = firsts[product]
        picked["leader_of"] = None
        return replace(self, graph=graph, has_callers_jobs=False, **picked)

    def on_machines(self, machines: Sequence[int]) -> Problem:
        """Return the problem in which machine `k` is `machines[k]`, and there are no others."""
        fields = (
            (name, entry) for name, entry in self.job_fields() if hasattr(entry, "on_machines")
        )
        moved = {name: entry.on_machines(machines) for name, entry in fields}
        return replace(self, machines=self.machines.only(machines), **moved)

    def job_fields(self) -> Iterator[tuple[str, Any]]:
        """Yield the fields in use that say something of each job, so that a copy drops none."""
        for field in fields(self):
            if field.name in self.features and field.name != "ceilings":
                yield field.name, getattr(self, field.name)

    @cached_property
    def fits_int64(self) -> bool:
        """Whether kernels can add up the sizes, demands, values and weights."""
        arrays: tuple[Any, ...] = (
            self.sizes,
            self.resources and self.resources.demands,
            self.values and self.values.whole,
            self.soft and self.soft.whole,
        )
        return all(array is None or array.dtype != object for array in arrays)

    @cached_property
    def rounded(self) -> Problem:
        """This problem in numbers that fit kernels. Its schedules keep the capacities here too."""
        if self.fits_int64:
            return self
        problem = replace(
            self,
            resources=self.resources and self.resources.rounded(self.job_units),
            values=self.values and rounded_down(self.values, self.job_units),
            soft=self.soft and rounded_down(self.soft, 1),
        )
        if self.job_sizes.dtype != object:
            return problem
        machines, members = self.machines, self.members
        sizes, rooms, step = rounded_sizes(self.job_sizes, self.job_units, machines.capacities)
        if members is not None:
            members = members._replace(sizes=(-(-members.sizes // step)).astype(np.int64))
        machines = replace(machines, capacities=tuple(rooms), size_unit=machines.size_unit * step)
        if any(objective.reads_speeds for objective in self.objectives):
            machines = replace(machines, speeds=tuple(speed / step for speed in machines.speeds))
        return replace(problem, sizes=sizes, members=members, machines=machines)

    def score(self, schedule: Ints) -> Score:
        """Evaluate a schedule exactly. Conflicts and allowed machines are not looked at."""
        machines, overload = self.machines, 0
        if self.features <= {"allowed"} and isinstance(self.objective, LoadObjective):
            loads = machines.loads(schedule)
            value = machines.value(loads)
        else:
            sets, overload = self.measure(schedule)
            loads, value = sets.loads, self.objective.value(self, sets)
            for objective, most in self.ceilings:
                cost = objective.set_cost(self)
                overload += max(0, math.ceil((cost.total(sets) - most) / cost.step))
        rooms = zip(loads, machines.capacities, strict=True)
        return Score(
            overload + sum(load - room for load, room in rooms if load > room), value, loads
        )

    def measure(self, schedule: Ints) -> tuple[MachineSets, int]:
        """Return what the objectives read of a schedule, and its excess of other limits.

        That excess is what lies above the resources' limits, and the required units left out.
        """
        jobs, machines, units = self.placements(schedule)
        excess = self.resources.excess(jobs, machines, units) if self.resources else 0
        missing = self.job_units - sums_by(jobs, units, len(self))
        excess += int((missing if self.values is None else missing[self.values.required]).sum())
        totals = {"omitted": int((missing * self.values.whole).sum()) if self.values else 0}
        products, quantities = jobs, self.job_units
        if self.product_of is not None:
            products = self.product_of[jobs]
            quantities = sums_by(self.product_of, quantities, len(self))
        if self.soft is not None:
            totals["clashing"] = self.soft.clashing_weight(products, machines)
        if self.previous is not None:
            totals["moved"] = int(self.previous.moved(products, machines, units, quantities).sum())
        sizes = self.job_sizes[jobs]
        if self.members is not None:
            at, sizes, counts = self.members.of_jobs(jobs)
            units, machines = counts * units[at], machines[at]
        return MachineSets(sizes, units, machines, len(self.machines), **totals), excess

    def placements(self, schedule: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the jobs, the machines and the units of a schedule's rows, in either form."""
        if schedule.ndim == 2:
            jobs, machines, units = schedule[schedule[:, 2] > 0].T
            return jobs, machines, units
        jobs = np.flatnonzero(schedule != LEFT_OUT)
        return jobs, schedule[jobs], self.job_units[jobs]

    def schedule_of(self, rows: Ints) -> Ints:
        """Return rows (job, machine, units), which may repeat, in this problem's own form."""
        if self.has_single_jobs:
            schedule = np.full(len(self), LEFT_OUT, np.int32)
            schedule[rows[:, 0]] = rows[:, 1]
            return schedule
        width = len(self.machines)
        places, at = np.unique(
            rows[:, 0].astype(np.int64) * width + rows[:, 1], return_inverse=True
        )
        return np.column_stack((*np.divmod(places, width), sums_by(at, rows[:, 2], len(places))))


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer. `lower_bound` is `None` if it proved that no schedule exists."""

    schedule: Ints | None
    lower_bound: Fraction | None
    certificate: Certificate
    method: str = ""


def is_stronger(bound: Fraction | int | None, other: Fraction | int | None) -> bool:
    """Compare two lower bounds, where `None` proves that no schedule exists."""
    return other is not None and (bound is None or bound > other)
