"""From the caller's terms to the solvers', and back through a last check."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacities, Fleet, Speeds
from chromasched.model.graph import ConflictGraph
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.model.objective import Objective
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment
from chromasched.runtime.budget import Budget
from chromasched.runtime.kernels import kernel


@dataclass(frozen=True, eq=False)
class Request:
    """`machines[k]` is the fleet's machine `order[k]`. `problem` is what a solver must schedule."""

    conflicts: ConflictGraph | Shipment
    problem: ConflictGraph | Shipment
    fleet: Fleet
    machines: Machines
    order: list[int]

    @classmethod
    def of(
        cls, conflicts: Any, speeds: Speeds, objective: str, batch: object, capacities: Capacities
    ) -> Request:
        fleet, goal = Fleet.of(speeds, capacities), Objective.parse(objective)
        if batch not in (True, False):
            raise InputError(f"batch must be True or False, not {batch!r}")
        problem: ConflictGraph | Shipment
        if isinstance(conflicts, Shipment):
            plain = not conflicts.classified and bool((conflicts.quantities == 1).all())
            problem, units = conflicts.classes if plain else conflicts, conflicts.unit_count
        else:
            conflicts = problem = as_graph(conflicts)
            units = len(problem)
        order = fleet.fastest_first()
        rooms = (fleet.capacities[machine] for machine in order)
        machines = Machines(
            tuple(fleet.speeds[machine] for machine in order),
            tuple(units if room is None else min(units, room) for room in rooms),
            goal,
            bool(batch),
        )
        return cls(conflicts, problem, fleet, machines, order)

    def result(self, solution: Solution, budget: Budget) -> Result:
        """Check the schedule, score it exactly, and give the status that the bound supports."""
        machine_of: Ints | None = None
        placements = value = None
        loads = [0] * len(self.fleet)
        if solution.schedule is not None:
            caller_index = np.array(self.order, np.int32)
            if isinstance(self.problem, Shipment):
                placements, loads = _deal_units(self.problem, solution.schedule, caller_index)
                if np.array_equal(placements[:, 0], np.arange(len(self.problem))):
                    machine_of = placements[:, 1].astype(np.int32)
            else:
                place = _place_jobs_late if budget.spent else _place_jobs
                machine_of, loads = place(self.problem, solution.schedule, caller_index)
            ranked = [loads[machine] for machine in self.order]
            value = self.machines.value(ranked)
            _require(self.machines.fit(ranked), "exceeds a capacity")
        bound = solution.lower_bound
        if value is None:
            status = Status.INFEASIBLE if bound is None else Status.UNKNOWN
        else:
            _require(bound is not None and bound <= value, "beats its own lower bound")
            status = Status.OPTIMAL if bound == value else Status.FEASIBLE
        return Result(
            status=status,
            value=value,
            lower_bound=bound or Fraction(0),
            machine_of=machine_of,
            loads=tuple(loads),
            method=solution.method,
            certificate=solution.certificate,
            conflicts=self.conflicts,
            fleet=self.fleet,
            objective=self.machines.objective,
            batch=self.machines.batch,
            seconds=budget.elapsed,
            interrupted=budget.stop.is_set(),
            _placements=placements,
        )


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(f"a fault in chromasched: the schedule that it found {fault}")


def _place_jobs(graph: ConflictGraph, schedule: Ints, caller_index: Ints) -> tuple[Ints, list[int]]:
    _require(len(schedule) == len(graph), "misses a job")
    machine_of, loads = np.empty(len(graph), np.int32), np.zeros(len(caller_index), np.int64)
    faults = _audit(graph.offsets, graph.neighbours, schedule, caller_index, machine_of, loads)
    _require(not faults, "has a conflict")
    return machine_of, loads.tolist()


def _place_jobs_late(
    graph: ConflictGraph, schedule: Ints, caller_index: Ints
) -> tuple[Ints, list[int]]:
    """Do the same more slowly, but never wait for the compiler, which abandoned work may hold."""
    _require(len(schedule) == len(graph) and schedule.min(initial=0) >= 0, "misses a job")
    clashes = np.repeat(schedule, graph.degrees) == schedule[graph.neighbours]
    _require(not clashes.any(), "has a conflict")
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


def _deal_units(shipment: Shipment, rows: Ints, caller_index: Ints) -> tuple[Ints, list[int]]:
    """Share out each class's amounts among its jobs, which are alike, with few splits."""
    amounts = np.asarray(rows, np.int64).reshape(-1, 3)
    amounts = amounts[amounts[:, 2] != 0]
    amounts[:, 1] = caller_index[amounts[:, 1]]
    amounts = amounts[np.lexsort((amounts[:, 1], amounts[:, 0]))]
    _check_amounts(shipment, amounts, len(caller_index))
    # Lay the units in a line, by class, once by job and once by machine, and cut at every end.
    jobs = np.argsort(shipment.class_of, kind="stable")
    job_ends, amount_ends = np.cumsum(shipment.quantities[jobs]), np.cumsum(amounts[:, 2])
    cuts = np.union1d(job_ends[job_ends > 0], amount_ends)
    job, machine = (
        jobs[np.searchsorted(job_ends, cuts)],
        amounts[np.searchsorted(amount_ends, cuts), 1],
    )
    placements = np.column_stack((job, machine, np.diff(cuts, prepend=0)))
    loads = np.zeros(len(caller_index), np.int64)
    np.add.at(loads, amounts[:, 1], amounts[:, 2])
    return placements[np.lexsort((machine, job))], loads.tolist()


def _check_amounts(shipment: Shipment, amounts: Ints, machine_count: int) -> None:
    classes, machines, units = amounts.T
    totals = np.zeros(len(shipment.classes), np.int64)
    np.add.at(totals, classes, units)
    _require((units > 0).all() and (totals == shipment.class_units).all(), "loses units")
    repeated = np.diff(classes * machine_count + machines) == 0
    _require(
        not repeated.any() and (units[shipment.exclusive[classes]] == 1).all(), "has a conflict"
    )
    edges = shipment.classes.edges
    for machine in np.unique(machines):
        aboard = np.zeros(len(totals), np.bool_)
        aboard[classes[machines == machine]] = True
        _require(not aboard[edges].all(axis=1).any(), "has a conflict")
