"""CP-SAT on the whole instance, with the bounds as cuts and the incumbent as a hint."""

from __future__ import annotations

import itertools
import threading
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import chromasched_exact as exact
from chromasched.model.problem import Problem
from chromasched.model.support import (
    SIZED_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import CutPool, Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.branch_and_price.algorithm import within_reach
from chromasched.search.general.cpsat.oracles import ExactModel


@dataclass(frozen=True)
class CpSatTuning:
    """Sizes are in variables and constraints, and work is in CP-SAT's deterministic time."""

    # Steps that take about as long as one unit of work.
    steps_a_work: int = 200_000_000
    # The same for building and presolving one variable or constraint.
    steps_an_entry: int = 200
    largest_model: int = 400_000
    # Up to this many jobs, CP-SAT on a sum of sized jobs usually ends sooner than numba starts.
    tiny: int = 14
    tiny_work: float = 0.3
    # Propagation finds a first colouring from lists far sooner than local search does.
    share_for_lists: float = 5
    # It is at its best up to this many jobs and this mean degree. There it gets a larger share of a
    # round once local search stalls, and this much work at least: short calls lose all they learn.
    small: int = 110
    sparse: float = 12
    stalled_share: float = 3
    stalled_work: float = 1.2
    most_machines_for_pairs: int = 12
    largest_coefficient: int = 1000


TUNING = CpSatTuning()


class WholeModel(Algorithm):
    supports = SIZED_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        return search.problem.has_single_jobs and fits_one_model(search.problem)

    def tasks(self, this_round: Round) -> list[Task]:
        problem = self.search.problem
        if len(problem) <= TUNING.tiny and this_round.number == 1 and not within_reach(problem):
            return [Task(self._solve, TUNING.tiny_work * TUNING.steps_a_work / this_round.effort)]
        waiting = this_round.stalled or self.search.incumbent.best is None
        due = this_round.long and waiting and repays_building(problem, this_round.effort)
        listed = problem.allowed is not None and self.search.incumbent.best is None
        small = len(problem) <= TUNING.small and problem.graph.degrees.mean() <= TUNING.sparse
        share = 1.0
        if small and this_round.stalled > 1:
            share = max(
                TUNING.stalled_share, TUNING.stalled_work * TUNING.steps_a_work / this_round.effort
            )
        return [Task(self._solve, TUNING.share_for_lists if listed else share)] if due else []

    def _solve(self, worker: Worker) -> None:
        hint, pool = worker.start.schedule if worker.start else None, self.search.pool
        needed = _on_needed_machines(worker.problem, 0 if hint is None else int(hint.max()) + 1)
        model = ExactModel(needed)
        guidance = exact.Guidance(
            hint=None if hint is None else hint[model.owners],
            lower_bound=worker.bound,
            cliques=[model.firsts[clique] for clique in pool.cliques],
            load_cuts=_load_cuts(pool, len(needed.machines)),
        )
        limits = limits_for(worker, work_of(worker))
        trust = partial(worker.incumbent.trust, solver="cpsat")
        limits = replace(limits, on_progress=lambda _, bound: trust(bound))
        try:
            outcome = exact.solve_cpsat(model.problem, limits, guidance)
        except exact.Refusal:
            return
        if (schedule := model.schedule(outcome)) is not None:
            worker.offer(schedule)
        trust(None if outcome.status == "infeasible" else outcome.lower_bound)


class _Overtaken(threading.Event):
    """Counts as set once the worker has no reason to go on."""

    def __init__(self, worker: Worker):
        super().__init__()
        self._worker = worker

    def is_set(self) -> bool:
        return not self._worker.proceed()


def fits_one_model(problem: Problem) -> bool:
    return _model_size(problem) <= TUNING.largest_model


def repays_building(problem: Problem, effort: int) -> bool:
    """Whether a round is long enough that the other threads would not just wait for the model."""
    return _model_size(problem) * TUNING.steps_an_entry <= effort


def _model_size(problem: Problem) -> int:
    jobs = len(problem) if not problem.members_matter else int(problem.member_sizes[1].sum())
    width = float(min(len(_on_needed_machines(problem).machines), len(problem)))
    share, graph, machines = 1.0, problem.graph, problem.machines
    if (
        not problem.features
        and machines.load_objective.batch
        and machines.load_objective.sums_over_jobs
        and machines.unlimited_for(jobs)
    ):
        widths = np.minimum(
            graph.degrees + 1, len(machines), dtype=np.int64
        )  # as in `_on_needed_machines`
        return int(2 * widths.sum() + widths @ graph.degrees // 2)
    if problem.allowed is not None:
        width = float(np.mean(problem.allowed.table.sum(axis=1)[problem.allowed.row_of]))
        share = width / len(problem.machines)
    return int(width * (2 * jobs + share * problem.graph.conflict_count))


def _on_needed_machines(problem: Problem, at_least: int = 0) -> Problem:
    """On batch machines without capacities, a unit job of degree d needs only the d + 1 fastest."""
    machines = problem.machines
    if (
        problem.features
        or not machines.load_objective.batch
        or not machines.unlimited_for(len(problem))
    ):
        return problem
    count = max(at_least, int(problem.graph.degrees.max(initial=0)) + 1)
    return replace(problem, machines=machines.first(count))


def work_of(worker: Worker) -> float:
    return worker.effort / TUNING.steps_a_work


def steps_of(work: float) -> int:
    return int(work * TUNING.steps_a_work)


def limits_for(worker: Worker, work: float) -> exact.Limits:
    worker.yield_ties()
    return exact.Limits(worker.budget.remaining, 1, worker.seed % 2**31, work, _Overtaken(worker))


def _load_cuts(pool: CutPool, count: int) -> list[tuple[list[int], int]]:
    """Apply each cut to all machines or none, so that equal machines stay interchangeable."""
    rows = []
    for heavy, light, limit in pool.cuts:
        if heavy > TUNING.largest_coefficient or count > (
            TUNING.most_machines_for_pairs if light else 100
        ):
            continue
        for chosen in itertools.permutations(range(count), 2 if light else 1):
            weight_of = dict(zip(chosen, (heavy, light), strict=False))
            rows.append(([weight_of.get(machine, 0) for machine in range(count)], limit))
    return rows
