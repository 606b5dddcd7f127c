"""The MILP of a schedule, in the part of PuLP that versions 3.3 and 4 have in common."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pulp

from chromasched_exact.instance import LEFT_OUT
from chromasched_exact.model import Model
from chromasched_exact.problem import Problem, rules_of


class AssignmentModel(Model):
    """`x_J_M` puts job J on machine M, and `out_J` leaves it out. There is no objective yet."""

    # Coefficients of this many bits are too small for a solver's tolerance to blur them.
    digit_bits = 14
    largest_root = 2**8

    def __init__(self, problem: Problem, machines: Sequence[int], check_time: Callable[[], None]):
        super().__init__(problem, check_time)
        self.lp = pulp.LpProblem("chromasched", pulp.LpMinimize)
        self._rules = rules_of(problem)
        self._count: dict[int, Any] = {}
        self.on = {index: {} for index in machines}
        places = [self._add_job(job) for job in range(problem.jobs)]
        switches = {index: self._add_machine(index) for index in machines}
        for leader, *others in problem.groups:
            for job in others:
                for index in sorted({*places[leader], *places[job]}):
                    row = self.on[index]
                    self.add(row.get(job, 0) - row.get(leader, 0) == 0, f"together_{job}_{index}")
        for first, second in sorted({(min(pair), max(pair)) for pair in problem.pairs.tolist()}):
            for index in places[first]:
                if second in self.on[index]:
                    both = self.on[index][first] + self.on[index][second]
                    self.add(both <= switches[index], f"apart_{first}_{second}_{index}")

    def integer(self, name: str, most: int) -> Any:
        return self.lp.add_variable(name, 0, most, pulp.LpInteger)

    def add(self, constraint: Any, name: str | None = None) -> None:
        self.check_time()
        self.lp.addConstraint(constraint, name)

    def weighted(self, pairs: Iterable[tuple[int, Any]]) -> Any:
        return pulp.lpSum(weight * variable for weight, variable in pairs)

    def count(self, index: int) -> Any:
        return self._count[index]

    def order_equal_machines(self) -> None:
        """Where machines are charged for, let one be used only if the equal one before it is."""
        alike = defaultdict(list)
        for index in self.on:
            if not isinstance(switch := self._rules.switch_of(self, index), int):
                alike[self._rules.kind(index)].append(switch)
        for switches in alike.values():
            for before, switch in itertools.pairwise(switches):
                self.add(switch <= before)

    def schedule(self) -> list[int]:
        """Read each job's machine from the last solve."""
        machine_of = [LEFT_OUT] * self.instance.jobs
        for machine, row in self.on.items():
            for job, variable in row.items():
                if (variable.varValue or 0) > 0.5:
                    machine_of[job] = machine
        return machine_of

    def _add_job(self, job: int) -> list[int]:
        """Give a job its variables, and return its machines."""
        machines = self._rules.choices(job, self.on)
        for index in machines:
            self.on[index][job] = self.integer(f"x_{job}_{index}", 1)
        places = [self.on[index][job] for index in machines]
        if job in self._rules.optional or not places:
            self.left_out[job] = self.integer(f"out_{job}", int(job in self._rules.optional))
            places.append(self.left_out[job])
        self.add(self.total(places) == 1, f"place_{job}")
        return machines

    def _add_machine(self, index: int) -> Any:
        """Add a machine's limits, and return its switch."""
        row, counted = self.on[index], "load" if self.instance.is_unit else "jobs"
        self._count[index] = self.equal_to(f"{counted}_{index}", self.total(row.values()), len(row))
        switch, room = self._rules.switch_of(self, index), self.instance.machines[index].room
        self.limit(self.load_terms(index), room, f"capacity_{index}", switch)
        self._rules.limit_resources(self, index)
        return switch
