"""The MILP of a schedule, in the part of PuLP that versions 3.3 and 4 have in common."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import pulp

from chromasched_exact.problem import Problem, Refusal

# Solvers read a coefficient of 10^20 as infinite.
_LARGEST_COEFFICIENT = 10**19


class AssignmentModel:
    """`x_J_M` puts job J on machine M, and `load_M` counts that machine's jobs. No objective."""

    def __init__(self, problem: Problem, machines: Sequence[int], check_time: Callable[[], None]):
        self.problem = problem
        self.lp = pulp.LpProblem("chromasched", pulp.LpMinimize)
        self.on: dict[int, list[Any]] = {}
        self.load: dict[int, Any] = {}
        self._check_time = check_time
        conflicts = sorted({(min(pair), max(pair)) for pair in problem.pairs.tolist()})
        for machine in machines:
            self._add_machine(machine, conflicts)
        for job in range(problem.jobs):
            self.add(pulp.lpSum(row[job] for row in self.on.values()) == 1, f"place_{job}")

    def add(self, constraint: Any, name: str | None = None) -> None:
        self._check_time()
        self.lp.addConstraint(constraint, name)

    def integer(self, name: str, most: int) -> Any:
        return self.lp.add_variable(name, 0, most, pulp.LpInteger)

    def schedule(self) -> list[int]:
        """Read each job's machine from the last solve; -1 if it has none."""
        machine_of = [-1] * self.problem.jobs
        for machine, row in self.on.items():
            for job, variable in enumerate(row):
                if (variable.varValue or 0) > 0.5:
                    machine_of[job] = machine
        return machine_of

    def finish(self, index: int) -> Any:
        """Return a machine's finish time, in durations of one job."""
        machine = self.problem.machines[index]
        if not self.problem.batch:
            return self.load[index] + machine.base
        used = self.lp.add_variable(f"used_{index}", min(machine.base, 1), 1, pulp.LpInteger)
        for job, variable in enumerate(self.on[index]):
            self.add(variable <= used, f"use_{job}_{index}")
        return used

    def completions(self, index: int) -> Any:
        """Return what a machine's new jobs add to the total completion time, in job durations."""
        machine, load = self.problem.machines[index], self.load[index]
        if self.problem.batch:
            return load
        # 1 + 2 + ... + load is convex, so it is the highest of the lines through its steps.
        positions = self.integer(f"positions_{index}", math.comb(max(machine.room, 0) + 1, 2))
        for step in range(1, machine.room + 1):
            self.add(positions >= step * load - math.comb(step, 2), f"step_{step}_{index}")
        return positions + machine.base * load if machine.base else positions

    def _add_machine(self, index: int, conflicts: list[tuple[int, int]]) -> None:
        machine = self.problem.machines[index]
        row = self.on[index] = [self.integer(f"x_{j}_{index}", 1) for j in range(self.problem.jobs)]
        self.load[index] = self.integer(f"load_{index}", self.problem.jobs)
        self.add(pulp.lpSum(row) == self.load[index], f"count_{index}")
        if machine.room < self.problem.jobs:
            self.add(self.load[index] <= machine.room, f"capacity_{index}")
        for job in sorted(machine.barred):
            self.add(row[job] == 0, f"forbid_{job}_{index}")
        for first, second in conflicts:
            self.add(row[first] + row[second] <= 1, f"apart_{first}_{second}_{index}")


def real_model(problem: Problem) -> Any:
    """Return the PuLP problem whose optimum is the schedule's value, as far as floats allow."""
    machines = range(len(problem.machines))
    model = AssignmentModel(problem, machines, lambda: None)
    durations = [_coefficient(1 / machine.speed) for machine in problem.machines]
    if problem.objective == "makespan":
        makespan = model.lp.add_variable("makespan", 0)
        for index in machines:
            model.add(durations[index] * model.finish(index) <= makespan, f"finish_{index}")
        model.lp.setObjective(1 * makespan)
        return model.lp
    total = pulp.lpSum(durations[index] * model.completions(index) for index in machines)
    if any(machine.base for machine in problem.machines):
        # PuLP leaves an objective's constant out of the file.
        constant = _coefficient(problem.cost([0] * len(machines)) * problem.time_unit)
        total += constant * model.lp.add_variable("one", 1, 1)
    model.lp.setObjective(total)
    return model.lp


def _coefficient(time: Fraction) -> float:
    if time > _LARGEST_COEFFICIENT:
        raise Refusal("a machine is too slow for a MILP file: a job must take at most 10^19")
    return float(time)
