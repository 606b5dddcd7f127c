"""Split classes over fewer machines, at the same cost."""

from __future__ import annotations

from collections import Counter

from chromasched.runtime.budget import Budget
from chromasched.shipping.flows import drain
from chromasched.shipping.plan import WAITING, Plan

# Each try takes time in proportion to the plan's size; this keeps them all to a moment.
_WORK = 1_000_000


def tidied(plan: Plan, budget: Budget) -> Plan:
    """Drop each part of a split class, smallest first, if the other parts can absorb it."""
    cargo = plan.cargo
    everyone = range(len(cargo.machines))
    # A makespan leaves slack on the machines that finish early; a sum leaves none.
    limits = cargo.loads_within(cargo.cost(plan.loads)) if cargo.is_makespan else plan.loads
    targets = [*limits[: len(everyone)], 0]
    parts = Counter(vertex for amounts in plan.amounts for vertex in amounts)
    splits = sorted(
        (units, vertex, machine)
        for machine in everyone
        for vertex, units in plan.amounts[machine].items()
        if parts[vertex] > 1 and not cargo.exclusive[vertex]
    )
    for _, vertex, machine in splits[: _WORK // (len(cargo) + 20 * len(everyone))]:
        if budget.spent:
            break
        if vertex in plan.amounts[machine]:
            trial = plan.copy()
            trial.unload(vertex, machine)
            trial.open = [trial.carried[m] & ~cargo.exclusives for m in everyone]
            if not drain(trial, [WAITING, *everyone], targets, budget):
                plan = trial
    return plan
