"""The remark after Conjecture 2: bipartite graphs on batch machines with s2 = s3."""

from __future__ import annotations

from chromasched.graphs.facts import GraphFacts
from chromasched.model.certificates import Matching
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.theorems import conditions
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Put a maximum independent set on the fastest machine and 2-colour the rest, in O(e sqrt n).

    One job of each matched pair must run at the second speed or slower.
    """
    pairs = facts.matching.pairs()
    schedule = (1 + facts.traversal.side) * ~facts.matching.independent
    bound = (len(facts.graph) - len(pairs)) / machines.speeds[0] + len(pairs) / machines.speeds[1]
    return Solution(schedule, bound, Matching(pairs))


THEOREM = Theorem(
    name="batch-equal-slowest",
    reference="the remark after Conjecture 2",
    scope="bipartite graph, 3 or more batch machines, total completion time, s2 = s3",
    machine_conditions=(
        *conditions.BATCH_TOTAL,
        conditions.machine_count(3, or_more=True),
        conditions.equal_speeds(2, 3),
    ),
    graph_conditions=(conditions.bipartite,),
    solve=solve,
    linear=False,
)
