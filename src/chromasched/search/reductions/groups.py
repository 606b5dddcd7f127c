"""Merge each group of jobs that must share a machine into one job."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chromasched.model import certificates as proof
from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Ints, positions_in_runs, sums_by
from chromasched.model.graph import build_graph
from chromasched.model.problem import Members, Problem, Solution
from chromasched.model.support import ANY_QUANTITIES
from chromasched.runtime.budget import Budget
from chromasched.search.engine.algorithm import Presolver, Reduction


def merge_groups(problem: Problem, budget: Budget) -> Reduction | Solution | None:
    """A merged job has its members' total size, all their conflicts, and their common machines."""
    group_of = problem.group_of
    if group_of is None:
        return None
    clashes = _clashes_within_groups(problem, group_of)
    binding = clashes if problem.values is None else clashes[problem.values.required[clashes[:, 0]]]
    if len(binding):
        clash = np.unique(binding[0])
        return Solution(None, None, proof.Rules(proof.Cause.TOGETHER, clash), "search")
    if len(clashes):
        problem = replace(problem, allowed=_barred_everywhere(problem, clashes[:, 0]))
    grouped = group_of >= 0
    keys = np.where(grouped, group_of, -1 - np.arange(len(problem), 0, -1))
    _, leaders, owner = np.unique(keys, return_index=True, return_inverse=True)
    by_owner = np.argsort(owner, kind="stable")
    starts = np.searchsorted(owner[by_owner], np.arange(len(leaders) + 1))
    counts = np.where(grouped, problem.job_units, 1)
    quantities = np.where(grouped, 1, problem.job_units)[leaders]
    single = problem.leader_of is None and bool((quantities == 1).all())
    count = len(leaders)
    # The rules of the model know how to merge themselves.
    rules = {
        name: rule.merged(owner, count, counts)
        for name, rule in problem.job_fields()
        if not isinstance(rule, np.ndarray)
    }
    merged = replace(
        problem,
        graph=build_graph(owner[problem.graph.edges], count),
        sizes=sums_by(owner, problem.job_sizes * counts, count),
        group_of=None,
        members=Members(owner[by_owner], problem.job_sizes[by_owner], counts[by_owner]),
        quantities=None if single else quantities,
        exclusive=None if single or problem.exclusive is None else problem.exclusive[leaders],
        has_callers_jobs=False,
        leader_of=None if problem.leader_of is None else owner[problem.leader_of[leaders]],
        product_of=None if problem.product_of is None else owner[problem.product_of[leaders]],
        **rules,
    )

    def split(schedule: Ints) -> Ints:
        if problem.has_single_jobs:
            return schedule[owner]
        if single:
            return np.column_stack(problem.placements(schedule[owner]))
        lengths = np.diff(starts)[schedule[:, 0]]
        rows = schedule.repeat(lengths, axis=0)
        jobs = by_owner[starts[rows[:, 0]] + positions_in_runs(lengths)]
        return np.column_stack((jobs, rows[:, 1], rows[:, 2] * counts[jobs]))

    def restore(solution: Solution) -> Solution:
        schedule = None if solution.schedule is None else split(solution.schedule)
        certificate = proof.renamed(_of_groups(solution.certificate), leaders)
        return replace(solution, schedule=schedule, certificate=certificate)

    def reduce(schedule: Ints) -> Ints:
        jobs, machines, units = problem.placements(schedule)
        rows = np.column_stack((owner[jobs], machines, np.where(grouped[jobs], 1, units)))
        return merged.schedule_of(rows[leaders[owner[jobs]] == jobs])

    return Reduction(merged, restore, reduce)


MERGE_GROUPS = Presolver(merge_groups, ANY_QUANTITIES.also("group_of", "product_of"))


def _clashes_within_groups(problem: Problem, group_of: Ints) -> Ints:
    """Return the pairs of one group that conflict. A job stands twice if its own units do."""
    crowded = np.flatnonzero((problem.machines_needed > 1) & (group_of >= 0))
    first, second = group_of[problem.graph.edges].T
    inside = problem.graph.edges[(first == second) & (first >= 0)]
    return np.vstack((np.column_stack((crowded, crowded)), inside))


def _barred_everywhere(problem: Problem, jobs: Ints) -> Allowed:
    """A group with a conflict inside can only be left out."""
    allowed = problem.allowed or Allowed.everywhere(len(problem), len(problem.machines))
    row_of = allowed.row_of.copy()
    row_of[jobs] = allowed.row_count
    return replace(allowed, row_of=row_of, starts=np.append(allowed.starts, allowed.starts[-1]))


def _of_groups(certificate: proof.Certificate) -> proof.Certificate:
    """Groups may all conflict where no jobs of theirs do, and only `Rules` can say that."""
    if isinstance(certificate, proof.SolverProof):
        return proof.SolverProof(certificate.solver, _of_groups(certificate.checkable))
    if isinstance(certificate, proof.Clique):
        return proof.Rules(proof.Cause.APART, certificate.jobs)
    return certificate
