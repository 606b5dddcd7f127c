"""Exact answers from a floating-point solver: rounded weights guide, and whole numbers decide."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import Any

import pulp

from chromasched_exact.milp_backend import LARGEST_WEIGHT, solve_round
from chromasched_exact.milp_model import AssignmentModel
from chromasched_exact.milp_tails import minimise_unit_sum
from chromasched_exact.problem import Machine
from chromasched_exact.run import Run


def minimise(run: Run, solver: str) -> None:
    """Improve the run's schedule and bound until they meet or the limits are reached."""
    problem = run.problem
    run.raise_bound(problem.cost([0] * len(problem.machines)))
    if run.settled:
        return
    model = AssignmentModel(problem, run.needed_machines(), run.check_time)
    if problem.is_count:
        _minimise_count(model, run, solver)
    elif problem.is_sum:
        (minimise_unit_sum if problem.is_unit else _minimise_sized_sum)(model, run, solver)
    else:
        (_minimise_makespan if problem.is_unit else _minimise_sized_makespan)(model, run, solver)


def _minimise_count(model: AssignmentModel, run: Run, solver: str) -> None:
    machines = run.problem.machines
    in_use = run.problem.cost([0] * len(machines))
    empty = [index for index in model.used if not machines[index].base]
    last_like: dict[Machine, Any] = {}
    for index in empty:
        if machines[index] in last_like:
            model.add(model.used[index] <= last_like[machines[index]])
        last_like[machines[index]] = model.used[index]
    opened = pulp.lpSum(model.used[index] for index in empty)
    model.lp.setObjective(opened)
    while not run.settled:
        if run.best_cost is not None:
            model.add(opened <= run.best_cost - 1 - in_use)
        solve_round(model, run, solver, in_use, Fraction(1))


def _minimise_makespan(model: AssignmentModel, run: Run, solver: str) -> None:
    """Ask for a schedule in which every machine ends before the best so far, until there is none.

    That demand is a limit on each load, so it is exact. Rounded durations only steer the search.
    """
    problem = run.problem
    finish = {index: model.finish(index) for index in model.load}
    for attempt in itertools.count():
        allowed = list(finish)
        if run.best_cost is not None:
            for index in finish:
                most = (run.best_cost - 1) // problem.durations[index]
                if most < problem.machines[index].base + problem.machines[index].room:
                    model.add(finish[index] <= most)
            allowed = [index for index in finish if problem.durations[index] < run.best_cost]
        longest = max((problem.durations[index] for index in allowed), default=1)
        unit = max(Fraction(1), Fraction(longest, LARGEST_WEIGHT))
        most_jobs = problem.jobs + max(machine.base for machine in problem.machines)
        makespan = model.lp.add_variable(f"makespan_{attempt}", 0, longest // unit * most_jobs)
        for index in allowed:
            model.add(problem.durations[index] // unit * finish[index] <= makespan)
        model.lp.setObjective(1 * makespan)
        solve_round(model, run, solver, 0, unit)
        if run.settled:
            return


def _minimise_sized_makespan(model: AssignmentModel, run: Run, solver: str) -> None:
    """The same with sizes, where the limit on each load is written in digits."""
    problem = run.problem
    fullest = max(
        (problem.machines[index].base + problem.machines[index].room) * problem.durations[index]
        for index in model.on
    )
    for attempt in itertools.count():
        horizon = fullest if run.best_cost is None else run.best_cost - 1
        unit = 1 + horizon // LARGEST_WEIGHT
        makespan = model.integer(f"makespan_{attempt}", horizon // unit)
        for index in model.on:
            base, duration = problem.machines[index].base, problem.durations[index]
            most, sizes = horizon // duration - base, model.sizes(index)
            times = [size * duration // unit * on for size, on, _ in sizes if size <= most]
            if problem.batch:
                model.limit([s for s in sizes if s.weight > most], 0, f"end_{attempt}_{index}")
                for time in times:
                    model.add(time <= makespan)
            else:
                model.limit(sizes, most, f"end_{attempt}_{index}")
                model.add(base * duration // unit + pulp.lpSum(times) <= makespan)
        model.lp.setObjective(1 * makespan)
        solve_round(model, run, solver, 0, Fraction(unit))
        if run.settled:
            return


def _minimise_sized_sum(model: AssignmentModel, run: Run, solver: str) -> None:
    """Demand, in digits, a smaller total than the best so far, until there is none."""
    terms = [term for index in model.on for term in model.layers(index)]
    for attempt in itertools.count():
        if run.best_cost is not None:
            model.limit(terms, run.best_cost - 1, f"total_{attempt}")
            terms = [term for term in terms if term.weight < run.best_cost]
        weights = [term.weight for term in terms] or [1]
        unit = max(Fraction(math.gcd(*weights)), Fraction(max(weights), LARGEST_WEIGHT))
        model.lp.setObjective(pulp.lpSum(term.weight // unit * term.variable for term in terms))
        solve_round(model, run, solver, 0, unit)
        if run.settled:
            return
