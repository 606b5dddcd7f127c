"""Any instance: presolve, bound, construct, and then improve and prove until the gap closes."""

from __future__ import annotations

from chromasched.graphs.facts import GraphFacts
from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget
from chromasched.search.engine.loop import solve_with
from chromasched.search.portfolio import ALGORITHMS, PRESOLVERS


def search(
    problem: Problem,
    budget: Budget,
    facts: GraphFacts | None = None,
    *,
    certify: bool = False,
    start: Ints | None = None,
) -> Solution:
    """Return the best schedule and bound found before they meet or the budget is spent.

    With `certify`, a solver's word does not end the search while a certificate may still be found.
    """
    return solve_with(PRESOLVERS, ALGORITHMS, problem, budget, facts, certify=certify, start=start)
