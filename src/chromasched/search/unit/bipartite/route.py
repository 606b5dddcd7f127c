"""Bounds and constructions for a bipartite graph on two machines or more, cheapest first."""

from __future__ import annotations

import itertools

import numpy as np

from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.repair import repair_third_class
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Matching
from chromasched.model.loads import best_loads
from chromasched.model.objectives import BatchTotalCompletion
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.incumbent import Incumbent
from chromasched.search.engine.state import Cut, CutPool, Search
from chromasched.search.unit.bipartite.hull import Hull, between
from chromasched.search.unit.bipartite.sides import around_fastest, by_sides
from chromasched.theorems.batch_degree_four import best_two_machines

# From here on the time may run out between cuts, so each is turned into a schedule at once.
_SLOW_CUT_JOBS = 200_000


class TwoSides(Algorithm):
    """Put each side on one machine, so that even no time at all gives a schedule."""

    supports = UNIT_JOBS.also("sizes", "members")
    essential = True

    @staticmethod
    def applies(search: Search) -> bool:
        problem, facts = search.problem, search.facts
        return facts.traversal.bipartite and (len(problem.machines) > 1 or not facts.max_degree)

    def open(self) -> None:
        incumbent, traversal = self.search.incumbent, self.search.facts.traversal
        incumbent.offer(traversal.side)
        if incumbent.value is None:
            rooms = incumbent.machines.capacities
            roomiest = np.array(sorted(range(len(rooms)), key=lambda machine: -rooms[machine]))
            incumbent.offer(roomiest[traversal.larger_side_first()])


class BipartiteRoute(Algorithm):
    """Bounds the loads by matchings and minimum cuts, and makes schedules of the sets found."""

    supports = UNIT_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        two_sided = len(problem.machines) > 1 and search.facts.traversal.bipartite
        return problem.has_callers_jobs and two_sided

    def open(self) -> None:
        _bound_and_construct(self.search.facts, self.search.incumbent, self.search.pool)


def _bound_and_construct(facts: GraphFacts, incumbent: Incumbent, known: CutPool) -> None:
    """Try ever dearer bounds and schedules, and stop as soon as they meet."""
    jobs, machines = len(facts.graph), incumbent.machines
    batch_total = isinstance(machines.objective, BatchTotalCompletion) and len(machines) > 2
    if batch_total and machines.unlimited_for(jobs):
        _by_one_cut(facts, incumbent, known)
        return
    if 2 * incumbent.goal[0] <= jobs:  # no matching can lower a load that is already under half
        incumbent.offer(by_sides(facts, incumbent.goal))
    if incumbent.closed:
        return
    pairs = facts.matching.pairs()
    known.cuts.append(Cut(1, 0, jobs - len(pairs)))
    incumbent.bound_by(best_loads(jobs, machines, [jobs - len(pairs)]), Matching(pairs))
    if not incumbent.closed:
        incumbent.offer(by_sides(facts, incumbent.goal))
    if incumbent.closed or len(machines) == 2:
        return
    largest = (~facts.matching.independent).astype(np.int8)
    incumbent.offer(around_fastest(facts.graph, largest, incumbent.goal[:1], machines))
    if not incumbent.closed and machines.load_objective.reads_loads:
        _by_hull(facts, incumbent, known)


def _by_one_cut(facts: GraphFacts, incumbent: Incumbent, known: CutPool) -> None:
    """Bound a batch total as Theorem 7 does, where the third machine may hold conflicts."""
    jobs = len(facts.graph)
    pair, flows = best_two_machines(facts, incumbent.machines)
    loads = [*pair.sizes, jobs - sum(pair.sizes)] + [0] * (len(incumbent.machines) - 3)
    incumbent.bound_by(loads, flows)
    known.relaxed = pair.classes.copy()
    known.cuts += [
        Cut(*flow.weights, flow.weights[0] * loads[0] + flow.weights[1] * loads[1])
        for flow in flows.flows
    ]
    _realise(facts, incumbent, pair.classes)


def _by_hull(facts: GraphFacts, incumbent: Incumbent, known: CutPool) -> None:
    """Bound the two largest loads by cuts, and aim at them by mixing two corners of their hull."""
    hull = Hull(facts)
    for done, _ in enumerate(hull.tighten(incumbent)):
        if done and len(facts.graph) > _SLOW_CUT_JOBS:
            _mix_corners(facts, incumbent, hull)
    known.cuts += list(hull.cuts)[1:]
    if not incumbent.closed:
        _mix_corners(facts, incumbent, hull)


def _mix_corners(facts: GraphFacts, incumbent: Incumbent, hull: Hull) -> None:
    first = max(incumbent.goal[:2])
    for classes in between(facts, *hull.edge_at(first), first):
        swapped = incumbent.goal[0] < incumbent.goal[1]
        _realise(facts, incumbent, np.array([1, 0, 2], np.int8)[classes] if swapped else classes)


def _realise(facts: GraphFacts, incumbent: Incumbent, classes: Ints) -> None:
    """Turn two independent sets and a rest, which may hold conflicts, into schedules."""
    if repair_third_class(facts.graph, classes):
        incumbent.offer(classes)
    sizes = incumbent.machines.loads(classes)
    for fixed, quotas in itertools.product((2, 1), (incumbent.goal, sizes)):
        if not incumbent.closed and len(incumbent.machines) >= fixed + 2:
            facts.checkpoint()
            incumbent.offer(
                around_fastest(facts.graph, classes, quotas[:fixed], incumbent.machines)
            )
