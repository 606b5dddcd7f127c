"""The route for a shipment: bound, construct, search, and prove what remains."""

from __future__ import annotations

import dataclasses
import itertools

import numpy as np

from chromasched.model.budget import Budget
from chromasched.model.certificates import Certificate, SolverProof
from chromasched.model.errors import NotPolynomialError
from chromasched.model.instance import Machines, Solution
from chromasched.model.shipment import Shipment
from chromasched.shipping.bounds import checkable_bound
from chromasched.shipping.bulk import colour_classes, even_out
from chromasched.shipping.cargo import Cargo
from chromasched.shipping.flows import settle
from chromasched.shipping.local_search import LocalSearch
from chromasched.shipping.standing import Standing
from chromasched.shipping.starts import coloured_plan, greedy_plans
from chromasched.shipping.tidy import tidied

METHOD = "classes"
# Sets of classes take memory that grows with the square of their number.
MOST_CLASSES_IN_SETS = 20_000
# From here on, the compiled search colours better than the search over plans.
_MANY_CLASSES = 150
# In variables and constraints.
_LARGEST_PROOF_MODEL = 60_000


def solve_shipment(
    shipment: Shipment,
    machines: Machines,
    budget: Budget,
    method: str = "auto",
    milp_solver: str | None = None,
) -> Solution:
    """Return a solution whose schedule has rows (class, machine, units), sorted in that order."""
    if method == "polynomial":
        raise NotPolynomialError(
            "no theorem covers a stock list with classes or quantities; use method auto"
        )
    cargo = Cargo(shipment, machines)
    if method == "auto":
        solution = _solve_classes(cargo, budget)
    else:
        from chromasched.shipping.expansion import solve_expanded

        solution = solve_expanded(cargo, budget, method, milp_solver)
    rows = solution.schedule
    if rows is None:
        return solution
    rows[:, 0] = cargo.original[rows[:, 0]]
    return dataclasses.replace(solution, schedule=rows[np.lexsort((rows[:, 1], rows[:, 0]))])


def _solve_classes(cargo: Cargo, budget: Budget) -> Solution:
    bound, certificate = checkable_bound(cargo, budget)
    if bound is None:
        return Solution(None, None, certificate, METHOD)
    if len(cargo) > MOST_CLASSES_IN_SETS and not cargo.exclusive.any():
        return _solve_in_bulk(cargo, budget, bound, certificate)
    standing = Standing(cargo, budget, bound, certificate)
    _improve(standing)
    if standing.bound is None:
        return Solution(None, None, standing.certificate, METHOD)
    rows = None if standing.plan is None else tidied(standing.plan, _overtime(budget)).rows()
    return Solution(rows, standing.bound * cargo.time_unit, standing.certificate, METHOD)


def _improve(standing: Standing) -> None:
    """Take turns between local search and CP-SAT, with turns that grow and ignore the clock."""
    cargo, budget = standing.cargo, standing.budget
    search = LocalSearch(standing)
    for plan in greedy_plans(cargo, budget):
        settle(plan, _overtime(budget))
        search.start_from(plan)
        if standing.finished:
            return
    if len(cargo) >= _MANY_CLASSES and standing.plan is None:
        colouring = colour_classes(cargo, budget, 0.5)
        if colouring.lower_bound is None:
            standing.solver_proved(None)
        elif colouring.schedule is not None:
            search.start_from(coloured_plan(cargo, colouring.schedule))
    size = len(cargo.machines) * (4 * len(cargo) + cargo.graph.conflict_count + 30)
    prover = None
    for turn in itertools.count():
        search.run(min(3 * len(cargo) * len(cargo.machines), 2000) * 2**turn)
        if standing.finished:
            return
        if size <= _LARGEST_PROOF_MODEL:
            from chromasched.shipping.proof import Prover

            prover = prover or Prover(standing)
            prover.run(work=3.0**turn)
            if standing.plan is not None and not standing.finished:
                search.start_from(standing.plan.copy())


def _solve_in_bulk(cargo: Cargo, budget: Budget, bound: int, certificate: Certificate) -> Solution:
    colouring = colour_classes(cargo, budget, 0.5)
    if colouring.lower_bound is None:
        return Solution(None, None, SolverProof("cpsat", certificate), METHOD)
    rows = None if colouring.schedule is None else even_out(cargo, colouring.schedule, budget)
    return Solution(rows, bound * cargo.time_unit, certificate, METHOD)


def _overtime(budget: Budget) -> Budget:
    """A first plan, and a tidy one, are worth a moment beyond the time limit."""
    if budget.spent:
        return Budget(0.15)
    return Budget(budget.remaining + 0.15, stop=budget.stop)
