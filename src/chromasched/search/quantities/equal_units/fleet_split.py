"""If all classes conflict, each machine serves one: split the fleet by dynamic programming."""

from __future__ import annotations

import itertools
import math
import operator
from dataclasses import dataclass

from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.quantities.equal_units.classes import EQUAL_UNITS, Classes, plans_apply
from chromasched.search.quantities.equal_units.plan import Plan


@dataclass(frozen=True)
class FleetSplitTuning:
    # Pairs of a part of the fleet and a part of that, over all classes.
    most_steps: int = 5_000_000


TUNING = FleetSplitTuning()


class FleetSplit(Algorithm):
    supports = EQUAL_UNITS

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if not plans_apply(problem) or problem.has_job_rules:
            return False
        if problem.graph.conflict_count < math.comb(len(problem), 2):
            return False
        classes = search.shared(Classes.of)
        steps = len(classes) * math.prod(math.comb(len(kind) + 2, 2) for kind in _kinds(classes))
        return not classes.exclusives and steps <= TUNING.most_steps

    def open(self) -> None:
        plan = _best_split(self.search)
        incumbent = self.search.incumbent
        incumbent.offer(None if plan is None else plan.rows())
        incumbent.trust(incumbent.value, "dynamic programming")


def _best_split(search: Search) -> Plan | None:
    """A part of the fleet is a count for each kind of machine, as one mixed-radix number."""
    classes = search.shared(Classes.of)
    kinds = _kinds(classes)
    parts: list[list[int]] = [[]]
    within = [[0]]
    for kind in kinds:
        stride, counts = len(parts), range(len(kind) + 1)
        parts = [part + kind[:count] for count in counts for part in parts]
        within = [
            [inner + stride * fewer for fewer in range(count + 1) for inner in inners]
            for count in counts
            for inners in within
        ]
    # For each part: the least cost of the classes so far, and the part that the last one takes.
    tables: list[dict[int, tuple[int, int]]] = [dict.fromkeys(range(len(parts)), (0, 0))]
    for units in classes.units.tolist():
        alone = {}
        for number, part in enumerate(parts):
            search.budget.check()
            if sum(classes.capacities[machine] for machine in part) >= units:
                alone[number] = classes.cost(classes.share(units, part), part)
        tables.append(_with_class(search, tables[-1], alone, within))
    return _plan(classes, kinds, parts, tables) if len(parts) - 1 in tables[-1] else None


def _kinds(classes: Classes) -> list[list[int]]:
    """Return the runs of machines with one speed and one capacity."""
    features = list(zip(classes.durations, classes.capacities, strict=True))
    return [list(run) for _, run in itertools.groupby(range(len(features)), features.__getitem__)]


def _with_class(
    search: Search,
    before: dict[int, tuple[int, int]],
    alone: dict[int, int],
    within: list[list[int]],
) -> dict[int, tuple[int, int]]:
    join = operator.add if search.shared(Classes.of).adds_up else max
    after = {}
    for number, inners in enumerate(within):
        search.budget.check()
        options = [
            (join(alone[inner], before[number - inner][0]), inner)
            for inner in inners
            if inner in alone and number - inner in before
        ]
        if options:
            after[number] = min(options)
    return after


def _plan(
    classes: Classes,
    kinds: list[list[int]],
    parts: list[list[int]],
    tables: list[dict[int, tuple[int, int]]],
) -> Plan:
    plan, left = Plan(classes), len(parts) - 1
    unused = {machine: run for kind in kinds for run in [iter(kind)] for machine in kind}
    for vertex in reversed(range(len(classes))):
        _, taken = tables[vertex + 1][left]
        left -= taken
        machines = [next(unused[machine]) for machine in parts[taken]]
        loads = classes.share(int(classes.units[vertex]), machines)
        for machine, load in zip(machines, loads, strict=True):
            plan.load(vertex, machine, load)
    return plan
