"""Any graph on one machine."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.facts import GraphFacts
from chromasched.model.certificates import Clique
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.theorems import conditions, no_conflicts
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Put all jobs on the machine, or else show a conflict, which makes that impossible. O(n)."""
    if not facts.graph.conflict_count:
        return no_conflicts.solve(facts, machines)
    return Solution(None, None, first_conflict(facts))


def first_conflict(facts: GraphFacts) -> Clique:
    return Clique(np.array([np.argmax(facts.graph.degrees > 0), facts.graph.neighbours[0]]))


THEOREM = Theorem(
    name="one-machine",
    reference="trivial",
    scope="any graph, 1 machine",
    machine_conditions=(conditions.machine_count(1),),
    graph_conditions=(),
    solve=solve,
    keeps_capacities=True,
)
