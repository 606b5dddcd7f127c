"""The way in: tell what kind of answer is to be checked, and hand its claim to the judge."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np

from chromasched.model.allowed import AllowedMachines
from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacities, Fleet, Speeds
from chromasched.model.graph import build_graph
from chromasched.model.groups import Groups
from chromasched.model.job_index import Sizes, with_jobs_of_amounts, with_jobs_of_sizes
from chromasched.model.objective import ObjectiveName
from chromasched.model.previous import loaded_plan, rows_of_plan
from chromasched.model.resources import Demands, ResourceLimits
from chromasched.model.result import Result
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment
from chromasched.model.soft import with_jobs_of_soft
from chromasched.model.units import in_units_of
from chromasched.verification.claim import (
    Claim,
    Rank,
    claim_of_result,
    machines_of_schedule,
    objectives_named,
    placements_of_schedule,
)
from chromasched.verification.deadline import Deadline
from chromasched.verification.document import claim_of_document, is_document
from chromasched.verification.given import Given, open_fleet_of
from chromasched.verification.judge import failure, judge
from chromasched.verification.problem import Instance
from chromasched.verification.setting import settle
from chromasched.verification.verdict import FaultError, Verdict


def verify(
    conflicts: Any,
    result: Any,
    speeds: Speeds | None = None,
    objective: str | Iterable[str] | None = None,
    batch: bool | None = None,
    *,
    capacities: Capacities = None,
    sizes: Sizes = None,
    allowed: AllowedMachines = None,
    together: Groups = None,
    demands: Demands = None,
    limits: ResourceLimits = None,
    costs: Capacities = None,
    values: Sizes = None,
    soft: Any = None,
    previous: Any = None,
    time_limit: float = 60.0,
) -> Verdict:
    """Check a result against `conflicts`, believing nothing that it states.

    `result` is a `Result`, a result document, a schedule made elsewhere, or the path of a file with
    either. A schedule maps each job to its machine, or lists machine indices in job order, and
    needs `speeds` unless it is scored by the fewest machines. A result names its own machines and
    objectives, which must agree with any that are given here. The rules from `sizes` to `previous`
    are as for `solve`: a `Result` brings its own, and a document needs the same as its solve.

    A fault in `result` makes the verdict false; it raises no error. So does a tree certificate
    whose searches outlast `time_limit` seconds. All else takes about linear time.

    >>> verdict = verify([("acid", "cyanide")], {"acid": "M1", "cyanide": "M1"}, speeds=[2, 1])
    >>> bool(verdict), verdict.faults
    (False, ("jobs 'acid' and 'cyanide' conflict, and both are on machine 'M1'",))
    """
    if not isinstance(time_limit, numbers.Real) or not float(time_limit) >= 0:
        raise InputError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
    conflicts = conflicts if isinstance(conflicts, Shipment) else as_graph(conflicts)
    conflicts, soft = with_jobs_of_soft(with_jobs_of_sizes(conflicts, sizes), soft)
    conflicts = with_jobs_of_amounts(conflicts, values, demands)
    if not len(conflicts) and isinstance(result, Result) and _rules_name_jobs(result.rules):
        conflicts = build_graph([], labels=result.conflicts.labels)
    instance = Instance(conflicts)
    speeds, capacities = in_units_of(conflicts._stated, speeds, capacities)
    fleet = capacity = None
    if speeds is not None:
        fleet = Fleet.of(speeds, capacities)
        fleet = fleet.with_default_capacity(instance.conflicts._stated.capacity)
    elif isinstance(capacities, Iterable):
        raise InputError("capacities need speeds beside them, unless they are one number for all")
    else:
        capacity = capacities
    given = Given(
        fleet=fleet,
        capacity=capacity,
        sizes=sizes,
        allowed=allowed,
        together=together,
        demands=demands,
        limits=limits,
        costs=costs,
        values=values,
        soft=soft,
        previous=None if previous is None else rows_of_plan(previous, conflicts.labels),
    )
    names = None if objective is None else list(map(str, ObjectiveName.parse_ranked(objective)))
    result = loaded_plan(result, may_leave_out=ObjectiveName.LEFT_OUT in (names or ()))
    try:
        claim = _claim(result, instance, given, names or ["makespan"], bool(batch))
        if mismatches := list(_mismatches(claim, fleet, names, batch)):
            return failure(mismatches)
        claim, stage = settle(claim, instance, given)
    except FaultError as error:
        return failure(error.args)
    return judge(claim, stage, Deadline(float(time_limit)))


def _rules_name_jobs(rules: JobRules) -> bool:
    named = rules.soft, rules.sizes_as_given, rules.values
    return bool(rules.resources) or any(each is not None for each in named)


def _claim(answer: Any, instance: Instance, given: Given, names: list[str], batch: bool) -> Claim:
    if isinstance(answer, Result):
        return claim_of_result(answer, instance)
    if is_document(answer):
        return claim_of_document(answer, instance)
    if not isinstance(answer, Iterable) or isinstance(answer, bytes | Set):
        raise InputError(f"expected a result or a schedule, not {type(answer).__name__}")
    objectives = objectives_named(names, batch)
    if given.fleet is None and not objectives[0].takes_open_fleet:
        raise InputError(
            "this is not a chromasched result; to score it as a schedule, give the machines' speeds"
        )
    schedule = answer if isinstance(answer, Mapping | np.ndarray) else list(answer)
    fleet = given.fleet or open_fleet_of(machines_of_schedule(schedule), instance, given)
    placements = placements_of_schedule(schedule, instance, fleet)
    return Claim(
        fleet=fleet,
        ranks=[Rank(objective) for objective in objectives],
        batch=batch,
        placements=placements,
        open_fleet=given.fleet is None,
        needs=["sizes"] * getattr(answer, "sized", False),
    )


def _mismatches(
    claim: Claim, fleet: Fleet | None, names: list[str] | None, batch: bool | None
) -> Iterator[str]:
    own = [rank.objective.name for rank in claim.ranks]
    if names is not None and names != own:
        yield f"the result is for the objective {','.join(own)}, not {','.join(names)}"
    if batch is not None and bool(batch) != claim.batch:
        yield f"the result is {'' if claim.batch else 'not '}for batch machines"
    if fleet is not None and fleet is not claim.fleet:
        named = fleet.keys != tuple(range(len(fleet)))
        if _machines(fleet, named) != _machines(claim.fleet, named):
            yield "the result is for other machines: the speeds, capacities or names differ"


def _machines(fleet: Fleet, named: bool) -> Counter[Any]:
    names = fleet.names if named else [None] * len(fleet)
    return Counter(zip(names, fleet.speeds, fleet.capacities, strict=True))
