"""Conditions that several theorems share. Each returns what is wrong, or `None`."""

from __future__ import annotations

from chromasched.graphs.facts import GraphFacts
from chromasched.model.machines import Machines
from chromasched.model.numbers import counted, fraction_text
from chromasched.model.objective import ObjectiveName
from chromasched.theorems.theorem import MachineCondition


def standard_machines(machines: Machines) -> str | None:
    if machines.load_objective.counts_machines:
        return f"needs standard machines and a time to minimise, not {machines.objective.name}"
    return "needs standard machines, not batch" if machines.load_objective.batch else None


def batch_machines(machines: Machines) -> str | None:
    return None if machines.load_objective.batch else "needs batch machines"


def total_completion(machines: Machines) -> str | None:
    return (
        None
        if machines.load_objective.sums_over_jobs
        else f"needs {ObjectiveName.TOTAL_COMPLETION}"
    )


def machine_count(count: int, *, or_more: bool = False) -> MachineCondition:
    def condition(machines: Machines) -> str | None:
        if len(machines) == count or (or_more and len(machines) > count):
            return None
        wanted = counted(count, "machine") + (" or more" if or_more else "")
        return f"needs {wanted}, not {len(machines):,}"

    return condition


def equal_speeds(first: int, last: int) -> MachineCondition:
    """Ask that the speeds ranked `first` to `last`, counted from 1, are equal."""

    def condition(machines: Machines) -> str | None:
        speeds = machines.speeds[first - 1 : last]
        if not speeds or speeds[0] == speeds[-1]:
            return None
        names = " = ".join(f"s{rank}" for rank in range(first, last + 1))
        return f"needs {names}, not {', '.join(map(fraction_text, speeds))}"

    return condition


def bipartite(facts: GraphFacts) -> str | None:
    return None if facts.traversal.bipartite else "needs a bipartite graph"


def degree_at_most_four(facts: GraphFacts) -> str | None:
    return None if facts.max_degree <= 4 else f"needs degree at most 4, not {facts.max_degree:,}"


def degree_range(facts: GraphFacts) -> str:
    """Write the degrees of the jobs that have conflicts, as "3" or "1 to 4"."""
    degrees = facts.graph.degrees
    least = int(degrees[degrees > 0].min(initial=facts.max_degree))
    return f"{least:,}" + ("" if least == facts.max_degree else f" to {facts.max_degree:,}")


BATCH_TOTAL = (batch_machines, total_completion)
