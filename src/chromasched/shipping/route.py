"""The route for a shipment: bound, construct, search, and prove what remains."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget, OutOfTime
from chromasched.runtime.supervisor import supervise
from chromasched.shipping.bounds import strengthen
from chromasched.shipping.bulk import BulkPlan
from chromasched.shipping.cargo import Cargo
from chromasched.shipping.fleet_split import split_fleet
from chromasched.shipping.flows import settle
from chromasched.shipping.local_search import LocalSearch
from chromasched.shipping.pieces import Pieces
from chromasched.shipping.standing import Standing
from chromasched.shipping.starts import greedy_plans, plan_around, plan_from_rows
from chromasched.shipping.tidy import tidied
from chromasched.shipping.twins import Twins

# Sets of classes take memory that grows with the square of their number.
MOST_CLASSES_IN_SETS = 20_000
# From here on, the compiled search colours better than the search over plans.
_MANY_CLASSES = 150
_STEPS_BEFORE_PIECES = 200
# In variables and constraints.
_LARGEST_PROOF_MODEL = 60_000


def solve_shipment(problem: Problem, budget: Budget) -> Solution:
    """Return a solution whose schedule has rows (class, machine, units), sorted in that order."""
    cargo = Cargo.of(problem)
    solution = _solve_classes(cargo, budget)
    rows = solution.schedule
    if rows is None:
        return solution
    rows[:, 0] = cargo.original[rows[:, 0]]
    return dataclasses.replace(solution, schedule=rows[np.lexsort((rows[:, 1], rows[:, 0]))])


def _solve_classes(cargo: Cargo, budget: Budget) -> Solution:
    if len(cargo) > MOST_CLASSES_IN_SETS:
        return _supervised(_improve_in_bulk, Standing(cargo, budget))
    twins = Twins(cargo)
    standing = Standing(twins.merged, budget)
    solution = _supervised(_improve, standing)
    if solution.schedule is None:
        return solution
    rows = twins.deal(solution.schedule)
    if len(twins.merged) < len(cargo) < _MANY_CLASSES:
        rows = tidied(plan_from_rows(cargo, rows), standing.overtime()).rows()
    return dataclasses.replace(solution, schedule=rows)


def _supervised(improve: Callable[[Standing], None], standing: Standing) -> Solution:
    """An import or a compilation that runs past the limit must not cost the plan in hand."""
    if standing.bound is not None:
        with contextlib.suppress(OutOfTime):
            supervise(partial(improve, standing), standing.budget)
    return standing.solution()


def _improve(standing: Standing) -> None:
    cargo, search = standing.cargo, LocalSearch(standing)
    for plan in greedy_plans(cargo, standing.budget):
        settle(plan, standing.overtime())
        search.start_from(plan)
        if standing.closed:
            return
    strengthen(standing)
    if not standing.finished:
        split_fleet(standing)
    if len(cargo) >= _MANY_CLASSES and not standing.finished:
        _borrow_starts(standing, search)
    _take_turns(standing, search)


def _borrow_starts(standing: Standing, search: LocalSearch) -> None:
    """Start from what compiled code finds, for as long as the bound is not met."""
    cargo = standing.cargo
    search.start_from(plan_around(cargo, _bound_by_flow(standing), standing.budget))
    if standing.cost is None and (rows := _any_colouring(standing)) is not None:
        search.start_from(plan_from_rows(cargo, rows))
    search.run(_STEPS_BEFORE_PIECES)
    if (rows := _searched_pieces(standing)) is not None:
        search.start_from(plan_from_rows(cargo, rows))


def _take_turns(standing: Standing, search: LocalSearch) -> None:
    """Alternate local search and CP-SAT. Turns grow, and count steps and not seconds."""
    cargo = standing.cargo
    steps = min(3 * len(cargo) * len(cargo.machines), 1000)
    size = len(cargo.machines) * (4 * len(cargo) + cargo.graph.conflict_count + 30)
    prover = None
    for turn in itertools.count():
        search.run(steps * 2**turn)
        if standing.finished:
            return
        if size <= _LARGEST_PROOF_MODEL:
            from chromasched.shipping.proof import Prover

            prover = prover or Prover(standing)
            prover.run(work=3.0**turn)
            if standing.plan is not None and not standing.finished:
                search.start_from(standing.plan.copy())


def _improve_in_bulk(standing: Standing) -> None:
    _even_out(standing, _any_colouring(standing))
    if standing.cost is None or not standing.finished:
        strengthen(standing)
    if not standing.finished:
        _bound_by_flow(standing)
        _even_out(standing, _searched_pieces(standing))


def _even_out(standing: Standing, rows: Ints | None) -> None:
    if rows is not None:
        plan = BulkPlan(standing.cargo, rows)
        standing.offer_bulk(plan)
        plan.even_out(standing.budget)
        standing.offer_bulk(plan)


def _bound_by_flow(standing: Standing) -> Ints:
    """Bound the cost by what one machine can hold. Return classes that come close to that."""
    from chromasched.shipping.heavy_set import heavy_set

    cargo = standing.cargo
    most, heavy = heavy_set(cargo)
    limits = [min(cargo.total, most * count) for count in range(1, len(cargo.machines) + 1)]
    standing.proved(cargo.least_cost(limits), "maximum flow")
    return heavy


def _any_colouring(standing: Standing) -> Ints | None:
    if standing.closed:
        return None
    found = Pieces(standing.cargo, standing.cargo.total).colour(standing.budget)
    if found is not None and found.lower_bound is None:
        standing.proved(None, "search")
    return None if found is None else found.schedule


def _searched_pieces(standing: Standing) -> Ints | None:
    if standing.finished:
        return None
    cargo = standing.cargo
    pieces = Pieces.modest(cargo)
    found = pieces.schedule(standing.budget)
    if found is not None and len(pieces) == cargo.total:  # a piece is a unit, so the bound holds
        bound = found.lower_bound
        standing.proved(None if bound is None else math.ceil(bound / cargo.time_unit), "search")
    return None if found is None else found.schedule
