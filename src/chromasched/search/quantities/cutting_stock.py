"""The fewest equal machines for sized products, by column generation (Gilmore and Gomory).

A column is what one machine holds, and may be used any number of times. That matters where a
machine holds few units, so that the total size says little.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem
from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.packing import packings_apply
from chromasched_exact.supervision import OutOfTimeError


@dataclass(frozen=True)
class CuttingStockTuning:
    most_jobs: int = 200
    largest_capacity: int = 2**30
    # With more units than this on a mean machine, exchanges fill the machines well enough.
    most_units_a_machine: int = 100
    # A dual price of 1 becomes this weight.
    scale: int = 2**20
    # In CP-SAT's deterministic time.
    pricing_work: float = 0.02
    steps_a_pricing: int = 700_000
    # In machines, between the LP and its bound.
    near_enough: float = 0.02
    tolerance: float = 1e-6
    least_effort: int = 40_000_000


TUNING = CuttingStockTuning()


class CuttingStock(Algorithm):
    supports = QUANTITIES

    def __init__(self, search: Search):
        super().__init__(search)
        self._progress: Iterator[Ints | None] | None = None
        self._finished = False

    @staticmethod
    def applies(search: Search) -> bool:
        problem, machines = search.problem, search.problem.machines
        if not (
            packings_apply(problem)
            and machines.load_objective.counts_machines
            and problem.allowed is None
        ):
            return False
        capacity, units = machines.capacities[0], int(problem.job_units.sum())
        return (
            len(problem) <= TUNING.most_jobs
            and machines.capacities[-1] == capacity <= TUNING.largest_capacity
            and units * capacity <= TUNING.most_units_a_machine * problem.volume
        )

    def tasks(self, this_round: Round) -> list[Task]:
        share = max(1, TUNING.least_effort / this_round.effort)
        return [Task(self._run, share)] if this_round.long and not self._finished else []

    def _run(self, worker: Worker) -> None:
        self._progress = self._progress or self._dive(worker)
        with contextlib.suppress(OutOfTimeError):
            for _ in range(1 + worker.effort // TUNING.steps_a_pricing):
                if not worker.proceed(TUNING.steps_a_pricing):
                    return
                if (rows := next(self._progress)) is not None:
                    if rows[:, 1].max() < len(worker.machines):
                        worker.offer(rows)
                    break
            else:
                return
        self._finished = True

    def _dive(self, worker: Worker) -> Iterator[Ints | None]:
        """Yield after each pricing, and at last the schedule. Fix what the LP uses whole."""
        problem = worker.problem
        left, rows, used = problem.job_units.astype(np.int64), [], 0
        known = list(np.diag(_most_on_a_machine(problem, left)))
        while left.any():
            master = _Master(left, known)
            known = master.columns
            while True:
                value, prices, uses = master.solve()
                weights = np.maximum(prices * TUNING.scale, 0).astype(np.int64)
                columns, heaviest = _price(worker, weights, left)
                # Farley: no machine holds more than the heaviest column, whatever the weights.
                weight = sum(w * n for w, n in zip(weights.tolist(), left.tolist(), strict=True))
                needed = -(-weight // max(1, heaviest))
                if not used:
                    enough = needed <= len(problem.machines)
                    worker.incumbent.trust(
                        Fraction(needed) if enough else None, "column generation"
                    )
                yield None
                fresh = [c for c in columns if c @ prices > 1 + TUNING.tolerance]
                if not fresh or value - weight / max(1, heaviest) < TUNING.near_enough:
                    break
                for column in fresh:
                    master.add(column)
            copies = (uses + TUNING.tolerance).astype(np.int64)
            copies[uses.argmax()] += not copies.any()
            for index in np.repeat(np.arange(len(copies)), copies).tolist():
                taken = np.minimum(master.columns[index], left)
                rows += [(job, used, taken[job]) for job in np.flatnonzero(taken)]
                left, used = left - taken, used + bool(taken.any())
        yield np.array(rows, np.int64)


class _Master:
    """Use as few columns as cover the demand. None holds more of a job than that."""

    def __init__(self, demand: Ints, columns: list[Ints]):
        import highspy

        self._lp, self._infinity = highspy.Highs(), highspy.kHighsInf
        self._lp.setOptionValue("output_flag", False)
        self.columns: list[Ints] = []
        for units in demand.tolist():
            self._lp.addRow(units, self._infinity, 0, np.empty(0, np.int32), np.empty(0))
        for column in np.unique(np.minimum(columns, demand), axis=0):
            self.add(column)

    def add(self, column: Ints) -> None:
        jobs = np.flatnonzero(column).astype(np.int32)
        self._lp.addCol(1, 0, self._infinity, len(jobs), jobs, column[jobs].astype(np.float64))
        self.columns.append(column)

    def solve(self) -> tuple[float, Any, Any]:
        """Return the value, each job's price and each column's use."""
        self._lp.run()
        solution = self._lp.getSolution()
        uses = np.maximum(solution.col_value, 0)
        return float(uses.sum()), np.array(solution.row_dual), uses


def _most_on_a_machine(problem: Problem, left: Ints) -> Ints:
    fitting = problem.machines.capacities[0] // problem.job_sizes
    most: Ints = np.minimum(np.where(problem.machines_needed > 1, 1, fitting), left)
    return most.astype(np.int64)


def _price(worker: Worker, weights: Ints, left: Ints) -> tuple[list[Ints], int]:
    """Solve a knapsack with conflicts. Return some columns, and a limit on any column's weight."""
    from chromasched.search.quantities import cpsat

    problem, model = worker.problem, cpsat.new_model()
    most = (_most_on_a_machine(problem, left) * (weights > 0)).tolist()
    units = cpsat.add_machine(model, problem, most, problem.machines.capacities[0])
    model.maximize(cpsat.weighted_sum(units, weights.tolist()))
    run = cpsat.Run(worker, TUNING.pricing_work)
    run.solve(model, lambda: worker.budget.spent)
    heaviest = sum(w * limit for w, limit in zip(weights.tolist(), most, strict=True))
    if run.found and heaviest < 2**53:
        heaviest = min(heaviest, math.ceil(run.solver.best_objective_bound))
    return [np.array([values[count.index] for count in units]) for values in run.found], heaviest
