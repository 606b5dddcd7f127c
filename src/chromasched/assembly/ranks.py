"""Solve for one objective after another, each among the schedules best in those before it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from chromasched.assembly import audit
from chromasched.assembly.answer import Proof, result_with, result_without
from chromasched.assembly.plan import Plan
from chromasched.assembly.request import Request
from chromasched.model.arrays import Ints
from chromasched.model.instance import Instance
from chromasched.model.open_fleet import machines_kept
from chromasched.model.problem import Solution
from chromasched.model.result import Result
from chromasched.runtime.budget import Budget

# It solves a request within a budget, from a valid schedule if there is one.
Solver: TypeAlias = Callable[[Request, Budget, Ints | None], Solution]

# What a rank may use of the budget that is left, if others come after it.
_SHARE = 0.75


def solve_by_rank(instance: Instance, budget: Budget, solver: Solver) -> Result:
    """Give each rank its share of the budget, and what that leaves to the ranks still open."""
    count, plan = len(instance.objectives), None
    proofs: dict[int, Proof] = {}
    again = range(count) if count > 1 and instance.named is None else ()
    for rank in (*range(count), *again):
        if plan is not None and rank in proofs:
            gap = plan.values[rank] - proofs[rank].bound
            if budget.spent or gap <= budget.gap * plan.values[rank]:
                continue
        if plan is None and rank:
            continue
        request = Request.of(instance, plan.values[:rank] if plan else ())
        start = None if plan is None else request.schedule_of(plan.machine_of, plan.rows)
        is_last = rank == count - 1 or (plan is None and rank in proofs)
        with budget.portion(1 if is_last else _SHARE, reports=not rank) as portion:
            solution = solver(request, portion, start)
        if solution.lower_bound is None:
            audit.require(plan is None, "exists, though it then proved that none does")
            return result_without(request, Proof.of(request, solution), budget, refuted=True)
        if rank not in proofs or solution.lower_bound > proofs[rank].bound:
            proofs[rank] = Proof.of(request, solution)
        if solution.schedule is not None:
            found = Plan.of(request, solution.schedule, budget)
            if plan is None or found.values < plan.values:
                for void in _ranks_under_a_raised_ceiling(plan, found):
                    proofs.pop(void, None)
                plan = found
        if plan is not None and instance.named is not None and not rank:
            kept = machines_kept(plan.counts, instance.named)
            instance, plan = instance.on_open_fleet(kept), plan.on_machines(kept)
    if plan is None:
        return result_without(request, proofs[0], budget, refuted=False)
    return result_with(instance, plan, [proofs[rank] for rank in range(count)], budget)


def _ranks_under_a_raised_ceiling(before: Plan | None, now: Plan) -> range:
    """A better first value may cost in the second, and then the third's bound no longer holds."""
    pairs = enumerate(zip(before.values, now.values, strict=True)) if before else ()
    raised = next((rank for rank, (old, new) in pairs if new > old), len(now.values))
    return range(raised + 1, len(now.values))
