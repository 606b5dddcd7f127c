"""Greedy plans for quantities, with the best amounts that flows can give them."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np

from chromasched.runtime.budget import Budget
from chromasched.runtime.supervisor import GRACE_SECONDS
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.quantities.equal_units.classes import EQUAL_UNITS, Classes, plans_apply
from chromasched.search.quantities.equal_units.flows import Overtime, settle_fully
from chromasched.search.quantities.equal_units.plan import WAITING, Plan


class FirstPlans(Algorithm):
    """Gives the first schedules, from which the local search starts."""

    supports = EQUAL_UNITS

    @staticmethod
    def applies(search: Search) -> bool:
        return plans_apply(search.problem)

    def open(self) -> None:
        self.search.shared(first_plans)


def first_plans(search: Search) -> list[Plan]:
    """Offer the plans that are whole. Return those that leave units waiting too."""
    plans = []
    for plan in _greedy_plans(search):
        settle_fully(plan, Overtime(search.budget, len(search.problem.machines)))
        search.incumbent.offer(plan.schedule())
        plans.append(plan)
        if search.incumbent.closed:
            break
    return plans


def _greedy_plans(search: Search) -> Iterator[Plan]:
    classes, budget, allowed = search.shared(Classes.of), search.budget, search.problem.allowed
    degrees = classes.graph.degrees
    choices = np.zeros(len(classes)) if allowed is None else allowed.choices
    hardest_first = np.lexsort((-classes.units, -degrees, ~classes.exclusive, choices)).tolist()
    if classes.batch:
        dearest_first = np.lexsort((-classes.units / (degrees + 1), choices)).tolist()
        yield first_fit(classes, dearest_first, budget)
    else:
        yield _emptiest_fit(classes, hardest_first, budget)
    yield first_fit(classes, hardest_first, budget)
    # In search order, two machines are enough for a bipartite chart.
    yield first_fit(classes, search.facts.traversal.order[: len(classes)].tolist(), budget)


def first_fit(classes: Classes, order: list[int], budget: Budget) -> Plan:
    plan = Plan(classes)
    for vertex in order:
        budget.check(GRACE_SECONDS)
        for machine in range(len(classes.machines)):
            plan.load(vertex, machine, classes.total)
            if vertex not in plan.amounts[WAITING]:
                break
    return plan


def _emptiest_fit(classes: Classes, order: list[int], budget: Budget) -> Plan:
    plan = Plan(classes)
    emptiest = sorted((-load, machine) for machine, load in enumerate(classes.ideal))
    for vertex in order:
        budget.check(GRACE_SECONDS)
        tried = []
        while emptiest and vertex in plan.amounts[WAITING]:
            tried.append(heapq.heappop(emptiest)[1])
            plan.load(vertex, tried[-1], classes.total)
        for machine in tried:
            heapq.heappush(emptiest, (plan.loads[machine] - classes.ideal[machine], machine))
    return plan
