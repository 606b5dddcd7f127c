"""The CP-SAT model of a schedule, without an objective."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from chromasched_exact.cpsat_plan import Plan
from chromasched_exact.cpsat_symmetry import Cut
from chromasched_exact.cpsat_tuning import TUNING
from chromasched_exact.digits import Term, digit_rows


class ScheduleModel:
    """`on[machine][job]`, for the places that a job has. A group's jobs share their variables.

    `load[machine]` exists if the total size is a small number, and `used[machine]` for the
    machines that the objective counts.
    """

    def __init__(self, plan: Plan):
        self.run = run = plan.run
        self.problem = problem = run.problem
        self.model = cp_model.CpModel()
        self.on: dict[int, dict[int, Any]] = {}
        self.load: dict[int, Any] = {}
        self.used: dict[int, Any] = {}
        self.largest_coefficient = 1
        self._total = sum(problem.weights)
        self._symmetry = plan.symmetry
        cliques = [(clique, plan.is_tight(clique)) for clique in plan.cliques]
        for machine, allowed in zip(plan.places.machines, plan.places.allowed, strict=True):
            self._add_machine(machine, np.flatnonzero(allowed).tolist(), cliques)
        for job in dict.fromkeys(problem.leaders.tolist()):
            run.check_time()
            self.model.add_exactly_one([row[job] for row in self.on.values() if job in row])
        if self.load:
            self.model.add(cp_model.LinearExpr.sum(list(self.load.values())) == self._total)
        self._add_cuts(plan.cuts)
        self._break_symmetry()
        cells = [(on.index, job, m) for m, row in self.on.items() for job, on in row.items()]
        self._variables, self._jobs, self._machines = np.array(cells, np.int64).reshape(-1, 3).T

    def schedule(self, values: Sequence[int]) -> list[int]:
        """Read each job's machine from the values of all variables."""
        chosen = np.array(values)[self._variables] == 1
        machine_of = np.full(self.problem.jobs, -1)
        machine_of[self._jobs[chosen]] = self._machines[chosen]
        return list(machine_of.tolist())

    def hint(self, machine_of: Sequence[int]) -> None:
        """Suggest a schedule, with its equal machines renamed as the symmetry rule wants."""
        hinted = np.array(self._symmetry.renamed([int(machine) for machine in machine_of]))
        own = self.problem.leaders[self._jobs] == self._jobs
        values = hinted[self._jobs[own]] == self._machines[own]
        self.model.clear_hints()
        self.model.proto.solution_hint.vars.extend(self._variables[own].tolist())
        self.model.proto.solution_hint.values.extend(values.astype(int).tolist())

    def integer(self, most: int, least: int = 0) -> Any:
        return self.model.new_int_var(least, most, "")

    def weighted(self, pairs: Iterable[tuple[int, Any]]) -> Any:
        """Return the sum of (coefficient, variable) pairs, and note how large they are."""
        listed = list(pairs)
        weights = [weight for weight, _ in listed]
        self.largest_coefficient = max([self.largest_coefficient, *map(abs, weights)])
        return cp_model.LinearExpr.weighted_sum([variable for _, variable in listed], weights)

    def count(self, index: int) -> Any:
        """Return the number of jobs added to a machine."""
        if self.problem.is_unit:
            return self.load[index]
        return cp_model.LinearExpr.sum(list(self.on[index].values()))

    def limit_load(self, index: int, most: int, switch: Any = 1) -> None:
        """Keep the size added to a machine within `most`, and at 0 if the switch is off."""
        if self.load:
            self.model.add(self.load[index] <= min(most, self._total) * switch)
            return
        terms = [Term(self.problem.weights[job], on, 1) for job, on in self.on[index].items()]
        for pairs, digit in digit_rows(terms, most, TUNING.digit_bits, self.integer):
            self.run.check_time()
            self.model.add(self.weighted(pairs) <= digit * switch)

    def _add_machine(
        self, index: int, jobs: list[int], cliques: list[tuple[list[int], bool]]
    ) -> None:
        problem, model, machine = self.problem, self.model, self.problem.machines[index]
        self.run.check_time()
        row = self.on[index] = {}
        for job, leader in zip(jobs, problem.leaders[jobs].tolist(), strict=True):
            row[job] = model.new_bool_var("") if job == leader else row[leader]
        if problem.is_unit or self._total.bit_length() <= TUNING.digit_bits:
            self.load[index] = self.integer(machine.room)
            sized = ((problem.weights[job], on) for job, on in row.items())
            model.add(self.weighted(sized) == self.load[index])
        unused = []
        if problem.is_count and not machine.base:
            used = self.used[index] = model.new_bool_var("")
            unused.append(~used)
            model.add_bool_and([~on for on in row.values()]).only_enforce_if(~used)
            self.limit_load(index, machine.room, used)
        elif not self.load:
            self.limit_load(index, machine.room)
        for clique, is_tight in cliques:
            self.run.check_time()
            rivals = [row[job] for job in clique if job in row]
            if is_tight and rivals:
                model.add_exactly_one(rivals)
            elif len(rivals) > 1:
                model.add_at_most_one(rivals + unused)

    def _add_cuts(self, cuts: set[Cut]) -> None:
        for row, most in sorted(cuts):
            self.run.check_time()
            heaviest = max((abs(row[machine]) for machine in self.on), default=0)
            if heaviest <= TUNING.largest_number and abs(most) <= heaviest * self.problem.jobs:
                counted = ((row[index], self.count(index)) for index in self.on if row[index])
                self.model.add(self.weighted(counted) <= most)

    def _break_symmetry(self) -> None:
        self._symmetry.constrain(self.model, self.on)
        for group in self._symmetry.twins:
            if group[0] in self.used:
                for before, machine in itertools.pairwise(group):
                    self.model.add_implication(self.used[machine], self.used[before])
