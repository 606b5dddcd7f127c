"""Prove that some number of machines is too few, by a small set of jobs that needs more."""

from __future__ import annotations

import numpy as np

import chromasched_exact as exact
from chromasched.graphs.degeneracy import smallest_last
from chromasched.graphs.subgraph import ball, induced
from chromasched.model.arrays import Flags, Ints
from chromasched.search.exact_tasks import limits_for, work_of
from chromasched.search.lane import Lane

_FIRST_BALL = 16
_LARGEST_BALL = 5000
# A witness is worth naming up to this size.
_SMALL_WITNESS = 64
_LEAST_WORK = 0.05


def refute(lane: Lane, count: int, stuck: Flags) -> None:
    """Try to colour ever larger balls around a job that local search left in conflict."""
    core = _core(lane, np.arange(len(lane.graph)), count)
    centres = np.flatnonzero(stuck[core])
    if not len(centres):
        return
    dense, centre = induced(lane.graph, core), int(centres[lane.seed % len(centres)])
    size, work = _FIRST_BALL, max(_LEAST_WORK, work_of(lane) / 2)
    while size <= min(_LARGEST_BALL, _SMALL_WITNESS << lane.round):
        jobs = core[ball(dense, centre, size)]
        status = _colourable(lane, jobs, count, work)
        if status == "infeasible" and count < len(lane.machines):
            lane.board.prove(1 / lane.machines.speeds[count])
        elif status == "infeasible":
            lane.board.prove(None, _shrunk(lane, _core(lane, jobs, count), count))
        if status != "optimal" or len(jobs) < size:
            return
        size *= 2


def _core(lane: Lane, jobs: Ints, count: int) -> Ints:
    """Drop the jobs that can always be coloured last."""
    kept: Ints = jobs[smallest_last(induced(lane.graph, jobs))[1] >= count]
    return kept


def _colourable(lane: Lane, jobs: Ints, count: int, work: float) -> str:
    jobs = _core(lane, jobs, count)
    if not len(jobs):
        return "optimal"
    problem = exact.Problem(
        len(jobs), induced(lane.graph, jobs).edges, [1] * count, "makespan", True
    )
    return exact.solve_cpsat(problem, limits_for(lane, work)).status


def _shrunk(lane: Lane, jobs: Ints, count: int) -> Ints:
    """Drop each job that the proof can do without, farthest from the centre first."""
    for job in jobs[::-1] if len(jobs) <= _SMALL_WITNESS else ():
        if job in jobs:
            status = _colourable(lane, jobs[jobs != job], count, _LEAST_WORK)
            if status == "unknown":
                break
            if status == "infeasible":
                jobs = _core(lane, jobs[jobs != job], count)
    return np.sort(jobs)
