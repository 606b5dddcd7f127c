"""Classes with the same conflicts and machines are interchangeable, so they are solved as one."""

from __future__ import annotations

import bisect
from dataclasses import replace

import numpy as np

from chromasched.graphs.subgraph import blown_up, induced, neighbours_of
from chromasched.model import certificates as proof
from chromasched.model.arrays import Ints
from chromasched.model.merged import Merged
from chromasched.model.problem import Problem, Solution
from chromasched.model.tree import Tree
from chromasched.runtime.budget import Budget
from chromasched.search.engine.algorithm import Presolver, Reduction
from chromasched.search.quantities.equal_units import classes
from chromasched.search.quantities.equal_units.classes import EQUAL_UNITS
from chromasched.search.quantities.equal_units.tidy import tidied


def merge_twins(problem: Problem, budget: Budget) -> Reduction | None:
    """Number the merged classes by rising units. On the way back, split few classes."""
    if problem.has_single_jobs or problem.sizes is not None:
        return None
    if len(problem) > classes.TUNING.most_in_sets and problem.leader_of is None:
        return None
    twins = _twins(problem)
    vertices = problem.leaders[twins.leaders]
    graph = blown_up(problem.graph, np.bincount(vertices, minlength=len(problem)))
    merged = problem.of_jobs(twins.leaders, induced(graph, np.argsort(np.argsort(vertices))))
    exclusive = merged.machines_needed > 1  # a single unit may have twins that are not exclusive
    merged = replace(
        merged,
        quantities=twins.units,
        exclusive=exclusive,
        has_callers_jobs=problem.has_callers_jobs,
    )

    def restore(solution: Solution) -> Solution:
        rows = solution.schedule
        if rows is not None:
            rows = _dealt(twins, problem.job_units, tidied(merged, rows, budget))
            if len(merged) < len(problem) < classes.TUNING.many and problem.leader_of is None:
                rows = tidied(problem, rows, budget)
        return replace(solution, schedule=rows, certificate=_renamed(twins, solution.certificate))

    return Reduction(merged, restore, lambda rows: merged.schedule_of(twins.gather(rows)))


MERGE_TWINS = Presolver(merge_twins, EQUAL_UNITS)


def _twins(problem: Problem) -> Merged:
    """Within each set of twins, the job with most units comes first."""
    units, alone = problem.job_units.tolist(), (problem.machines_needed > 1).tolist()
    rows = [0] * len(problem) if problem.allowed is None else problem.allowed.row_of.tolist()
    sets: dict[object, list[int]] = {}
    for job, leader in enumerate(problem.leaders.tolist()):
        rivals = np.sort(neighbours_of(problem.graph, leader)).tobytes()
        sets.setdefault(job if alone[job] else (rivals, rows[job]), []).append(job)
    ranked = sorted(sets.values(), key=lambda jobs: sum(units[job] for job in jobs))
    jobs = [job for twins in ranked for job in sorted(twins, key=lambda job: -units[job])]
    return Merged(np.array(jobs), np.cumsum([0, *map(len, ranked)]), problem.job_units)


def _dealt(twins: Merged, quantities: Ints, rows: Ints) -> Ints:
    """Give each twin in turn the tightest place that holds it whole, if there is one."""
    places: list[list[tuple[int, int]]] = [[] for _ in twins.units]
    for merged, machine, units in rows.tolist():
        bisect.insort(places[merged], (units, machine))
    owners = np.arange(len(places)).repeat(np.diff(twins.starts))
    dealt = []
    for job, merged, left in np.column_stack((twins.jobs, owners, quantities[twins.jobs])).tolist():
        free = places[merged]
        while left:
            room, machine = free.pop(min(bisect.bisect(free, (left, -1)), len(free) - 1))
            dealt.append((job, machine, min(left, room)))
            if room > left:
                bisect.insort(free, (room - left, machine))
            left -= min(left, room)
    return np.array(dealt, np.int64).reshape(-1, 3)


def _renamed(twins: Merged, certificate: proof.Certificate) -> proof.Certificate:
    match certificate:
        case proof.Rules(proof.Cause.CONFINED, jobs):
            return proof.Rules(proof.Cause.CONFINED, twins.members(jobs))
        case Tree(jobs):
            return replace(certificate, jobs=twins.one_job_a_unit(jobs))
        case proof.SolverProof(solver, checkable, jobs):
            witness = None if jobs is None else twins.leaders[jobs]
            return proof.SolverProof(solver, _renamed(twins, checkable), witness)
    return proof.renamed(certificate, twins.leaders)
