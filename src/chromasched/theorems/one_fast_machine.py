"""Theorem 3, Algorithm 1: degree at most 4, one fast machine and three equal slow ones."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.colouring import equitable_three_colouring
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.subgraph import induced
from chromasched.model.certificates import Matching
from chromasched.model.loads import ideal_loads
from chromasched.model.machines import Machines
from chromasched.model.numbers import fraction_text
from chromasched.model.problem import Solution
from chromasched.theorems import conditions
from chromasched.theorems.theorem import Theorem

_SPEED_RATIO = 12


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Put a maximum independent set on the fast machine and split the rest evenly, in O(n^1.5).

    Every other job has a neighbour in König's set, and those of one side have two. So the rest has
    degree at most 3 and no cubic component, and the paper's swap for K3,3 is never needed.
    """
    graph, matching = facts.graph, facts.matching
    on_fast = matching.independent.copy()
    independence = int(np.count_nonzero(on_fast))
    loads = ideal_loads(len(graph), machines.rates, [independence] * 4)
    if loads[0] < independence:
        # Then the set is over four times its complement, and has enough unmatched leaves and lone
        # jobs to give away. Their neighbours keep a mate in the set, so the degrees stay low.
        spare = np.flatnonzero((matching.mate < 0) & (graph.degrees <= 1))
        on_fast[spare[: independence - loads[0]]] = False
    rest = np.flatnonzero(~on_fast)
    schedule = np.zeros(len(graph), np.int8)
    schedule[rest] = 1 + equitable_three_colouring(induced(graph, rest))
    return Solution(schedule, machines.value(loads), Matching(matching.pairs()))


def _fast_enough(machines: Machines) -> str | None:
    if len(machines) < 2 or machines.speeds[0] >= _SPEED_RATIO * machines.speeds[1]:
        return None
    first, second = map(fraction_text, machines.speeds[:2])
    return f"needs s1 >= {_SPEED_RATIO} s2, not s1 = {first} and s2 = {second}"


THEOREM = Theorem(
    name="one-fast-machine",
    reference="Theorem 3, Algorithm 1",
    scope="bipartite graph of degree <= 4, 4 standard machines, s1 >= 12 s2, s2 = s3 = s4",
    machine_conditions=(
        conditions.standard_machines,
        conditions.machine_count(4),
        _fast_enough,
        conditions.equal_speeds(2, 4),
    ),
    graph_conditions=(conditions.degree_at_most_four, conditions.bipartite),
    solve=solve,
    linear=False,
)
