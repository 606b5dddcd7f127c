"""Check a schedule: every unit placed once, no conflict or rule broken, no capacity passed."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.fleet import Fleet
from chromasched.model.numbers import amount_text, counted, whole_if_possible
from chromasched.model.shipment import Shipment
from chromasched.runtime.kernels import kernel
from chromasched.verification.claim import Placements
from chromasched.verification.problem import EXAMPLES, Instance, Plant, quoted
from chromasched.verification.sized_schedule import rule_faults, sized_value, totals_by_machine
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Workload


def checked_schedule(
    placements: Placements, workload: Workload, fleet: Fleet, plant: Plant
) -> tuple[tuple[int | Fraction, ...], Fraction]:
    """Return the loads and the value of a valid schedule, or raise its faults."""
    instance, (machines, jobs, units) = workload.instance, placements
    if jobs is None and instance.shipment is None and workload.rules.uniform:
        faults, loads = _job_conflicts(machines, instance, fleet)
    else:
        jobs = np.arange(len(machines)) if jobs is None else jobs
        units = instance.quantities(jobs) if units is None else units
        used = units > 0
        machines, jobs, units = (
            column[used].astype(np.int64) for column in (machines, jobs, units)
        )
        faults = _placement_faults(jobs, units, instance)
        # With too many units placed, a sum of sizes could overflow.
        sizes = workload.sizes[jobs].astype(object if faults else workload.sizes.dtype)
        loads = totals_by_machine(sizes * units, machines, len(fleet))
        if instance.shipment is None:
            machine_of = np.full(len(instance.jobs), -1, np.int16)
            machine_of[jobs] = machines
            faults += _job_conflicts(machine_of, instance, fleet)[0]
        else:
            faults += _class_conflicts(machines, jobs, units, instance, instance.shipment, fleet)
        faults += rule_faults(jobs, machines, workload, fleet)
    unit = workload.rules.size_unit
    amounts = tuple(loads if unit == 1 else (whole_if_possible(load * unit) for load in loads))
    faults += [
        f"machine {quoted(name)} holds {amount_text(load)}, above its capacity of "
        f"{amount_text(capacity)}"
        for name, load, capacity in zip(fleet.names, amounts, fleet.capacities, strict=True)
        if capacity is not None and load > capacity
    ][:EXAMPLES]
    if faults:
        raise FaultError(*faults)
    if workload.equal_sizes or plant.fewest:
        return amounts, plant.value(loads)
    assert units is not None
    return amounts, sized_value(sizes, units, machines, plant)


def _totals(keys: Ints, units: Ints, size: int) -> np.ndarray:
    # Floats do not wrap round, and are exact far beyond the limit on units.
    return np.bincount(keys, weights=units, minlength=size)


def _placement_faults(jobs: Ints, units: Ints, instance: Instance) -> list[str]:
    placed = _totals(jobs, units, len(instance.jobs))
    shipment = instance.shipment
    wrong = np.flatnonzero(placed != (1 if shipment is None else shipment.quantities))
    faults = []
    for job in wrong[:EXAMPLES]:
        count = int(placed[job])
        if shipment is not None:
            state = f"has {counted(int(shipment.quantities[job]), 'unit')}, with {count:,} placed"
        else:
            state = f"is placed {count:,} times" if count else "is on no machine"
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
    broken = _count_clashes(graph.offsets, graph.neighbours, narrow, examples, loads)
    faults = [
        f"jobs {name(job)} and {name(other)} conflict, and both are on machine "
        f"{quoted(fleet.names[machine_of[job]])}"
        for job, other in examples.reshape(-1, 2)[:broken]
    ]
    if broken > EXAMPLES:
        faults.append(f"{broken:,} conflicts in all are broken")
    return faults, loads.tolist()


@kernel
def _count_clashes(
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
    clash_with = np.full(len(classes), -1, np.int64)
    last_row = np.full(len(graph), -1, np.int64)
    _find_class_clashes(graph.offsets, graph.neighbours, machines, classes, last_row, clash_with)

    def described(row: int) -> str:
        of_class = f" (class {instance.vertices.name(classes[row])})" if shipment.classified else ""
        return instance.jobs.name(jobs[row]) + of_class

    clashing = np.flatnonzero(clash_with >= 0)
    faults = [
        f"jobs {described(clash_with[row])} and {described(row)} conflict, and both are on machine "
        f"{quoted(fleet.names[machines[row]])}"
        for row in clashing[:EXAMPLES]
    ]
    crowded = np.flatnonzero(shipment.exclusive[classes] & (held > 1))
    faults += [
        f"machine {quoted(fleet.names[machines[row]])} holds {int(held[row]):,} units of class "
        f"{instance.vertices.name(classes[row])}, which allows one a machine"
        for row in crowded[:EXAMPLES]
    ]
    if len(faults) < len(clashing) + len(crowded):
        faults.append(f"at least {len(clashing) + len(crowded):,} conflicts in all are broken")
    return faults


@kernel
def _find_class_clashes(
    offsets: Ints, neighbours: Ints, machines: Ints, classes: Ints, last_row: Ints, clash_with: Ints
) -> None:
    """With the rows in order of machine, find for each an earlier one that it conflicts with."""
    for row in range(len(classes)):
        for slot in range(offsets[classes[row]], offsets[classes[row] + 1]):
            earlier = last_row[neighbours[slot]]
            if earlier >= 0 and machines[earlier] == machines[row]:
                clash_with[row] = earlier
        last_row[classes[row]] = row
