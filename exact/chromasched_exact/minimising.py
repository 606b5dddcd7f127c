"""Minimise a model's objective exactly, with a solver that takes only small coefficients.

Each round minimises weights that are rounded down, which gives a bound. Whole-number constraints
then rule out what cannot beat the best schedule. Small whole numbers need only one round.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from chromasched_exact.digits import Term
from chromasched_exact.model import Model, Sum
from chromasched_exact.objectives.base import BottleneckObjective, SumObjective
from chromasched_exact.run import Run

# The kinds of objective that `minimise` takes.
MODELLED = (SumObjective, BottleneckObjective)


class Goal(NamedTuple):
    """What one round minimises. `least_cost` turns a bound on it into a bound on the true cost."""

    expression: Any
    least_cost: Callable[[int], int]


class Solver(Protocol):
    def minimise(self, goal: Goal) -> int:
        """Solve, and give the run each schedule and bound. Return a bound on the expression.

        Unless the run is then settled, the model has a solution that `value` reads. Raise
        `OutOfTimeError` if cut short.
        """

    def value(self, expression: Any) -> int:
        """Return an expression's value in the last solution."""

    def weight_bits(self, span: int) -> int:
        """Return the bits that a weight may have, on variables that add up to at most `span`."""


def minimise(run: Run, model: Model, solver: Solver, known: Sum | None) -> None:
    """Settle the run. `known` is the objective's sum, if the model already holds it."""
    objective = run.rules.objective
    if isinstance(objective, BottleneckObjective):
        _minimise_largest(run, model, solver, list(objective.finishes(model).values()))
    else:
        assert isinstance(objective, SumObjective), "the oracle's support was not checked"
        _minimise_sum(run, model, solver, known or objective.terms(model))


def _minimise_largest(run: Run, model: Model, solver: Solver, sums: Sequence[Sum]) -> None:
    """Minimise the largest sum, then demand exactly that all be smaller, until that is too much."""
    for attempt in itertools.count():
        if run.settled:
            return
        if run.best_cost is None:
            horizon = max(map(_highest, sums))
        else:  # the first round keeps the best schedule, for the solver to start from
            horizon = run.best_cost - 1 if attempt else run.best_cost
        for number, (constant, terms) in enumerate(sums):
            model.limit(terms, horizon - constant, f"end_{attempt}_{number}")
        sums = [Sum(c, [term for term in terms if c + term.weight <= horizon]) for c, terms in sums]
        late = [each for each in sums if _highest(each) > run.bound]
        costs = range(run.bound, max(run.bound, horizon) + 1)
        if all(len(terms) == 1 and terms[0].most <= run.problem.jobs for _, terms in late):
            solver.minimise(_rank_of_largest(model, late, costs, attempt))
        else:
            bits = solver.weight_bits(max(_span(each.terms) for each in late))
            solver.minimise(_rounded_largest(model, late, costs, bits, attempt))


def _rank_of_largest(model: Model, sums: Sequence[Sum], costs: range, attempt: int) -> Goal:
    """Sums of one variable take few values. Each value gets a switch, which needs the one before.

    The number of switches is minimised, so no weight enters the model, and nothing is rounded.
    """
    floor, steps = costs.start, []
    for constant, ((weight, variable, most),) in sums:
        free = (floor - constant) // weight
        last = min(costs.stop, constant + weight * most + 1)
        steps.append((variable, free, range(constant + weight * (free + 1), last, weight)))
    values = [floor, *sorted({value for _, _, reached in steps for value in reached})]
    switch = {v: model.integer(f"value_{attempt}_{k}", 1) for k, v in enumerate(values[1:])}
    for earlier, later in itertools.pairwise(switch.values()):
        model.add(later <= earlier)
    for variable, free, reached in steps:
        model.add(variable - model.total(switch[value] for value in reached) <= free)
    rank = model.equal_to(f"rank_{attempt}", model.total(switch.values()), len(switch))
    return Goal(rank, lambda least: values[min(max(least, 0), len(switch))])


def _rounded_largest(
    model: Model, sums: Sequence[Sum], costs: range, bits: int, attempt: int
) -> Goal:
    """Minimise how far the largest sum is above the least of the costs, in a rounded unit."""
    floor, highest = costs.start, min(costs.stop - 1, max(map(_highest, sums)))
    unit = 1 + (max(term.weight for each in sums for term in each.terms) >> bits)
    overrun = model.integer(f"overrun_{attempt}", (highest - floor) // unit)
    for constant, terms in sums:
        model.add(_rounded(model, terms, unit) - overrun <= -((constant - floor) // unit))
    return _in_units(overrun, floor, unit)


def _minimise_sum(run: Run, model: Model, solver: Solver, cost: Sum) -> None:
    """Minimise the weights' leading bits, and then the bits that were dropped.

    A better schedule than the one found can exceed the minimum only by the rounding error. So the
    excess becomes a small variable, which the next round weighs against the remainders.
    """
    offset, terms = cost
    whole, depth = [term for term in terms if term.weight], 1
    for attempt in itertools.count():
        if run.settled:
            return
        terms = _affordable(model, terms, None if run.best_cost is None else run.best_cost - offset)
        unit = _rounding_unit(terms, solver.weight_bits(_span(terms)))
        leading = _rounded(model, terms, unit)
        least = solver.minimise(_in_units(leading, offset, unit))
        if run.settled:
            return
        assert run.best_cost is not None
        slack = (run.best_cost - 1 - offset) // unit - least
        _demand_one_smaller(model, solver, whole, f"smaller_{attempt}")
        if slack > 2 * _span(terms):  # the solver left a gap: try again, for something better
            model.add(leading <= least + slack)
            continue
        excess = model.integer(f"excess_{attempt}", slack)
        model.add(leading - excess <= least)
        offset, depth = offset + unit * least, depth + 1
        model.most_digits = max(model.most_digits, depth)
        terms = [term._replace(weight=term.weight % unit) for term in terms]
        terms.append(Term(unit, excess, slack))


def _affordable(model: Model, terms: list[Term], budget: int | None) -> list[Term]:
    """Cap each variable at what the budget allows, and drop the terms that cost nothing."""
    kept = []
    for term in terms:
        most = term.most if term.weight else 0
        if budget is not None and term.weight * most > budget:
            most = budget // term.weight
            model.add(term.variable <= most)
        if most:
            kept.append(term._replace(most=most))
    return kept


def _demand_one_smaller(model: Model, solver: Solver, terms: list[Term], name: str) -> None:
    """Demand less of some weight than the last solution has. A lone candidate then ends it."""
    by_weight = defaultdict(list)
    for term in terms:
        by_weight[term.weight].append(term)
    switches = []
    for number, alike in enumerate(by_weight.values()):
        total, most = model.total(term.variable for term in alike), _span(alike)
        if seen := solver.value(total):
            switches.append(model.integer(f"{name}_{number}", 1))
            model.add(total + model.weighted([(most - seen + 1, switches[-1])]) <= most)
    model.add(model.total(switches) >= 1)


def _rounding_unit(terms: Sequence[Term], bits: int) -> int:
    weights = [term.weight for term in terms]
    common = math.gcd(*weights) or 1
    return common << max(0, (max(weights, default=0) // common).bit_length() - bits)


def _rounded(model: Model, terms: Sequence[Term], unit: int) -> Any:
    return model.weighted((t.weight // unit, t.variable) for t in terms if t.weight >= unit)


def _span(terms: Sequence[Term]) -> int:
    return sum(term.most for term in terms)


def _highest(each: Sum) -> int:
    return each.constant + sum(term.weight * term.most for term in each.terms)


def _in_units(expression: Any, offset: int, unit: int) -> Goal:
    return Goal(expression, lambda least: offset + unit * least)
