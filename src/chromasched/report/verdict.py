"""What a result means, in plain sentences."""

from __future__ import annotations

from fractions import Fraction

from chromasched.model import certificates as proof
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted, decimal_text
from chromasched.model.objective import Objective
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment, has_units
from chromasched.report.text import exactly, is_rounded, percent_text, printable

OBJECTIVE_NAMES = {
    Objective.MAKESPAN: "Makespan",
    Objective.TOTAL_COMPLETION: "Total completion time",
    Objective.FEWEST_MACHINES: "Machines",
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
        machines = "on any number of machines" if result.open_fleet else "with these machines"
        return f"No {plan} is possible {machines}."
    if result.value is None or result.gap is None:
        cause = "before the search was stopped" if result.interrupted else "in the time allowed"
        return f"No {plan} was found {cause}. One may still exist."
    if result.objective is Objective.FEWEST_MACHINES:
        return _machine_count(int(result.value), int(result.lower_bound))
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
    if result.objective is Objective.FEWEST_MACHINES:
        if result.value is None or not result.lower_bound:  # the reason is then not the bound's
            return ""
        return f"Fewer than {int(result.lower_bound):,} cannot do, because {reason}."
    if result.status is Status.OPTIMAL:
        return f"No {plan} can do better, because {reason}."
    if not result.lower_bound:
        return ""
    objective = OBJECTIVE_NAMES[result.objective].lower()
    return f"No {plan} has a {objective} below {_rounded(result.lower_bound)}, because {reason}."


def witness(result: Result) -> list[int]:
    """Return the few jobs (or classes) whose conflicts show that there are too few machines.

    For the fewest machines, they show that one fewer would be too few.
    """
    certificate, conflicts = result.certificate, result.conflicts
    if result.status is not Status.INFEASIBLE:
        counts = result.objective is Objective.FEWEST_MACHINES and result.lower_bound > 1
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


def is_timed(result: Result) -> bool:
    """Whether times say anything that loads do not. For the fewest machines, they rarely do."""
    if result.objective is not Objective.FEWEST_MACHINES:
        return True
    return result.batch or any(speed != 1 for speed in result.fleet.speeds)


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
