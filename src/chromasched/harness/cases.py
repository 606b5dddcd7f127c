"""The instances of a cross-check, in plain numbers that can be sent to another process."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

import chromasched_exact as exact
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.objective import Objective
from chromasched.model.open_fleet import named_machines
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment


class Rules(NamedTuple):
    """The arguments of `solve` with these names, over job and machine indices, or `None`."""

    sizes: list[int | Fraction] | None = None
    allowed: dict[int, list[int]] | None = None
    together: list[list[int]] | None = None
    capacities: list[int | Fraction | None] | None = None
    demands: dict[str, list[int | Fraction]] | None = None
    limits: dict[str, list[int | Fraction | None]] | None = None
    costs: list[int | Fraction] | None = None
    values: list[int | Fraction | float] | None = None
    soft: list[tuple[int, int, int | Fraction]] | None = None
    previous: dict[int, int] | None = None

    @classmethod
    def of(cls, conflicts: ConflictGraph | Shipment, fleet: Fleet, **given: Any) -> Rules:
        """Join what the files say about the jobs and the fleet with arguments of `solve`."""
        fleet = fleet.with_default_capacity(conflicts._stated.capacity)
        rules, jobs = JobRules.of(conflicts, fleet, **given), range(len(conflicts))
        allowed = None
        if rules.allowed is not None:
            rows = enumerate(rules.allowed.table[rules.allowed.row_of])
            allowed = {job: np.flatnonzero(row).tolist() for job, row in rows if not row.all()}
        groups: dict[int, list[int]] = defaultdict(list)
        for job, group in enumerate(() if rules.group_of is None else rules.group_of.tolist()):
            if group >= 0:
                groups[group].append(job)
        is_limited = any(capacity is not None for capacity in fleet.capacities)
        return cls(
            [rules.size_of(job) for job in jobs] if rules.sized else None,
            allowed,
            list(groups.values()) or None,
            list(fleet.capacities) if is_limited else None,
        )

    def given(self) -> dict[str, Any]:
        return {name: rule for name, rule in self._asdict().items() if rule is not None}


class Case(NamedTuple):
    """One instance. `number` counts the graphs from 1.

    With `open_fleet`, `solve` is given no speeds, and the oracle these: enough equal machines.
    """

    number: int
    jobs: int
    edges: Ints
    speeds: tuple[Fraction, ...]
    objective: str
    batch: bool
    rules: Rules = Rules()
    open_fleet: bool = False

    @classmethod
    def of(
        cls,
        conflicts: ConflictGraph | Shipment,
        speeds: Any,
        objective: Any,
        batch: bool,
        capacities: Any = None,
        **given: Any,
    ) -> Case:
        """Check the arguments of `solve`, and restate them over indices."""
        graph = conflicts.classes if isinstance(conflicts, Shipment) else conflicts
        objective = str(Objective.parse(objective))
        if speeds is not None:
            fleet = Fleet.of(speeds, capacities)
        elif objective == Objective.FEWEST_MACHINES:
            fleet = named_machines(capacities, conflicts._stated, given.get("allowed"))[1]
        else:
            raise InputError(f"the objective {objective} needs speeds")
        # In one fixed order, so that a replay from a file takes the very same steps.
        edges = graph.edges[np.lexsort(graph.edges.T[::-1])]
        rules = Rules.of(conflicts, fleet, **given)
        case = cls(0, len(conflicts), edges, fleet.speeds, objective, bool(batch), rules)
        return case.with_spare_machines() if speeds is None else case

    def with_spare_machines(self) -> Case:
        """Open the fleet: add as many equal machines as a job at a time could need."""
        rules, degrees = self.rules, np.bincount(self.edges.ravel())
        only_conflicts = rules.capacities is None and rules.together is None
        spare = int(degrees.max(initial=0)) if only_conflicts else self.jobs
        count = min(len(self.speeds) + spare, MAX_MACHINES)
        if rules.capacities is not None:
            rules = rules._replace(capacities=rules.capacities[:1] * count)
        return self._replace(speeds=(Fraction(1),) * count, rules=rules, open_fleet=True)

    def graph(self) -> ConflictGraph:
        return build_graph(self.edges, self.jobs)

    def arguments(self) -> dict[str, Any]:
        """Return all but the graph, as `solve` and `verify` take it."""
        arguments = {"speeds": list(self.speeds), "objective": self.objective, "batch": self.batch}
        arguments |= self.rules.given()
        if self.open_fleet:
            arguments["speeds"] = None
            if self.rules.capacities is not None:
                arguments["capacities"] = self.rules.capacities[0]
        return arguments

    def problem(self) -> exact.Problem:
        sizes, allowed, together, capacities, *_ = self.rules
        machines = set(range(len(self.speeds)))
        forbidden = [(job, m) for job, own in (allowed or {}).items() for m in machines - set(own)]
        return exact.Problem(
            self.jobs,
            self.edges,
            self.speeds,
            self.objective,
            self.batch,
            capacities,
            forbidden=forbidden,
            sizes=sizes,
            together=together or (),
        )
