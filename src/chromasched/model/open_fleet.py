"""As many equal machines as needed: a fleet that is surely enough, cut down after solving."""

from __future__ import annotations

import math
import numbers
import re
import reprlib
from collections.abc import Iterable, Mapping

import numpy as np

from chromasched.model.allowed import AllowedMachines, machine_choice
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacities, Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.job_index import JobIndex, by_job
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.stated import StatedRules


def named_machines(
    capacities: Capacities,
    stated: StatedRules,
    given: AllowedMachines = None,
    used: Iterable[object] = (),
) -> tuple[int, Fleet]:
    """Count the machines up to the last that is allowed to a job or `used` in a previous plan.

    Return that number, and a fleet of one more.
    """
    if isinstance(capacities, Iterable) and not isinstance(capacities, str):
        raise InputError("without speeds, capacities must be one number for all machines")
    count = max([0, *map(_number_of, used)])
    for allowed in map(by_job, (stated.allowed, given)):
        for job, choice in allowed.items() if isinstance(allowed, Mapping) else ():
            for machine in machine_choice(choice):
                if (number := _number_of(machine)) < 1:
                    line = f"{stated.places[job]}: " if job in stated.places else ""
                    indices = "" if isinstance(machine, str) else " (indices from 0)"
                    raise InputError(
                        f"{line}job {job!r}: {reprlib.repr(machine)} is not a machine; unless "
                        f"machines are given, they are called M1, M2 and so on{indices}"
                    )
                count = max(count, number)
    count = min(count, MAX_MACHINES - 1)
    return count, Fleet.of([1] * (count + 1), capacities)


def _number_of(machine: object) -> int:
    """Return 3 for "M3" and for the index 2, and less than 1 for what names no machine."""
    if isinstance(machine, str):
        return int(machine[1:]) if re.fullmatch(r"M[1-9]\d{0,8}", machine, re.ASCII) else 0
    if isinstance(machine, numbers.Integral) or (isinstance(machine, float) and machine % 1 == 0):
        return int(machine) + 1
    return 0


def enough_machines(
    conflicts: ConflictGraph | Shipment, fleet: Fleet, rules: JobRules, named: int
) -> tuple[Fleet, JobRules]:
    """Add so many machines after the named ones that first fit needs no more."""
    graph = conflicts.classes if isinstance(conflicts, Shipment) else conflicts
    # Any two machines that first fit opens for conflicts have one between them.
    count = (1 + math.isqrt(1 + 8 * graph.conflict_count)) // 2
    units = len(graph)
    if rules.group_of is None:
        count = min(count, int(graph.degrees.max(initial=0)) + 1)
    if isinstance(conflicts, Shipment):
        units = conflicts.unit_count
        count += int(conflicts.class_units[conflicts.exclusive].sum())
        if rules.group_of is not None:  # groups multiply the conflicts of their classes
            count += int(rules.group_of.max()) + 1
    capacity = fleet.capacities[0]
    if capacity is not None:
        count += 2 * rules.volume(conflicts) // max(1, capacity // rules.size_unit) + 1
    for resource in rules.resources:
        if (limit := resource.limits[0]) is not None:
            demand = int((resource.whole * JobIndex(conflicts).units).sum())
            count += 2 * demand // max(1, limit // resource.unit) + 1
    count = min(named + max(1, min(count, units)), MAX_MACHINES)
    return Fleet.of(count, capacity), rules.on_machines(
        np.minimum(np.arange(count), named).tolist()
    )


def machines_kept(counts: list[int], named: int) -> Ints:
    """Return the machines that the result shows: the named ones, and the others that hold jobs."""
    kept = np.flatnonzero([index < named or jobs > 0 for index, jobs in enumerate(counts)])
    return kept if len(kept) else np.zeros(1, np.int64)
