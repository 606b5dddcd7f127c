"""Exact answers from a floating-point solver: the objective guides, and job counts decide."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import pulp

from chromasched_exact.milp_backend import solve
from chromasched_exact.milp_model import AssignmentModel
from chromasched_exact.problem import Problem
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError

_LARGEST_WEIGHT = 10**5
# A solver's bound on a sum is trusted to this share of its size.
_RELATIVE_ERROR = 1e-8


def minimise(run: Run, solver: str) -> None:
    """Improve the run's schedule and bound until they meet or the limits are reached."""
    model = AssignmentModel(run.problem, run.problem.useful, run.check_time)
    if run.problem.objective == "makespan":
        _minimise_makespan(model, run, solver)
    else:
        _minimise_sum(model, run, solver)


def _minimise_makespan(model: AssignmentModel, run: Run, solver: str) -> None:
    """Ask for a schedule in which every machine ends before the best so far, until there is none.

    That demand is a limit on each load, so it is exact. Rounded durations only steer the search.
    """
    problem = run.problem
    finish = {index: model.finish(index) for index in model.load}
    run.raise_bound(problem.cost([0] * len(problem.machines)))
    for attempt in itertools.count():
        allowed = list(finish)
        if run.best_cost is not None:
            for index in finish:
                most = (run.best_cost - 1) // problem.durations[index]
                if most < problem.machines[index].base + problem.machines[index].room:
                    model.add(finish[index] <= most)
            allowed = [index for index in finish if problem.durations[index] < run.best_cost]
        longest = max((problem.durations[index] for index in allowed), default=1)
        unit = max(Fraction(1), Fraction(longest, _LARGEST_WEIGHT))
        most_jobs = problem.jobs + max(machine.base for machine in problem.machines)
        makespan = model.lp.add_variable(f"makespan_{attempt}", 0, longest // unit * most_jobs)
        for index in allowed:
            model.add(problem.durations[index] // unit * finish[index] <= makespan)
        model.lp.setObjective(1 * makespan)
        _solve_round(model, run, solver, 0, unit)
        if run.settled:
            return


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


def _minimise_sum(model: AssignmentModel, run: Run, solver: str) -> None:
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
    unit = max(Fraction(common), Fraction(tails[-1].weight if tails else 0, _LARGEST_WEIGHT))
    model.lp.setObjective(pulp.lpSum(tail.weight // unit * tail.expression for tail in tails))
    for attempt in itertools.count():
        _solve_round(model, run, solver, offset, unit)
        if run.settled:
            return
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
        least = _solve_round(model, run, solver, offset, Fraction(heaviest.weight))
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


def _solve_round(model: AssignmentModel, run: Run, solver: str, offset: int, unit: Fraction) -> int:
    """Solve, and return a safe bound on the objective, of which one is worth `unit` or more."""
    finished, bound = solve(model, run, solver)
    if bound == math.inf:
        run.nothing_better()
        return 0
    least = max(0, math.ceil(bound - 0.5 - abs(bound) * _RELATIVE_ERROR))
    run.raise_bound(offset + math.ceil(unit * least))
    if not finished:
        raise OutOfTimeError
    return least
