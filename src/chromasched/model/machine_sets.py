"""What a schedule puts on each machine, measured in whole numbers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Ints, sums_by


@dataclass(frozen=True, eq=False)
class MachineSets:
    """Row r is `units[r]` jobs of size `sizes[r]` on `machines[r]`, one of `width` machines.

    Without `units`, a row is one job. The last three fields are totals for the whole schedule: the
    weight of the soft conflicts that share a machine, the units that moved, and the value left out.
    """

    sizes: Ints
    units: Ints | None
    machines: Ints
    width: int
    clashing: int = 0
    moved: int = 0
    omitted: int = 0

    @cached_property
    def loads(self) -> list[int]:
        """The total size on each machine."""
        return self._sums(self.sizes if self.units is None else self.sizes * self.units)

    @cached_property
    def counts(self) -> list[int]:
        """The number of jobs on each machine."""
        if self.units is None:
            return list(np.bincount(self.machines, minlength=self.width).tolist())
        return self._sums(self.units)

    @cached_property
    def largest(self) -> list[int]:
        """The largest size on each machine, for which a batch machine must run."""
        largest = np.zeros(self.width, self.sizes.dtype)
        np.maximum.at(largest, self.machines, self.sizes)
        return list(largest.tolist())

    @cached_property
    def completions(self) -> list[int]:
        """The sum of each machine's completion times at speed 1, with the shortest job first."""
        # The k-th largest job of a machine delays k jobs, itself included.
        order = np.lexsort((-self.sizes, self.machines))
        machines, sizes, held = self.machines[order], self.sizes[order], self.counts
        units = np.ones(len(sizes), np.int64) if self.units is None else self.units[order]
        larger = np.cumsum(units) - units - (np.cumsum(held) - held)[machines]
        if 2 * max(*self.loads, *held) * (max(held) + 1) >= 2**63:
            sizes, units = sizes.astype(object), units.astype(object)
        delays = units * (2 * larger + units + 1) // 2
        return list(sums_by(machines, sizes * delays, self.width).tolist())

    def _sums(self, values: Ints) -> list[int]:
        return list(sums_by(self.machines, values, self.width).tolist())
