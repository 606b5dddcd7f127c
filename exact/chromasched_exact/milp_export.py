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
from chromasched_exact.milp_model import AssignmentModel
from chromasched_exact.problem import Problem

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
    sums = _sums(model)
    exponent = _exponent(problem, sums)
    if exponent:
        sums = _without_hopeless(model, sums)
        exponent = _exponent(problem, sums)
    unit = problem.cost_unit / Fraction(10) ** exponent
    rows = {
        name: pulp.lpSum(float(cost * unit) * expression for cost, expression in pieces)
        for name, pieces in sums.items()
    }
    if problem.objective == "makespan":
        makespan = model.lp.add_variable("makespan", 0)
        for name, row in rows.items():
            model.add(row <= makespan, name)
        model.lp.setObjective(1 * makespan)
    else:
        model.lp.setObjective(rows["total"])
    _write(model.lp, path, exponent)
    return Fraction(10) ** exponent


def _sums(model: AssignmentModel) -> dict[str, list[Piece]]:
    """Return the one sum that is the objective, or those of which the makespan is the largest."""
    problem, durations = model.problem, model.problem.durations
    if problem.is_count:
        return {"total": [(1, used) for used in model.used.values()]}
    # PuLP leaves an objective's constant out of the file.
    has_bases = any(machine.base for machine in problem.machines)
    needs_one = has_bases and problem.is_sum == problem.is_unit
    one = model.lp.add_variable("one", 1, 1) if needs_one else None
    if problem.is_sum and not problem.is_unit:
        return {"total": [term[:2] for index in model.on for term in model.layers(index)]}
    if problem.is_sum:
        constant = [(problem.cost([0] * len(durations)), one)] if has_bases else []
        return {"total": [*((durations[i], model.completions(i)) for i in model.on), *constant]}
    if problem.is_unit:
        return {f"finish_{index}": [(durations[index], model.finish(index))] for index in model.on}
    sums = {}
    for index, machine in enumerate(problem.machines):
        pieces = [(size * durations[index], on) for size, on, _ in model.sizes(index)]
        if problem.batch:
            sums.update({f"finish_{job}_{index}": [piece] for job, piece in enumerate(pieces)})
        else:
            constant = [(machine.base * durations[index], one)] if machine.base else []
            sums[f"finish_{index}"] = pieces + constant
    return sums


def _exponent(problem: Problem, sums: dict[str, list[Piece]]) -> int:
    """Return the power of ten in which to count time: 0, unless a solver would go wrong."""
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
    model: AssignmentModel, sums: dict[str, list[Piece]]
) -> dict[str, list[Piece]]:
    """Fix at 0 what alone costs more than a greedy schedule, so that it does not set the scale."""
    machine_of = greedy_schedule(model.problem, lambda: None)
    if machine_of is None:
        return sums
    enough = model.problem.cost_of(machine_of)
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
