"""The last check of a schedule against the caller's own conflicts and rules."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment
from chromasched.runtime.kernels import kernel


def require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(f"a fault in chromasched: the schedule that it found {fault}")


def place_jobs(graph: ConflictGraph, schedule: Ints, caller_index: Ints) -> tuple[Ints, list[int]]:
    """Return each job's machine in the caller's order of machines, and the number on each."""
    require(len(schedule) == len(graph), "misses a job")
    machine_of, loads = np.empty(len(graph), np.int32), np.zeros(len(caller_index), np.int64)
    faults = _audit(graph.offsets, graph.neighbours, schedule, caller_index, machine_of, loads)
    require(not faults, "has a conflict")
    return machine_of, loads.tolist()


def place_jobs_late(
    graph: ConflictGraph, schedule: Ints, caller_index: Ints
) -> tuple[Ints, list[int]]:
    """Do the same more slowly, but never wait for the compiler, which abandoned work may hold."""
    require(len(schedule) == len(graph) and schedule.min(initial=0) >= 0, "misses a job")
    clashes = np.repeat(schedule, graph.degrees) == schedule[graph.neighbours]
    require(not clashes.any(), "has a conflict")
    machine_of = caller_index[schedule]
    return machine_of, np.bincount(machine_of, minlength=len(caller_index)).tolist()


@kernel
def _audit(
    offsets: Ints, neighbours: Ints, schedule: Ints, names: Ints, machine_of: Ints, loads: Ints
) -> int:
    faults = 0
    for job in range(len(schedule)):
        machine = schedule[job]
        if not 0 <= machine < len(names):
            return 1
        machine_of[job] = names[machine]
        loads[names[machine]] += 1
        for slot in range(offsets[job], offsets[job + 1]):
            faults += schedule[neighbours[slot]] == machine
    return faults


def check_units(shipment: Shipment, placements: Ints, machine_count: int) -> None:
    """Check rows (job, machine, units) against the quantities and the chart."""
    jobs, machines, units = placements.T
    totals = np.zeros(len(shipment), np.int64)
    np.add.at(totals, jobs, units)
    require((units > 0).all() and (totals == shipment.quantities).all(), "loses units")
    classes = shipment.class_of[jobs]
    alone = shipment.exclusive[classes]
    places = classes[alone] * machine_count + machines[alone]
    require((units[alone] == 1).all() and len(np.unique(places)) == len(places), "has a conflict")
    edges = shipment.classes.edges
    for machine in np.unique(machines):
        aboard = np.zeros(len(shipment.classes), np.bool_)
        aboard[classes[machines == machine]] = True
        require(not aboard[edges].all(axis=1).any(), "has a conflict")


def check_rules(rules: JobRules, jobs: Ints, machines: Ints) -> None:
    """Check that job `jobs[r]` may be on `machines[r]`, and that no group is split."""
    if rules.allowed is not None:
        allowed = rules.allowed.table[rules.allowed.row_of[jobs], machines]
        require(allowed.all(), "puts a job on a machine that it may not use")
    if rules.group_of is not None:
        groups = rules.group_of[jobs]
        home = np.zeros(int(rules.group_of.max()) + 2, machines.dtype)
        home[groups] = machines
        require(((home[groups] == machines) | (groups < 0)).all(), "splits a group")
