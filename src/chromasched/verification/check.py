"""The way in: tell what kind of answer is to be checked, and hand its claim to the judge."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from typing import Any

from chromasched.model.coerce import as_graph
from chromasched.model.errors import InputError
from chromasched.model.fleet import Capacities, Fleet, Speeds
from chromasched.model.objective import Objective
from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.verification.claim import Claim, claim_of_result, placements_of_schedule
from chromasched.verification.document import claim_of_document, is_document
from chromasched.verification.files import read_answers
from chromasched.verification.judge import failure, judge
from chromasched.verification.problem import Instance
from chromasched.verification.verdict import FaultError, Verdict


def verify(
    conflicts: Any,
    result: Any,
    speeds: Speeds | None = None,
    objective: str | None = None,
    batch: bool | None = None,
    *,
    capacities: Capacities = None,
) -> Verdict:
    """Check a result against `conflicts` in about linear time, believing nothing that it states.

    `result` is a `Result`, a result document, a schedule made elsewhere, or the path of a file with
    either. A schedule maps each job to its machine, or lists machine indices in job order, and
    needs `speeds`. A result names its own machines and objective, which must agree with any that
    are given here. A fault in `result` makes the verdict false; it raises no error.

    >>> verdict = verify([("acid", "cyanide")], {"acid": "M1", "cyanide": "M1"}, speeds=[2, 1])
    >>> bool(verdict), verdict.faults
    (False, ("jobs 'acid' and 'cyanide' conflict, and both are on machine 'M1'",))
    """
    instance = Instance(conflicts if isinstance(conflicts, Shipment) else as_graph(conflicts))
    if speeds is None and capacities is not None:
        raise InputError("capacities need speeds beside them")
    fleet = None if speeds is None else Fleet.of(speeds, capacities)
    goal = None if objective is None else Objective.parse(objective)
    if isinstance(result, str | os.PathLike):
        result = _only_answer(result)
    try:
        claim = _claim(result, instance, fleet, goal or Objective.MAKESPAN, bool(batch))
    except FaultError as error:
        return failure(error.args)
    mismatches = list(_mismatches(claim, fleet, goal, batch))
    return failure(mismatches) if mismatches else judge(claim, instance)


def _only_answer(path: str | os.PathLike[str]) -> Any:
    answers = read_answers(path)
    if len(answers) > 1:
        raise InputError(f"{path} holds {len(answers):,} results; pass one at a time")
    return answers[0]


def _claim(
    answer: Any, instance: Instance, fleet: Fleet | None, objective: Objective, batch: bool
) -> Claim:
    if isinstance(answer, Result):
        return claim_of_result(answer, instance)
    if is_document(answer):
        return claim_of_document(answer, instance)
    if not isinstance(answer, Iterable) or isinstance(answer, bytes | Set):
        raise InputError(f"expected a result or a schedule, not {type(answer).__name__}")
    if fleet is None:
        raise InputError(
            "this is not a chromasched result; to score it as a schedule, give the machines' speeds"
        )
    placements = placements_of_schedule(answer, instance, fleet)
    return Claim(fleet=fleet, objective=objective, batch=batch, placements=placements)


def _mismatches(
    claim: Claim, fleet: Fleet | None, objective: Objective | None, batch: bool | None
) -> Iterator[str]:
    if objective is not None and objective is not claim.objective:
        yield f"the result is for the objective {claim.objective}, not {objective}"
    if batch is not None and bool(batch) != claim.batch:
        yield f"the result is {'' if claim.batch else 'not '}for batch machines"
    if fleet is not None and fleet is not claim.fleet:
        named = fleet.keys != tuple(range(len(fleet)))
        if _machines(fleet, named) != _machines(claim.fleet, named):
            yield "the result is for other machines: the speeds, capacities or names differ"


def _machines(fleet: Fleet, named: bool) -> Counter[Any]:
    names = fleet.names if named else [None] * len(fleet)
    return Counter(zip(names, fleet.speeds, fleet.capacities, strict=True))
