"""Theorem 6: bipartite graphs on batch machines of which the two fastest are equal."""

from __future__ import annotations

from chromasched.graphs.facts import GraphFacts
from chromasched.model.certificates import Counting
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.theorems import conditions
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Put the two sides on the two fastest machines: every job runs at the top speed. O(n + e)."""
    return Solution(facts.traversal.side, len(facts.graph) / machines.speeds[0], Counting())


THEOREM = Theorem(
    name="batch-equal-fastest",
    reference="Theorem 6",
    scope="bipartite graph, 2 or more batch machines, total completion time, s1 = s2",
    machine_conditions=(
        *conditions.BATCH_TOTAL,
        conditions.machine_count(2, or_more=True),
        conditions.equal_speeds(1, 2),
    ),
    graph_conditions=(conditions.bipartite,),
    solve=solve,
)
