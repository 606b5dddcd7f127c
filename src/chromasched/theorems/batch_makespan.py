"""A bipartite graph on batch machines: the makespan, which is also the fewest machines."""

from __future__ import annotations

from chromasched.graphs.facts import GraphFacts
from chromasched.model.machines import Machines
from chromasched.model.objective import ObjectiveName
from chromasched.model.problem import Solution
from chromasched.theorems import conditions, no_conflicts
from chromasched.theorems.one_machine import first_conflict
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Put the two sides on the two fastest machines, since one conflict needs both. O(n + e)."""
    if not facts.graph.conflict_count:
        return no_conflicts.solve(facts, machines)
    return Solution(facts.traversal.side, machines.value_of_using(2), first_conflict(facts))


def _counts_machines(machines: Machines) -> str | None:
    return f"needs {ObjectiveName.MAKESPAN}" if machines.load_objective.sums_over_jobs else None


THEOREM = Theorem(
    name="batch-makespan",
    reference="2-colouring",
    scope="bipartite graph, 2 or more batch machines, makespan",
    machine_conditions=(
        conditions.batch_machines,
        _counts_machines,
        conditions.machine_count(2, or_more=True),
    ),
    graph_conditions=(conditions.bipartite,),
    solve=solve,
)
