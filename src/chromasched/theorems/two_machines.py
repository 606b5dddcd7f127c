"""Any graph on two machines, with capacities."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.cycles import odd_cycle
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.subset_sum import SubsetSums
from chromasched.model.certificates import Bipartition, Counting, OddCycle
from chromasched.model.loads import best_loads
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.theorems import conditions
from chromasched.theorems.theorem import Theorem


def solve(facts: GraphFacts, machines: Machines) -> Solution:
    """Choose which side of each component goes on the faster machine, in O(e + n^1.5 / 64).

    That is a subset sum over the differences between the sides. The cost falls towards the ideal
    load, so the optimum is the nearest reachable load below or above it.
    """
    jobs, traversal = len(facts.graph), facts.traversal
    if not traversal.bipartite:
        return Solution(None, None, OddCycle(odd_cycle(facts.graph)))
    ideal = best_loads(jobs, machines)
    if ideal is None:
        return Solution(None, None, Counting())
    differences = np.abs(traversal.surplus)
    least = (jobs - int(differences.sum())) // 2
    sums = SubsetSums(differences, facts.checkpoint)
    nearest = [[least + extra, jobs - least - extra] for extra in sums.around(ideal[0] - least)]
    loads = min(filter(machines.fit, reversed(nearest)), key=machines.value, default=None)
    if loads is None:
        return Solution(None, None, Bipartition())
    smaller_first = ~sums.subset(loads[0] - least)
    schedule = traversal.larger_side_first() ^ smaller_first[traversal.component_of]
    value = machines.value(loads)
    return Solution(
        schedule, value, Counting() if value == machines.value(ideal) else Bipartition()
    )


THEOREM = Theorem(
    name="two-machines",
    reference="subset sum",
    scope="any graph, 2 machines",
    machine_conditions=(conditions.machine_count(2),),
    graph_conditions=(),
    solve=solve,
    linear=False,
    keeps_capacities=True,
)
