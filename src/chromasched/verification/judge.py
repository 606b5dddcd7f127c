"""Hold what a result asserts against what can be worked out anew, rank by rank."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from chromasched.model.certificates import SolverProof
from chromasched.model.numbers import (
    counted,
    decimal_and_exact,
    decimal_text,
    fraction_text,
    whole_if_possible,
)
from chromasched.model.result import Status
from chromasched.verification.bounds import Proved, proved_bound
from chromasched.verification.claim import Claim, Rank
from chromasched.verification.consequences import misstated_consequences
from chromasched.verification.deadline import Deadline
from chromasched.verification.objectives.base import Stage
from chromasched.verification.problem import IMPOSSIBLE, Bound, quoted
from chromasched.verification.schedule import SUPPORTS, checked_schedule
from chromasched.verification.verdict import FaultError, Finding, UncheckedError, Verdict


class Outcome(NamedTuple):
    """What the checker finds for one rank. Without a bound, `obstacle` may say why."""

    rank: Rank
    value: Fraction | None
    bound: Bound | None = None
    obstacle: str | None = None


def judge(claim: Claim, stage: Stage, deadline: Deadline) -> Verdict:
    if unknown := SUPPORTS.obstacle(stage):
        summary = f"Not checked: the checker does not know the rule {unknown}."
        return Verdict(finding=Finding.NOT_CHECKED, summary=summary)
    faults: list[str] = []
    loads, values = _scored(claim, stage, faults)
    outcomes = _bounded(claim, stage, values, deadline, faults)
    bounds = [each.bound if isinstance(each.bound, Fraction) else None for each in outcomes]
    names = [rank.objective.name for rank in claim.ranks]
    numbers: dict[str, Any] = {
        "value": values[0],
        "lower_bound": bounds[0],
        "loads": loads,
        "_ranks": tuple(zip(names, values, bounds, strict=True)),
    }
    if faults:
        return failure(faults, **numbers)
    finding, summary = _finding(outcomes)
    return Verdict(finding=finding, summary=summary, **numbers)


def failure(faults: Iterable[str], **numbers: Any) -> Verdict:
    faults = tuple(faults)
    summary = f"The check failed, with {counted(len(faults), 'fault')}."
    return Verdict(finding=Finding.FAILED, summary=summary, faults=faults, **numbers)


def _scored(
    claim: Claim, stage: Stage, faults: list[str]
) -> tuple[tuple[int | Fraction, ...] | None, Sequence[Fraction | None]]:
    """Return the loads and each rank's value if there is a valid schedule, and add any faults."""
    loads, values = None, list[Fraction | None]([None] * len(claim.ranks))
    if claim.status not in (Status.OPTIMAL, Status.FEASIBLE):
        has_value = any(rank.values for rank in claim.ranks)
        if len(claim.placements.machines) or has_value or any(claim.loads or ()):
            faults.append(f"the status is {claim.status}, yet there is a schedule or a value")
        return loads, values
    workload, unit = stage.workload, stage.workload.size_unit
    listed = stage.fleet.only(range(len(claim.fleet))) if claim.open_fleet else stage.fleet
    try:
        placed = checked_schedule(claim, workload)
        loads = tuple(
            placed.loads if unit == 1 else (whole_if_possible(k * unit) for k in placed.loads)
        )
        values = [rank.objective.value(placed, workload, listed) for rank in claim.ranks]
        faults += _misstatements(claim, loads, values)
        faults += misstated_consequences(claim.consequences, placed, workload, claim.fleet.names)
    except FaultError as error:
        faults += error.args
    return loads, values


def _misstatements(
    claim: Claim, loads: tuple[int | Fraction, ...], values: Sequence[Fraction | None]
) -> Iterator[str]:
    if claim.loads is not None and len(claim.loads) != len(loads):
        yield f"{counted(len(claim.loads), 'load')} are stated for {counted(len(loads), 'machine')}"
    for name, stated, load in zip(claim.fleet.names, claim.loads or (), loads, strict=False):
        if stated is not None and stated != load:
            yield f"machine {quoted(name)} holds {_amount(load)}, not {_amount(stated)} as stated"
    for rank, value in zip(claim.ranks, values, strict=True):
        for wrong in sorted(set(rank.values) - {value})[:1]:
            measure = rank.objective.measure
            yield f"the {measure} is {_text(value or 0)}, not {_text(wrong)} as stated"


def _bounded(
    claim: Claim,
    stage: Stage,
    values: Sequence[Fraction | None],
    deadline: Deadline,
    faults: list[str],
) -> list[Outcome]:
    """Check each rank's certificate among the schedules that are as good in the earlier ranks."""
    outcomes: list[Outcome] = []
    for rank, value in zip(claim.ranks, values, strict=True):
        outcome, prefix = Outcome(rank, value), f"for {rank.objective.name}, " * (len(values) > 1)
        if outcomes and (ceiling := outcomes[-1].value) is not None:
            stage = stage.first_machines(len(claim.fleet)).next(ceiling, rank.objective)
        elif outcomes:
            if claim.status is Status.UNKNOWN and rank.lower_bound:
                faults.append(f"{prefix}a bound is stated, but no schedule that it could refer to")
            outcomes.append(outcome)
            continue
        try:
            proved = proved_bound(rank.certificate, stage, claim, deadline)
            outcome = outcome._replace(bound=proved.bound)
            faults += (prefix + each for each in _overstatements(claim.status, rank, value, proved))
        except FaultError as error:
            faults += (prefix + each for each in error.args)
        except UncheckedError as error:
            outcome = outcome._replace(obstacle=str(error))
        outcomes.append(outcome)
    return outcomes


def _overstatements(
    status: Status, rank: Rank, value: Fraction | None, proved: Proved
) -> Iterator[str]:
    backed, measure = max(proved.bound, _solver_word(rank)), rank.objective.measure
    if value is not None and value < backed:
        denial = "none exists" if backed == IMPOSSIBLE else f"none is below {_text(backed)}"
        yield f"a schedule has {measure} {_text(value)}, yet the certificate says {denial}"
    if backed == IMPOSSIBLE:
        return
    support = f"{_source(rank)} only gives the lower bound {_text(backed)}"
    if proved.obstacle:
        support += f", since it says nothing about {proved.obstacle}"
    if status is Status.INFEASIBLE:
        yield f"the status is infeasible, but {support}"
    elif status is Status.OPTIMAL and value is not None and value > backed:
        yield f"the status is optimal, but the {measure} is {_text(value)} and {support}"
    elif rank.lower_bound is not None and rank.lower_bound > backed:
        yield f"lower_bound is {_text(rank.lower_bound)}, but {support}"


def _finding(outcomes: Sequence[Outcome]) -> tuple[Finding, str]:
    """Ranked objectives are as proved as the least proved of them."""
    scored = [(each.rank.objective, each.value) for each in outcomes if each.value is not None]
    words = " and ".join(objective.describe(_shown(value)) for objective, value in scored)
    valid = f"Valid schedule {words}. " if words else ""
    for each in outcomes:
        if each.obstacle:
            source = _source(each.rank, checkable=True)
            return Finding.NOT_CHECKED, f"{valid}Not checked: {source}, since {each.obstacle}."
    if len(scored) < 2:
        finding, sentence = _finding_of_rank(outcomes[0])
        return finding, valid + sentence
    findings, sentences = zip(*map(_finding_of_rank, outcomes), strict=True)
    parts = (
        f"For {objective.name}, {sentence[0].lower()}{sentence[1:]}"
        for (objective, _), sentence in zip(scored, sentences, strict=True)
    )
    weakest = (Finding.FEASIBLE, Finding.SOLVER_OPTIMAL, Finding.OPTIMAL)
    return min(findings, key=weakest.index), valid + " ".join(parts)


def _finding_of_rank(outcome: Outcome) -> tuple[Finding, str]:
    rank, value, bound, _ = outcome
    assert bound is not None
    word, source = _solver_word(rank), _source(rank, checkable=True)
    if bound == IMPOSSIBLE:
        return Finding.INFEASIBLE, f"Infeasible, proved by {source}: no schedule exists."
    proof = f"{source} proves the lower bound {_shown(bound)}"
    if word == IMPOSSIBLE:
        return Finding.SOLVER_INFEASIBLE, f"Infeasible on {_source(rank)} alone; it is not proved."
    hearsay = f" The bound {_shown(word)} rests on {_source(rank)}." if word > bound else ""
    if value is None:
        return Finding.NO_SCHEDULE, f"No schedule to check; {proof}.{hearsay}"
    if value == bound:
        return Finding.OPTIMAL, f"Optimality is proved by {source}."
    if value == word:
        return Finding.SOLVER_OPTIMAL, f"Its optimality rests on {_source(rank)}; {proof}."
    gap = decimal_text(100 * (value - Fraction(bound)) / value, 3)
    return Finding.FEASIBLE, f"It may not be the best: {proof}, a gap of {gap}%.{hearsay}"


def _amount(load: int | Fraction) -> str:
    return (
        f"{int(load):,}"
        if load.denominator == 1 and abs(load.numerator) < 10**30
        else _text(Fraction(load))
    )


def _solver_word(rank: Rank) -> Bound:
    return rank.solver_bound if isinstance(rank.certificate, SolverProof) else Fraction(0)


def _source(rank: Rank, *, checkable: bool = False) -> str:
    certificate = rank.certificate
    if isinstance(certificate, SolverProof):
        if not checkable:
            return f"the word of the solver {quoted(certificate.solver)}"
        certificate = certificate.checkable
    return "counting the jobs" if certificate is None else f"the {certificate.kind} certificate"


def _text(number: Bound) -> str:
    exact = fraction_text(Fraction(number))
    return exact if len(exact) <= 60 else f"about {decimal_text(Fraction(number), 20)}"


def _shown(number: Bound) -> str:
    """A finding leads with the decimal. A fault quotes the fraction, as the result has it."""
    return decimal_and_exact(Fraction(number))
