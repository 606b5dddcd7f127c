"""Hold what a result asserts against what can be worked out anew."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from chromasched.model.certificates import SolverProof
from chromasched.model.numbers import counted, decimal_text, fraction_text
from chromasched.model.objective import Objective
from chromasched.model.result import Status
from chromasched.verification.bounds import proved_bound
from chromasched.verification.claim import Claim
from chromasched.verification.deadline import Deadline
from chromasched.verification.problem import IMPOSSIBLE, Bound, Plant, quoted
from chromasched.verification.schedule import checked_schedule
from chromasched.verification.verdict import FaultError, Finding, UncheckedError, Verdict
from chromasched.verification.workload import Workload


def judge(claim: Claim, workload: Workload, plant: Plant, deadline: Deadline) -> Verdict:
    faults: list[str] = []
    loads = value = bound = obstacle = None
    if claim.status in (Status.OPTIMAL, Status.FEASIBLE):
        try:
            loads, value = checked_schedule(claim.placements, workload, claim.fleet, plant)
            faults += _misstatements(claim, loads, value)
        except FaultError as error:
            faults += error.args
    elif len(claim.placements.machines) or claim.value is not None or any(claim.loads or ()):
        faults.append(f"the status is {claim.status}, yet there is a schedule or a value")
    try:
        bound = proved_bound(claim, workload, plant, deadline)
        faults += _overstatements(claim, value, bound)
    except FaultError as error:
        faults += error.args
    except UncheckedError as error:
        obstacle = str(error)
    proved = bound if isinstance(bound, Fraction) else None
    if faults:
        return failure(faults, value=value, lower_bound=proved, loads=loads)
    if bound is None:
        valid = "" if value is None else f"{_valid(claim, value)} "
        finding = Finding.NOT_CHECKED
        summary = f"{valid}Not checked: {_source(claim, checkable=True)}, since {obstacle}."
    else:
        finding, summary = _finding(claim, value, bound)
    return Verdict(finding=finding, summary=summary, value=value, lower_bound=proved, loads=loads)


def failure(faults: Iterable[str], **numbers: Any) -> Verdict:
    faults = tuple(faults)
    summary = f"The check failed, with {counted(len(faults), 'fault')}."
    return Verdict(finding=Finding.FAILED, summary=summary, faults=faults, **numbers)


def _misstatements(
    claim: Claim, loads: tuple[int | Fraction, ...], value: Fraction
) -> Iterator[str]:
    if claim.loads is not None and len(claim.loads) != len(loads):
        yield f"{counted(len(claim.loads), 'load')} are stated for {counted(len(loads), 'machine')}"
    for name, stated, load in zip(claim.fleet.names, claim.loads or (), loads, strict=False):
        if stated is not None and stated != load:
            yield f"machine {quoted(name)} holds {_amount(load)}, not {_amount(stated)} as stated"
    if claim.value is not None and claim.value != value:
        yield f"the {_measure(claim)} is {_text(value)}, not {_text(claim.value)} as stated"


def _overstatements(claim: Claim, value: Fraction | None, bound: Bound) -> Iterator[str]:
    backed = max(bound, _solver_word(claim))
    if value is not None and value < backed:
        denial = "none exists" if backed == IMPOSSIBLE else f"none is below {_text(backed)}"
        yield f"a schedule has {_measure(claim)} {_text(value)}, yet the certificate says {denial}"
    if backed == IMPOSSIBLE:
        return
    support = f"{_source(claim)} only gives the lower bound {_text(backed)}"
    if claim.status is Status.INFEASIBLE:
        yield f"the status is infeasible, but {support}"
    elif claim.status is Status.OPTIMAL and value is not None and value > backed:
        yield f"the status is optimal, but the {_measure(claim)} is {_text(value)} and {support}"
    elif claim.lower_bound is not None and claim.lower_bound > backed:
        yield f"lower_bound is {_text(claim.lower_bound)}, but {support}"


def _finding(claim: Claim, value: Fraction | None, bound: Bound) -> tuple[Finding, str]:
    word, source = _solver_word(claim), _source(claim, checkable=True)
    if bound == IMPOSSIBLE:
        return Finding.INFEASIBLE, f"Infeasible, proved by {source}: no schedule exists."
    proof = f"{source} proves the lower bound {_text(bound)}"
    if word == IMPOSSIBLE:
        return Finding.SOLVER_INFEASIBLE, f"Infeasible on {_source(claim)} alone; it is not proved."
    hearsay = f" The bound {_text(word)} rests on {_source(claim)}." if word > bound else ""
    if value is None:
        return Finding.NO_SCHEDULE, f"No schedule to check; {proof}.{hearsay}"
    valid = _valid(claim, value)
    if value == bound:
        return Finding.OPTIMAL, f"{valid} Optimality is proved by {source}."
    if value == word:
        return Finding.SOLVER_OPTIMAL, f"{valid} Its optimality rests on {_source(claim)}; {proof}."
    gap = decimal_text(100 * (value - Fraction(bound)) / value, 3)
    return Finding.FEASIBLE, f"{valid} It may not be the best: {proof}, a gap of {gap}%.{hearsay}"


def _valid(claim: Claim, value: Fraction) -> str:
    if claim.objective is Objective.FEWEST_MACHINES:
        return f"Valid schedule on {counted(int(value), 'machine')}."
    return f"Valid schedule with {claim.objective} {_text(value)}."


def _measure(claim: Claim) -> str:
    return "machine count" if claim.objective is Objective.FEWEST_MACHINES else claim.objective


def _amount(load: int | Fraction) -> str:
    return (
        f"{int(load):,}"
        if load.denominator == 1 and abs(load.numerator) < 10**30
        else _text(Fraction(load))
    )


def _solver_word(claim: Claim) -> Bound:
    return claim.solver_bound if isinstance(claim.certificate, SolverProof) else Fraction(0)


def _source(claim: Claim, *, checkable: bool = False) -> str:
    certificate = claim.certificate
    if isinstance(certificate, SolverProof):
        if not checkable:
            return f"the word of the solver {quoted(certificate.solver)}"
        certificate = certificate.checkable
    return "counting the jobs" if certificate is None else f"the {certificate.kind} certificate"


def _text(number: Bound) -> str:
    exact = fraction_text(Fraction(number))
    return exact if len(exact) <= 60 else f"about {decimal_text(Fraction(number), 20)}"
