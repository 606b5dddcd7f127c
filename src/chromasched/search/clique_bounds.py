"""Bounds for any graph: a clique, an odd cycle, and partitions into cliques."""

from __future__ import annotations

import numpy as np

from chromasched.graphs.cliques import clique_partition
from chromasched.graphs.cycles import odd_cycle
from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.matching import greedy_matching
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Clique, CliquePartition, OddCycle
from chromasched.model.loads import best_loads
from chromasched.search.board import Board
from chromasched.search.hull import Cut
from chromasched.search.knowledge import Knowledge

# Jobs and conflicts that the regroupings of a partition may visit in all.
_REGROUPING_WORK = 1_000_000
_MOST_REGROUPINGS = 60


def bound_by_clique(facts: GraphFacts, board: Board, known: Knowledge, clique: Ints) -> None:
    jobs = len(facts.graph)
    limits = [jobs - len(clique) + taken for taken in range(1, len(clique))]
    board.bound_by(best_loads(jobs, board.machines, limits), Clique(np.sort(clique)))
    known.cliques.append(clique)
    if len(clique) < 3 and not facts.traversal.bipartite and not board.closed:
        cycle = odd_cycle(facts.graph)
        limits = [jobs - (len(cycle) + 1) // 2, jobs - 1]
        board.bound_by(best_loads(jobs, board.machines, limits), OddCycle(cycle))


def bound_by_partitions(facts: GraphFacts, board: Board, known: Knowledge) -> None:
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
        _publish(clique_of, board, known)
    known.cuts.append(Cut(1, 0, int(fewest.max()) + 1))


def _weight(clique_of: Ints) -> int:
    return int((np.bincount(clique_of) ** 2).sum())


def _publish(clique_of: Ints, board: Board, known: Knowledge) -> None:
    sizes = np.bincount(clique_of)
    members = np.argsort(clique_of, kind="stable")
    place = np.arange(len(members)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    limits = np.cumsum(np.bincount(place)).tolist()
    listed = members[np.repeat(sizes > 1, sizes)]
    offsets = np.concatenate(([0], np.cumsum(sizes[sizes > 1])))
    before = board.bound
    board.bound_by(
        best_loads(len(members), board.machines, limits), CliquePartition(listed, offsets)
    )
    known.cliques += [
        listed[offsets[c] : offsets[c + 1]] for c in np.flatnonzero(np.diff(offsets) > 2)
    ]
    if board.bound is not None and (known.relaxed is None or board.bound != before):
        known.relaxed = np.empty(len(members), np.int32)
        known.relaxed[members] = place
