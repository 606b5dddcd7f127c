"""Jobs without any conflict, on any machines."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.facts import GraphFacts
from chromasched.model.certificates import Counting
from chromasched.model.loads import best_loads
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Give the machines the best loads within their capacities, as any can be realised. O(n)."""
    loads = best_loads(len(facts.graph), machines)
    if loads is None:
        return Solution(None, None, Counting())
    schedule = np.repeat(np.arange(len(machines), dtype=np.int32), loads)
    return Solution(schedule, machines.value(loads), Counting())


def _edgeless(facts: GraphFacts) -> str | None:
    return "needs a graph without conflicts" if facts.graph.conflict_count else None


THEOREM = Theorem(
    name="no-conflicts",
    reference="ideal loads",
    scope="no conflicts, any machines",
    machine_conditions=(),
    graph_conditions=(_edgeless,),
    solve=solve,
    keeps_capacities=True,
)
