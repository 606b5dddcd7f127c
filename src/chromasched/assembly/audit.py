"""The last check of a schedule against the caller's own conflicts and rules."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from chromasched.model.arrays import Ints, sums_by
from chromasched.model.graph import ConflictGraph
from chromasched.model.problem import LEFT_OUT, Problem
from chromasched.model.shipment import Shipment
from chromasched.runtime.kernels import kernel

_BLOCK = 2**17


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
    require(len(schedule) == len(graph) and schedule.min(initial=0) >= LEFT_OUT, "misses a job")
    narrow = schedule.astype(np.int16)
    # In blocks that stay in the cache, since a dense graph has hundreds of millions of entries.
    cuts = np.searchsorted(graph.offsets, np.arange(0, len(graph.neighbours), _BLOCK))
    for first, last in pairwise([*cuts.tolist(), len(graph)]):
        own = narrow[first:last].repeat(graph.degrees[first:last])
        rivals = narrow.take(graph.neighbours[graph.offsets[first] : graph.offsets[last]])
        require((own[own == rivals] == LEFT_OUT).all(), "has a conflict")
    machine_of = np.append(caller_index, np.int32(LEFT_OUT))[schedule]
    return machine_of, np.bincount(machine_of + 1, minlength=len(caller_index) + 1)[1:].tolist()


@kernel
def _audit(
    offsets: Ints, neighbours: Ints, schedule: Ints, names: Ints, machine_of: Ints, loads: Ints
) -> int:
    faults = 0
    for job in range(len(schedule)):
        machine = schedule[job]
        if machine == LEFT_OUT:
            machine_of[job] = LEFT_OUT
            continue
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
    require((units > 0).all() and (totals <= shipment.quantities).all(), "invents units")
    classes = shipment.class_of[jobs]
    alone = shipment.exclusive[classes]
    places = classes[alone] * machine_count + machines[alone]
    require((units[alone] == 1).all() and len(np.unique(places)) == len(places), "has a conflict")
    edges = shipment.classes.edges
    for machine in np.unique(machines):
        aboard = np.zeros(len(shipment.classes), np.bool_)
        aboard[classes[machines == machine]] = True
        require(not aboard[edges].all(axis=1).any(), "has a conflict")


def check_rules(problem: Problem, jobs: Ints, machines: Ints, units: Ints) -> None:
    """Check that job `jobs[r]` may be on `machines[r]`, and that no group is split."""
    if problem.allowed is not None:
        allowed = problem.allowed.permits(jobs, machines)
        require(allowed.all(), "puts a job on a machine that it may not use")
    if problem.group_of is not None:
        behind = np.flatnonzero(sums_by(jobs, units, len(problem)) < problem.job_units)
        groups = problem.group_of[np.append(jobs, behind)]
        places = np.append(machines, np.full(len(behind), LEFT_OUT))
        home = np.zeros(int(problem.group_of.max()) + 2, places.dtype)
        home[groups] = places
        require(((home[groups] == places) | (groups < 0)).all(), "splits a group")
