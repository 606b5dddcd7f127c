"""Merge each group of jobs that must share a machine into one job."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints, positions_in_runs
from chromasched.model.graph import build_graph
from chromasched.model.problem import Members, Problem, Solution
from chromasched.model.rules import Allowed
from chromasched.runtime.budget import Budget
from chromasched.search.engine.algorithm import Reduction


def merge_groups(problem: Problem, budget: Budget) -> Reduction | Solution | None:
    """A merged job has its members' total size, all their conflicts, and their common machines."""
    group_of = problem.group_of
    if group_of is None:
        return None
    if (clash := _clash_within_a_group(problem, group_of)) is not None:
        return Solution(None, None, proof.Rules(proof.Cause.TOGETHER, clash), "search")
    grouped = group_of >= 0
    keys = np.where(grouped, group_of, -1 - np.arange(len(problem), 0, -1))
    _, leaders, owner = np.unique(keys, return_index=True, return_inverse=True)
    by_owner = np.argsort(owner, kind="stable")
    starts = np.searchsorted(owner[by_owner], np.arange(len(leaders) + 1))
    counts = np.where(grouped, problem.job_units, 1)
    quantities = np.where(grouped, 1, problem.job_units)[leaders]
    single = problem.leader_of is None and bool((quantities == 1).all())
    merged = Problem(
        graph=build_graph(owner[problem.graph.edges], len(leaders)),
        machines=problem.machines,
        sizes=np.add.reduceat((problem.job_sizes * counts)[by_owner], starts[:-1]),
        allowed=problem.allowed and _common_machines(problem.allowed, by_owner, starts),
        members=Members(owner[by_owner], problem.job_sizes[by_owner], counts[by_owner]),
        quantities=None if single else quantities,
        exclusive=None if single or problem.exclusive is None else problem.exclusive[leaders],
        direct=False,
        leader_of=None if problem.leader_of is None else owner[problem.leader_of[leaders]],
    )

    def split(schedule: Ints) -> Ints:
        if problem.single:
            return schedule[owner]
        if single:
            return np.column_stack((np.arange(len(problem)), schedule[owner], problem.job_units))
        lengths = np.diff(starts)[schedule[:, 0]]
        rows = schedule.repeat(lengths, axis=0)
        jobs = by_owner[starts[rows[:, 0]] + positions_in_runs(lengths)]
        return np.column_stack((jobs, rows[:, 1], rows[:, 2] * counts[jobs]))

    def restore(solution: Solution) -> Solution:
        schedule = None if solution.schedule is None else split(solution.schedule)
        certificate = proof.renamed(_of_groups(solution.certificate), leaders)
        return replace(solution, schedule=schedule, certificate=certificate)

    return Reduction(merged, restore)


def _clash_within_a_group(problem: Problem, group_of: Ints) -> Ints | None:
    if problem.exclusive is not None:
        crowded = np.flatnonzero(problem.exclusive & (problem.job_units > 1) & (group_of >= 0))
        if len(crowded):
            return crowded[:1]
    first, second = group_of[problem.graph.edges].T
    inside = np.flatnonzero((first == second) & (first >= 0))
    return problem.graph.edges[inside[0]] if len(inside) else None


def _common_machines(allowed: Allowed, by_owner: Ints, starts: Ints) -> Allowed:
    rows = allowed.row_of[by_owner]
    row_of = np.maximum.reduceat(rows, starts[:-1])
    mixed = np.flatnonzero(row_of != np.minimum.reduceat(rows, starts[:-1]))
    common = [allowed.table[rows[starts[job] : starts[job + 1]]].all(axis=0) for job in mixed]
    row_of[mixed] = len(allowed.table) + np.arange(len(mixed))
    return Allowed(row_of, np.vstack((allowed.table, *common)))


def _of_groups(certificate: proof.Certificate) -> proof.Certificate:
    """Groups may all conflict where no jobs of theirs do, and only `Rules` can say that."""
    if isinstance(certificate, proof.SolverProof):
        return proof.SolverProof(certificate.solver, _of_groups(certificate.checkable))
    if isinstance(certificate, proof.Clique):
        return proof.Rules(proof.Cause.APART, certificate.jobs)
    return certificate
