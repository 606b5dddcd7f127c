"""One question as the caller asked it: checked, with labels, and in the caller's order."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from chromasched.model.allowed import AllowedMachines
from chromasched.model.arrays import Ints
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError, InputWarning
from chromasched.model.fleet import Capacities, Fleet, Speeds
from chromasched.model.graph import ConflictGraph
from chromasched.model.groups import Groups
from chromasched.model.job_index import Sizes, with_jobs_of_amounts, with_jobs_of_sizes
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import OBJECTIVES, Objective, objective_named
from chromasched.model.open_fleet import enough_machines, named_machines
from chromasched.model.previous import rows_of_plan
from chromasched.model.resources import Demands, ResourceLimits
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.soft import with_jobs_of_soft
from chromasched.model.units import in_units_of


@dataclass(frozen=True, eq=False)
class Instance:
    """The jobs, the machines, the rules, and the objectives from the most important down.

    Where the caller gave no machines, the fleet is surely enough, and its first `named` are those
    that the rules name.
    """

    conflicts: ConflictGraph | Shipment
    fleet: Fleet
    rules: JobRules
    objectives: tuple[Objective, ...]
    batch: bool
    named: int | None = None

    @classmethod
    def of(
        cls,
        conflicts: Any,
        speeds: Speeds | None,
        objective: str | Iterable[str] = "makespan",
        batch: object = False,
        capacities: Capacities = None,
        sizes: Sizes = None,
        allowed: AllowedMachines = None,
        together: Groups = None,
        *,
        demands: Demands = None,
        limits: ResourceLimits = None,
        costs: Capacities = None,
        values: Sizes = None,
        soft: Any = None,
        previous: Any = None,
    ) -> Instance:
        """Check the arguments of `solve` that describe the problem."""
        names = ObjectiveName.parse_ranked(objective)
        if batch not in (True, False):
            raise InputError(f"batch must be True or False, not {batch!r}")
        objectives = tuple(objective_named(name, bool(batch)) for name in names)
        given = {"costs": costs, "values": values, "soft": soft, "previous": previous}
        _refuse_unread(given, names)
        if not isinstance(conflicts, Shipment):
            conflicts = as_graph(
                conflicts, has_rules=any(r is not None for r in (sizes, allowed, together))
            )
        conflicts = with_jobs_of_sizes(conflicts, sizes)
        speeds, capacities = in_units_of(conflicts._stated, speeds, capacities)
        fleet = None if speeds is None else Fleet.of(speeds, capacities)
        if fleet is not None and costs is None:
            fleet = _with_costs_checked(fleet, ObjectiveName.COST in names)
        if fleet is None:
            _check_open_fleet(objectives, costs, limits)
        conflicts, given["soft"] = with_jobs_of_soft(conflicts, soft)
        conflicts = with_jobs_of_amounts(conflicts, values, demands)
        named = None
        if fleet is None:
            rows = [] if previous is None else rows_of_plan(previous, conflicts.labels)
            given["previous"] = None if previous is None else rows
            used = (machine for _, machine, _ in rows)
            named, fleet = named_machines(capacities, conflicts._stated, allowed, used)
        fleet = fleet.with_default_capacity(conflicts._stated.capacity)
        rules = JobRules.of(
            *(conflicts, fleet, sizes, allowed, together),
            demands=demands,
            limits=limits,
            objectives=names,
            **given,
        )
        for each in objectives:
            if each.needs_argument and each.argument not in rules.features:
                raise InputError(f"the objective {each.name} needs {each.argument}")
        if named is not None:
            fleet, rules = enough_machines(conflicts, fleet, rules, named)
        return cls(conflicts, fleet, rules, objectives, bool(batch), named)

    def on_open_fleet(self, kept: Ints) -> Instance:
        """Cut the machines that were surely enough down to those that are `kept`."""
        fleet = Fleet.of(len(kept), self.fleet.capacities[0])
        return replace(self, fleet=fleet, rules=self.rules.on_machines(kept.tolist()))


def _with_costs_checked(fleet: Fleet, are_asked_for: bool) -> Fleet:
    if are_asked_for and fleet._cost_fault:
        raise InputError(fleet._cost_fault)
    if are_asked_for or not (fleet._costs or fleet._cost_fault):
        return fleet
    note = f"the fleet's column 'cost' was ignored, as no objective is {ObjectiveName.COST}"
    warnings.warn(note, InputWarning, stacklevel=4)
    return replace(fleet, _warnings=(*fleet._warnings, note), _costs=None, _cost_fault="")


def _refuse_unread(given: Mapping[str, Any], names: tuple[ObjectiveName, ...]) -> None:
    for each in OBJECTIVES:
        if given.get(each.argument or "") is not None and each.name not in names:
            raise InputError(
                f"only the objective {each.name} reads {each.argument}; add it to the objectives "
                f"({','.join(names)})"
            )


def _check_open_fleet(
    objectives: tuple[Objective, ...], costs: Capacities, limits: ResourceLimits
) -> None:
    if not objectives[0].takes_open_fleet:
        others = " or ".join(each.name for each in OBJECTIVES if each.takes_open_fleet)
        raise InputError(
            f"the objective {objectives[0].name} needs the machines' speeds; only {others} can do "
            "without"
        )
    for amounts in (costs, *(limits.values() if isinstance(limits, Mapping) else ())):
        if isinstance(amounts, Iterable) and not isinstance(amounts, str):
            raise InputError(
                "without speeds, a cost or a limit must be one number for all machines"
            )
