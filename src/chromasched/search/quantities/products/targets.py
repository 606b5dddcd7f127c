"""Read any objective in one of two ways: as a sum of set costs, or as limits on each machine."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from chromasched.model.objectives import BottleneckObjective, Objective, SetCost, SumObjective
from chromasched.model.problem import Problem


def set_cost_of(problem: Problem) -> SetCost:
    """Return the objective as a sum. A bottleneck has none, since limits stand for it."""
    objective = problem.objective
    return objective.set_cost(problem) if isinstance(objective, SumObjective) else SetCost()


def all_costs(problem: Problem) -> list[SetCost]:
    """Return the objective as a sum, and then the sum under each ceiling."""
    return [set_cost_of(problem), *(each.set_cost(problem) for each, _ in problem.ceilings)]


def bans_large_jobs(objective: Objective) -> bool:
    """Whether a value limits which jobs a machine takes, not how many, as a batch makespan does."""
    return isinstance(objective, BottleneckObjective) and objective.sees_members


def within(problem: Problem, target: Fraction | None) -> Problem:
    """Return the problem whose schedules have a bottleneck of at most `target`, if it has one."""
    objective = problem.objective
    if target is None or not isinstance(objective, BottleneckObjective):
        return problem
    rooms, largest = objective.limits(problem.machines, target)
    # A job that exceeds a room needs no ban.
    peak = int(problem.peaks.max())
    largest = [most if most < room else peak for most, room in zip(largest, rooms, strict=True)]
    allowed = (
        problem.allowed if min(largest) >= peak else problem.usable.within(problem.peaks, largest)
    )
    machines = replace(problem.machines, capacities=tuple(rooms))
    return replace(problem, machines=machines, allowed=allowed)
