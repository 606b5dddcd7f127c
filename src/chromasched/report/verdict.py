"""What a result means, in plain sentences."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from chromasched.model import certificates as proof
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted, decimal_text
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment, has_units
from chromasched.model.words import Words, is_timed, objectives_of
from chromasched.report.text import exactly, is_rounded, percent_text, printable

STATUS_NAMES = {
    Status.OPTIMAL: "Proved optimal",
    Status.FEASIBLE: "Valid, not proved optimal",
    Status.INFEASIBLE: "Proved impossible",
    Status.UNKNOWN: "No answer yet",
}
COMPLIANCE_NOTICE = (
    "chromasched applies the chart it is given. It does not certify regulatory compliance."
)


def verdict(result: Result) -> str:
    """Say what was found, and how good it is."""
    return Words.of(result)(_verdict(result))


def _verdict(result: Result) -> str:
    plan, objectives = plan_noun(result), objectives_of(result)
    if result.status is Status.INFEASIBLE:
        machines = "on any number of machines" if result.open_fleet else "with these machines"
        return f"No {plan} is possible {machines}."
    if result.value is None:
        cause = "before the search was stopped" if result.interrupted else "in the time allowed"
        return f"No {plan} was found {cause}. One may still exist."
    if _only_counts_machines(result):
        return _machine_count(int(result.value), int(result.lower_bound))
    ranks = list(zip(objectives, result._ranks, strict=True))
    achieved = ", and ".join(
        each.outcome.format(_rounded(rank.value or Fraction(0))) for each, rank in ranks
    )
    if result.status is Status.OPTIMAL:
        return f"This {plan} is optimal: {achieved}."
    objective, rank = next((each, rank) for each, rank in ranks if rank.gap)
    gap = "The gap" + f" in {objective.title}" * (len(ranks) > 1)
    return (
        f"This {plan} keeps conflicting jobs apart, and {achieved}. "
        f"{gap} is {percent_text(rank.gap or Fraction(0))}: no {plan} is better by more than that."
    )


def justification(result: Result) -> str:
    """Say why the bound holds, or why no schedule exists."""
    return Words.of(result)(_justification(result))


def _justification(result: Result) -> str:
    reason, plan = printable(result.reason), plan_noun(result)
    if result.status is Status.INFEASIBLE:
        return f"That is because {reason}."
    if result.value is None:  # the reason is then not the bound's
        return ""
    if _only_counts_machines(result):
        if not result.lower_bound:
            return ""
        return f"Fewer than {int(result.lower_bound):,} cannot do, because {reason}."
    if result.status is Status.OPTIMAL:
        return f"No {plan} can do better, because {reason}."
    if not result.lower_bound:
        return ""
    first, bound = objectives_of(result)[0], _rounded(result.lower_bound)
    below = f"has a {first.title} below" if first.is_timed else f"brings {first.title} below"
    return f"No {plan} {below} {bound}, because {reason}."


def _only_counts_machines(result: Result) -> bool:
    return all(objective.counts_machines for objective in objectives_of(result))


def witness(result: Result) -> list[int]:
    """Return the few jobs (or classes) whose conflicts show that there are too few machines.

    For the fewest machines, they show that one fewer would be too few.
    """
    certificate, conflicts = result.certificate, result.conflicts
    if result.status is not Status.INFEASIBLE:
        counts = objectives_of(result)[0].counts_machines and result.lower_bound > 1
        if not counts or result.value is None or result._counting_binds:
            return []
    if isinstance(certificate, proof.Clique | proof.OddCycle):
        return [int(vertex) for vertex in certificate.jobs]
    if isinstance(certificate, proof.Rules) and certificate.cause is not proof.Cause.CONFINED:
        jobs = certificate.jobs
        vertices = conflicts.class_of[jobs] if isinstance(conflicts, Shipment) else jobs
        return list(dict.fromkeys(vertices.tolist()))
    return []


def reading_warnings(result: Result) -> list[str]:
    """Return what was warned of while the files were read."""
    return list(dict.fromkeys((*result.conflicts._warnings, *result.fleet._warnings)))


def sizes_text(conflicts: ConflictGraph | Shipment) -> str:
    """Write "8 jobs, 12 conflicts", with units and classes for a shipment."""
    jobs = counted(len(conflicts), "job")
    pairs = counted(graph_of(conflicts).conflict_count, "conflict")
    if not isinstance(conflicts, Shipment) or not has_units(conflicts):
        return f"{jobs}, {pairs}"
    cargo = f"{jobs}, {counted(conflicts.unit_count, 'unit')}"
    if not conflicts.classified:
        return f"{cargo}, {pairs}"
    return f"{cargo}, {counted(len(conflicts.classes), 'class')}, {pairs} between them"


def as_shown(result: Result) -> Result:
    """Where nothing is timed, take every speed as 1, so that the pictures draw the loads."""
    if is_timed(result):
        return result
    fleet = replace(result.fleet, speeds=(Fraction(1),) * len(result.fleet))
    return replace(result, fleet=fleet, batch=False)


def has_conflicts(result: Result) -> bool:
    return has_classes(result) or graph_of(result.conflicts).conflict_count > 0


def graph_of(conflicts: ConflictGraph | Shipment) -> ConflictGraph:
    """Return the graph that holds the conflicts: for a shipment, that of its classes."""
    return conflicts.classes if isinstance(conflicts, Shipment) else conflicts


def has_classes(result: Result) -> bool:
    return isinstance(result.conflicts, Shipment) and result.conflicts.classified


def unit_count(conflicts: ConflictGraph | Shipment) -> int:
    return conflicts.unit_count if isinstance(conflicts, Shipment) else len(conflicts)


def plan_noun(result: Result) -> str:
    return "plan" if has_units(result.conflicts) else "schedule"


def load_noun(result: Result) -> str:
    return "unit" if has_units(result.conflicts) else "job"


def _machine_count(count: int, bound: int) -> str:
    machines = f"{counted(count, 'machine')} {'is' if count == 1 else 'are'}"
    if count == bound:
        return f"{machines} needed, and that is enough." if count else "No machine is needed."
    return f"{machines} enough. At least {bound:,} {'is' if bound == 1 else 'are'} needed."


def _rounded(value: Fraction) -> str:
    return decimal_text(value) + (f" ({exactly(value)})" if is_rounded(value) else "")
