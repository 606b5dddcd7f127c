"""Bounds for any graph: a clique, an odd cycle, and partitions into cliques."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.cliques import clique_partition, large_clique
from chromasched.graphs.cycles import odd_cycle
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.matching import greedy_matching
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Cause, Clique, CliquePartition, OddCycle, Rules
from chromasched.model.loads import best_loads
from chromasched.search.bounds.rules import apart_bound
from chromasched.search.incumbent import Incumbent
from chromasched.search.part import Part
from chromasched.search.state import Cut, CutPool, Search

# Jobs and conflicts that the regroupings of a partition may visit in all.
_REGROUPING_WORK = 1_000_000
_MOST_REGROUPINGS = 60
_LEAST_CLIQUE_STEPS = 20_000


class LargeClique(Part):
    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if not problem.single or not search.facts.max_degree:
            return False
        return not (
            problem.plain
            and problem.direct
            and search.facts.traversal.bipartite
            and len(problem.machines) > 1
        )

    def open(self) -> None:
        search, facts = self.search, self.search.facts
        problem, incumbent, jobs = search.problem, search.incumbent, len(search.problem)
        search.budget.check()
        steps = _LEAST_CLIQUE_STEPS + 40 * facts.graph.conflict_count
        clique = np.sort(large_clique(facts.graph, steps, facts.cores))
        search.pool.cliques.append(clique)
        if problem.sizes is None and (problem.direct or not problem.machines.summed):
            limits = [jobs - len(clique) + taken for taken in range(1, len(clique))]
            incumbent.bound_by(best_loads(jobs, problem.machines, limits), Clique(clique))
        if not problem.uniform:
            incumbent.certify(apart_bound(problem, clique), Rules(Cause.APART, clique))
        if len(clique) < 3 and counts_jobs(search) and not incumbent.closed:
            cycle = odd_cycle(facts.graph)
            limits = [jobs - (len(cycle) + 1) // 2, jobs - 1]
            incumbent.bound_by(best_loads(jobs, problem.machines, limits), OddCycle(cycle))


class CliquePartitions(Part):
    opens_at = 1

    @staticmethod
    def applies(search: Search) -> bool:
        return counts_jobs(search)

    def open(self) -> None:
        bound_by_partitions(self.search.facts, self.search.incumbent, self.search.pool)


def counts_jobs(search: Search) -> bool:
    """Whether limits on the number of jobs bound the value, and no matching gives better ones."""
    problem = search.problem
    unit = problem.single and problem.direct and problem.sizes is None
    return unit and not search.facts.traversal.bipartite


def bound_by_partitions(facts: GraphFacts, incumbent: Incumbent, known: CutPool) -> None:
    """Few cliques limit the fastest machine, and large ones the machines after it. Try for both."""
    graph, random = facts.graph, np.random.default_rng(0)
    mate = greedy_matching(graph)
    by_matching = np.where(mate < 0, len(graph), np.minimum(mate, np.arange(len(graph))))
    by_degree = np.argsort(np.argsort(-graph.degrees, kind="stable"))
    by_degree[max(known.cliques, key=len)] = -1
    regroupings = min(_MOST_REGROUPINGS, _REGROUPING_WORK // (len(graph) + graph.conflict_count))
    found = []
    for rank in (by_matching, by_degree):
        for turn in range(1 + min(regroupings, len(graph) // 4)):
            facts.checkpoint()
            found.append(clique_partition(graph, np.argsort(rank, kind="stable")))
            sizes = np.bincount(found[-1])
            # Visiting whole cliques in a new order never adds a clique.
            noise = random.random(len(sizes))
            rank = (noise - sizes * (turn % 3 > 0) * (1 if turn % 3 == 1 else -1))[found[-1]]
    fewest = min(found, key=lambda cliques: (cliques.max(), -_weight(cliques)))
    heaviest = max(found, key=_weight)
    for clique_of in (fewest, heaviest):
        _publish(clique_of, incumbent, known)
    known.cuts.append(Cut(1, 0, int(fewest.max()) + 1))


def _weight(clique_of: Ints) -> int:
    return int((np.bincount(clique_of) ** 2).sum())


def _publish(clique_of: Ints, incumbent: Incumbent, known: CutPool) -> None:
    sizes = np.bincount(clique_of)
    members = np.argsort(clique_of, kind="stable")
    place = np.arange(len(members)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    limits = np.cumsum(np.bincount(place)).tolist()
    listed = members[np.repeat(sizes > 1, sizes)]
    offsets = np.concatenate(([0], np.cumsum(sizes[sizes > 1])))
    before = incumbent.bound
    incumbent.bound_by(
        best_loads(len(members), incumbent.machines, limits), CliquePartition(listed, offsets)
    )
    known.cliques += [
        listed[offsets[c] : offsets[c + 1]] for c in np.flatnonzero(np.diff(offsets) > 2)
    ]
    if incumbent.bound is not None and (known.relaxed is None or incumbent.bound != before):
        known.relaxed = np.empty(len(members), np.int32)
        known.relaxed[members] = place
