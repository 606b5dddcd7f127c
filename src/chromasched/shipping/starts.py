"""First plans: greedy ones, and those that the general search hands over."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np

from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints
from chromasched.runtime.budget import Budget
from chromasched.runtime.supervisor import GRACE_SECONDS
from chromasched.shipping.cargo import Cargo
from chromasched.shipping.plan import WAITING, Plan


def greedy_plans(cargo: Cargo, budget: Budget) -> Iterator[Plan]:
    """Yield plans that may be uneven, and may leave units waiting."""
    degrees = cargo.graph.degrees
    hardest_first = np.lexsort((-cargo.units, -degrees, ~cargo.exclusive)).tolist()
    if cargo.machines.batch:
        dearest_first = np.argsort(-cargo.units / (degrees + 1), kind="stable").tolist()
        yield _first_fit(cargo, dearest_first, budget)
    else:
        yield _emptiest_fit(cargo, hardest_first, budget)
    yield _first_fit(cargo, hardest_first, budget)
    # In search order, two machines are enough for a bipartite chart.
    yield _first_fit(cargo, traverse(cargo.graph).order[: len(cargo)].tolist(), budget)


def plan_around(cargo: Cargo, heavy: Ints, budget: Budget) -> Plan:
    """Put classes without conflicts on the fastest machine, and the rest wherever they fit."""
    order = traverse(cargo.graph).order[: len(cargo)]
    return _first_fit(cargo, [*heavy.tolist(), *order[~np.isin(order, heavy)].tolist()], budget)


def plan_from_rows(cargo: Cargo, rows: Ints) -> Plan:
    """Follow rows (class, machine, units) that have no conflict, as far as the units fit."""
    plan = Plan(cargo)
    for vertex, machine, units in rows.tolist():
        plan.reserve(vertex, machine)
        plan.load(vertex, machine, units)
    return plan


def _first_fit(cargo: Cargo, order: list[int], budget: Budget) -> Plan:
    plan = Plan(cargo)
    for vertex in order:
        budget.check(GRACE_SECONDS)
        for machine in range(len(cargo.machines)):
            plan.load(vertex, machine, cargo.total)
            if vertex not in plan.amounts[WAITING]:
                break
    return plan


def _emptiest_fit(cargo: Cargo, order: list[int], budget: Budget) -> Plan:
    plan = Plan(cargo)
    emptiest = sorted((-load, machine) for machine, load in enumerate(cargo.ideal))
    for vertex in order:
        budget.check(GRACE_SECONDS)
        tried = []
        while emptiest and vertex in plan.amounts[WAITING]:
            tried.append(heapq.heappop(emptiest)[1])
            plan.load(vertex, tried[-1], cargo.total)
        for machine in tried:
            heapq.heappush(emptiest, (plan.loads[machine] - cargo.ideal[machine], machine))
    return plan
