"""First fit for very many products, as a kernel."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.graphs.rows import Rows, rows_of
from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Flags, Ints
from chromasched.model.problem import Problem
from chromasched.runtime.kernels import kernel, subroutine
from chromasched.search.quantities.products.packing import Dimensions


class Products(NamedTuple):
    """Job j has `missing[j]` units to place. `conflicts` joins families, not jobs."""

    demands: Ints
    missing: Ints
    family: Ints
    exclusive: Flags
    row_of: Ints
    usable: Flags
    conflicts: Rows


class Holds(NamedTuple):
    """Each machine's spare room, the families that it is `closed` to, and the rows made so far."""

    spare: Ints
    closed: Flags
    rows: Ints


class FirstFit:
    """Fills the machines pass by pass. Each pass adds to what the earlier ones have placed."""

    def __init__(self, problem: Problem):
        self._problem = problem
        demands, self._limits = Dimensions.of(problem)
        heads, family = np.unique(problem.leaders, return_inverse=True)
        self.missing = problem.job_units.astype(np.int64)
        usable, exclusive = problem.usable, problem.machines_needed > 1
        conflicts = rows_of(induced(problem.graph, heads))
        self._products = Products(
            demands, self.missing, family, exclusive, usable.row_of, usable.table, conflicts
        )
        self._used = np.zeros_like(self._limits)
        self._closed = np.zeros((len(heads), len(problem.machines)), np.bool_)
        self._rows: list[Ints] = [np.empty((0, 3), np.int64)]

    def place_anywhere(self, jobs: Ints, machines: Ints, rooms: Ints | None = None) -> None:
        """Try all the machines, in this order, for all that is missing of each job in turn."""
        everywhere = np.tile([0, len(machines)], (len(jobs), 1))
        self.place(np.column_stack((jobs, everywhere, self.missing[jobs])), machines, rooms)

    def place(self, wishes: Ints, machines: Ints, rooms: Ints | None = None) -> None:
        """Take rows (job, first, last, units) in turn, and try `machines[first:last]` for each.

        With `rooms`, no machine's load goes above those.
        """
        limits = self._limits.copy()
        if rooms is not None:
            limits[:, 0] = np.minimum(limits[:, 0], rooms)
        done, spare = 0, limits - self._used
        while done < len(wishes):
            holds = Holds(spare, self._closed, np.empty((len(wishes) + len(machines), 3), np.int64))
            taken, count = _first_fit(self._products, holds, wishes[done:], machines)
            self._rows.append(holds.rows[:count])
            done += taken
        self._used = limits - spare

    def rows(self) -> Ints:
        return self._problem.schedule_of(np.vstack(self._rows))


@kernel
def _first_fit(products: Products, holds: Holds, wishes: Ints, machines: Ints) -> tuple[int, int]:
    """Return how many wishes were dealt with before the rows could run out, and the rows made."""
    count = 0
    for wish in range(len(wishes)):
        if count + len(machines) > len(holds.rows):
            return wish, count
        job = wishes[wish, 0]
        wanted = min(wishes[wish, 3], products.missing[job])
        for position in range(wishes[wish, 1], wishes[wish, 2]):
            if not wanted:
                break
            machine = machines[position]
            units = _fitting(products, holds, job, machine, wanted)
            if units > 0:
                _load(products, holds, job, machine, units)
                holds.rows[count, 0], holds.rows[count, 1], holds.rows[count, 2] = (
                    job,
                    machine,
                    units,
                )
                count, wanted = count + 1, wanted - units
    return len(wishes), count


@subroutine
def _fitting(products: Products, holds: Holds, job: int, machine: int, units: int) -> int:
    if (
        holds.closed[products.family[job], machine]
        or not products.usable[products.row_of[job], machine]
    ):
        return 0
    for dimension in range(holds.spare.shape[1]):
        demand = products.demands[job, dimension]
        if demand and demand > holds.spare[machine, dimension]:
            return 0
        if demand:
            units = min(units, holds.spare[machine, dimension] // demand)
    return 1 if products.exclusive[job] else units


@subroutine
def _load(products: Products, holds: Holds, job: int, machine: int, units: int) -> None:
    family, conflicts = products.family[job], products.conflicts
    products.missing[job] -= units
    for dimension in range(holds.spare.shape[1]):
        holds.spare[machine, dimension] -= units * products.demands[job, dimension]
    for slot in range(conflicts.offsets[family], conflicts.offsets[family + 1]):
        holds.closed[conflicts.neighbours[slot], machine] = True
    if products.exclusive[job]:
        holds.closed[family, machine] = True
