"""The CP-SAT model of a schedule, without an objective."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from chromasched_exact.cpsat.plan import Plan
from chromasched_exact.cpsat.symmetry import Cut
from chromasched_exact.cpsat.tuning import TUNING
from chromasched_exact.digits import Term
from chromasched_exact.instance import LEFT_OUT
from chromasched_exact.model import Model


class ScheduleModel(Model):
    """A Boolean for each place of a job. The jobs of a group share theirs."""

    digit_bits = TUNING.digit_bits
    largest_root = TUNING.largest_root

    def __init__(self, plan: Plan):
        super().__init__(plan.run.problem, plan.run.check_time)
        self.run = plan.run
        self.cp = cp_model.CpModel()
        self.largest_coefficient = 1
        self._plan = plan
        self._rules = plan.run.rules
        self._total_weight = sum(self.instance.weights)
        # A machine has a variable for its load if the total size is a small number.
        self._load: dict[int, Any] = {}
        self._count: dict[int, Any] = {}
        # For a machine that is charged for, the literal that says that it is empty.
        self._unused: dict[int, list[Any]] = {}
        for index, jobs in plan.jobs_on.items():
            self._add_machine(index, jobs)
        for clique in plan.cliques:
            self._keep_apart(clique)
        self._place_every_job()
        self._add_cuts(plan.cuts)
        self._break_symmetry()
        cells = [(on.index, job, m) for m, row in self.on.items() for job, on in row.items()]
        self._variables, self._jobs, self._machines = np.array(cells, np.int64).reshape(-1, 3).T

    def schedule(self, values: Sequence[int]) -> list[int]:
        """Read each job's machine from the values of all variables."""
        chosen = np.array(values)[self._variables] == 1
        machine_of = np.full(self.instance.jobs, LEFT_OUT)
        machine_of[self._jobs[chosen]] = self._machines[chosen]
        return list(machine_of.tolist())

    def hint(self, machine_of: Sequence[int]) -> None:
        """Suggest a schedule, with its equal machines renamed as the symmetry rule wants."""
        hinted = np.array(self._plan.symmetry.renamed([int(machine) for machine in machine_of]))
        own = self.instance.leaders[self._jobs] == self._jobs
        values = hinted[self._jobs[own]] == self._machines[own]
        self.cp.clear_hints()
        self.cp.proto.solution_hint.vars.extend(self._variables[own].tolist())
        self.cp.proto.solution_hint.values.extend(values.astype(int).tolist())

    def integer(self, name: str, most: int) -> Any:
        return self.cp.new_int_var(0, most, "")

    def add(self, constraint: Any, name: str | None = None) -> None:
        self.check_time()
        self.cp.add(constraint)

    def weighted(self, pairs: Iterable[tuple[int, Any]]) -> Any:
        listed = list(pairs)
        weights = [weight for weight, _ in listed]
        self.largest_coefficient = max([self.largest_coefficient, *map(abs, weights)])
        return cp_model.LinearExpr.weighted_sum([variable for _, variable in listed], weights)

    def count(self, index: int) -> Any:
        if self.instance.is_unit:
            return self._load[index]
        if index not in self._count:
            jobs, most = self.total(self.on[index].values()), self.instance.most_jobs(index)
            self._count[index] = self.equal_to("", jobs, most)
        return self._count[index]

    def load_terms(self, index: int, factor: int = 1) -> list[Term]:
        """One term is best for propagation, but rounding its weight would lose too much."""
        needs_rounding = factor * self._total_weight > TUNING.largest_number
        if index in self._load and (self.instance.is_unit or not needs_rounding):
            return [Term(factor, self._load[index], self._most_load(index))]
        return self.job_terms(index, self.instance.weights, factor)

    def any_of(self, name: str, switches: Sequence[Any]) -> Any:
        variable = self.cp.new_bool_var("")
        self.cp.add_bool_and([~switch for switch in switches]).only_enforce_if(~variable)
        return variable

    def product(self, name: str, switch: Any, expression: Any, most: int) -> Any:
        variable = self.integer(name, most)
        self.largest_coefficient = max(self.largest_coefficient, most)
        self.cp.add(variable >= expression).only_enforce_if(switch)
        return variable

    def square(self, name: str, root: Any, most: int) -> Any:
        variable = self.integer(name, most * most)
        self.largest_coefficient = max(self.largest_coefficient, most)
        self.cp.add_multiplication_equality(variable, [root, root])
        return variable

    def _most_load(self, index: int) -> int:
        instance = self.instance
        return min(instance.machines[index].room, sum(instance.weights[j] for j in self.on[index]))

    def _add_machine(self, index: int, jobs: list[int]) -> None:
        instance = self.instance
        self.check_time()
        row = self.on[index] = {}
        for job, leader in zip(jobs, instance.leaders[jobs].tolist(), strict=True):
            row[job] = self.cp.new_bool_var("") if job == leader else row[leader]
        switch = self._rules.switch_of(self, index)
        self._unused[index] = [] if isinstance(switch, int) else [~switch]
        if instance.is_unit or self._total_weight.bit_length() <= self.digit_bits:
            sized = self.weighted((instance.weights[job], on) for job, on in row.items())
            self._load[index] = self.equal_to("", sized, self._most_load(index))
            if self._unused[index]:
                self.add(self._load[index] <= self.weighted([(self._most_load(index), switch)]))
        else:
            self.limit(self.load_terms(index), instance.machines[index].room, "", switch)
        self._rules.limit_resources(self, index)

    def _keep_apart(self, clique: list[int]) -> None:
        """Give each machine at most one job of a clique, and one if the clique needs them all."""
        self.check_time()
        rivals: dict[int, list[Any]] = defaultdict(list)
        for job in clique:
            for index in self._plan.places.of[job]:
                rivals[index].append(self.on[index][job])
        needs_all = sum(job not in self._rules.optional for job in clique) >= len(rivals)
        for index, places in rivals.items():
            if needs_all:
                self.cp.add_exactly_one(places)
            elif len(places) > 1:
                self.cp.add_at_most_one(places + self._unused[index])

    def _place_every_job(self) -> None:
        instance = self.instance
        for job, leader in enumerate(instance.leaders.tolist()):
            self.check_time()
            places = [self.on[index][job] for index in sorted(self._plan.places.of[job])]
            if job in self._rules.optional:
                is_own = job == leader
                self.left_out[job] = self.cp.new_bool_var("") if is_own else self.left_out[leader]
                places.append(self.left_out[job])
            if job == leader:
                self.cp.add_exactly_one(places)
        if self._load:
            behind = self.weighted((instance.weights[j], out) for j, out in self.left_out.items())
            self.add(self.total(self._load.values()) + behind == self._total_weight)

    def _add_cuts(self, cuts: set[Cut]) -> None:
        for row, most in sorted(cuts):
            heaviest = max((abs(row[machine]) for machine in self.on), default=0)
            if heaviest <= TUNING.largest_number and abs(most) <= heaviest * self.instance.jobs:
                counted = ((row[index], self.count(index)) for index in self.on if row[index])
                self.add(self.weighted(counted) <= most)

    def _break_symmetry(self) -> None:
        self._plan.symmetry.constrain(self.cp, self.on)
        for group in self._plan.symmetry.twins:
            if self._unused[group[0]]:
                for before, machine in itertools.pairwise(group):
                    self.cp.add_implication(self.used(machine), self.used(before))
