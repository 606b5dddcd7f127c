"""The problem at the root of a tree, in dense arrays."""

from __future__ import annotations

import operator
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.objectives import LoadObjective, SumObjective
from chromasched.model.problem import Problem
from chromasched.search.general.branch_and_price.products import interplay
from chromasched.search.general.branch_and_price.terms import Terms


def in_one_chain(problem: Problem) -> bool:
    """Whether each machine could take over the jobs of any slower one."""
    rooms = problem.machines.capacities
    return problem.allowed is None and all(map(operator.ge, rooms, rooms[1:]))


def costs_by_load(problem: Problem) -> bool:
    """Whether the objective is a sum over unit jobs, and only the loads matter to it."""
    objective = problem.objective
    return (
        isinstance(objective, LoadObjective)
        and objective.sums_over_jobs
        and problem.has_unit_members
        and problem.features <= {"sizes", "members", "allowed"}
    )


class Root:
    """A problem of single jobs, on its first `count` machines, which must lose nothing.

    `demands` has a row for each job: its size, and then its resources. `allowed`, `resource_limits`
    and `moved`, the units that a job moves by going there, have a row for each machine. A job that
    is `optional` may be left out, which loses its `values` and moves its `at_stake`.
    """

    def __init__(self, problem: Problem, count: int):
        self.problem, self.sizes = problem, problem.job_sizes
        self.machines = problem.machines.first(count)
        jobs, width = len(problem), len(self.machines)
        self.conflicts = np.zeros((jobs, jobs), np.bool_)
        owners = np.arange(jobs).repeat(problem.graph.degrees)
        self.conflicts[owners, problem.graph.neighbours] = True
        self.allowed: Flags = np.ones((width, jobs), np.bool_)
        if problem.allowed is not None:
            self.allowed = problem.allowed.table[problem.allowed.row_of].T
        self.demands: Ints = self.sizes[:, None]
        self.resource_limits: Ints = np.zeros((width, 0), np.int64)
        if problem.resources is not None:
            self.demands = np.column_stack((self.sizes, problem.resources.demands.T))
            self.resource_limits = problem.resources.limits.T
        values, none = problem.values, np.zeros(jobs, np.int64)
        self.optional: Flags = none > 0 if values is None else ~values.required
        self.values: Ints = none if values is None else values.whole
        names = frozenset[str]().union(
            *(
                o.set_cost(problem).term_names
                for o in problem.objectives
                if isinstance(o, SumObjective)
            )
        )
        soft, self.moved, self.at_stake, self.products, self.stays = interplay(problem, width)
        self.terms = Terms.of(problem, names, soft)

    def __len__(self) -> int:
        return len(self.problem)

    @cached_property
    def ordered(self) -> tuple[tuple[int, int], ...]:
        """Pairs of machines whose first could take over the second's jobs, and is no slower."""
        rooms, jobs, pairs = (
            self.machines.capacities,
            [row.tobytes() for row in self.allowed],
            set(),
        )

        def outdoes(first: int, second: int) -> bool:
            return jobs[first] == jobs[second] and rooms[first] >= rooms[second]

        for machine in range(len(rooms)):
            above = ((m, machine) for m in reversed(range(machine)) if outdoes(m, machine))
            below = ((machine, m) for m in range(machine + 1, len(rooms)) if outdoes(machine, m))
            pairs |= {next(above, None), next(below, None)}
        return tuple(sorted(pair for pair in pairs if pair))
