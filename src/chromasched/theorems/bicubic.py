"""Theorems 2 and 8, Algorithm 2: bicubic graphs on three standard machines."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.colouring import split_off
from chromasched.graphs.cycles import first_cycle
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.subgraph import induced
from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Regularity, SolverProof
from chromasched.model.loads import ideal_loads
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.theorems import conditions
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Schedule a bicubic graph, and any jobs without conflicts, in O(n).

    No machine holds more than half of a regular graph, and every load vector under that cap can be
    realised, except (2, 2, 2) on K3,3.
    """
    jobs = len(facts.graph)
    half = (jobs - facts.lone_count) // 2
    loads = ideal_loads(jobs, machines.rates, [jobs - half] * 3)
    if loads == [2, 2, 2]:
        return _solve_k33(facts, machines)
    colour = _colour_around_lone_jobs if facts.lone_count else _colour_with_loads
    return Solution(colour(facts, loads), machines.value(loads), Regularity(3))


def _colour_with_loads(facts: GraphFacts, loads: list[int]) -> Ints:
    """Give the sides to the first two machines, less p and q jobs for the third.

    The first p jobs of a side in search order have at most 2p + 1 neighbours, which leaves q jobs
    of the other side free unless all three loads are equal. If they include a cycle, they have at
    most 2p, which is always few enough.
    """
    graph, traversal = facts.graph, facts.traversal
    spare = len(graph) // 2 - loads[0], len(graph) // 2 - loads[1]
    colours, missing = split_off(graph, traversal.side, traversal.order, spare)
    if missing:
        traversal = traverse(graph, path=first_cycle(graph))
        colours, missing = split_off(graph, traversal.side, traversal.order, spare)
    assert not missing
    return colours


def _colour_around_lone_jobs(facts: GraphFacts, loads: list[int]) -> Ints:
    """Place the cubic part as unevenly as the loads allow, and top up with the lone jobs."""
    cubic = np.flatnonzero(facts.graph.degrees)
    first, second = (min(load, len(cubic) // 2) for load in loads[:2])
    shares = [first, second, len(cubic) - first - second]
    colours = np.empty(len(facts.graph), np.int8)
    colours[cubic] = _colour_with_loads(GraphFacts(induced(facts.graph, cubic)), shares)
    colours[facts.graph.degrees == 0] = np.repeat([0, 1, 2], np.subtract(loads, shares))
    return colours


def _solve_k33(facts: GraphFacts, machines: Machines) -> Solution:
    """One machine takes a whole side, so the loads are (3, 3, 0) or (3, 2, 1)."""
    loads = min([3, 2, 1], [3, 3, 0], key=machines.value)
    value = machines.value(loads)
    meets_bound = value == machines.value([2, 2, 2])
    proof = Regularity(3) if meets_bound else SolverProof("enumerate", Regularity(3))
    return Solution(_colour_with_loads(facts, loads), value, proof)


def _cubic(facts: GraphFacts) -> str | None:
    if facts.max_degree == 3 and facts.regular:
        return None
    return f"needs every job to have 3 conflicts, not {conditions.degree_range(facts)}"


THEOREM = Theorem(
    name="bicubic",
    reference="Theorems 2 and 8, Algorithm 2",
    scope="bicubic graph, 3 standard machines",
    machine_conditions=(conditions.standard_machines, conditions.machine_count(3)),
    graph_conditions=(_cubic, conditions.bipartite),
    solve=solve,
)
