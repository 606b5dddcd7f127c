"""CP-SAT on the number of units of each sized job on each machine, one target at a time."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.whole_model import work_of
from chromasched.search.quantities.packing import packings_apply
from chromasched.search.quantities.targets import next_value, rooms_within, usable_within
from chromasched_exact.supervision import OutOfTimeError


@dataclass(frozen=True)
class AmountsTuning:
    """Work is in CP-SAT's deterministic time."""

    # In variables and constraints.
    largest_model: int = 20_000
    largest_volume: int = 2**32
    least_work: float = 0.1
    work_of_building: float = 0.01


TUNING = AmountsTuning()


class IntegerAmounts(Algorithm):
    """Bisects a makespan or a number of machines. For a sum it only settles feasibility."""

    supports = QUANTITIES

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return packings_apply(problem) and problem.volume <= TUNING.largest_volume

    def tasks(self, this_round: Round) -> list[Task]:
        problem, value = self.search.problem, self.search.incumbent.value
        if not (this_round.long and this_round.stalled) or (
            problem.machines.load_objective.sums_over_jobs and value
        ):
            return []
        width = sum(map(bool, rooms_within(problem, value)))
        size = width * (3 * len(problem) + problem.graph.conflict_count)
        return [Task(_bisect)] if size <= TUNING.largest_model else []


def _bisect(worker: Worker) -> None:
    worker.yield_ties()
    problem, start = worker.problem, worker.start
    low: Fraction | None = worker.bound
    high = None if start is None or start.overload else start.value
    work = max(TUNING.least_work, work_of(worker))
    with contextlib.suppress(OutOfTimeError):
        while work > 0 and low is not None and low != high and worker.proceed():
            target = None if high is None else (low + high) / 2
            refuted, rows, done = _decide(worker, target, work)
            work -= done + TUNING.work_of_building
            if refuted:
                low = next_value(problem, target)
                worker.incumbent.trust(low, "cpsat")
            elif rows is not None:
                worker.offer(rows)
                high = problem.score(rows).value
            if problem.machines.load_objective.sums_over_jobs or not (refuted or rows is not None):
                return


def _decide(
    worker: Worker, target: Fraction | None, work: float
) -> tuple[bool, Ints | None, float]:
    """Return whether no schedule meets the target, one that does, and the work done."""
    from chromasched.search.quantities import cpsat

    problem, model = worker.problem, cpsat.new_model()
    usable, rooms = usable_within(problem, target), rooms_within(problem, target)
    most = np.where(problem.machines_needed > 1, 1, problem.job_units)
    choosy = problem.machines.load_objective.counts_machines and problem.allowed is not None
    in_use = {m: model.new_bool_var("") if choosy else 1 for m, room in enumerate(rooms) if room}
    amounts = {}
    for machine, used in in_use.items():
        limits = np.minimum(most, rooms[machine] // problem.job_sizes)
        limits *= usable.table[usable.row_of, machine]
        amounts[machine] = cpsat.add_machine(model, problem, limits.tolist(), rooms[machine] * used)
    for job, quantity in enumerate(problem.job_units.tolist()):
        model.add(sum(units[job] for units in amounts.values()) == quantity)
    if choosy and target is not None:
        model.add(sum(in_use.values()) <= target // 1)
    run = cpsat.Run(worker, work)
    done = run.solve(model, lambda: not worker.proceed())
    if not run.found:
        return run.refuted, None, done
    rows = [
        (job, machine, run.found[-1][count.index])
        for machine, units in amounts.items()
        for job, count in enumerate(units)
    ]
    return False, np.array([row for row in rows if row[2]]), done
