"""Build the question that a claim answers: the jobs, the machines, and the first objective."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Flags
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.numbers import amount_text
from chromasched.model.result import Status
from chromasched.verification.claim import Claim
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.given import Given, rules_for
from chromasched.verification.objectives import OBJECTIVES
from chromasched.verification.objectives.base import Stage
from chromasched.verification.problem import Instance
from chromasched.verification.rules import Rules
from chromasched.verification.scaling import in_lowest_terms
from chromasched.verification.verdict import FaultError
from chromasched.verification.workload import Amounts, Workload


def settle(claim: Claim, instance: Instance, given: Given) -> tuple[Claim, Stage]:
    """Return the claim with the capacities that files state, and the stage of its first rank."""
    claim = replace(claim, fleet=_with_capacities(claim, instance, given))
    fleet, objective = claim.fleet, claim.ranks[0].objective
    rules = rules_for(claim, instance, given)
    count, named = len(fleet), len(fleet)
    if claim.open_fleet:
        _need_alike_machines(claim, rules)
        # A better schedule may use the unnamed machines alone, so there are enough for one.
        named = _named_count(rules)
        count = max(count, named + 1) if claim.status is Status.INFEASIBLE else named + count + 1
    workload = _workload(instance, rules, count, objective.leaves_jobs_out)

    def by_machine(row: Sequence[Any]) -> list[Any]:
        return [row[0]] * count if claim.open_fleet else list(row)

    def rooms(limits: Sequence[int | Fraction | None], unit: Fraction, total: int) -> list[int]:
        return [total if room is None else min(room // unit, total) for room in by_machine(limits)]

    unit, demands = workload.size_unit, workload.demands
    scaled = ScaledFleet(
        speeds=by_machine(fleet.speeds if unit == 1 else [each / unit for each in fleet.speeds]),
        capacities=rooms(fleet.capacities, unit, workload.volume),
        indices=range(count),
        limits=[
            rooms(rules.limits[name], demands[name].unit, total)
            for name, total in zip(demands, workload.totals[1:], strict=True)
        ],
        costs=by_machine(rules.costs) if rules.costs else (),
        size_unit=unit,
        spare=count - named,
    )
    return replace(claim, limits=rules.limits), Stage(workload, scaled, objective)


def _with_capacities(claim: Claim, instance: Instance, given: Given) -> Fleet:
    stated, fleet = instance.conflicts._stated.capacity, claim.fleet
    if given.capacity is not None and fleet != Fleet.of(fleet, given.capacity):
        raise FaultError("the result is for other machines: the capacities differ")
    unconfirmed = claim.rules is None and given.fleet is None and given.capacity is None
    if unconfirmed and stated is not None and set(fleet.capacities) - {stated, None}:
        raise InputError(
            f"the conflicts come with the capacity {amount_text(stated)}, but the result is for "
            "another: give that too (--capacity or --machines; from Python, capacities=)"
        )
    return fleet.with_default_capacity(stated)


def _need_alike_machines(claim: Claim, rules: Rules) -> None:
    if not claim.ranks[0].objective.takes_open_fleet:
        names = " or ".join(name for name, each in OBJECTIVES.items() if each.takes_open_fleet)
        raise FaultError(f"an open fleet is only for {names}")
    rows = claim.fleet.speeds, claim.fleet.capacities, rules.costs or (), *rules.limits.values()
    if any(len(set(row)) > 1 for row in rows):
        raise FaultError("the fleet is open, but its machines differ in speed, capacity or cost")


def _named_count(rules: Rules) -> int:
    """Count the machines up to the last that a job is restricted to or was on before."""
    last = -1 if rules.previous is None else int(rules.previous[:, 1].max(initial=-1))
    if rules.allowed is not None:
        rows = np.unique(rules.allowed.row_of)
        last = int(rules.allowed.pairs(rows[rows > 0])[1].max(initial=last))
    return last + 1


def _workload(instance: Instance, rules: Rules, machine_count: int, may_leave: bool) -> Workload:
    workload = Workload(
        instance=instance,
        machine_count=machine_count,
        allowed=rules.allowed and rules.allowed.among(machine_count),
        group_of=rules.together,
        previous=rules.previous,
        unknown_features=rules.unknown,
    )
    if rules.sizes is not None:
        sizes, unit = in_lowest_terms(rules.sizes, workload.quantities)
        equal = (sizes[workload.quantities > 0] == 1).all()
        workload = replace(workload, size_unit=unit, unequal_sizes=None if equal else sizes)
    if rules.demands:
        demands = {n: in_lowest_terms(d, workload.quantities) for n, d in rules.demands.items()}
        workload = replace(workload, demands=demands)
    if rules.soft is not None:
        pairs, weights = rules.soft
        weights = in_lowest_terms(weights, np.ones(len(pairs), np.int64))
        workload = replace(workload, soft_pairs=pairs, soft_weights=weights)
    if not may_leave:
        return workload
    ones = np.ones(len(instance.jobs), np.int64)
    values, must = rules.values or (Amounts(ones, Fraction(1)), ones == 0)
    optional = _optional(workload, must)
    values = in_lowest_terms(values, workload.quantities * optional)
    return replace(workload, values=values, optional=optional if optional.any() else None)


def _optional(workload: Workload, must: Flags) -> Flags:
    """A job is required if it must be placed, has a pin, or is in a group with such a job."""
    choices, group_of, exists = workload.choices, workload.group_of, workload.quantities > 0
    pinned = (choices.row_of > 0) & (choices.lengths[choices.row_of] == 1)
    required = (must | pinned) & exists
    if group_of is not None:
        required |= np.isin(group_of, group_of[required & (group_of >= 0)])
    return np.asarray(exists & ~required)
