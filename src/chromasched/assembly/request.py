"""Turn the caller's instance into the problem that the solvers take, for one of its objectives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chromasched.assembly.lots import Lots
from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph
from chromasched.model.instance import Instance
from chromasched.model.machines import Machines
from chromasched.model.objectives import BottleneckObjective, Ceiling, Objective, SumObjective
from chromasched.model.problem import Problem
from chromasched.model.resources import Resources
from chromasched.model.shipment import Shipment, has_units


@dataclass(frozen=True, eq=False)
class Request:
    """The problem's machine `k` is the fleet's machine `order[k]`.

    `lots` says what the problem's jobs stand for, unless they are the caller's own.
    """

    instance: Instance
    problem: Problem
    order: list[int]
    lots: Lots | None

    @classmethod
    def of(cls, instance: Instance, earlier: Sequence[Fraction] = ()) -> Request:
        """Ask for the next objective, among the schedules that reach the `earlier` values."""
        objectives = instance.objectives[: len(earlier) + 1]
        problem, fleet = as_stated(instance, objectives), instance.fleet
        for objective, value in zip(objectives, earlier, strict=False):
            problem = _no_worse_than(problem, objective, value)
        machines = problem.machines
        if earlier:
            fleet = replace(fleet, capacities=machines.capacities)
        if any(objective.reads_speeds for objective in problem.objectives):
            order = fleet.fastest_first()
        else:
            order, ones = fleet.roomiest_first(), (Fraction(1),) * len(fleet)
            problem = replace(problem, machines=replace(machines, speeds=ones))
        if order != sorted(order):
            problem = problem.on_machines(order)
        stock = instance.conflicts
        if not isinstance(stock, Shipment) or not has_units(stock):
            return cls(instance, problem, order, None)
        lots = Lots(stock, problem)
        return cls(instance, lots.problem(), order, lots)

    def schedule_of(self, machine_of: Ints | None, rows: Ints | None) -> Ints:
        """Return a schedule of the caller's jobs and machines in the problem's terms."""
        rank = np.append(np.argsort(self.order), -1).astype(np.int32)
        if self.lots is None:
            assert machine_of is not None
            return rank[machine_of]
        assert rows is not None
        gathered = self.lots.gather(np.column_stack((rows[:, 0], rank[rows[:, 1]], rows[:, 2])))
        return self.problem.schedule_of(gathered)


def as_stated(instance: Instance, objectives: Sequence[Objective]) -> Problem:
    """Return the caller's own jobs and machines in whole numbers, under the last objective.

    What none of the objectives reads is left out. A stock list comes without its conflicts.
    """
    conflicts, rules = instance.conflicts, instance.rules
    graph, quantities = conflicts.classes if isinstance(conflicts, Shipment) else conflicts, None
    if isinstance(conflicts, Shipment) and has_units(conflicts):
        graph, quantities = ConflictGraph._edgeless(len(conflicts)), conflicts.quantities
    unread = {each.argument for each in instance.objectives if each not in objectives}
    stated = {name: getattr(rules, name) for name in rules.features - unread}
    machines = Machines.of(instance.fleet, objectives[-1], rules.volume(conflicts), rules.size_unit)
    machines = replace(machines, costs=stated.pop("costs", ()))
    if rules.resources:
        units = np.ones(len(graph), np.int64) if quantities is None else quantities
        stated["resources"] = Resources.of(rules.resources, units)
    return Problem(graph, machines, quantities=quantities, **stated)


def _no_worse_than(problem: Problem, objective: Objective, value: Fraction) -> Problem:
    """Keep an earlier objective at `value`: by limits on the machines, or else by a ceiling."""
    if isinstance(objective, BottleneckObjective):
        rooms, largest = objective.limits(problem.machines, value)
        problem = replace(problem, machines=replace(problem.machines, capacities=tuple(rooms)))
        peak = int(problem.job_sizes.max(initial=0))
        # A job that exceeds the room needs no ban.
        largest = [most if most < room else peak for most, room in zip(largest, rooms, strict=True)]
        if min(largest) >= peak:
            return problem
        allowed = problem.allowed or Allowed.everywhere(len(problem), len(rooms))
        return replace(problem, allowed=allowed.within(problem.job_sizes, largest))
    assert isinstance(objective, SumObjective)
    if problem.values is not None and objective.set_cost(problem).omission:
        values = problem.values.at_most(value, problem.group_of, problem.job_units)
        optional = ~values.required & (problem.job_units > 0)
        problem = replace(problem, values=values if optional.any() else None)
    cost = objective.set_cost(problem)
    if cost.term_names <= {"opening"} and sum(cost.opening) <= value:  # it could never bind
        return problem
    return replace(problem, ceilings=(*problem.ceilings, Ceiling(objective, value)))
