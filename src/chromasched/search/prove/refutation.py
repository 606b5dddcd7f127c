"""Prove that some number of machines is too few, by a small set of jobs that needs more."""

from __future__ import annotations

from functools import partial

import numpy as np

import chromasched_exact as exact
from chromasched.graphs.degeneracy import smallest_last
from chromasched.graphs.subgraph import ball, induced
from chromasched.model.arrays import Flags, Ints
from chromasched.search.part import Part, Round, Task
from chromasched.search.prove.cpsat import limits_for, work_of
from chromasched.search.state import Search
from chromasched.search.worker import Worker

_FIRST_BALL = 16
_LARGEST_BALL = 5000
# A witness is worth naming up to this size.
_SMALL_WITNESS = 64
_LEAST_WORK = 0.05


class Refutation(Part):
    @staticmethod
    def applies(search: Search) -> bool:
        return search.problem.plain

    def tasks(self, this_round: Round) -> list[Task]:
        machines, stuck = self.search.problem.machines, self.search.stuck
        value, count = self.search.incumbent.value, len(machines)
        if stuck is None or not this_round.long:
            return []
        if value is not None:
            if machines.summed or not machines.batch:
                return []
            count = sum(map(bool, machines.rooms(value, strictly=True)))
        return [Task(partial(_refute, count, stuck), 0.5)] if count > 1 else []


def _refute(count: int, stuck: Flags, worker: Worker) -> None:
    """Try to colour ever larger balls around a job that local search left in conflict."""
    core = _core(worker, np.arange(len(worker.graph)), count)
    centres = np.flatnonzero(stuck[core])
    if not len(centres):
        return
    dense, centre = induced(worker.graph, core), int(centres[worker.seed % len(centres)])
    size, work = _FIRST_BALL, max(_LEAST_WORK, work_of(worker))
    while size <= min(_LARGEST_BALL, _SMALL_WITNESS << worker.round):
        jobs = core[ball(dense, centre, size)]
        status = _colourable(worker, jobs, count, work)
        if status == "infeasible" and count < len(worker.machines):
            worker.incumbent.trust(worker.machines.value_of_using(count + 1), "cpsat")
        elif status == "infeasible":
            worker.incumbent.trust(
                None, "cpsat", _shrunk(worker, _core(worker, jobs, count), count)
            )
        if status != "optimal" or len(jobs) < size:
            return
        size *= 2


def _core(worker: Worker, jobs: Ints, count: int) -> Ints:
    """Drop the jobs that can always be coloured last."""
    kept: Ints = jobs[smallest_last(induced(worker.graph, jobs))[1] >= count]
    return kept


def _colourable(worker: Worker, jobs: Ints, count: int, work: float) -> str:
    jobs = _core(worker, jobs, count)
    if not len(jobs):
        return "optimal"
    problem = exact.Problem(
        len(jobs), induced(worker.graph, jobs).edges, [1] * count, "makespan", True
    )
    return exact.solve_cpsat(problem, limits_for(worker, work)).status


def _shrunk(worker: Worker, jobs: Ints, count: int) -> Ints:
    """Drop each job that the proof can do without, farthest from the centre first."""
    for job in jobs[::-1] if len(jobs) <= _SMALL_WITNESS else ():
        if job in jobs:
            status = _colourable(worker, jobs[jobs != job], count, _LEAST_WORK)
            if status == "unknown":
                break
            if status == "infeasible":
                jobs = _core(worker, jobs[jobs != job], count)
    return np.sort(jobs)
