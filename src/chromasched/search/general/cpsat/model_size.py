"""Estimate the size of a problem's CP-SAT model, to tell whether building it would pay."""

from __future__ import annotations

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Ints
from chromasched.model.objectives import LoadObjective
from chromasched.model.problem import Problem

# In variables and constraints.
LARGEST_MODEL = 400_000
# Building and presolving one of them takes about this many steps.
STEPS_PER_ENTRY = 200


def fits_one_model(problem: Problem) -> bool:
    return model_size(problem) <= LARGEST_MODEL


def repays_building(problem: Problem, effort: int) -> bool:
    """Whether a round is long enough that the other threads would not just wait for the model."""
    return model_size(problem) * STEPS_PER_ENTRY <= effort


def machines_needed(problem: Problem) -> int:
    """On batch machines without capacities, a unit job of degree d needs only the d + 1 fastest."""
    if not _jobs_move_up(problem):
        return len(problem.machines)
    return min(len(problem.machines), int(problem.graph.degrees.max(initial=0)) + 1)


def model_size(problem: Problem) -> int:
    """Count two entries for each place of a job, and one for each that a pair could share."""
    graph, machines = problem.graph, len(problem.machines)
    jobs = int(problem.member_sizes[1].sum()) if problem.members_matter else len(problem)
    soft = 0 if problem.soft is None else len(problem.soft.pairs)
    if jobs + graph.conflict_count > LARGEST_MODEL:  # too many to look at, or to hand over
        return 2 * jobs + graph.conflict_count * min(machines, jobs)
    if problem.allowed is not None:
        widths = _open_places(problem, problem.allowed)
        shared = widths[graph.edges].prod(axis=1).sum() // machines
        return int(widths.mean() * (2 * jobs + soft) + shared + graph.conflict_count // 4)
    if _jobs_move_up(problem) and problem.machines.load_objective.sums_over_jobs:
        widths = np.minimum(graph.degrees + 1, machines, dtype=np.int64)
        return int(2 * widths.sum() + widths @ graph.degrees // 2)
    return min(machines_needed(problem), len(problem)) * (2 * jobs + graph.conflict_count + soft)


def _jobs_move_up(problem: Problem) -> bool:
    is_batch = isinstance(problem.objective, LoadObjective) and problem.objective.batch
    return is_batch and not problem.features and problem.machines.unlimited_for(len(problem))


def _open_places(problem: Problem, allowed: Allowed) -> Ints:
    """Count each job's machines that no neighbour is pinned to. A pinned job has none left open."""
    pins = allowed.pins
    if problem.values is not None:
        pins = np.where(problem.values.required, pins, -1)
    jobs, neighbours = np.vstack((problem.graph.edges, problem.graph.edges[:, ::-1])).T
    closes = (pins[neighbours] >= 0) & (pins[jobs] < 0)
    keys = np.unique(jobs[closes].astype(np.int64) * allowed.width + pins[neighbours[closes]])
    jobs, machines = np.divmod(keys, allowed.width)
    lost = np.bincount(jobs[allowed.permits(jobs, machines)], minlength=len(problem))
    return np.where(pins >= 0, 0, allowed.choices - lost).astype(np.int64)
