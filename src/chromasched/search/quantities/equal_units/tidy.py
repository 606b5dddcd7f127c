"""Split classes over fewer machines, at the same cost."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem
from chromasched.runtime.budget import Budget
from chromasched.search.quantities.equal_units.classes import Classes, plans_apply
from chromasched.search.quantities.equal_units.flows import Overtime, drain
from chromasched.search.quantities.equal_units.plan import WAITING, Plan


@dataclass(frozen=True)
class TidyTuning:
    # Each try takes time in proportion to the plan's size; this keeps them all to a moment.
    work: int = 1_000_000


TUNING = TidyTuning()


def tidied(problem: Problem, rows: Ints, budget: Budget) -> Ints:
    """Drop each part of a split class, smallest first, if the other parts can absorb it."""
    if len(rows) == len(problem) or not plans_apply(problem):
        return rows
    classes, machines = Classes(problem), problem.machines
    overtime = Overtime(budget, len(machines))
    plan, everyone = Plan.of_rows(classes, rows), range(len(machines))
    loads = plan.loads[:WAITING]
    # A makespan leaves slack on the machines that finish early; a sum leaves none.
    limits = loads if classes.adds_up else classes.rooms(classes.cost(loads))
    targets = [*limits, 0]
    parts = Counter(vertex for amounts in plan.amounts for vertex in amounts)
    splits = sorted(
        (units, vertex, machine)
        for machine in everyone
        for vertex, units in plan.amounts[machine].items()
        if parts[vertex] > 1 and not classes.exclusive[vertex]
    )
    tries = TUNING.work // (len(classes) + len(everyone) * (20 + len(everyone) // 8))
    for _, vertex, machine in splits[:tries]:
        if overtime.spent:
            break
        if vertex in plan.amounts[machine]:
            trial = plan.copy()
            trial.unload(vertex, machine)
            trial.open = [trial.carried[m] & ~classes.exclusives for m in everyone]
            if not drain(trial, [WAITING, *everyone], targets, overtime):
                plan = trial
    return plan.rows()
