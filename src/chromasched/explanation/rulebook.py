"""Every rule of an instance under a number, so that any of them can be switched off."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, TypeAlias

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Flags, Ints
from chromasched.model.graph import build_graph
from chromasched.model.instance import Instance
from chromasched.model.numbers import exact_text
from chromasched.model.objectives import BatchMakespan, LeftOut, Objective
from chromasched.model.result import Result
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.values import Values

Kind: TypeAlias = Literal["conflict", "group", "pin", "must", "limit"]


@dataclass(frozen=True)
class Rule:
    """One rule in the caller's words. `text` states it, and `fix` says how to give it up.

    `jobs` are the labels that it is about, which for a conflict of a stock list are classes.
    """

    kind: Kind
    text: str
    fix: str
    jobs: tuple[Hashable, ...] = ()
    machines: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.text


class Rulebook:
    """Numbers the conflicts, the groups, the pins, the jobs that must be placed, and the limits."""

    def __init__(self, result: Result):
        self._result, rules, stock = result, result.rules, result.conflicts
        self._terms = result._terms
        alone = np.flatnonzero(stock.exclusive if isinstance(stock, Shipment) else [])
        # An exclusive class conflicts with itself.
        self._conflicts = np.vstack((self._terms.graph.edges, np.column_stack((alone, alone))))
        self._groups = np.arange(0 if rules.group_of is None else rules.group_of.max() + 1)
        self._pins = np.flatnonzero(
            rules.allowed.choices < len(result.fleet) if rules.allowed else []
        )
        self._musts = rules.values.insisted if rules.values else np.empty(0, np.int64)
        # Row 0 has the capacities. The machines of an open fleet share their limits.
        self._rooms = [result.fleet.capacities, *(each.limits for each in rules.resources)]
        stated = [[room is not None for room in row] for row in self._rooms]
        self._limits = np.argwhere(np.array(stated)[:, : 1 if result.open_fleet else None])
        self._tables = self._conflicts, self._groups, self._pins, self._musts, self._limits
        self._starts = np.cumsum([0, *map(len, self._tables)])

    def __len__(self) -> int:
        return int(self._starts[-1])

    def _by_kind(self, numbers: Ints) -> list[Ints]:
        runs = np.split(numbers, np.searchsorted(numbers, self._starts[1:-1]))
        return [
            t[run - first] for t, run, first in zip(self._tables, runs, self._starts, strict=False)
        ]

    def instance(self, numbers: Ints) -> Instance:
        """Return the instance with only these rules, in which every schedule is optimal."""
        conflicts, groups, pins, musts, limits = self._by_kind(numbers)
        stock, rules, fleet = self._result.conflicts, self._result.rules, self._result.fleet
        graph = build_graph(conflicts, len(self._terms.graph))
        if isinstance(stock, Shipment):
            exclusive = np.isin(np.arange(len(graph)), graph._self_conflicts)
            stock = replace(stock, classes=graph, exclusive=exclusive)
        capacities, *rooms = self._rooms_under(limits)
        kept = JobRules(
            sizes=rules.sizes,
            size_unit=rules.size_unit,
            allowed=self._allowed_under(pins),
            group_of=self._groups_under(groups),
            resources=tuple(
                replace(r, limits=x) for r, x in zip(rules.resources, rooms, strict=True)
            ),
        )
        objective: Objective = BatchMakespan()
        if rules.values is not None:
            objective, kept = LeftOut(), replace(kept, values=self._values_under(kept, musts))
        fleet = replace(fleet, speeds=(Fraction(1),) * len(fleet), capacities=capacities)
        jobs = stock if isinstance(stock, Shipment) else graph
        return Instance(jobs, fleet, kept, (objective,), batch=True)

    def _rooms_under(self, limits: Ints) -> list[tuple[int | Fraction | None, ...]]:
        holds = np.zeros((len(self._rooms), len(self._result.fleet)), np.bool_)
        holds[limits[:, 0], slice(None) if self._result.open_fleet else limits[:, 1]] = True
        return [
            tuple(room if held else None for room, held in zip(*rows, strict=True))
            for rows in zip(self._rooms, holds.tolist(), strict=True)
        ]

    def _allowed_under(self, pins: Ints) -> Allowed | None:
        allowed = self._result.rules.allowed
        if allowed is None or not len(pins):
            return None
        row_of = np.zeros_like(allowed.row_of)  # the first row has every machine
        row_of[pins] = allowed.row_of[pins]
        return replace(allowed, row_of=row_of)

    def _groups_under(self, groups: Ints) -> Ints | None:
        group_of = self._result.rules.group_of
        if group_of is None or not len(groups):
            return None
        return np.where(np.isin(group_of, groups), np.searchsorted(groups, group_of), -1)

    def _values_under(self, rules: JobRules, musts: Ints) -> Values:
        units = self._result._quantities
        required = np.isin(np.arange(len(units)), musts)
        if rules.allowed is not None:
            required |= rules.allowed.choices == 1
        worthless = Values(np.zeros(len(units), np.int64), Fraction(1), required)
        return worthless.requiring(required, rules.group_of, units)

    def about(self, numbers: Ints, vertices: Flags) -> Ints:
        """Keep the rules that concern no other jobs or classes than these, and their groups."""
        stock, group_of = self._result.conflicts, self._result.rules.group_of
        vertex_of = stock.class_of if isinstance(stock, Shipment) else np.arange(len(stock))
        jobs = self._terms.with_groups(np.flatnonzero(vertices[vertex_of]))
        vertices = vertices | np.isin(np.arange(len(vertices)), vertex_of[jobs])
        conflicts, groups, pins, musts, limits = self._by_kind(numbers)
        kept = (
            vertices[conflicts].all(axis=1),
            np.isin(groups, [] if group_of is None else group_of[jobs]),
            np.isin(pins, jobs),
            np.isin(musts, jobs),
            np.ones(len(limits), np.bool_),
        )
        return numbers[np.concatenate(kept)]

    def vertices(self, numbers: Ints) -> Ints:
        """Return the jobs or classes in these rules' conflicts, the least involved first."""
        vertices, counts = np.unique(self._by_kind(numbers)[0], return_counts=True)
        return vertices[np.argsort(counts, kind="stable")]

    def without_conflicts_of(self, numbers: Ints, vertices: Ints) -> Ints:
        touched = np.isin(self._by_kind(numbers)[0], vertices).any(axis=1)
        return np.delete(numbers, np.flatnonzero(touched))

    def named(self, numbers: Ints) -> tuple[Rule, ...]:
        namers: list[Callable[..., Rule]] = [
            self._conflict,
            self._group,
            self._pin,
            self._must,
            self._limit,
        ]
        pairs = zip(namers, self._by_kind(numbers), strict=True)
        return tuple(
            name(*np.atleast_1d(entry).tolist()) for name, table in pairs for entry in table
        )

    def _conflict(self, first: int, second: int) -> Rule:
        a, b = self._terms.graph.labels[first], self._terms.graph.labels[second]
        subject = f"units of {a!r}" if first == second else f"{a!r} and {b!r}"
        return Rule("conflict", f"{subject} must be apart", f"let {subject} be together", (a, b))

    def _group(self, group: int) -> Rule:
        members = np.flatnonzero(self._result.rules.group_of == group)
        label, names = self._terms.group_labels.get(group), self._terms.job_names(members)
        subject = f"the group {'of ' + names if label is None else f'{label!r} ({names})'}"
        jobs = tuple(self._result.conflicts.labels[job] for job in members.tolist())
        return Rule("group", f"{subject} must stay together", f"split {subject}", jobs)

    def _pin(self, job: int) -> Rule:
        assert self._result.rules.allowed is not None
        label, fleet = self._result.conflicts.labels[job], self._result.fleet
        machines = tuple(fleet.names[m] for m in self._result.rules.allowed.of_job(job).tolist())
        place = f"may only go to {' or '.join(machines)}" if machines else "may go nowhere"
        return Rule("pin", f"{label!r} {place}", f"let {label!r} go anywhere", (label,), machines)

    def _must(self, job: int) -> Rule:
        label = self._result.conflicts.labels[job]
        return Rule("must", f"{label!r} must be placed", f"let {label!r} stay behind", (label,))

    def _limit(self, row: int, machine: int) -> Rule:
        result, room = self._result, self._rooms[row][machine]
        assert room is not None
        holder = "each machine" if result.open_fleet else result.fleet.names[machine]
        what = f"limit on {result.rules.resources[row - 1].title}" if row else "capacity"
        machines = () if result.open_fleet else (holder,)
        text = f"the {what} of {holder} is {exact_text(room)}"
        return Rule("limit", text, f"raise the {what} of {holder}", (), machines)
