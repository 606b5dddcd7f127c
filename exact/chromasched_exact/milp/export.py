"""The MILP as a file, with the real objective as far as floats and solvers' tolerances allow."""

from __future__ import annotations

import itertools
import shutil
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

import pulp

from chromasched_exact.greedy import greedy_schedule
from chromasched_exact.milp.model import AssignmentModel
from chromasched_exact.model import Sum
from chromasched_exact.objectives.base import BottleneckObjective, SumObjective
from chromasched_exact.problem import Problem, rules_of

# Solvers take values within 10^-6 as equal, and lose their way among very large coefficients.
_FINEST, _LARGEST = Fraction(2, 10**6), 10**12
# A scaled objective aims for steps of at least the first, and stays within the second.
_SCALED_STEP, _SCALED_LARGEST = Fraction(1, 100), 10**8
# PuLP writes twelve digits, so times that differ by a smaller share are equal in the file.
_DIGITS = 10**12

# The cost of one unit of an expression, and that expression.
Piece = tuple[int, Any]


def write_model(problem: Problem, path: Path) -> Fraction:
    """Write the file, and return the value of one unit of its objective."""
    model = AssignmentModel(problem, range(len(problem.machines)), lambda: None)
    sums = _sums(problem, model)
    exponent = _exponent(problem, sums)
    if exponent:
        sums = _without_hopeless(problem, model, sums)
        exponent = _exponent(problem, sums)
    unit = problem.cost_unit / Fraction(10) ** exponent
    rows = {
        name: pulp.lpSum(float(cost * unit) * expression for cost, expression in pieces)
        for name, pieces in sums.items()
    }
    if isinstance(rules_of(problem).objective, BottleneckObjective):
        makespan = model.lp.add_variable("makespan", 0)
        for name, row in rows.items():
            model.add(row <= makespan, name)
        model.lp.setObjective(1 * makespan)
    else:
        model.lp.setObjective(rows["total"])
    _write(model.lp, path, exponent)
    return Fraction(10) ** exponent


def _sums(problem: Problem, model: AssignmentModel) -> dict[str, list[Piece]]:
    """Return the one sum that is the objective, or those of which it is the largest."""
    rules = rules_of(problem)
    known, objective = rules.add_ceilings(model), rules.objective
    if isinstance(objective, BottleneckObjective):
        sums = objective.finishes(model)
    else:
        assert isinstance(objective, SumObjective), "the oracle's support was not checked"
        sums = {"total": known.get(objective) or objective.terms(model)}
    # PuLP leaves an objective's constant out of the file.
    has_constant = any(each.constant for each in sums.values())
    one = model.lp.add_variable("one", 1, 1) if has_constant else None

    def pieces(each: Sum) -> list[Piece]:
        terms = [(weight, variable) for weight, variable, _ in each.terms if weight]
        return [*terms, (each.constant, one)] if each.constant else terms

    return {name: pieces(each) for name, each in sums.items()}


def _exponent(problem: Problem, sums: dict[str, list[Piece]]) -> int:
    """Return the power of ten in which to count the cost: 0, unless a solver would go wrong."""
    costs = sorted({cost for pieces in sums.values() for cost, _ in pieces})
    if not costs:
        return 0
    steps = (b - a for a, b in itertools.pairwise([0, *costs]) if (b - a) * _DIGITS > b)
    finest, largest = min(steps) * problem.cost_unit, costs[-1] * problem.cost_unit
    if finest >= _FINEST and largest <= _LARGEST:
        return 0
    exponent = 0
    while finest < _SCALED_STEP:
        finest, largest, exponent = finest * 10, largest * 10, exponent - 1
    while largest > _SCALED_LARGEST:
        largest, exponent = largest / 10, exponent + 1
    return exponent


def _without_hopeless(
    problem: Problem, model: AssignmentModel, sums: dict[str, list[Piece]]
) -> dict[str, list[Piece]]:
    """Fix at 0 what alone costs more than a greedy schedule, so that it does not set the scale."""
    machine_of = greedy_schedule(problem, lambda: None)
    if machine_of is None:
        return sums
    enough = problem.cost_of(machine_of)
    for name, pieces in sums.items():
        hopeless = [expression for cost, expression in pieces if cost > enough]
        if hopeless:
            model.add(pulp.lpSum(hopeless) <= 0, f"too_slow_{name}")
    return {name: [p for p in pieces if p[0] <= enough] for name, pieces in sums.items()}


def _write(lp: Any, path: Path, exponent: int) -> None:
    is_lp = path.suffix.lower() == ".lp"
    write = lp.writeLP if is_lp else lp.writeMPS
    if not exponent:
        write(str(path))
        return
    note = f"Multiply the objective by 1e{exponent} to get the value of the schedule."
    with tempfile.TemporaryDirectory() as folder:
        body = Path(folder, path.name)
        write(str(body))
        with body.open() as source, path.open("w") as file:
            file.write(f"\\* {note} *\\\n" if is_lp else f"* {note}\n")
            shutil.copyfileobj(source, file)
