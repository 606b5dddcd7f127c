"""Any instance: bound the loads, construct a schedule that aims at the bound, and improve it."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import partial

import numpy as np

from chromasched.graphs.cliques import large_clique
from chromasched.graphs.facts import GraphFacts
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Counting
from chromasched.model.graph import ConflictGraph
from chromasched.model.loads import best_loads
from chromasched.model.machines import Machines
from chromasched.model.objective import Objective
from chromasched.model.problem import Solution
from chromasched.runtime.budget import Budget, OutOfTime
from chromasched.runtime.randomness import random_state
from chromasched.runtime.supervisor import GRACE_SECONDS, supervise
from chromasched.search.bipartite import bound_and_construct
from chromasched.search.board import Board
from chromasched.search.clique_bounds import bound_by_clique
from chromasched.search.greedy import fill_quotas
from chromasched.search.knowledge import Knowledge
from chromasched.search.rounds import Rounds

_LEAST_CLIQUE_STEPS = 20_000


def search(
    graph: ConflictGraph, machines: Machines, budget: Budget, facts: GraphFacts | None = None
) -> Solution:
    """Return the best schedule and bound found before they meet or the budget is spent."""
    facts = facts or GraphFacts(graph)
    facts.checkpoint = budget.check
    board = Board(machines, budget)
    board.bound_by(best_loads(len(graph), machines), Counting())
    if not board.closed and _sides_fit(facts, machines):
        board.offer(facts.traversal.side)  # so that even no time at all gives a schedule
    with contextlib.suppress(OutOfTime):
        if not board.closed:
            budget.check(GRACE_SECONDS)  # a theorem may have used it all
            supervise(partial(_improve, facts, board, budget), budget)
    if not board.closed and board.value is None and _sides_fit(facts, machines):
        roomiest = np.argsort(np.negative(machines.capacities), kind="stable")
        board.offer(roomiest[facts.traversal.larger_side_first()])
    return board.solution()


def _sides_fit(facts: GraphFacts, machines: Machines) -> bool:
    """Whether the graph's sides make a schedule, capacities aside."""
    return facts.traversal.bipartite and (len(machines) > 1 or not facts.max_degree)


def _improve(facts: GraphFacts, board: Board, budget: Budget) -> None:
    known = Knowledge()
    two_sided = facts.traversal.bipartite and len(board.machines) > 1
    if two_sided:
        bound_and_construct(facts, board, known)
    if not board.closed:
        _colour_greedily(facts, board, budget)
    if not board.closed and not two_sided:
        budget.check()
        steps = _LEAST_CLIQUE_STEPS + 40 * facts.graph.conflict_count
        bound_by_clique(facts, board, known, large_clique(facts.graph, steps, facts.cores))
    if not board.closed:
        Rounds(facts, board, budget, known).run()


def _colour_greedily(facts: GraphFacts, board: Board, budget: Budget) -> None:
    def offer_fill(order: Ints, quotas: Sequence[int], state: int) -> bool:
        budget.check(GRACE_SECONDS)
        colours, proper = fill_quotas(facts.graph, order, quotas, state)
        board.offer(colours if proper else None)
        return proper

    machines, order = board.machines, facts.cores[0]
    quotas = machines.capacities if machines.batch else board.goal
    if not offer_fill(order, quotas, random_state(budget.seed)):
        offer_fill(order, [len(order)] * len(machines), 1)
    if machines.batch and machines.objective is Objective.TOTAL_COMPLETION:
        # Outermost jobs first puts more of them on the fast machines, but may need more machines.
        offer_fill(order[::-1].copy(), quotas, 1)
