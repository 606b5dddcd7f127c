"""Check a caller's arguments, and turn them into the solvers' problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from chromasched.assembly.lots import Lots
from chromasched.assembly.open_fleet import enough_machines, named_machines
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacities, Fleet, Speeds
from chromasched.model.graph import ConflictGraph
from chromasched.model.machines import Machines
from chromasched.model.objective import Objective
from chromasched.model.problem import Problem
from chromasched.model.rules import AllowedMachines, Groups, JobRules, Sizes
from chromasched.model.shipment import Shipment, has_units


@dataclass(frozen=True, eq=False)
class Request:
    """The problem's machine `k` is the fleet's machine `order[k]`.

    `lots` says what the problem's jobs stand for, unless they are the caller's own. Where the
    caller gave no machines, the first `named` of the fleet are those that `allowed` reaches.
    """

    conflicts: ConflictGraph | Shipment
    fleet: Fleet
    rules: JobRules
    batch: bool
    problem: Problem
    order: list[int]
    lots: Lots | None
    named: int | None

    @classmethod
    def of(
        cls,
        conflicts: Any,
        speeds: Speeds | None,
        objective: str,
        batch: object,
        capacities: Capacities = None,
        sizes: Sizes = None,
        allowed: AllowedMachines = None,
        together: Groups = None,
    ) -> Request:
        goal = Objective.parse(objective)
        if batch not in (True, False):
            raise InputError(f"batch must be True or False, not {batch!r}")
        fleet = None if speeds is None else Fleet.of(speeds, capacities)
        if fleet is None and goal is not Objective.FEWEST_MACHINES:
            raise InputError(
                f"the objective {goal} needs the machines' speeds; only "
                f"{Objective.FEWEST_MACHINES} can do without"
            )
        conflicts = conflicts if isinstance(conflicts, Shipment) else as_graph(conflicts)
        named = None
        if fleet is None:
            named, fleet = named_machines(capacities, conflicts._stated, allowed)
        fleet = fleet.with_default_capacity(conflicts._stated.capacity)
        rules = JobRules.of(conflicts, fleet, sizes, allowed, together)
        if named is not None:
            fleet, rules = enough_machines(conflicts, fleet, rules, named)

        lots = None
        if isinstance(conflicts, Shipment) and has_units(conflicts):
            lots = Lots(conflicts, rules)
        machines, order = Machines.of(
            fleet, goal, bool(batch), rules.volume(conflicts), rules.size_unit
        )
        ranked = None if rules.allowed is None else rules.allowed.on_machines(order)
        if lots is None:
            graph = conflicts.classes if isinstance(conflicts, Shipment) else conflicts
            problem = Problem(graph, machines, rules.sizes, ranked, rules.group_of)
        else:
            problem = lots.problem(machines, ranked)
        return cls(conflicts, fleet, rules, bool(batch), problem, order, lots, named)
