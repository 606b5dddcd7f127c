"""The answer to a scheduling problem."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.certificates import Certificate, Counting
from chromasched.model.errors import ChromaschedError
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import fraction_text
from chromasched.model.objective import Objective
from chromasched.model.reasons import Reasons
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.sized_loads import SizedLoads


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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A schedule, if one was found, with its proved bound. `optimal` and `infeasible` are proved.

    `machine_of` holds each job's machine index, in job order. It is `None` without a schedule,
    and for a shipment in which some job is not on exactly one machine: use `units` there. A load
    is the total size on a machine. With `open_fleet`, there were as many machines as needed.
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
    objective: Objective
    batch: bool
    seconds: float = 0.0
    interrupted: bool = False
    rules: JobRules = field(default_factory=JobRules)
    open_fleet: bool = False
    _placements: Ints | None = None
    # A theorem's certificate may state a limit that these machines never reach.
    _counting_binds: bool = False
    # What a notebook shows. `solve` hands it down, since the model knows nothing of reports.
    _html: Callable[[Result], str] | None = None

    @property
    def gap(self) -> Fraction | None:
        """(value - lower_bound) / value, or `None` without a schedule."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def finish_times(self) -> tuple[Fraction, ...]:
        """When each machine is done."""
        work, sizes, unit = list(self.loads), self.rules.sizes, self.rules.size_unit
        if self.batch and sizes is not None:
            jobs, machines, _ = self.placements.T
            largest = SizedLoads(sizes[jobs], None, machines, len(work)).finishes(batch=True)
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
        bound = None if self.status is Status.INFEASIBLE else self.lower_bound
        reasons = Reasons(
            self.conflicts, self.rules, self.fleet, self.objective, bound, self.open_fleet
        )
        return reasons.explain(Counting() if self._counting_binds else self.certificate)

    @cached_property
    def assignment(self) -> Mapping[Hashable, Hashable]:
        """Each job's machine: its name if the speeds had names, or else its index."""
        if self.value is None:
            return {}
        if self.machine_of is None:
            raise ChromaschedError("some jobs are not on exactly one machine: use result.units")
        machines = map(self.fleet.keys.__getitem__, self.machine_of.tolist())
        return dict(zip(self.conflicts.labels, machines, strict=True))

    @cached_property
    def placements(self) -> Ints:
        """Rows (job index, machine index, units), ordered by job and then by machine."""
        if self._placements is not None:
            return self._placements
        if self.machine_of is None:
            return np.empty((0, 3), np.int64)
        jobs = np.arange(len(self.machine_of))
        return np.column_stack((jobs, self.machine_of, np.ones_like(jobs)))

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

    def __repr__(self) -> str:
        value = None if self.value is None else fraction_text(self.value)
        return (
            f"Result({self.status}, {self.objective}={value}, "
            f"lower_bound={fraction_text(self.lower_bound)}, loads={self.loads}, "
            f"method={self.method!r})"
        )

    def _repr_html_(self) -> str | None:
        return None if self._html is None else self._html(self)
