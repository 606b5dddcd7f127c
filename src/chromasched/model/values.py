"""What leaving out each job loses, and which jobs must be placed."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Flags, Ints, sums_by
from chromasched.model.job_index import JobIndex, Sizes
from chromasched.model.scaled import Scaled, scaled


@dataclass(frozen=True, eq=False)
class Values(Scaled):
    """The value of one unit of each job. A `required` job is never left out.

    Unless the values were `given`, each is 1. `insisted` lists the caller's jobs that are required
    whatever their pins and groups.
    """

    required: Flags
    given: bool = True
    insisted: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    def of_jobs(self, jobs: Ints) -> Values:
        return replace(self, whole=self.whole[jobs], required=self.required[jobs])

    def merged(self, owner: Ints, count: int, units: Ints) -> Values:
        """Give each of `count` merged jobs the value of `units[j]` of each job that it owns."""
        required = np.bincount(owner[self.required], minlength=count) > 0
        return replace(self, whole=sums_by(owner, self.whole * units, count), required=required)

    def requiring(self, jobs: Flags, group_of: Ints | None, units: Ints) -> Values:
        """Require these jobs too, and their groups. A job without units asks for nothing."""
        required = (self.required | jobs) & (units > 0)
        if group_of is not None:
            required |= np.isin(group_of, group_of[required & (group_of >= 0)])
        return replace(self, required=required)

    def at_most(self, ceiling: Fraction, group_of: Ints | None, units: Ints) -> Values:
        """Require the jobs and groups that are worth more than may be left out."""
        worth = self.whole.copy()
        if group_of is not None:
            grouped = group_of >= 0
            of_groups = sums_by(group_of[grouped], (worth * units)[grouped], len(worth))
            worth[grouped] = of_groups[group_of[grouped]]
        return self.requiring(worth > ceiling // self.unit, group_of, units)


def checked_values(jobs: JobIndex, pinned: Ints, group_of: Ints | None, *sources: Sizes) -> Values:
    """Read the values, 1 by default. An infinite value or a pin requires a job."""
    given = jobs.numbers(sources, "value", 1)
    if by_default := given is None:
        given = np.ones(len(jobs), np.int64)
    if isinstance(given, np.ndarray):
        required = np.asarray(given == math.inf)
        finite: Any = np.where(required, 0, given)
    else:
        given = [math.inf if isinstance(v, str) and v.casefold() == "must" else v for v in given]
        required = np.array([_is_infinite(value) for value in given], np.bool_)
        finite = [0 if must else value for must, value in zip(required, given, strict=True)]
    insisted = np.flatnonzero(required)
    required[pinned] = True
    worth = scaled(finite, jobs.place, "value", jobs.quantities)
    values = Values(
        worth.whole, worth.unit, required, not by_default, insisted, as_given=copy.copy(given)
    )
    return values.requiring(required, group_of, jobs.units)


def _is_infinite(value: object) -> bool:
    return isinstance(value, float | np.floating | Decimal) and bool(value == math.inf)
