"""Check a schedule: every required unit placed once, and no conflict, rule or limit broken."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.fleet import Fleet
from chromasched.model.numbers import amount_text, counted
from chromasched.model.shipment import Shipment
from chromasched.runtime.kernels import kernel
from chromasched.verification.claim import Claim
from chromasched.verification.objectives.base import Objective
from chromasched.verification.placed import Placed, totals_by_machine
from chromasched.verification.problem import EXAMPLES, Instance, quoted
from chromasched.verification.support import PLACING, SCORING, Support
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Workload

SUPPORTS = Support((Objective,), reads=(*PLACING, *SCORING))


def checked_schedule(claim: Claim, workload: Workload) -> Placed:
    """Return the claim's schedule if it is valid, or raise its faults."""
    instance, fleet, (machines, jobs, units) = workload.instance, claim.fleet, claim.placements
    if jobs is None and instance.shipment is None and not workload.features:
        faults, loads = _job_conflicts(machines, instance, fleet)
        placed = Placed(machines, loads, loads)
    else:
        jobs = np.arange(len(machines)) if jobs is None else jobs
        units = instance.quantities(jobs) if units is None else units
        used = units > 0
        machines, jobs, units = (each[used].astype(np.int64) for each in (machines, jobs, units))
        faults = _placement_faults(jobs, units, workload)
        # With too many units placed, a total could overflow.
        weighed = units.astype(object) if faults else units
        loads = totals_by_machine(workload.sizes[jobs] * weighed, machines, len(fleet))
        placed = Placed(
            machines, loads, totals_by_machine(units, machines, len(fleet)), (jobs, units)
        )
        if instance.shipment is None:
            machine_of = np.full(len(instance.jobs), -1, np.int16)
            machine_of[jobs] = machines
            faults += _job_conflicts(machine_of, instance, fleet)[0]
        else:
            faults += _class_conflicts(machines, jobs, units, instance, instance.shipment, fleet)
        faults += _rule_faults(jobs, machines, workload, fleet)
        for name, (whole, unit) in workload.demands.items():
            taken = placed.totals(whole[jobs] * weighed)
            faults += _overloads(taken, unit, claim.limits[name], fleet, name)
    faults += _overloads(loads, workload.size_unit, fleet.capacities, fleet, None)
    if faults:
        raise FaultError(*faults)
    return placed


def _overloads(
    totals: list[int],
    unit: Fraction,
    limits: Sequence[int | Fraction | None],
    fleet: Fleet,
    resource: str | None,
) -> list[str]:
    what, noun = ("", "capacity") if resource is None else (f" of {quoted(resource)}", "limit")
    return [
        f"machine {quoted(name)} holds {amount_text(total * unit)}{what}, above its {noun} of "
        f"{amount_text(limit)}"
        for name, total, limit in zip(fleet.names, totals, limits, strict=False)
        if limit is not None and total * unit > limit
    ][:EXAMPLES]


def _rule_faults(jobs: Ints, machines: Ints, workload: Workload, fleet: Fleet) -> Iterator[str]:
    """Name the rows that break the allowed machines or split a group."""
    name = workload.instance.jobs.name

    def place(row: int) -> str:
        return f"job {name(jobs[row])} is on machine {quoted(fleet.names[machines[row]])}"

    if workload.allowed is not None:
        barred = np.flatnonzero(~workload.allowed.permits(jobs, machines))
        yield from (f"{place(row)}, which it may not use" for row in barred[:EXAMPLES])
        if len(barred) > EXAMPLES:
            yield f"{len(barred):,} jobs in all are on machines that they may not use"
    if workload.group_of is not None:
        groups = workload.group_of[jobs]
        rows = np.flatnonzero(groups >= 0)
        _, first, group = np.unique(groups[rows], return_index=True, return_inverse=True)
        mates = rows[first][group]
        split = np.flatnonzero(machines[rows] != machines[mates])
        for at in split[:EXAMPLES]:
            yield f"{place(mates[at])} and {place(rows[at])}, but they must be together"
        if len(split) > EXAMPLES:
            yield f"{len(split):,} jobs in all are away from their groups"


def _totals(keys: Ints, units: Ints, size: int) -> np.ndarray:
    # Floats do not wrap round, and are exact far beyond the limit on units.
    return np.bincount(keys, weights=units, minlength=size)


def _placement_faults(jobs: Ints, units: Ints, workload: Workload) -> list[str]:
    instance, quantities, group_of = workload.instance, workload.quantities, workload.group_of
    placed = _totals(jobs, units, len(instance.jobs))
    short, begun = placed < quantities, np.zeros(len(placed), np.bool_)
    if workload.optional is not None:
        if group_of is not None:
            begun = np.isin(group_of, group_of[(placed > 0) & (group_of >= 0)])
        short &= begun | ~workload.optional
    wrong = np.flatnonzero(short | (placed > quantities))
    faults = []
    for job in wrong[:EXAMPLES]:
        count = int(placed[job])
        if instance.shipment is not None:
            state = f"has {counted(int(quantities[job]), 'unit')}, with {count:,} placed"
        else:
            state = f"is placed {count:,} times" if count else "is on no machine"
        if short[job] and workload.values is not None:
            state += ", but its group goes whole" if begun[job] else ", but it may not be left out"
        faults.append(f"job {instance.jobs.name(job)} {state}")
    if len(wrong) > EXAMPLES:
        faults.append(f"{len(wrong):,} jobs in all are missing or placed too often")
    return faults


def _job_conflicts(
    machine_of: Ints, instance: Instance, fleet: Fleet
) -> tuple[list[str], list[int]]:
    graph, name = instance.graph, instance.jobs.name
    examples, loads = np.zeros(2 * EXAMPLES, np.int32), np.zeros(len(fleet), np.int64)
    narrow = machine_of.astype(np.int16)  # read at random, so it should fit the cache
    broken = _count_broken(graph.offsets, graph.neighbours, narrow, examples, loads)
    faults = [
        f"jobs {name(job)} and {name(other)} conflict, and both are on machine "
        f"{quoted(fleet.names[machine_of[job]])}"
        for job, other in examples.reshape(-1, 2)[:broken]
    ]
    if broken > EXAMPLES:
        faults.append(f"{broken:,} conflicts in all are broken")
    return faults, loads.tolist()


@kernel
def _count_broken(
    offsets: Ints, neighbours: Ints, machine_of: Ints, examples: Ints, loads: Ints
) -> int:
    broken = 0
    for job in range(len(machine_of)):
        machine = machine_of[job]
        if machine < 0:
            continue
        loads[machine] += 1
        for slot in range(offsets[job], offsets[job + 1]):
            other = neighbours[slot]
            if machine_of[other] == machine and job < other:
                if 2 * broken < len(examples):
                    examples[2 * broken] = job
                    examples[2 * broken + 1] = other
                broken += 1
    return broken


def _class_conflicts(
    machines: Ints, jobs: Ints, units: Ints, instance: Instance, shipment: Shipment, fleet: Fleet
) -> list[str]:
    graph = instance.graph
    keys = machines * len(graph) + shipment.class_of[jobs]
    _, example_row, group = np.unique(keys, return_index=True, return_inverse=True)
    held = _totals(group, units, len(example_row))
    jobs, machines = jobs[example_row], machines[example_row]
    classes = shipment.class_of[jobs].astype(np.int64)
    rival_of = np.full(len(classes), -1, np.int64)
    last_row = np.full(len(graph), -1, np.int64)
    _find_class_conflicts(graph.offsets, graph.neighbours, machines, classes, last_row, rival_of)

    def described(row: int) -> str:
        of_class = f" (class {instance.vertices.name(classes[row])})" if shipment.classified else ""
        return instance.jobs.name(jobs[row]) + of_class

    conflicting = np.flatnonzero(rival_of >= 0)
    faults = [
        f"jobs {described(rival_of[row])} and {described(row)} conflict, and both are on machine "
        f"{quoted(fleet.names[machines[row]])}"
        for row in conflicting[:EXAMPLES]
    ]
    crowded = np.flatnonzero(shipment.exclusive[classes] & (held > 1))
    faults += [
        f"machine {quoted(fleet.names[machines[row]])} holds {int(held[row]):,} units of class "
        f"{instance.vertices.name(classes[row])}, which allows one a machine"
        for row in crowded[:EXAMPLES]
    ]
    if len(faults) < len(conflicting) + len(crowded):
        faults.append(f"at least {len(conflicting) + len(crowded):,} conflicts in all are broken")
    return faults


@kernel
def _find_class_conflicts(
    offsets: Ints, neighbours: Ints, machines: Ints, classes: Ints, last_row: Ints, rival_of: Ints
) -> None:
    """With the rows in order of machine, find for each an earlier one that it conflicts with."""
    for row in range(len(classes)):
        for slot in range(offsets[classes[row]], offsets[classes[row] + 1]):
            earlier = last_row[neighbours[slot]]
            if earlier >= 0 and machines[earlier] == machines[row]:
                rival_of[row] = earlier
        last_row[classes[row]] = row
