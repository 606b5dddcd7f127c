"""Theorem 7 and Conjecture 2: bipartite graphs of degree at most 4 on batch machines."""

from __future__ import annotations

from fractions import Fraction

from chromasched.graphs.double_cover import HeaviestPair
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.repair import repair_third_class
from chromasched.model.certificates import Flows
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.theorems import batch_equal_slowest, conditions
from chromasched.theorems.theorem import Theorem

# Weights times the number of jobs stay below this, so that any JSON reader keeps them exact.
_EXACT_INTEGERS = 2**53


def solve(facts: GraphFacts, machines: Machines) -> Solution | None:
    """Solve the relaxation in which the third machine may hold conflicts, then swap them away.

    A job with a conflict on the third machine has at most three other neighbours, and at least one
    on each faster machine, so it has exactly one on one of them. Swapping the two costs nothing.
    """
    if machines.speeds[1] == machines.speeds[2]:  # nothing then keeps jobs on the second machine
        return batch_equal_slowest.solve(facts, machines)
    pair, flows = best_two_machines(facts, machines)
    if not repair_third_class(facts.graph, pair.classes):
        return None
    loads = [*pair.sizes, len(facts.graph) - sum(pair.sizes)] + [0] * (len(machines) - 3)
    return Solution(pair.classes, machines.value(loads), flows)


def best_two_machines(facts: GraphFacts, machines: Machines) -> tuple[HeaviestPair, Flows]:
    """Find the two independent sets that save most against the third machine's cost."""
    first, second, third = (1 / speed for speed in machines.speeds[:3])
    ratio = Fraction(1) if first == second else (third - second) / (third - first)
    jobs = max(1, len(facts.graph))
    if ratio.denominator * jobs < _EXACT_INTEGERS:
        pair = facts.double.heaviest_pair(ratio.denominator, ratio.numerator, facts.checkpoint)
        return pair, Flows((pair.flow,))
    # The best sets change only at fractions with a denominator up to n. So those found between the
    # two nearest such fractions are also best at both, and the two flows prove it for the ratio.
    lower, upper = _farey_neighbours(ratio, jobs)
    between = lower[0] + upper[0], lower[1] + upper[1]
    cuts = [facts.double.heaviest_pair(*w, facts.checkpoint) for w in (between, lower, upper)]
    return cuts[0], Flows((cuts[1].flow, cuts[2].flow))


def _farey_neighbours(ratio: Fraction, order: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """Return (denominator, numerator) of the nearest fractions of that order on either side."""
    nearest = ratio.limit_denominator(order)
    top, bottom, sign = nearest.numerator, nearest.denominator, 1 if nearest < ratio else -1
    # Neighbours a/b and c/d satisfy bc - ad = ±1, with d as large as the order allows.
    beyond = order - (order + sign * pow(top, -1, bottom)) % bottom
    return (bottom, top), (beyond, (top * beyond + sign) // bottom)


THEOREM = Theorem(
    name="batch-degree-four",
    reference="Theorem 7 and Conjecture 2",
    scope="bipartite graph of degree <= 4, 3 or more batch machines, total completion time",
    machine_conditions=(*conditions.BATCH_TOTAL, conditions.machine_count(3, or_more=True)),
    graph_conditions=(conditions.degree_at_most_four, conditions.bipartite),
    solve=solve,
    linear=False,
)
