"""CP-SAT on the number of units of each sized job on each machine, one target at a time."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem
from chromasched.search.amounts.packing import packings_apply
from chromasched.search.amounts.targets import next_value, rooms_within, usable_within
from chromasched.search.part import Part, Round, Task
from chromasched.search.prove.cpsat import work_of
from chromasched.search.state import Search
from chromasched.search.worker import Worker
from chromasched_exact.supervision import OutOfTimeError, supervise


@dataclass(frozen=True)
class AmountsTuning:
    """Work is in CP-SAT's deterministic time."""

    # In variables and constraints.
    largest_model: int = 20_000
    largest_volume: int = 2**32
    least_work: float = 0.1
    work_of_building: float = 0.01


TUNING = AmountsTuning()


class IntegerAmounts(Part):
    """Bisects a makespan or a number of machines. For a sum it only settles feasibility."""

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return packings_apply(problem) and problem.volume <= TUNING.largest_volume

    def tasks(self, this_round: Round) -> list[Task]:
        problem, value = self.search.problem, self.search.incumbent.value
        if not (this_round.long and this_round.stalled) or (problem.machines.summed and value):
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
            if problem.machines.summed or not (refuted or rows is not None):
                return


def _decide(
    worker: Worker, target: Fraction | None, work: float
) -> tuple[bool, Ints | None, float]:
    """Return whether no schedule meets the target, one that does, and the work done."""
    # OR-Tools takes longer to import than most shipments take to solve.
    from ortools.sat.python import cp_model

    from chromasched_exact.cpsat_search import configured_solver

    model = cp_model.CpModel()
    amounts = _add_amounts(model, worker.problem, target)
    solver = configured_solver(worker.budget.remaining, worker.seed, large_coefficients=True)
    solver.parameters.max_deterministic_time = work
    solver.parameters.num_workers = 1
    status = supervise(
        lambda: solver.solve(model), solver.stop_search, lambda: not worker.proceed()
    )
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejected the model: {solver.solution_info()}")
    rows = None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        rows = np.array([(*place, solver.value(units)) for place, units in amounts.items()])
        rows = rows[rows[:, 2] > 0]
    return status == cp_model.INFEASIBLE, rows, float(solver.deterministic_time)


def _add_amounts(
    model: Any, problem: Problem, target: Fraction | None
) -> dict[tuple[int, int], Any]:
    """Return the variable of each job and machine."""
    usable, sizes = usable_within(problem, target), problem.job_sizes.tolist()
    most = np.where(problem.machines_needed > 1, 1, problem.job_units).tolist()
    leaders, edges = problem.leaders.tolist(), problem.graph.edges.tolist()
    amounts, in_use = {}, []
    of_job: list[list[Any]] = [[] for _ in sizes]
    for machine, room in enumerate(rooms_within(problem, target)):
        if not room:
            continue
        carries = {leader: model.new_bool_var("") for leader in dict.fromkeys(leaders)}
        for first, second in edges:
            model.add_at_most_one(carries[first], carries[second])
        load = []
        for job in np.flatnonzero(usable.table[usable.row_of, machine]).tolist():
            limit = min(most[job], room // sizes[job])
            units = amounts[job, machine] = model.new_int_var(0, limit, "")
            model.add(units <= limit * carries[leaders[job]])
            of_job[job].append(units)
            load.append(sizes[job] * units)
        counts = problem.machines.counted and problem.allowed is not None
        in_use.append(model.new_bool_var("") if counts else 1)
        model.add(sum(load) <= room * in_use[-1])
    for parts, quantity in zip(of_job, problem.job_units.tolist(), strict=True):
        model.add(sum(parts) == quantity)
    if problem.machines.counted and target is not None:
        model.add(sum(in_use) <= target // 1)
    return amounts
