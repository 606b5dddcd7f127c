"""Calls into the exact models of `chromasched_exact`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

import chromasched_exact as exact
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Counting, SolverProof
from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget
from chromasched.runtime.supervisor import GRACE_SECONDS, supervise
from chromasched.search.reductions.units import (
    MAX_EXPANDED_SIZE,
    copies_of,
    expanded_size,
    rows_of_units,
)

ORACLES: dict[str, Callable[[exact.Problem, exact.Limits], exact.Outcome]] = {
    "cpsat": exact.solve_cpsat,
    "milp": exact.solve_milp,
    "enumerate": exact.solve_enumeration,
}


class ExactModel:
    """A problem of single jobs as the oracles take it, with a job for each member that matters."""

    def __init__(self, problem: Problem):
        machines, members = problem.machines, problem.members
        edges, sizes, group_of = problem.graph.edges, problem.sizes, problem.group_of
        self.owners: Ints = np.arange(len(problem))
        self.firsts = self.owners
        if members is not None and problem.members_matter:
            self.owners = group_of = members.owners.repeat(members.counts)
            self.firsts = np.searchsorted(self.owners, np.arange(len(problem)))
            edges, sizes = self.firsts[edges], members.sizes.repeat(members.counts)
        forbidden: list[list[int]] = []
        if problem.allowed is not None:
            barred = ~problem.allowed.table[problem.allowed.row_of[self.owners]]
            forbidden = np.argwhere(barred).tolist()
        self.problem = exact.Problem(
            jobs=len(self.owners),
            edges=edges,
            speeds=machines.speeds,
            objective=str(machines.objective.name),
            batch=machines.load_objective.batch and not machines.load_objective.counts_machines,
            capacities=machines.capacities,
            forbidden=forbidden,
            sizes=None if sizes is None or sizes.max(initial=1) == 1 else sizes.tolist(),
            together=() if group_of is None else _groups(group_of),
        )

    def schedule(self, outcome: exact.Outcome) -> Ints | None:
        if outcome.machine_of is None:
            return None
        return np.array(outcome.machine_of, np.int32)[self.firsts]


def _groups(group_of: Ints) -> list[list[int]]:
    grouped = np.flatnonzero(group_of >= 0)
    grouped = grouped[np.argsort(group_of[grouped], kind="stable")]
    runs = np.split(grouped, np.flatnonzero(np.diff(group_of[grouped])) + 1)
    return [run.tolist() for run in runs if len(run) > 1]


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


def solve_alone(problem: Problem, budget: Budget, method: str, milp_solver: str | None) -> Solution:
    """Run one exact model with no help from the theorems or the search."""
    if not problem.has_single_jobs and expanded_size(problem) > MAX_EXPANDED_SIZE:
        raise TooLargeError(
            f"method {method} needs a job for each unit, and {problem.job_units.sum():,} units "
            f"with their conflicts are more than the limit of {MAX_EXPANDED_SIZE:,}; "
            "use method auto"
        )

    def work() -> tuple[exact.Outcome, Ints | None]:
        units, owners = (
            (problem, None) if problem.has_single_jobs else copies_of(problem, problem.job_units)
        )
        model = ExactModel(units)
        outcome = ask_oracle(model.problem, budget, method, milp_solver)
        schedule = model.schedule(outcome)
        if schedule is not None and owners is not None:
            schedule = rows_of_units(owners, schedule, len(problem.machines))
        return outcome, schedule

    outcome, schedule = supervise(work, budget, 2 * GRACE_SECONDS)
    if outcome.status == "infeasible":
        # With a job that fits nowhere, too little capacity says nothing of an open fleet.
        rooms = problem.machines.capacities
        by_word = sum(rooms) >= problem.volume or problem.job_sizes.max() > max(rooms) > 0
        return Solution(None, None, SolverProof(method) if by_word else Counting(), method)
    proof = SolverProof(method) if outcome.lower_bound else Counting()
    return Solution(schedule, outcome.lower_bound, proof, method)


def write_model(problem: Problem, order: list[int], path: Path) -> Fraction:
    """Export the MILP with machine `k` of the problem as machine `order[k]`."""
    model, rank = ExactModel(problem).problem, np.argsort(order).tolist()
    machines = problem.machines
    rooms = [machines.capacities[machine] for machine in rank]
    in_order = replace(
        model,
        speeds=[machines.speeds[machine] for machine in rank],
        capacities=[None if room >= problem.volume else room for room in rooms],
        forbidden=[(job, order[machine]) for job, machine in model.forbidden],
    )
    try:
        return exact.write_milp(in_order, path)
    except exact.Refusal as refusal:
        raise TooLargeError(str(refusal)) from None
