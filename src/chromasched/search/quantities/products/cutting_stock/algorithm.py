"""Bound the cost by the linear programme of cutting stock, and dive in it for a schedule."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.objectives import SetCost, SumObjective
from chromasched.model.problem import Problem
from chromasched.model.support import ANY_QUANTITIES
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.runner import solve_model
from chromasched.search.quantities.products.amounts_model import MachineLoad, numbers_fit
from chromasched.search.quantities.products.cutting_stock.master import Column, Order, StockMaster
from chromasched.search.quantities.products.machine_kinds import MachineKinds
from chromasched.search.quantities.products.packing import Dimensions, packings_apply
from chromasched.search.quantities.products.repacking import Repacker
from chromasched.search.quantities.products.targets import set_cost_of


@dataclass(frozen=True)
class CuttingStockTuning:
    most_jobs: int = 200
    most_kinds: int = 12
    # With fewer machines than this, the model of whole amounts does better.
    fewest_machines: int = 8
    # The most steps for one exact pricing, and what building its model and the master take.
    steps_a_pricing: int = 4_000_000
    steps_of_building: int = 600_000
    # The programme is solved once its bound is this near, in the cheapest machine's cost.
    near_enough: Fraction = Fraction(1, 50)
    tolerance: float = 1e-6
    least_steps: int = 40_000_000


TUNING = CuttingStockTuning()


class CuttingStock(Algorithm):
    supports = ANY_QUANTITIES.only(SumObjective)

    def __init__(self, search: Search):
        super().__init__(search)
        self._progress: Iterator[int] | None = None
        self._worker: Worker
        self._finished = False

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return (
            packings_apply(problem)
            and len(problem) <= TUNING.most_jobs
            and len(problem.machines) >= TUNING.fewest_machines
            and all(cost.term_names <= {"opening", "omission"} for cost in _costs(problem))
            and numbers_fit(problem)
            and len(MachineKinds(problem).members) <= TUNING.most_kinds
        )

    def tasks(self, this_round: Round) -> list[Task]:
        share = max(1, TUNING.least_steps / this_round.effort)
        return [Task(self._run, share)] if this_round.long and not self._finished else []

    def _run(self, worker: Worker) -> None:
        from chromasched.search.general.branch_and_price.simplex import LpFailure

        self._worker, left = worker, worker.effort
        self._progress = self._progress or self._dive()
        with contextlib.suppress(LpFailure):
            for steps in self._progress:
                left -= steps
                if not worker.proceed(steps) or left <= 0:
                    return
        self._finished = True

    def _dive(self) -> Iterator[int]:
        """Fix the machines that the programme uses whole, and plan the rest again. Yield steps."""
        problem = self.search.problem
        machines, ceilings = MachineKinds(problem).members, [c.value for c in problem.ceilings]
        order = Order(
            problem, problem.job_units.astype(np.int64), machines, _costs(problem), ceilings
        )
        columns, rows = _first_columns(order, self._worker), list[tuple[int, int, int]]()
        while order.units.any() and any(order.machines):
            master = StockMaster(order, columns)
            while True:
                uses, steps, is_solved = self._generate(master, at_root=not rows)
                yield steps
                if is_solved:
                    break
            columns = master.columns
            if uses.max(initial=0) < TUNING.tolerance:
                break
            order = _after_fixing(order, columns, uses, rows)
        Repacker(self._worker, np.array(rows, np.int64).reshape(-1, 3)).improve(
            TUNING.steps_a_pricing
        )

    def _generate(self, master: StockMaster, *, at_root: bool) -> tuple[Floats, int, bool]:
        """Solve the master and price each kind. Return the uses, the steps and if it is solved."""
        order, count = master.order, len(master.columns)
        value, uses, prices = master.solve()
        heaviest, steps = {}, 0
        for kind in master.kinds:
            found, heaviest[kind], taken = _price(self._worker, order, kind, prices.weights)
            steps += taken
            for column in filter(master.pays, found):
                master.add(column)
        bound, cost = master.bound(prices, heaviest), order.costs[0]
        if at_root:
            most = sum(cost.opening) + cost.omission * _total_value(order.problem)
            whole = math.ceil(bound / cost.step) * cost.step
            self._worker.incumbent.trust(whole if whole <= most else None, "column generation")
        near = TUNING.near_enough * min(filter(None, cost.opening), default=cost.step)
        return uses, steps, len(master.columns) == count or value - bound < near


def _costs(problem: Problem) -> list[SetCost]:
    return [set_cost_of(problem), *(each.set_cost(problem) for each, _ in problem.ceilings)]


def _total_value(problem: Problem) -> int:
    return 0 if problem.values is None else int(problem.values.whole @ problem.job_units)


def _first_columns(order: Order, worker: Worker) -> list[Column]:
    """Return each job alone on each kind, and what the best schedule's machines hold."""
    problem, columns = order.problem, []
    dimensions, firsts = Dimensions.of(problem), np.array([run[0] for run in order.machines])
    for job, alone in enumerate(np.eye(len(problem), dtype=np.int64)):
        most = 1 if problem.machines_needed[job] > 1 else int(order.units[job])
        fitting = dimensions.fitting(job, dimensions.limits[firsts], most)
        fitting *= problem.usable.permits(np.full(len(firsts), job), firsts)
        columns += [Column(kind, alone * units) for kind, units in enumerate(fitting)]
    if worker.start is not None and not worker.start.overload:
        held = np.zeros((len(problem.machines), len(problem)), np.int64)
        jobs, machines, units = problem.placements(worker.start.schedule)
        held[machines, jobs] = units
        columns += [Column(kind, held[m]) for kind, run in enumerate(order.machines) for m in run]
    return columns


def _price(worker: Worker, order: Order, kind: int, weights: Ints) -> tuple[list[Column], int, int]:
    """Solve a knapsack with conflicts. Return columns, a limit on their weight, and the steps."""
    from ortools.sat.python.cp_model import CpModel

    model = CpModel()
    load = MachineLoad(model, order.problem, order.machines[kind][0], order.units * (weights > 0))
    model.maximize(load.total(weights))
    solved = solve_model(
        worker, model, TUNING.steps_a_pricing, should_stop=lambda: worker.budget.spent
    )
    heaviest = sum(int(weights[job]) * most for job, most in load.most.items())
    if solved.bound is not None and solved.solutions and heaviest < 2**53:
        heaviest = min(heaviest, math.ceil(solved.bound))
    found = np.zeros((len(solved.solutions), len(weights)), np.int64)
    for job, units in load.units.items():
        found[:, job] = [values[units.index] for values in solved.solutions]
    return (
        [Column(kind, units) for units in found],
        heaviest,
        solved.steps + TUNING.steps_of_building,
    )


def _after_fixing(
    order: Order, columns: list[Column], uses: Floats, rows: list[tuple[int, int, int]]
) -> Order:
    """Add to `rows` the machines that are used whole, or else the one that is used most."""
    copies = (uses + TUNING.tolerance).astype(np.int64)
    copies[uses.argmax()] += not copies.any()
    for index in np.repeat(np.arange(len(copies)), copies).tolist():
        kind, taken = columns[index].kind, np.minimum(columns[index].units, order.units)
        if taken.any() and order.machines[kind]:
            machines = order.machines[:]
            machine, *machines[kind] = machines[kind]
            rows += [(job, machine, taken[job]) for job in np.flatnonzero(taken).tolist()]
            ceilings = list(map(Fraction.__sub__, order.ceilings, order.openings(kind)[1:]))
            order = order._replace(units=order.units - taken, machines=machines, ceilings=ceilings)
    return order
