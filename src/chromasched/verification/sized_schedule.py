"""Check a schedule against sizes, allowed machines and groups, and score it."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.fleet import Fleet
from chromasched.verification.problem import EXAMPLES, Plant, quoted
from chromasched.verification.workload import Workload


def rule_faults(jobs: Ints, machines: Ints, workload: Workload, fleet: Fleet) -> list[str]:
    """Job `jobs[r]` has units on `machines[r]`."""
    name, allowed = workload.instance.jobs.name, workload.rules.allowed
    faults = []

    def place(row: int) -> str:
        return f"job {name(jobs[row])} is on machine {quoted(fleet.names[machines[row]])}"

    if allowed is not None:
        barred = np.flatnonzero(~allowed.table[allowed.row_of[jobs], machines])
        faults += [f"{place(row)}, which it may not use" for row in barred[:EXAMPLES]]
        if len(barred) > EXAMPLES:
            faults.append(f"{len(barred):,} jobs in all are on machines that they may not use")
    if workload.rules.group_of is not None:
        groups = workload.rules.group_of[jobs]
        rows = np.flatnonzero(groups >= 0)
        _, first, group = np.unique(groups[rows], return_index=True, return_inverse=True)
        mates = rows[first][group]
        split = np.flatnonzero(machines[rows] != machines[mates])
        faults += [
            f"{place(mates[at])} and {place(rows[at])}, but they must be together"
            for at in split[:EXAMPLES]
        ]
        if len(split) > EXAMPLES:
            faults.append(f"{len(split):,} jobs in all are away from their groups")
    return faults


def totals_by_machine(amounts: Ints, machines: Ints, count: int) -> list[int]:
    totals = np.zeros(count, amounts.dtype)
    np.add.at(totals, machines, amounts)
    return list(totals.tolist())


def sized_value(sizes: Ints, units: Ints, machines: Ints, plant: Plant) -> Fraction:
    """Score rows of `units` jobs of one size on one machine, for an objective that is a time."""
    count = len(plant)
    if plant.batch:
        longest = np.zeros(count, sizes.dtype)
        np.maximum.at(longest, machines, sizes)
        work = longest.tolist()
        if not plant.makespan:
            held = totals_by_machine(units, machines, count)
            work = [size * jobs for size, jobs in zip(work, held, strict=True)]
    elif plant.makespan:
        work = totals_by_machine(sizes * units, machines, count)
    else:
        order = np.lexsort((sizes, machines))
        sizes, units, machines = sizes[order], units[order], machines[order]
        if 4 * int((sizes * units).sum()) * int(units.sum()) >= 2**63:
            sizes, units = sizes.astype(object), units.astype(object)
        before = np.cumsum(sizes * units) - sizes * units
        starts = before - before[np.searchsorted(machines, machines)]
        completions = units * starts + sizes * (units * (units + 1) // 2)
        work = totals_by_machine(completions, machines, count)
    times = [amount / speed for amount, speed in zip(work, plant.speeds, strict=True)]
    return Fraction(max(times) if plant.makespan else sum(times))
