"""Solve a problem with one of the exact models of `chromasched_exact` alone, or export its MILP."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np

import chromasched_exact as exact
from chromasched.model.arrays import Ints, positions_in_runs
from chromasched.model.certificates import Counting, SolverProof
from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.problem import LEFT_OUT, Problem, Solution
from chromasched.runtime.budget import Budget
from chromasched.runtime.supervisor import GRACE_SECONDS, supervise
from chromasched.search.general.cpsat.runner import STEPS_PER_DETERMINISTIC_SECOND
from chromasched.search.general.cpsat.translation import OracleProblem, obstacles_to_oracles
from chromasched.search.reductions.units import (
    MAX_EXPANDED_SIZE,
    copies_of,
    expanded_size,
    rows_of_units,
)

ORACLES: dict[str, Callable[..., exact.Outcome]] = {
    "cpsat": exact.solve_cpsat,
    "milp": exact.solve_milp,
    "enumerate": exact.solve_enumeration,
}


def solve_alone(
    problem: Problem, budget: Budget, method: str, milp_solver: str | None, start: Ints | None
) -> Solution:
    """Run one exact model with no help from the theorems or the search. CP-SAT takes `start`."""
    if not problem.has_single_jobs and expanded_size(problem) > MAX_EXPANDED_SIZE:
        raise TooLargeError(
            f"method {method} needs a job for each unit, and {problem.job_units.sum():,} units "
            f"with their conflicts are more than the limit of {MAX_EXPANDED_SIZE:,}; "
            "use method auto"
        )
    if budget.work_left is not None and (milp_solver or "highs").casefold() != "highs":
        raise InputError(
            f"a work limit cannot stop the MILP solver {milp_solver}; use a time limit"
        )

    def work() -> tuple[exact.Outcome, Ints | None]:
        if problem.has_single_jobs:
            return _ask(problem, budget, method, milp_solver, start)
        units, owners = copies_of(problem, problem.job_units)
        hint = None if start is None else _machines_of_units(owners, start)
        outcome, schedule = _ask(units, budget, method, milp_solver, hint)
        width = len(problem.machines)
        return outcome, None if schedule is None else rows_of_units(owners, schedule, width)

    outcome, schedule = supervise(work, budget, 2 * GRACE_SECONDS)
    if budget.work_left is not None:
        budget.work_left -= int(outcome.work * STEPS_PER_DETERMINISTIC_SECOND)
    if outcome.status == "infeasible":
        return Solution(
            None, None, Counting() if _lacks_room(problem) else SolverProof(method), method
        )
    proof = SolverProof(method) if outcome.lower_bound else Counting()
    return Solution(schedule, outcome.lower_bound, proof, method)


def write_model(problem: Problem, order: list[int], path: Path) -> Fraction:
    """Export the MILP with machine `k` of the problem as machine `order[k]`."""
    in_order = _translated(problem.on_machines(np.argsort(order).tolist()), "the MILP")
    try:
        return exact.write_milp(in_order.problem, path)
    except exact.Refusal as refusal:
        raise TooLargeError(str(refusal)) from None


def _ask(
    problem: Problem, budget: Budget, method: str, milp_solver: str | None, hint: Ints | None
) -> tuple[exact.Outcome, Ints | None]:
    """Run one oracle within the budget. A refusal is bad input."""
    stated = _translated(problem, f"method {method}")
    work = None if budget.work_left is None else budget.work_left / STEPS_PER_DETERMINISTIC_SECOND
    # Where a work limit cuts CP-SAT's portfolio off, its result depends on the threads.
    threads, seed = budget.threads if work is None else 1, budget.seed % 2**31
    limits = exact.Limits(
        budget.remaining, threads, seed, work, budget.stop, budget.report, budget.gap
    )
    extras: dict[str, list[object]] = {"cpsat": [exact.Guidance(hint)], "milp": [milp_solver]}
    try:
        outcome = ORACLES[method](stated.problem, limits, *extras.get(method, []))
    except exact.Refusal as refusal:
        raise (TooLargeError if method == "enumerate" else InputError)(str(refusal)) from None
    return outcome, stated.schedule(outcome)


def _translated(problem: Problem, who: str) -> OracleProblem:
    if obstacles := obstacles_to_oracles(problem):
        raise InputError(f"{who} {' and '.join(obstacles)}")
    return OracleProblem(problem)


def _machines_of_units(owners: Ints, rows: Ints) -> Ints:
    """Deal out rows (job, machine, units), sorted by job, to the copies of each job."""
    jobs, machines = rows[:, :2].repeat(rows[:, 2], axis=0).T
    machine_of = np.full(len(owners), LEFT_OUT)
    machine_of[np.searchsorted(owners, jobs) + positions_in_runs(np.bincount(jobs))] = machines
    return machine_of


def _lacks_room(problem: Problem) -> bool:
    """With a job that fits nowhere, too little capacity says nothing of an open fleet."""
    rooms = problem.machines.capacities
    fits_nowhere = problem.job_sizes.max(initial=0) > max(rooms) > 0
    return problem.values is None and sum(rooms) < problem.volume and not fits_nowhere
