"""The answer to a scheduling problem."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Ints, sums_by
from chromasched.model.certificates import Certificate, Counting
from chromasched.model.errors import ChromaschedError
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.job_index import JobIndex
from chromasched.model.machine_sets import MachineSets
from chromasched.model.numbers import fraction_text, whole_if_possible
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import objective_named
from chromasched.model.reasons import Reasons
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.terms import Terms


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def relative_gap(value: Fraction | None, lower_bound: Fraction) -> Fraction | None:
    if value is None:
        return None
    return (value - lower_bound) / value if value else Fraction(0)


@dataclass(frozen=True)
class Progress:
    """The state of a running search, as `on_progress` receives it."""

    value: Fraction | None
    lower_bound: Fraction
    seconds: float

    @property
    def gap(self) -> Fraction | None:
        return relative_gap(self.value, self.lower_bound)


class Rank(NamedTuple):
    """One of ranked objectives. Its bound is for the schedules as good in the earlier ones."""

    objective: ObjectiveName
    value: Fraction | None
    bound: Fraction
    certificate: Certificate

    @property
    def gap(self) -> Fraction | None:
        return relative_gap(self.value, self.bound)


class Clash(NamedTuple):
    """Two jobs that had better be apart, the weight of that wish, and the machine they share."""

    first: Hashable
    second: Hashable
    weight: int | Fraction
    machine: Hashable


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A schedule, if one was found, with its proved bound. `optimal` and `infeasible` are proved.

    `machine_of` holds each job's machine index in job order, or -1 for a job left out. It is `None`
    without a schedule, and for a shipment in which some job is split: use `units` there. A load
    is the total size on a machine. With `open_fleet`, there were as many machines as needed.

    Of ranked objectives, `objective`, `value`, `lower_bound` and `certificate` are the first's.
    """

    status: Status
    value: Fraction | None
    lower_bound: Fraction
    machine_of: Ints | None
    loads: tuple[int | Fraction, ...]
    method: str
    certificate: Certificate
    conflicts: ConflictGraph | Shipment
    fleet: Fleet
    objective: ObjectiveName
    batch: bool
    seconds: float = 0.0
    interrupted: bool = False
    rules: JobRules = field(default_factory=JobRules)
    open_fleet: bool = False
    _placements: Ints | None = None
    _later: tuple[Rank, ...] = ()
    # A theorem's certificate may state a limit that these machines never reach.
    _counting_binds: bool = False
    # What a notebook shows. `solve` hands it down, since the model knows nothing of reports.
    _html: Callable[[Result], str] | None = None

    @property
    def gap(self) -> Fraction | None:
        """(value - lower_bound) / value, or `None` without a schedule."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def _ranks(self) -> tuple[Rank, ...]:
        return Rank(self.objective, self.value, self.lower_bound, self.certificate), *self._later

    @property
    def objective_values(self) -> Mapping[str, Fraction | None]:
        """The schedule's value under each objective, by name and in rank order."""
        return {str(rank.objective): rank.value for rank in self._ranks}

    @property
    def objective_bounds(self) -> Mapping[str, Fraction]:
        """The lower bound of each objective, among the schedules as good in the earlier ones."""
        return {str(rank.objective): rank.bound for rank in self._ranks}

    @property
    def finish_times(self) -> tuple[Fraction, ...]:
        """When each machine is done."""
        work, sizes, unit = list(self.loads), self.rules.sizes, self.rules.size_unit
        if self.batch and sizes is not None:
            jobs, machines, _ = self.placements.T
            largest = MachineSets(sizes[jobs], None, machines, len(work)).largest
            work = [size * unit for size in largest]
        elif self.batch:
            work = [min(load, unit) for load in work]
        return tuple(size / speed for size, speed in zip(work, self.fleet.speeds, strict=True))

    @cached_property
    def reason(self) -> str:
        """A plain sentence that says why the bound holds, or why no schedule exists."""
        if self.status is Status.UNKNOWN:
            builds_model = self.method in ("cpsat", "milp")
            aside = " (a model too large for that time is not built)" if builds_model else ""
            return f"no schedule was found in the time given{aside}, and none was ruled out"
        first, *later = self._ranks
        if self._counting_binds:
            first = first._replace(certificate=Counting())
        if self.status is Status.INFEASIBLE:
            return self._reasons(first, None)
        reasons = [self._reasons(rank, rank.bound) for rank in (first, *later)]
        return reasons[0] + "".join(
            f"; likewise for {rank.objective}"
            if reason == before
            else f"; as for {rank.objective}, {reason}"
            for rank, (before, reason) in zip(later, pairwise(reasons), strict=True)
        )

    def _reasons(self, rank: Rank, bound: Fraction | None) -> str:
        objective = objective_named(rank.objective, self.batch)
        reasons = Reasons(self.conflicts, self.rules, self.fleet, objective, bound, self.open_fleet)
        return reasons.explain(rank.certificate)

    @cached_property
    def assignment(self) -> Mapping[Hashable, Hashable]:
        """Each placed job's machine: its name if the speeds had names, or else its index."""
        if self.value is None:
            return {}
        if self.machine_of is None:
            raise ChromaschedError("some jobs are not on exactly one machine: use result.units")
        places, keys = (
            zip(self.conflicts.labels, self.machine_of.tolist(), strict=True),
            self.fleet.keys,
        )
        return {label: keys[machine] for label, machine in places if machine >= 0}

    @cached_property
    def placements(self) -> Ints:
        """Rows (job index, machine index, units), ordered by job and then by machine."""
        if self._placements is not None:
            return self._placements
        if self.machine_of is None:
            return np.empty((0, 3), np.int64)
        jobs = np.flatnonzero(self.machine_of >= 0)
        return np.column_stack((jobs, self.machine_of[jobs], np.ones_like(jobs)))

    @cached_property
    def units(self) -> Mapping[Hashable, Mapping[Hashable, int]]:
        """For each job, how many of its units go on each machine that takes any."""
        if self.value is None:
            return {}
        labels = self.conflicts.labels
        units: dict[Hashable, dict[Hashable, int]] = {label: {} for label in labels}
        for job, machine, count in self.placements.tolist():
            units[labels[job]][self.fleet.keys[machine]] = count
        return units

    @cached_property
    def left_out(self) -> Mapping[Hashable, int]:
        """The jobs that stay behind, each with its number of units that do."""
        if self.rules.values is None:
            return {}
        jobs, _, units = self.placements.T
        return self._by_job(self._quantities - sums_by(jobs, units, len(self.conflicts)))

    @cached_property
    def moves(self) -> Mapping[Hashable, int]:
        """The jobs of the previous plan that moved or stay behind, each with how many units do."""
        if self.rules.previous is None:
            return {}
        jobs, machines, units = self.placements.T
        return self._by_job(self.rules.previous.moved(jobs, machines, units, self._quantities))

    @cached_property
    def clashes(self) -> tuple[Clash, ...]:
        """The soft conflicts whose jobs share a machine, once for each machine that they share."""
        soft, labels, keys = self.rules.soft, self.conflicts.labels, self.fleet.keys
        if soft is None:
            return ()
        pairs, machines = soft.clashes(self.placements[:, 0], self.placements[:, 1])
        rows = zip(soft.pairs[pairs].tolist(), pairs.tolist(), machines.tolist(), strict=True)
        return tuple(Clash(labels[a], labels[b], soft.number(k), keys[i]) for (a, b), k, i in rows)

    @cached_property
    def usage(self) -> Mapping[str, Mapping[Hashable, int | Fraction]]:
        """How much of each resource is taken on each machine, named as in `assignment`."""
        jobs, machines, units = self.placements.T
        usage = {}
        for resource in self.rules.resources:
            taken = sums_by(machines, resource.whole[jobs] * units, len(self.fleet)).tolist()
            amounts = (whole_if_possible(amount * resource.unit) for amount in taken)
            usage[resource.name] = dict(zip(self.fleet.keys, amounts, strict=True))
        return usage

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with the columns `job`, `machine`, `units` and `size`.

        It has a row for each job and machine that takes some of it, and one without a machine for
        what is left out. `size` is that of one unit.
        """
        try:
            import pandas as pd
        except ImportError:
            raise ChromaschedError("to_frame needs pandas: pip install pandas") from None
        behind = self.left_out
        rows = [
            (label, machine, count, self.rules.size_of(job))
            for job, (label, places) in enumerate(self.units.items())
            for machine, count in (
                *places.items(),
                *[(None, behind.get(label))] * (label in behind),
            )
        ]
        frame = pd.DataFrame(rows, columns=["job", "machine", "units", "size"], dtype=object)
        if behind:  # or pandas would turn machine 1 into 1.0
            frame["machine"] = frame["machine"].convert_dtypes()
        whole = self.rules.size_unit.denominator == 1
        return frame.infer_objects() if whole else frame.infer_objects().astype({"size": float})

    @cached_property
    def _terms(self) -> Terms:
        return Terms(self.conflicts, self.rules, self.fleet)

    @property
    def _quantities(self) -> Ints:
        return JobIndex(self.conflicts).units

    def _by_job(self, units: Ints) -> dict[Hashable, int]:
        if self.value is None:
            return {}
        return {
            self.conflicts.labels[job]: int(units[job]) for job in np.flatnonzero(units).tolist()
        }

    def __repr__(self) -> str:
        values = ", ".join(
            f"{name}={None if value is None else fraction_text(value)}"
            for name, value in self.objective_values.items()
        )
        return (
            f"Result({self.status}, {values}, "
            f"lower_bound={fraction_text(self.lower_bound)}, loads={self.loads}, "
            f"method={self.method!r})"
        )

    def _repr_html_(self) -> str | None:
        return None if self._html is None else self._html(self)
