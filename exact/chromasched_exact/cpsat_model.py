"""The CP-SAT model of a schedule, without an objective. Every coefficient counts jobs."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from chromasched_exact.call import Guidance
from chromasched_exact.run import Run

# The first jobs decide which of several equal machines is which.
_SYMMETRY_JOBS = 32
# A larger coefficient in a caller's cut would put CP-SAT's arithmetic at risk.
_MAX_COEFFICIENT = 2**30


class ScheduleModel:
    """`on[machine][job]` and `load[machine]`, for the useful machines."""

    def __init__(self, run: Run, guidance: Guidance):
        self.run = run
        self.problem = problem = run.problem
        self.model = cp_model.CpModel()
        self.on: dict[int, list[Any]] = {}
        self.load: dict[int, Any] = {}
        self._cuts = {(tuple(map(int, row)), int(most)) for row, most in guidance.load_cuts}
        self._neighbours: list[set[int]] = [set() for _ in range(problem.jobs)]
        for first, second in problem.pairs.tolist():
            self._neighbours[first].add(second)
            self._neighbours[second].add(first)
        known = [[int(job) for job in clique] for clique in guidance.cliques]
        cliques = list(self._cover_edges(known))
        for machine in problem.useful:
            self._add_machine(machine, cliques)
        for job in range(problem.jobs):
            run.check_time()
            self.model.add_exactly_one([row[job] for row in self.on.values()])
        self.model.add(cp_model.LinearExpr.sum(list(self.load.values())) == problem.jobs)
        self._add_cuts()
        self._leaders = self._leading_jobs(max(cliques, key=len, default=[]))
        self._twins = self._equal_machines()
        self._break_symmetry()

    def schedule(self, values: Sequence[int]) -> list[int]:
        """Read each job's machine from the values of all variables."""
        rows = [values[row[0].index : row[-1].index + 1] for row in self.on.values()]
        machine_of: list[int] = np.array(list(self.on))[np.argmax(rows, axis=0)].tolist()
        return machine_of

    def hint(self, machine_of: Sequence[int]) -> None:
        """Suggest a schedule, with its equal machines renamed as the symmetry rule wants."""
        renamed: dict[int, int] = {}
        first_used = dict.fromkeys(int(machine_of[job]) for job in self._leaders)
        for group in self._twins:
            in_order = dict.fromkeys([*(m for m in first_used if m in group), *group])
            renamed.update(zip(in_order, group, strict=True))
        hinted = [renamed.get(int(machine), int(machine)) for machine in machine_of]
        self.model.clear_hints()
        for machine, row in self.on.items():
            self.run.check_time()
            self.model.proto.solution_hint.vars.extend([variable.index for variable in row])
            self.model.proto.solution_hint.values.extend([int(m == machine) for m in hinted])

    def _cover_edges(self, known: list[list[int]]) -> Iterator[list[int]]:
        """Yield the known cliques, and then greedy ones until every conflict is in some clique."""
        uncovered = [set(neighbours) for neighbours in self._neighbours]

        def covered(clique: list[int]) -> list[int]:
            self.run.check_time()
            for member in clique:
                uncovered[member].difference_update(clique)
            return clique

        yield from map(covered, known)
        for job in sorted(range(len(uncovered)), key=lambda job: -len(self._neighbours[job])):
            while uncovered[job]:
                clique, candidates = [job], self._neighbours[job]
                while candidates:
                    clique.append(min(candidates & uncovered[job] or candidates))
                    candidates = candidates & self._neighbours[clique[-1]]
                yield covered(clique)

    def _add_machine(self, index: int, cliques: list[list[int]]) -> None:
        machine = self.problem.machines[index]
        self.run.check_time()
        row = self.on[index] = [self.model.new_bool_var("") for _ in range(self.problem.jobs)]
        self.load[index] = self.model.new_int_var(0, machine.room, "")
        self.model.add(cp_model.LinearExpr.sum(row) == self.load[index])
        self.model.add_bool_and([~row[job] for job in sorted(machine.barred)])
        for clique in cliques:
            self.run.check_time()
            self.model.add_at_most_one([row[job] for job in clique])

    def _add_cuts(self) -> None:
        loads = list(self.load.values())
        for row, most in sorted(self._cuts):
            weights = [row[machine] for machine in self.load]
            heaviest = max(map(abs, weights), default=0)
            if heaviest <= _MAX_COEFFICIENT and abs(most) <= heaviest * self.problem.jobs:
                self.model.add(cp_model.LinearExpr.weighted_sum(loads, weights) <= most)

    def _leading_jobs(self, clique: list[int]) -> list[int]:
        busiest = sorted(range(self.problem.jobs), key=lambda job: -len(self._neighbours[job]))
        return list(dict.fromkeys([*clique, *busiest[:_SYMMETRY_JOBS]]))[:_SYMMETRY_JOBS]

    def _equal_machines(self) -> list[list[int]]:
        """Group the machines that nothing in the model tells apart."""
        alike: dict[object, list[list[int]]] = {}
        for machine in self.on:
            self.run.check_time()
            groups = alike.setdefault(self.problem.machines[machine], [])
            group = next((g for g in groups if self._cuts_allow_swap(g[0], machine)), None)
            if group is None:
                groups.append([machine])
            else:
                group.append(machine)
        return [group for groups in alike.values() for group in groups]

    def _cuts_allow_swap(self, first: int, second: int) -> bool:
        for row, most in self._cuts:
            swapped = list(row)
            swapped[first], swapped[second] = row[second], row[first]
            if (tuple(swapped), most) not in self._cuts:
                return False
        return True

    def _break_symmetry(self) -> None:
        """A leading job takes a machine only if an earlier one took the equal machine before it."""
        for group in self._twins:
            for before, machine in itertools.pairwise(group):
                self.run.check_time()
                for position, job in enumerate(self._leaders):
                    earlier = [self.on[before][other] for other in self._leaders[:position]]
                    self.model.add_bool_or([~self.on[machine][job], *earlier])
