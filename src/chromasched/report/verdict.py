"""What a result means, in plain sentences."""

from __future__ import annotations

from fractions import Fraction

from chromasched.model import certificates as proof
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted, decimal_text
from chromasched.model.objective import Objective
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment
from chromasched.report.text import exactly, is_rounded, percent_text, printable

OBJECTIVE_NAMES = {
    Objective.MAKESPAN: "Makespan",
    Objective.TOTAL_COMPLETION: "Total completion time",
}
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
    plan = plan_noun(result)
    if result.status is Status.INFEASIBLE:
        return f"No {plan} is possible with these machines."
    if result.value is None or result.gap is None:
        cause = "before the search was stopped" if result.interrupted else "in the time allowed"
        return f"No {plan} was found {cause}. One may still exist."
    if result.objective is Objective.MAKESPAN:
        achieved = f"everything is finished at time {_rounded(result.value)}"
    else:
        achieved = f"the completion times add up to {_rounded(result.value)}"
    if result.status is Status.OPTIMAL:
        return f"This {plan} is optimal: {achieved}."
    return (
        f"This {plan} keeps conflicting jobs apart, and {achieved}. "
        f"The gap is {percent_text(result.gap)}: no {plan} is better by more than that."
    )


def justification(result: Result) -> str:
    """Say why the bound holds, or why no schedule exists."""
    reason, plan = printable(result.reason), plan_noun(result)
    if result.status is Status.INFEASIBLE:
        return f"That is because {reason}."
    if result.status is Status.OPTIMAL:
        return f"No {plan} can do better, because {reason}."
    if not result.lower_bound:
        return ""
    objective = OBJECTIVE_NAMES[result.objective].lower()
    return f"No {plan} has a {objective} below {_rounded(result.lower_bound)}, because {reason}."


def advice(result: Result) -> str:
    """Say what to try next, if anything."""
    if result.status is Status.OPTIMAL:
        return ""
    if result.status is Status.FEASIBLE:
        return "A longer time limit may find a better one, or prove this one optimal."
    if result.status is Status.UNKNOWN:
        return "Try a longer time limit, or add a machine."
    if isinstance(result.certificate, proof.Counting):
        room = sum(capacity or 0 for capacity in result.fleet.capacities)
        missing = counted(unit_count(result.conflicts) - room, load_noun(result))
        return f"Add room for at least {missing}, or leave that much for later."
    if any(capacity is not None for capacity in result.fleet.capacities):
        return "Add machines or capacity, or leave some of the jobs for later."
    return "Add machines, or leave some of the jobs for later."


def witness(result: Result) -> list[int]:
    """Return the few jobs (or classes) that make the instance impossible, if there are such."""
    if result.status is Status.INFEASIBLE and isinstance(
        result.certificate, proof.Clique | proof.OddCycle
    ):
        return [int(vertex) for vertex in result.certificate.jobs]
    return []


def sizes_text(conflicts: ConflictGraph | Shipment) -> str:
    """Write "8 jobs, 12 conflicts", with units and classes for a shipment."""
    jobs = counted(len(conflicts), "job")
    if isinstance(conflicts, ConflictGraph):
        return f"{jobs}, {counted(conflicts.conflict_count, 'conflict')}"
    cargo = f"{jobs}, {counted(conflicts.unit_count, 'unit')}"
    pairs = counted(conflicts.classes.conflict_count, "conflict")
    if not conflicts.classified:
        return f"{cargo}, {pairs}"
    return f"{cargo}, {counted(len(conflicts.classes), 'class')}, {pairs} between them"


def graph_of(conflicts: ConflictGraph | Shipment) -> ConflictGraph:
    """Return the graph that holds the conflicts: for a shipment, that of its classes."""
    return conflicts.classes if isinstance(conflicts, Shipment) else conflicts


def has_classes(result: Result) -> bool:
    return isinstance(result.conflicts, Shipment) and result.conflicts.classified


def unit_count(conflicts: ConflictGraph | Shipment) -> int:
    return conflicts.unit_count if isinstance(conflicts, Shipment) else len(conflicts)


def plan_noun(result: Result) -> str:
    return "plan" if isinstance(result.conflicts, Shipment) else "schedule"


def load_noun(result: Result) -> str:
    return "unit" if isinstance(result.conflicts, Shipment) else "job"


def _rounded(value: Fraction) -> str:
    return decimal_text(value) + (f" ({exactly(value)})" if is_rounded(value) else "")
