"""A shipment as a plain graph, with a job for each unit, for the exact models."""

from __future__ import annotations

import numpy as np

import chromasched_exact as exact
from chromasched.model.certificates import Counting, SolverProof
from chromasched.model.errors import TooLargeError
from chromasched.model.problem import Solution
from chromasched.runtime.budget import Budget
from chromasched.search.oracles import ask_oracle
from chromasched.shipping.cargo import Cargo
from chromasched.shipping.pieces import Pieces

MAX_EXPANDED_SIZE = 1_000_000


def solve_expanded(cargo: Cargo, budget: Budget, method: str, milp_solver: str | None) -> Solution:
    """Give the expanded graph to one exact model alone. Rows name the cargo's classes."""
    machines = cargo.machines
    units = Pieces(cargo, 1)
    if units.size > MAX_EXPANDED_SIZE:
        raise TooLargeError(
            f"method {method} needs a job for each unit, and {cargo.total:,} units with their "
            f"conflicts are more than the limit of {MAX_EXPANDED_SIZE:,}; use method auto"
        )
    edges = units.edges()
    problem = exact.Problem(
        cargo.total, edges, machines.speeds, machines.objective, machines.batch, cargo.capacities
    )
    outcome = ask_oracle(problem, budget, method, milp_solver)
    if outcome.status == "infeasible":
        fits = sum(cargo.capacities) >= cargo.total
        return Solution(None, None, SolverProof(method) if fits else Counting(), method)
    rows = None if outcome.machine_of is None else units.rows(np.array(outcome.machine_of, int))
    return Solution(rows, outcome.lower_bound, SolverProof(method), method)
