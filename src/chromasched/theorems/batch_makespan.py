"""The makespan of a bipartite graph on batch machines."""

from __future__ import annotations

from chromasched.graphs.facts import GraphFacts
from chromasched.model.machines import Machines
from chromasched.model.objective import Objective
from chromasched.model.problem import Solution
from chromasched.theorems import conditions, no_conflicts
from chromasched.theorems.one_machine import first_conflict
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """One conflict needs the second machine, and the two sides need no more. O(n + e)."""
    if not facts.graph.conflict_count:
        return no_conflicts.solve(facts, machines)
    return Solution(facts.traversal.side, 1 / machines.speeds[1], first_conflict(facts))


THEOREM = Theorem(
    name="batch-makespan",
    reference="2-colouring",
    scope="bipartite graph, 2 or more batch machines, makespan",
    machine_conditions=(
        conditions.batch_machines,
        conditions.objective_is(Objective.MAKESPAN),
        conditions.machine_count(2, or_more=True),
    ),
    graph_conditions=(conditions.bipartite,),
    solve=solve,
)
