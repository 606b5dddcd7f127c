"""A solver's schedule in the caller's terms, checked and scored once more from the start."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chromasched.assembly import audit
from chromasched.assembly.request import Request, as_stated
from chromasched.model.arrays import Ints
from chromasched.model.instance import Instance
from chromasched.model.objectives import LoadObjective
from chromasched.model.problem import LEFT_OUT
from chromasched.model.shipment import Shipment
from chromasched.runtime.budget import Budget
from chromasched.runtime.compiler import is_compiling


@dataclass(frozen=True, eq=False)
class Plan:
    """A valid schedule, with its value under each objective.

    It has each job's machine, or a stock list's rows (job, machine, units), or both. `loads` and
    `counts` are the whole size and the number of units on each machine.
    """

    machine_of: Ints | None
    rows: Ints | None
    loads: list[int]
    counts: list[int]
    values: list[Fraction]

    @classmethod
    def of(cls, request: Request, schedule: Ints, budget: Budget) -> Plan:
        caller_index, instance = np.array(request.order, np.int32), request.instance
        if request.lots is None:
            is_held_up = budget.stop.is_set() or is_compiling()
            place = audit.place_jobs_late if is_held_up else audit.place_jobs
            machine_of, counts = place(request.problem.graph, schedule, caller_index)
            return _scored(instance, machine_of, None, counts)
        stock = instance.conflicts
        assert isinstance(stock, Shipment)
        rows = request.lots.deal(np.column_stack(request.problem.placements(schedule)))
        rows[:, 1] = caller_index[rows[:, 1]]
        rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
        audit.check_units(stock, rows, len(caller_index))
        jobs, machines, units = rows.T
        if not stock.quantities.all() or (units != stock.quantities[jobs]).any():
            return _scored(instance, None, rows)
        machine_of = np.full(len(stock), LEFT_OUT, np.int32)
        machine_of[jobs] = machines
        return _scored(instance, machine_of, rows)

    def on_machines(self, kept: Ints) -> Plan:
        """Number the machines by their place in `kept`, which has all that hold a job."""
        machine_of, rows = self.machine_of, self.rows
        if machine_of is not None:
            machine_of = np.searchsorted(kept, machine_of).astype(np.int32)
        if rows is not None:
            rows = np.column_stack((rows[:, 0], np.searchsorted(kept, rows[:, 1]), rows[:, 2]))
        loads, counts = ([each[machine] for machine in kept] for each in (self.loads, self.counts))
        return replace(self, machine_of=machine_of, rows=rows, loads=loads, counts=counts)


def _scored(
    instance: Instance, machine_of: Ints | None, rows: Ints | None, counts: list[int] | None = None
) -> Plan:
    objectives = instance.objectives
    problem = as_stated(instance, objectives)
    by_load = [each for each in objectives if isinstance(each, LoadObjective)]
    if counts is not None and not problem.features and len(by_load) == len(objectives):
        loads, excess = counts, len(problem) - sum(counts)
        values = [each.value_of_loads(loads, problem.machines.speeds) for each in by_load]
    else:
        schedule = machine_of if rows is None else rows
        assert schedule is not None
        audit.check_rules(problem, *problem.placements(schedule))
        sets, excess = problem.measure(schedule)
        loads, counts = sets.loads, sets.counts
        values = [each.value(problem, sets) for each in objectives]
    audit.require(not excess, "misses a job, or exceeds the limit of a resource")
    audit.require(problem.machines.fit(loads), "exceeds a capacity")
    return Plan(machine_of, rows, loads, counts, values)
