"""Calls into the exact models of `chromasched_exact`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import chromasched_exact as exact
from chromasched.model.certificates import Counting, SolverProof
from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.machines import Machines
from chromasched.model.problem import Solution
from chromasched.runtime.budget import Budget
from chromasched.runtime.supervisor import GRACE_SECONDS, supervise

ORACLES: dict[str, Callable[[exact.Problem, exact.Limits], exact.Outcome]] = {
    "cpsat": exact.solve_cpsat,
    "milp": exact.solve_milp,
    "enumerate": exact.solve_enumeration,
}


def as_problem(graph: ConflictGraph, machines: Machines) -> exact.Problem:
    goal = str(machines.objective)
    return exact.Problem(
        len(graph), graph.edges, machines.speeds, goal, machines.batch, machines.capacities
    )


def ask_oracle(
    problem: exact.Problem, budget: Budget, method: str, milp_solver: str | None
) -> exact.Outcome:
    """Run one exact model within the budget. A refusal is bad input."""
    oracle = partial(exact.solve_milp, solver=milp_solver) if method == "milp" else ORACLES[method]
    threads, seed = budget.threads, budget.seed % 2**31
    limits = exact.Limits(budget.remaining, threads, seed, None, budget.stop, budget.report)
    try:
        return oracle(problem, limits)
    except exact.Refusal as refusal:
        raise (TooLargeError if method == "enumerate" else InputError)(str(refusal)) from None


def solve_alone(
    graph: ConflictGraph, machines: Machines, budget: Budget, method: str, milp_solver: str | None
) -> Solution:
    """Run one exact model with no help from the theorems or the search."""

    def work() -> exact.Outcome:
        return ask_oracle(as_problem(graph, machines), budget, method, milp_solver)

    outcome = supervise(work, budget, 2 * GRACE_SECONDS)
    schedule = None if outcome.machine_of is None else np.array(outcome.machine_of, np.int32)
    if outcome.status == "infeasible":
        return Solution(None, None, SolverProof(method), method)
    proof = SolverProof(method) if outcome.lower_bound else Counting()
    return Solution(schedule, outcome.lower_bound, proof, method)


def write_model(graph: ConflictGraph, fleet: Fleet, machines: Machines, path: Path) -> None:
    """Export the MILP with the machines in the fleet's order."""
    goal = str(machines.objective)
    problem = exact.Problem(
        len(graph), graph.edges, fleet.speeds, goal, machines.batch, fleet.capacities
    )
    try:
        exact.write_milp(problem, path)
    except exact.Refusal as refusal:
        raise TooLargeError(str(refusal)) from None
