"""The exact total completion time of unit jobs, from a floating-point solver."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import pulp

from chromasched_exact.milp_backend import LARGEST_WEIGHT, closes_gap, solve_round
from chromasched_exact.milp_model import AssignmentModel
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run


@dataclass(frozen=True)
class _Tail:
    """The completions, in job durations, of all machines from one speed down."""

    weight: int
    machines: list[int]
    expression: Any

    def at(self, problem: Problem, loads: list[int]) -> int:
        if problem.batch:
            return sum(loads[index] for index in self.machines)
        return sum(
            problem.machines[index].base * loads[index] + math.comb(loads[index] + 1, 2)
            for index in self.machines
        )


def minimise_unit_sum(model: AssignmentModel, run: Run, solver: str) -> None:
    """Minimise with weights rounded down, and rule out each answer until the bound is reached.

    The cost is a sum of tails with positive weights, so a better schedule has a smaller tail.
    """
    problem = run.problem
    rooms = [machine.room for machine in problem.machines]
    offset = problem.cost([0] * len(rooms))
    tails = _tails(model)
    if problem.batch:  # the first tail is all the jobs
        offset += tails.pop(0).weight * problem.jobs
    tails.sort(key=lambda tail: tail.weight)
    offset = _fix_dominant_tails(model, run, solver, tails, offset)
    if run.settled:
        return
    common = math.gcd(*(tail.weight for tail in tails)) or 1
    unit = max(Fraction(common), Fraction(tails[-1].weight if tails else 0, LARGEST_WEIGHT))
    rounded = pulp.lpSum(tail.weight // unit * tail.expression for tail in tails)
    model.lp.setObjective(rounded)
    for attempt in itertools.count():
        solve_round(model, run, solver, offset, unit)
        if run.settled:
            return
        if run.best_cost is not None and not closes_gap(solver):
            model.add(rounded <= (run.best_cost - 1 - offset) // unit)
        loads = problem.loads(model.schedule())
        demands = [(t.expression, t.at(problem, loads), t.at(problem, rooms)) for t in tails]
        _demand_one_smaller(model, f"tail_{attempt}", demands)
        # Implied, but in numbers small enough that the solver's tolerance cannot blur them.
        demands = [(load, loads[index], rooms[index]) for index, load in model.load.items()]
        _demand_one_smaller(model, f"load_{attempt}", demands)


def _demand_one_smaller(
    model: AssignmentModel, name: str, demands: list[tuple[Any, int, int]]
) -> None:
    """Each demand is an expression, the value to get below, and the most that it can be."""
    chosen = [model.integer(f"smaller_{name}_{k}", 1) for k in range(len(demands))]
    for (expression, seen, most), switch in zip(demands, chosen, strict=True):
        model.add(expression + (most - seen + 1) * switch <= most)
    model.add(pulp.lpSum(chosen) >= 1)


def _fix_dominant_tails(
    model: AssignmentModel, run: Run, solver: str, tails: list[_Tail], offset: int
) -> int:
    """Minimise, fix and remove each tail that would round all lighter ones to nothing.

    Return `offset` with the cost of those tails added.
    """
    problem = run.problem
    rooms = [machine.room for machine in problem.machines]
    while len(tails) > 1 and tails[-1].weight > sum(
        tail.weight * tail.at(problem, rooms) for tail in tails[:-1]
    ):
        heaviest = tails[-1]
        model.lp.setObjective(heaviest.expression)
        least = solve_round(model, run, solver, offset, Fraction(heaviest.weight))
        if run.settled or least < heaviest.at(problem, problem.loads(model.schedule())):
            break  # done, or too large a number for the solver to have pinned down
        model.add(heaviest.expression <= least)
        offset += tails.pop().weight * least
    return offset


def _tails(model: AssignmentModel) -> list[_Tail]:
    """Sum by parts: each step down in speed is paid by all the machines below it."""
    durations = model.problem.durations
    completions = {index: model.completions(index) for index in model.load}
    tails = []
    for shorter, duration in itertools.pairwise([0, *sorted({durations[i] for i in completions})]):
        machines = [index for index in completions if durations[index] >= duration]
        expression = pulp.lpSum(completions[index] for index in machines)
        tails.append(_Tail(duration - shorter, machines, expression))
    return tails
