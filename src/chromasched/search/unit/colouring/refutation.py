"""Prove that some number of machines is too few, by a small set of jobs that needs more.

Backtracking or CP-SAT finds the set, and branch and price then gives it a certificate.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import chromasched_exact as exact
from chromasched.graphs.degeneracy import smallest_last
from chromasched.graphs.exact_colouring import MOST_COLOURS, is_colourable
from chromasched.graphs.subgraph import ball, induced
from chromasched.model.arrays import Flags, Ints
from chromasched.model.machines import Machines
from chromasched.model.objectives import FewestMachines
from chromasched.model.problem import Problem
from chromasched.model.support import UNIT_JOBS
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.branch_and_price.algorithm import within_reach
from chromasched.search.general.cpsat.model_size import repays_building
from chromasched.search.general.cpsat.runner import solve_subproblem
from chromasched.search.unit.colouring.recolouring import Recolouring

if TYPE_CHECKING:
    from chromasched.search.general.branch_and_price.solver import BranchAndPrice


@dataclass(frozen=True)
class RefutationTuning:
    # In jobs.
    first_ball: int = 16
    largest_ball: int = 5000
    largest_to_backtrack: int = 150
    # A witness is shrunk, and its certificate waited for, up to this size.
    small_witness: int = 64
    # The steps for one colouring, at the least.
    least_effort: int = 10_000_000
    # Its share of a round, which shrinks once it would be more steps than `long_try`.
    share: float = 0.5
    long_try: int = 5_000_000
    # The steps that a certificate may take if nobody asked for one.
    unasked_effort: int = 100_000_000
    stage: int = 500_000


TUNING = RefutationTuning()


class Refutation(Algorithm):
    """Looks for a `_witness` where recolouring is stuck: jobs that need over `_count` machines."""

    supports = UNIT_JOBS
    needs = (Recolouring,)
    certifies = True

    def __init__(self, search: Search):
        super().__init__(search)
        self._witness: Ints = np.zeros(0, np.int32)
        self._count = 0
        self._prover: BranchAndPrice | None = None

    def expects_certificate(self) -> bool:
        prover, small = self._prover, len(self._witness) <= TUNING.small_witness
        return bool(
            prover and small and not prover.finished and prover.steps < TUNING.unasked_effort
        )

    def tasks(self, this_round: Round) -> list[Task]:
        if self._prover is not None and not self._prover.finished and self.search.incumbent.closed:
            return [Task(self._certify)]
        incumbent, stuck = self.search.incumbent, self.search.stuck
        machines, count = incumbent.machines, len(incumbent.machines)
        if stuck is None or not this_round.long or incumbent.closed:
            return []
        if incumbent.best is not None and incumbent.value is not None:
            # A better schedule may have to do without the slowest machines that this one uses.
            count = sum(map(bool, machines.rooms(incumbent.value, strictly=True)))
            if count >= sum(map(bool, incumbent.best.loads)):
                return []
        share = TUNING.share * min(1, TUNING.long_try / (TUNING.share * this_round.effort)) ** 0.7
        return [Task(partial(self._refute, count, stuck), share)] if count > 1 else []

    def _refute(self, count: int, stuck: Flags, worker: Worker) -> None:
        jobs = _uncolourable_ball(worker, count, stuck)
        if jobs is None:
            return
        from chromasched.search.general.branch_and_price.solver import BranchAndPrice

        self._witness, self._count = _shrunk(worker, jobs, count), count
        worker.incumbent.trust(self._bound, "search", None if self._bound else self._witness)
        rooms = (len(self._witness),) * count
        alike = Machines((Fraction(1),) * count, rooms, FewestMachines())
        problem = Problem(induced(worker.graph, self._witness), alike)
        self._prover = BranchAndPrice(problem, worker.seed) if within_reach(problem) else None

    @property
    def _bound(self) -> Fraction | None:
        machines = self.search.problem.machines
        return machines.value_of_using(self._count + 1) if self._count < len(machines) else None

    def _certify(self, worker: Worker) -> None:
        prover = self._prover
        assert prover is not None
        end = prover.steps + worker.effort
        while (
            prover.steps < end
            and not prover.finished
            and worker.proceed(TUNING.stage, certifying=self.certifying)
        ):
            prover.advance(TUNING.stage)
        if prover.bound is None:
            tree = replace(prover.certificate(), jobs=self._witness, bound=self._bound)
            worker.incumbent.certify(self._bound, tree)


def _uncolourable_ball(worker: Worker, count: int, stuck: Flags) -> Ints | None:
    """Try to colour ever larger balls around a job that local search left in conflict."""
    core = _core(worker, np.arange(len(worker.graph)), count)
    centres = np.flatnonzero(stuck[core])
    if not len(centres):
        return None
    dense, centre = induced(worker.graph, core), int(centres[worker.seed % len(centres)])
    size, effort = TUNING.first_ball, max(TUNING.least_effort, worker.effort)
    while size <= min(TUNING.largest_ball, TUNING.small_witness << worker.round):
        jobs = core[ball(dense, centre, size)]
        part = Problem(induced(worker.graph, jobs), worker.machines.first(count))
        if size > TUNING.small_witness and not repays_building(part, worker.effort):
            break
        status = _colourable(worker, jobs, count, effort)
        if status == "infeasible":
            return _core(worker, jobs, count)
        if status != "optimal" or len(jobs) < size:
            break
        size *= 2
    return None


def _core(worker: Worker, jobs: Ints, count: int) -> Ints:
    """Drop the jobs that can always be coloured last."""
    kept: Ints = jobs[smallest_last(induced(worker.graph, jobs))[1] >= count]
    return kept


def _colourable(worker: Worker, jobs: Ints, count: int, effort: int) -> str:
    """Backtracking is far quicker on random graphs, and CP-SAT's learning on structured ones."""
    graph = induced(worker.graph, _core(worker, jobs, count))
    worker.yield_ties()
    if len(graph) <= TUNING.largest_to_backtrack and count <= MOST_COLOURS:
        found = is_colourable(graph, count, effort, worker.proceed)
        if found is not None:
            return "optimal" if found else "infeasible"
    problem = exact.Problem(len(graph), graph.edges, [1] * count, "makespan", True)
    return solve_subproblem(worker, problem, effort).status


def _shrunk(worker: Worker, jobs: Ints, count: int) -> Ints:
    """Drop each job that the proof can do without, farthest from the centre first."""
    for job in jobs[::-1] if len(jobs) <= TUNING.small_witness else ():
        if job in jobs:
            status = _colourable(worker, jobs[jobs != job], count, TUNING.least_effort)
            if status == "unknown":
                break
            if status == "infeasible":
                jobs = _core(worker, jobs[jobs != job], count)
    return np.sort(jobs)
