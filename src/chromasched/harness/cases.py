"""One instance in plain numbers, with jobs and machines by index, as a user's function gets it."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.instance import Instance
from chromasched.model.numbers import whole_if_possible
from chromasched.model.objectives import OBJECTIVES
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
    def of(cls, instance: Instance) -> Rules:
        rules, fleet, found = instance.rules, instance.fleet, dict[str, Any]()
        if rules.sized:
            ones = np.ones(len(instance.conflicts), int)
            found["sizes"] = _numbers(ones if rules.sizes is None else rules.sizes, rules.size_unit)
        if (allowed := rules.allowed) is not None:
            bound = np.flatnonzero(allowed.choices < len(fleet)).tolist()
            found["allowed"] = {job: allowed.of_job(job).tolist() for job in bound}
        if rules.group_of is not None:
            groups = defaultdict(list)
            for job in np.flatnonzero(rules.group_of >= 0).tolist():
                groups[rules.group_of[job]].append(job)
            found["together"] = list(groups.values())
        if any(capacity is not None for capacity in fleet.capacities):
            found["capacities"] = list(fleet.capacities)
        if rules.resources:
            found["demands"] = {r.name: _numbers(r.whole, r.unit) for r in rules.resources}
            found["limits"] = {r.name: list(r.limits) for r in rules.resources}
        if rules.costs is not None:
            found["costs"] = list(map(whole_if_possible, rules.costs))
        if (values := rules.values) is not None and (values.given or values.required.any()):
            worth = zip(_numbers(values.whole, values.unit), values.required, strict=True)
            found["values"] = [math.inf if required else value for value, required in worth]
        if (soft := rules.soft) is not None:
            weighted = zip(soft.pairs.tolist(), _numbers(soft.whole, soft.unit), strict=True)
            found["soft"] = [(*pair, weight) for pair, weight in weighted]
        if (plan := rules.previous) is not None:
            found["previous"] = dict(zip(plan.jobs.tolist(), plan.machines.tolist(), strict=True))
        return cls(**found)

    def with_rule(self, name: str, rule: Any) -> Rules:
        return self._replace(**{name: rule})

    def given(self) -> dict[str, Any]:
        return {name: rule for name, rule in self._asdict().items() if rule is not None}


def _numbers(whole: Ints, unit: Fraction) -> list[int | Fraction]:
    if unit.denominator == 1:
        return [number * unit.numerator for number in whole.tolist()]
    return [whole_if_possible(number * unit) for number in whole.tolist()]


class Case(NamedTuple):
    """`number` counts a cross-check's graphs from 1. `objective` has commas between its ranks.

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
    def of(cls, instance: Instance, number: int = 0) -> Case:
        jobs = instance.conflicts
        graph = jobs.classes if isinstance(jobs, Shipment) else jobs
        # In one fixed order, so that a replay from a file takes the very same steps.
        edges = graph.edges[np.lexsort(graph.edges.T[::-1])]
        objective = ",".join(each.name for each in instance.objectives)
        model = instance.fleet.speeds, objective, instance.batch
        return cls(number, len(jobs), edges, *model, Rules.of(instance), instance.named is not None)

    @property
    def ranks(self) -> list[str]:
        return self.objective.split(",")

    def for_objective(self, objective: str) -> Case:
        """Change the objective, and drop the data that only the others read."""
        ranks = objective.split(",")
        unread = [each.argument for each in OBJECTIVES if each.name not in ranks]
        rules = self.rules._replace(**dict.fromkeys(filter(None, unread)))
        return self._replace(objective=objective, rules=rules)

    def identity(self) -> str:
        """Return a text that only the same instance has, wherever it came from."""
        return repr((self.edges.tolist(), self.jobs, *self[3:]))

    def graph(self) -> ConflictGraph:
        return build_graph(self.edges, self.jobs)

    def arguments(self) -> dict[str, Any]:
        """Return all but the graph, as `solve` and `verify` take it."""
        objective = self.ranks if len(self.ranks) > 1 else self.objective
        arguments: dict[str, Any] = {
            "speeds": list(self.speeds),
            "objective": objective,
            "batch": self.batch,
        }
        arguments |= (rules := self.rules).given()
        if self.open_fleet:
            arguments["speeds"] = None
            arguments |= {
                key: each[0] for key, each in rules.given().items() if key in _ONE_FOR_ALL
            }
            if rules.limits is not None:
                arguments["limits"] = {name: each[0] for name, each in rules.limits.items()}
        return arguments

    def is_well_formed(self) -> bool:
        try:
            Instance.of(self.graph(), **self.arguments())
        except InputError:
            return False
        return True


_ONE_FOR_ALL = ("capacities", "costs")
