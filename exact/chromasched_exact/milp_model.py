"""The MILP of a schedule, in the part of PuLP that versions 3.3 and 4 have in common."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import pulp

from chromasched_exact.digits import Term, digit_rows
from chromasched_exact.problem import Problem

# Sizes of more bits than this are split into digits, which a solver's tolerance cannot blur.
_DIGIT_BITS = 14


class AssignmentModel:
    """`x_J_M` puts job J on machine M, and `load` counts each machine's jobs. No objective."""

    def __init__(self, problem: Problem, machines: Sequence[int], check_time: Callable[[], None]):
        self.problem = problem
        self.lp = pulp.LpProblem("chromasched", pulp.LpMinimize)
        self.on: dict[int, list[Any]] = {}
        self.load: dict[int, Any] = {}
        self.used: dict[int, Any] = {}
        self.most_digits = 0
        self._check_time = check_time
        self._carries = itertools.count()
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

    def limit(self, terms: list[Term], most: int, name: str, switch: Any = 1) -> None:
        """Keep a sum of any weights within `most` exactly, and at 0 if the switch is off."""

        def new_carry(largest: int) -> Any:
            return self.integer(f"carry_{next(self._carries)}", largest)

        for place, (pairs, digit) in enumerate(digit_rows(terms, most, _DIGIT_BITS, new_carry)):
            row = pulp.lpSum(weight * variable for weight, variable in pairs)
            self.add(row <= digit * switch, f"{name}_{place}" if place else name)
            self.most_digits = max(self.most_digits, place + 1)

    def sizes(self, index: int) -> list[Term]:
        """Return the size that each job adds to a machine."""
        sized = zip(self.problem.weights, self.on[index], strict=True)
        return [Term(weight, variable, 1) for weight, variable in sized]

    def schedule(self) -> list[int]:
        """Read each job's machine from the last solve; -1 if it has none."""
        machine_of = [-1] * self.problem.jobs
        for machine, row in self.on.items():
            for job, variable in enumerate(row):
                if (variable.varValue or 0) > 0.5:
                    machine_of[job] = machine
        return machine_of

    def finish(self, index: int) -> Any:
        """Return a machine's finish time with unit jobs, in durations of one job."""
        machine = self.problem.machines[index]
        if not self.problem.batch:
            return self.load[index] + machine.base
        return self._use(index)

    def completions(self, index: int) -> Any:
        """Return what a machine's unit jobs add to the total completion time, in job durations."""
        machine, load = self.problem.machines[index], self.load[index]
        if self.problem.batch:
            return load
        positions = self._positions(load, max(machine.room, 0), str(index))
        return positions + machine.base * load if machine.base else positions

    def layers(self, index: int) -> list[Term]:
        """Return a machine's total completion time, with the sizes cut into layers from the top.

        Each layer is paid like unit jobs by those that reach it, or by a whole batch if any does.
        """
        problem = self.problem
        by_weight: dict[int, list[Any]] = defaultdict(list)
        for weight, variable, _ in self.sizes(index):
            by_weight[weight].append(variable)
        steps = itertools.pairwise([*sorted(by_weight, reverse=True), 0])
        terms, fitting = [], problem.most_jobs(index)
        reach, candidates, reached = 0, 0, None
        for layer, (weight, lower) in enumerate(steps):
            name = f"{layer}_{index}"
            candidates += len(by_weight[weight])
            most = min(candidates, fitting)
            above, reach = reach, self.integer(f"reach_{name}", most)
            self.add(reach == above + pulp.lpSum(by_weight[weight]), f"layer_{name}")
            if problem.batch:
                causes = by_weight[weight] if reached is None else [reached, *by_weight[weight]]
                reached = self.integer(f"reached_{name}", 1)
                for number, cause in enumerate(causes):
                    self.add(cause <= reached, f"reaches_{number}_{name}")
                paid, smaller = self.integer(f"waiting_{name}", fitting), problem.jobs - candidates
                self.add(paid >= reach, f"own_{name}")
                self.add(paid >= self.load[index] + smaller * (reached - 1), f"wait_{name}")
            else:
                paid = self._positions(reach, most, name)
            highest = fitting if problem.batch else math.comb(most + 1, 2)
            terms.append(Term((weight - lower) * problem.durations[index], paid, highest))
        return terms

    def _positions(self, jobs: Any, most: int, name: str) -> Any:
        # 1 + 2 + ... + jobs is convex, so it is the highest of the lines through its steps.
        positions = self.integer(f"positions_{name}", math.comb(most + 1, 2))
        for step in range(1, most + 1):
            self.add(positions >= step * jobs - math.comb(step, 2), f"step_{step}_{name}")
        return positions

    def _use(self, index: int) -> Any:
        least = min(self.problem.machines[index].base, 1)
        used = self.used[index] = self.lp.add_variable(f"used_{index}", least, 1, pulp.LpInteger)
        for job, variable in enumerate(self.on[index]):
            self.add(variable <= used, f"use_{job}_{index}")
        return used

    def _add_machine(self, index: int, conflicts: list[tuple[int, int]]) -> None:
        problem, machine = self.problem, self.problem.machines[index]
        row = self.on[index] = [self.integer(f"x_{j}_{index}", 1) for j in range(problem.jobs)]
        counted = "load" if problem.is_unit else "jobs"
        self.load[index] = self.integer(f"{counted}_{index}", problem.jobs)
        self.add(pulp.lpSum(row) == self.load[index], f"count_{index}")
        used = self._use(index) if problem.is_count else 1
        if machine.room < 0:
            self.add(self.load[index] <= -1, f"capacity_{index}")
        elif not problem.is_unit:
            self.limit(self.sizes(index), machine.room, f"capacity_{index}", used)
        elif machine.room < problem.jobs:
            self.add(self.load[index] <= machine.room * used, f"capacity_{index}")
        for job in sorted(machine.barred):
            self.add(row[job] == 0, f"forbid_{job}_{index}")
        for leader, *others in problem.groups:
            for job in others:
                self.add(row[job] - row[leader] == 0, f"together_{job}_{index}")
        for first, second in conflicts:
            if first not in machine.barred and second not in machine.barred:
                self.add(row[first] + row[second] <= used, f"apart_{first}_{second}_{index}")
