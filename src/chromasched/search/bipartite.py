"""Bounds and constructions for a bipartite graph on two machines or more, cheapest first."""

from __future__ import annotations

import itertools

import numpy as np

from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.repair import repair_third_class
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Matching
from chromasched.model.loads import best_loads
from chromasched.model.objective import Objective
from chromasched.search.board import Board
from chromasched.search.corners import Hull, between
from chromasched.search.hull import Cut
from chromasched.search.knowledge import Knowledge
from chromasched.search.straddle import around_fastest, straddle
from chromasched.theorems.batch_degree_four import best_two_machines

# From here on the time may run out between cuts, so each is turned into a schedule at once.
_SLOW_CUT_JOBS = 200_000


def bound_and_construct(facts: GraphFacts, board: Board, known: Knowledge) -> None:
    """Stop as soon as a schedule meets a bound."""
    jobs, machines = len(facts.graph), board.machines
    summed = machines.objective is Objective.TOTAL_COMPLETION
    if machines.batch and summed and len(machines) > 2 and machines.unlimited_for(jobs):
        _by_one_cut(facts, board, known)
        return
    if 2 * board.goal[0] <= jobs:  # no matching can lower a load that is already under half
        board.offer(straddle(facts, board.goal))
    if board.closed:
        return
    pairs = facts.matching.pairs()
    known.cuts.append(Cut(1, 0, jobs - len(pairs)))
    board.bound_by(best_loads(jobs, machines, [jobs - len(pairs)]), Matching(pairs))
    if not board.closed:
        board.offer(straddle(facts, board.goal))
    if board.closed or len(machines) == 2:
        return
    largest = (~facts.matching.independent).astype(np.int8)
    board.offer(around_fastest(facts.graph, largest, board.goal[:1], machines))
    if not board.closed and (summed or not machines.batch):
        _by_hull(facts, board, known)


def _by_one_cut(facts: GraphFacts, board: Board, known: Knowledge) -> None:
    jobs = len(facts.graph)
    pair, flows = best_two_machines(facts, board.machines)
    loads = [*pair.sizes, jobs - sum(pair.sizes)] + [0] * (len(board.machines) - 3)
    board.bound_by(loads, flows)
    known.relaxed = pair.classes.copy()
    known.cuts += [
        Cut(*flow.weights, flow.weights[0] * loads[0] + flow.weights[1] * loads[1])
        for flow in flows.flows
    ]
    _realise(facts, board, pair.classes)


def _by_hull(facts: GraphFacts, board: Board, known: Knowledge) -> None:
    hull = Hull(facts)
    for done, _ in enumerate(hull.tighten(board)):
        if done and len(facts.graph) > _SLOW_CUT_JOBS:
            _mix_corners(facts, board, hull)
    known.cuts += list(hull.cuts)[1:]
    if not board.closed:
        _mix_corners(facts, board, hull)


def _mix_corners(facts: GraphFacts, board: Board, hull: Hull) -> None:
    first = max(board.goal[:2])
    for classes in between(facts, *hull.edge_at(first), first):
        swapped = board.goal[0] < board.goal[1]
        _realise(facts, board, np.array([1, 0, 2], np.int8)[classes] if swapped else classes)


def _realise(facts: GraphFacts, board: Board, classes: Ints) -> None:
    """Turn two independent sets and a rest, which may hold conflicts, into schedules."""
    if repair_third_class(facts.graph, classes):
        board.offer(classes)
    sizes = board.machines.loads(classes)
    for fixed, quotas in itertools.product((2, 1), (board.goal, sizes)):
        if not board.closed and len(board.machines) >= fixed + 2:
            facts.checkpoint()
            board.offer(around_fastest(facts.graph, classes, quotas[:fixed], board.machines))
