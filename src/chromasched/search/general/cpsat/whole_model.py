"""CP-SAT on the whole instance, with the bounds as cuts and the incumbent as a hint."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from functools import partial

import chromasched_exact as exact
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import CutPool, Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.branch_and_price.algorithm import within_reach
from chromasched.search.general.cpsat.model_size import (
    fits_one_model,
    machines_needed,
    repays_building,
)
from chromasched.search.general.cpsat.runner import solve_subproblem
from chromasched.search.general.cpsat.translation import (
    ORACLE_SUPPORT,
    OracleProblem,
    obstacles_to_oracles,
)


@dataclass(frozen=True)
class CpSatTuning:
    """Efforts are in steps of about 10 ns."""

    # Up to this many jobs, CP-SAT on a sum of sized jobs usually ends sooner than numba starts.
    tiny: int = 14
    tiny_effort: int = 60_000_000
    # Propagation finds a first colouring from lists far sooner than local search does.
    share_for_lists: float = 5
    # It is at its best up to this many jobs and this mean degree. There it gets a larger share of a
    # round once local search stalls, and this effort at least: short calls lose all they learn.
    small: int = 110
    sparse: float = 12
    stalled_share: float = 3
    stalled_effort: int = 240_000_000
    most_machines_for_pairs: int = 12
    largest_coefficient: int = 1000


TUNING = CpSatTuning()


class WholeModel(Algorithm):
    """The general method that proves by search with learning. Its proofs are a solver's word."""

    supports = ORACLE_SUPPORT

    @staticmethod
    def applies(search: Search) -> bool:
        return not obstacles_to_oracles(search.problem) and fits_one_model(search.problem)

    def tasks(self, this_round: Round) -> list[Task]:
        problem = self.search.problem
        if len(problem) <= TUNING.tiny and this_round.number == 1 and not within_reach(problem):
            return [Task(self._solve, TUNING.tiny_effort / this_round.effort)]
        waiting = this_round.stalled or self.search.incumbent.best is None
        due = this_round.long and waiting and repays_building(problem, this_round.effort)
        listed = problem.allowed is not None and self.search.incumbent.best is None
        small = len(problem) <= TUNING.small and problem.graph.degrees.mean() <= TUNING.sparse
        share = 1.0
        if small and this_round.stalled > 1:
            share = max(TUNING.stalled_share, TUNING.stalled_effort / this_round.effort)
        return [Task(self._solve, TUNING.share_for_lists if listed else share)] if due else []

    def _solve(self, worker: Worker) -> None:
        hint, pool = worker.start.schedule if worker.start else None, self.search.pool
        problem = worker.problem
        count = max(machines_needed(problem), 0 if hint is None else int(hint.max()) + 1)
        stated = OracleProblem(replace(problem, machines=problem.machines.first(count)))
        guidance = exact.Guidance(
            hint=None if hint is None else hint[stated.owners],
            lower_bound=worker.bound,
            cliques=[stated.firsts[clique] for clique in pool.cliques],
            load_cuts=_load_cuts(pool, count),
        )
        trust = partial(worker.incumbent.trust, solver="cpsat")
        outcome = solve_subproblem(worker, stated.problem, worker.effort, guidance, trust)
        worker.offer(stated.schedule(outcome))
        trust(None if outcome.status == "infeasible" else outcome.lower_bound)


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
