"""The instances of a cross-check, in plain numbers that can be sent to another process."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

import chromasched_exact as exact
from chromasched.model.arrays import Ints
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment


class Rules(NamedTuple):
    """The arguments of `solve` with these names, over job and machine indices, or `None`."""

    sizes: list[int | Fraction] | None = None
    allowed: dict[int, list[int]] | None = None
    together: list[list[int]] | None = None
    capacities: list[int | Fraction | None] | None = None

    @classmethod
    def stated(cls, conflicts: ConflictGraph | Shipment, fleet: Fleet) -> Rules:
        """Return what the files say about the jobs, and the fleet about its capacities."""
        fleet = fleet.with_default_capacity(conflicts._stated.capacity)
        rules, jobs = JobRules.of(conflicts, fleet), range(len(conflicts))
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

    def arguments(self) -> dict[str, Any]:
        """Return the speeds and the rules, as `solve` and `verify` take them."""
        arguments = {"speeds": list(self.speeds), **self.rules.given()}
        if self.open_fleet:
            arguments["speeds"] = None
            if self.rules.capacities is not None:
                arguments["capacities"] = self.rules.capacities[0]
        return arguments

    def problem(self) -> exact.Problem:
        sizes, allowed, together, capacities = self.rules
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
