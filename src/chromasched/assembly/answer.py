"""Build the result, with the status that its bounds support."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from chromasched.assembly import audit
from chromasched.assembly.plan import Plan
from chromasched.assembly.request import Request
from chromasched.model import certificates as proof
from chromasched.model.errors import TooLargeError
from chromasched.model.instance import Instance
from chromasched.model.limits import MAX_MACHINES
from chromasched.model.loads import best_loads
from chromasched.model.numbers import whole_if_possible
from chromasched.model.problem import Solution
from chromasched.model.result import Rank, Result, Status
from chromasched.model.shipment import Shipment
from chromasched.model.support import QUANTITIES
from chromasched.model.terms import Terms
from chromasched.model.tree import Parts, Tree
from chromasched.runtime.budget import Budget


class Proof(NamedTuple):
    """A lower bound for one objective, with its certificate in the caller's terms."""

    bound: Fraction
    certificate: proof.Certificate
    method: str
    # A theorem's certificate may state a limit that these machines never reach.
    counting_binds: bool

    @classmethod
    def of(cls, request: Request, solution: Solution) -> Proof:
        certificate = _in_callers_terms(request, solution.certificate)
        bound = solution.lower_bound or Fraction(0)
        return cls(bound, certificate, solution.method, _counting_binds(request, solution))


def result_with(instance: Instance, plan: Plan, proofs: Sequence[Proof], budget: Budget) -> Result:
    """Return the result for a schedule, which is optimal only if it meets every bound."""
    ranks = [
        Rank(objective.name, value, proved.bound, proved.certificate)
        for objective, value, proved in zip(instance.objectives, plan.values, proofs, strict=True)
    ]
    audit.require(
        all(each.bound <= value for each, value in zip(proofs, plan.values, strict=True)),
        "beats its own lower bound",
    )
    unit = instance.rules.size_unit
    return _result(
        *(instance, proofs[0], budget),
        status=Status.OPTIMAL if all(r.bound == r.value for r in ranks) else Status.FEASIBLE,
        value=plan.values[0],
        machine_of=plan.machine_of,
        loads=tuple(plan.loads if unit == 1 else (whole_if_possible(x * unit) for x in plan.loads)),
        _placements=plan.rows,
        _later=tuple(ranks[1:]),
    )


def result_without(request: Request, proved: Proof, budget: Budget, *, refuted: bool) -> Result:
    """Return the result where no schedule was found, or none exists."""
    instance = request.instance
    if refuted:
        proved = proved._replace(certificate=_too_large(request) or proved.certificate)
        if instance.named is not None and len(instance.fleet) == MAX_MACHINES:
            _refuse_if_machines_ran_out(instance, proved.certificate)
    later = (
        Rank(each.name, None, Fraction(0), proof.Counting()) for each in instance.objectives[1:]
    )
    return _result(
        *(instance, proved, budget),
        status=Status.INFEASIBLE if refuted else Status.UNKNOWN,
        value=None,
        machine_of=None,
        loads=(0,) * len(instance.fleet),
        _later=tuple(later),
    )


def _result(instance: Instance, proved: Proof, budget: Budget, **outcome: Any) -> Result:
    return Result(
        lower_bound=proved.bound,
        method=proved.method,
        certificate=proved.certificate,
        conflicts=instance.conflicts,
        fleet=instance.fleet,
        objective=instance.objectives[0].name,
        batch=instance.batch,
        seconds=budget.elapsed,
        interrupted=budget.stop.is_set(),
        rules=instance.rules,
        open_fleet=instance.named is not None,
        _counting_binds=proved.counting_binds,
        **outcome,
    )


def _in_callers_terms(request: Request, certificate: proof.Certificate) -> proof.Certificate:
    if request.lots is not None:
        certificate = request.lots.in_callers_terms(certificate)
    if request.order == list(range(len(request.order))):
        return certificate

    def on_fleet(certificate: proof.Certificate) -> proof.Certificate:
        if isinstance(certificate, Tree | Parts):
            return replace(certificate, machines=tuple(request.order))
        if isinstance(certificate, proof.UnitPrices):
            by_machine = sorted(zip(request.order, certificate.size_prices, strict=True))
            return replace(certificate, size_prices=tuple(price for _, price in by_machine))
        if isinstance(certificate, proof.CapacityPrices):
            by_machine = sorted(zip(request.order, certificate.prices, strict=True))
            return replace(certificate, prices=tuple(price for _, price in by_machine))
        return certificate

    if isinstance(certificate, proof.SolverProof):
        return replace(certificate, checkable=on_fleet(certificate.checkable))
    return on_fleet(certificate)


def _counting_binds(request: Request, solution: Solution) -> bool:
    problem = request.problem
    by_loads = QUANTITIES.covers(problem) and problem.sizes is None
    if isinstance(solution.certificate, proof.Counting) or not by_loads:
        return False
    loads = best_loads(problem.volume, problem.machines)
    return loads is not None and problem.machines.value(loads) == solution.lower_bound


def _too_large(request: Request) -> proof.Rules | None:
    """Name a job where none fits anywhere. With equal sizes, the solvers see only a count."""
    instance, problem = request.instance, request.problem
    given, stock = instance.rules.sized or instance.named is not None, instance.conflicts
    if not given or any(problem.machines.capacities) or problem.features & {"values", "zero_sizes"}:
        return None
    first = int(np.argmax(stock.quantities > 0)) if isinstance(stock, Shipment) else 0
    return proof.Rules(proof.Cause.CONFINED, np.array([first]))


def _refuse_if_machines_ran_out(instance: Instance, certificate: proof.Certificate) -> None:
    """Rules that cannot be met hold for any number of machines, but a count does not."""
    needed = Terms(instance.conflicts, instance.rules, instance.fleet).machines_needed(certificate)
    if not isinstance(certificate, proof.Rules) or needed > MAX_MACHINES:
        raise TooLargeError(f"the jobs need more machines than the limit of {MAX_MACHINES:,}")
