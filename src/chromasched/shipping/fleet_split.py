"""If all classes conflict, each machine serves one: split the fleet by dynamic programming."""

from __future__ import annotations

import itertools
import math
import operator

from chromasched.shipping.cargo import Cargo
from chromasched.shipping.plan import Plan
from chromasched.shipping.standing import Standing

_MOST_STEPS = 5_000_000


def split_fleet(standing: Standing) -> None:
    """Settle the instance, if its classes all conflict and the fleet has few enough parts.

    A part of the fleet is a count for each kind of machine, written as one mixed-radix number.
    """
    cargo = standing.cargo
    kinds = _kinds(cargo)
    steps = len(cargo) * math.prod(math.comb(len(kind) + 2, 2) for kind in kinds)
    if (
        cargo.exclusives
        or cargo.graph.conflict_count < math.comb(len(cargo), 2)
        or steps > _MOST_STEPS
    ):
        return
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
    for units in cargo.units.tolist():
        alone = {}
        for number, part in enumerate(parts):
            standing.budget.check()
            if sum(cargo.capacities[machine] for machine in part) >= units:
                alone[number] = _cost(cargo, units, part)
        tables.append(_with_class(standing, tables[-1], alone, within))
    if len(parts) - 1 in tables[-1]:
        standing.offer(_plan(cargo, kinds, parts, tables))
    standing.proved(None, "dynamic programming")


def _kinds(cargo: Cargo) -> list[list[int]]:
    """Return the runs of machines with one speed and one capacity."""
    features = list(zip(cargo.durations, cargo.capacities, strict=True))
    return [list(run) for _, run in itertools.groupby(range(len(features)), features.__getitem__)]


def _cost(cargo: Cargo, units: int, part: list[int]) -> int:
    loads = cargo.share(units, part)
    if cargo.is_makespan:
        return max(map(cargo.finish, part, loads))
    return sum(map(cargo.completions, part, loads))


def _with_class(
    standing: Standing,
    before: dict[int, tuple[int, int]],
    alone: dict[int, int],
    within: list[list[int]],
) -> dict[int, tuple[int, int]]:
    join = max if standing.cargo.is_makespan else operator.add
    after = {}
    for number, inners in enumerate(within):
        standing.budget.check()
        options = [
            (join(alone[inner], before[number - inner][0]), inner)
            for inner in inners
            if inner in alone and number - inner in before
        ]
        if options:
            after[number] = min(options)
    return after


def _plan(
    cargo: Cargo,
    kinds: list[list[int]],
    parts: list[list[int]],
    tables: list[dict[int, tuple[int, int]]],
) -> Plan:
    plan, left = Plan(cargo), len(parts) - 1
    unused = {machine: run for kind in kinds for run in [iter(kind)] for machine in kind}
    for vertex in reversed(range(len(cargo))):
        _, taken = tables[vertex + 1][left]
        left -= taken
        machines = [next(unused[machine]) for machine in parts[taken]]
        loads = cargo.share(int(cargo.units[vertex]), machines)
        for machine, load in zip(machines, loads, strict=True):
            plan.load(vertex, machine, load)
    return plan
