"""Split classes over fewer machines, at the same cost."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem
from chromasched.runtime.budget import Budget
from chromasched.search.quantities.classes import Classes, plans_apply
from chromasched.search.quantities.flows import drain, with_overtime
from chromasched.search.quantities.plan import WAITING, Plan


@dataclass(frozen=True)
class TidyTuning:
    # Each try takes time in proportion to the plan's size; this keeps them all to a moment.
    work: int = 1_000_000


TUNING = TidyTuning()


def tidied(problem: Problem, rows: Ints, budget: Budget) -> Ints:
    """Drop each part of a split class, smallest first, if the other parts can absorb it."""
    if len(rows) == len(problem) or not plans_apply(problem):
        return rows
    classes, machines, budget = Classes(problem), problem.machines, with_overtime(budget)
    plan, everyone = Plan.of_rows(classes, rows), range(len(machines))
    loads = plan.loads[:WAITING]
    # A makespan leaves slack on the machines that finish early; a sum leaves none.
    limits = (
        loads
        if machines.load_objective.sums_over_jobs
        else machines.rooms(classes.value_of(classes.cost(loads)))
    )
    targets = [*limits, 0]
    parts = Counter(vertex for amounts in plan.amounts for vertex in amounts)
    splits = sorted(
        (units, vertex, machine)
        for machine in everyone
        for vertex, units in plan.amounts[machine].items()
        if parts[vertex] > 1 and not classes.exclusive[vertex]
    )
    for _, vertex, machine in splits[
        : TUNING.work // (len(classes) + len(everyone) * (20 + len(everyone) // 8))
    ]:
        if budget.spent:
            break
        if vertex in plan.amounts[machine]:
            trial = plan.copy()
            trial.unload(vertex, machine)
            trial.open = [trial.carried[m] & ~classes.exclusives for m in everyone]
            if not drain(trial, [WAITING, *everyone], targets, budget):
                plan = trial
    return plan.rows()
