"""What every solver takes and returns: one description for single jobs and for quantities."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Ints, positions_in_runs
from chromasched.model.certificates import Certificate
from chromasched.model.graph import ConflictGraph
from chromasched.model.machines import Machines
from chromasched.model.rules import Allowed
from chromasched.model.sized_loads import SizedLoads

# `Problem.rounded` keeps the total size below this.
_ROUNDED_VOLUME = 2**52


class Members(NamedTuple):
    """Row r is `counts[r]` jobs of size `sizes[r]` in the merged job `owners[r]`. Owners rise."""

    owners: Ints
    sizes: Ints
    counts: Ints


class Score(NamedTuple):
    """`overload` is the total size above the capacities. Only a schedule without any is valid."""

    overload: int
    value: Fraction
    loads: list[int]


@dataclass(frozen=True, eq=False)
class Problem:
    """Jobs are the vertices of `graph`. A field that is `None` asks for nothing.

    Without `quantities`, a schedule is each job's machine. With them, a job stands for that many
    units, of which a machine takes one at most if the job is `exclusive`, and a schedule has rows
    (job, machine, units).

    Jobs with quantities that differ only in size may share a vertex: `leader_of` names the first of
    their run, which alone has their edges. So the graph is still a relaxation.

    `sizes` are whole, for one unit, and Python integers if their sum could overflow. The presolve
    merges each group of `group_of` into one job with `members`, so the search never sees a group.
    A problem is `direct` while its jobs are the caller's own, which any certificate can name.
    """

    graph: ConflictGraph
    machines: Machines
    sizes: Ints | None = None
    allowed: Allowed | None = None
    group_of: Ints | None = None
    members: Members | None = None
    quantities: Ints | None = None
    exclusive: Flags | None = None
    direct: bool = True
    leader_of: Ints | None = None

    def __len__(self) -> int:
        return len(self.graph)

    @property
    def single(self) -> bool:
        """Whether every job is one unit."""
        return self.quantities is None

    @property
    def uniform(self) -> bool:
        """Whether all units have size 1 and may go anywhere."""
        return self.sizes is None and self.allowed is None and self.group_of is None

    @property
    def plain(self) -> bool:
        """Whether this is the paper's problem: single unit jobs, and only conflicts."""
        return self.single and self.uniform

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
    def merges_whole(self) -> bool:
        """Whether a merged job costs just what one job of its size would."""
        machines = self.machines
        return self.members is None or machines.counted or not (machines.summed or machines.batch)

    @cached_property
    def usable(self) -> Allowed:
        """The machines that each job may use and that have the capacity for it."""
        capacities = np.array(self.machines.capacities, self.job_sizes.dtype)
        levels = np.unique(capacities)
        too_small = np.searchsorted(levels, self.job_sizes)
        allowed = self.allowed or Allowed(
            np.zeros(len(self), np.int32), np.ones((1, len(capacities)), np.bool_)
        )
        if not too_small.any():
            return allowed
        keys, row_of = np.unique(
            too_small * len(allowed.table) + allowed.row_of, return_inverse=True
        )
        level, row = np.divmod(keys, len(allowed.table))
        fits = np.searchsorted(levels, capacities) >= level[:, None]
        return Allowed(row_of.astype(np.int32), allowed.table[row] & fits)

    def of_jobs(self, jobs: Ints, graph: ConflictGraph) -> Problem:
        """Return the problem in which job `k` is like `jobs[k]`, with `graph` as its conflicts."""

        def picked(values: Any) -> Any:
            return None if values is None else values[jobs]

        members = self.members
        if members is not None:
            owners, rows = self._member_rows(jobs)
            members = Members(owners, members.sizes[rows], members.counts[rows])
        return Problem(
            graph=graph,
            machines=self.machines,
            sizes=picked(self.sizes),
            allowed=self.allowed and self.allowed.of_jobs(jobs),
            group_of=picked(self.group_of),
            members=members,
            quantities=picked(self.quantities),
            exclusive=picked(self.exclusive),
            direct=False,
        )

    def _member_rows(self, jobs: Ints) -> tuple[Ints, Ints]:
        """Return, for every member of the jobs, its job's position in `jobs` and its own row."""
        assert self.members is not None
        firsts = np.searchsorted(self.members.owners, np.arange(len(self) + 1))
        lengths = np.diff(firsts)[jobs]
        return np.arange(len(jobs)).repeat(lengths), firsts[jobs].repeat(
            lengths
        ) + positions_in_runs(lengths)

    @cached_property
    def unit_members(self) -> bool:
        """Whether the caller's jobs all have size 1, so that the loads decide every objective."""
        return self.sizes is None or int(self.peaks.max(initial=1)) == 1

    @property
    def narrow(self) -> bool:
        """Whether kernels can add up the sizes."""
        return self.sizes is None or self.sizes.dtype != object

    @cached_property
    def rounded(self) -> Problem:
        """This problem with narrow sizes, rounded up if need be. Its schedules are valid here."""
        if self.narrow:
            return self
        step = self.volume // _ROUNDED_VOLUME + 1
        members = self.members
        if members is not None:
            members = members._replace(sizes=(-(-members.sizes // step)).astype(np.int64))
        sizes = (-(-self.job_sizes // step)).astype(np.int64)
        volume, machines = int((sizes * self.job_units).sum()), self.machines
        rooms = (volume if room >= self.volume else room // step for room in machines.capacities)
        speeds = machines.speeds if machines.counted else (s / step for s in machines.speeds)
        machines = replace(machines, speeds=tuple(speeds), capacities=tuple(rooms))
        return replace(self, sizes=sizes, members=members, machines=machines)

    def score(self, schedule: Ints) -> Score:
        """Evaluate a schedule exactly. Conflicts and allowed machines are not looked at."""
        machines = self.machines
        if self.sizes is None and self.quantities is None:
            loads = machines.loads(schedule)
            value = machines.value(loads)
        else:
            sized = self._sized_loads(schedule)
            loads = sized.loads
            value = sized.value(machines.speeds, machines.objective, machines.batch)
        rooms = zip(loads, machines.capacities, strict=True)
        return Score(sum(load - room for load, room in rooms if load > room), value, loads)

    def _sized_loads(self, schedule: Ints) -> SizedLoads:
        width, members = len(self.machines), self.members
        if self.single and members is None:
            return SizedLoads(self.job_sizes, None, schedule, width)
        if self.single:
            assert members is not None
            return SizedLoads(members.sizes, members.counts, schedule[members.owners], width)
        jobs, machines, units = schedule[schedule[:, 2] > 0].T
        if members is None:
            return SizedLoads(self.job_sizes[jobs], units, machines, width)
        at, rows = self._member_rows(jobs)
        return SizedLoads(
            members.sizes[rows], members.counts[rows] * units[at], machines[at], width
        )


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
