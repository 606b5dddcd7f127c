"""Theorem 5: regular bipartite graphs on batch machines."""

from __future__ import annotations

from chromasched.graphs.facts import GraphFacts
from chromasched.model.certificates import Regularity
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.theorems import conditions
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Put the two sides on the two fastest machines, in O(n + e).

    The fastest holds at most the lone jobs and half of the others, and every job that it does not
    hold costs at least what it does on the second.
    """
    half = (len(facts.graph) - facts.lone_count) // 2
    loads = [len(facts.graph) - half, half] + [0] * (len(machines) - 2)
    return Solution(facts.traversal.side, machines.value(loads), Regularity(facts.max_degree))


def _regular(facts: GraphFacts) -> str | None:
    if facts.max_degree and facts.regular:
        return None
    return f"needs a regular graph with conflicts, not degree {conditions.degree_range(facts)}"


THEOREM = Theorem(
    name="batch-regular",
    reference="Theorem 5",
    scope="regular bipartite graph, 2 or more batch machines, total completion time",
    machine_conditions=(*conditions.BATCH_TOTAL, conditions.machine_count(2, or_more=True)),
    graph_conditions=(_regular, conditions.bipartite),
    solve=solve,
)
