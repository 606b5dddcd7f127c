"""A schedule's rows, with the totals by machine that the objectives are scored from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Ints


@dataclass(frozen=True, eq=False)
class Placed:
    """Row r puts `units[r]` >= 1 units of `jobs[r]` on `machines[r]`. Loads are in size units.

    Without `listed` jobs and units, each job in turn has one row of one unit.
    """

    machines: Ints
    loads: list[int]
    counts: list[int]
    listed: tuple[Ints, Ints] | None = None

    @cached_property
    def jobs(self) -> Ints:
        return np.arange(len(self.machines)) if self.listed is None else self.listed[0]

    @cached_property
    def units(self) -> Ints:
        return np.ones(len(self.machines), np.int64) if self.listed is None else self.listed[1]

    def totals(self, amounts: Ints) -> list[int]:
        """Add up an amount for each row by machine."""
        return totals_by_machine(amounts, self.machines, len(self.loads))

    def largest(self, amounts: Ints) -> list[int]:
        largest = np.zeros(len(self.loads), amounts.dtype)
        np.maximum.at(largest, self.machines, amounts)
        return list(largest.tolist())


def totals_by_machine(amounts: Ints, machines: Ints, count: int) -> list[int]:
    totals = np.zeros(count, amounts.dtype)
    np.add.at(totals, machines, amounts)
    return list(totals.tolist())
