"""Bound the cost by the linear programme of cutting stock, and dive in it for a schedule."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Floats
from chromasched.model.support import ANY_QUANTITIES
from chromasched.runtime.randomness import random_state
from chromasched.runtime.steps import Steps
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.products.amounts_model import heaviest_loads
from chromasched.search.quantities.products.cutting_stock.knapsack import (
    Knapsack,
    Load,
    improve_loads,
)
from chromasched.search.quantities.products.cutting_stock.master import Column, StockMaster
from chromasched.search.quantities.products.cutting_stock.order import (
    Order,
    Prices,
    is_cutting_stock,
)
from chromasched.search.quantities.products.machine_kinds import MachineKinds
from chromasched.search.quantities.products.packing import Dimensions
from chromasched.search.quantities.products.repacking import Repacker
from chromasched.search.quantities.products.targets import set_cost_of


@dataclass(frozen=True)
class CuttingStockTuning:
    most_jobs: int = 200
    most_kinds: int = 12
    # With fewer machines than this, the model of whole amounts does better.
    fewest_machines: int = 12
    # The heuristic pricing improves so many of a kind's columns, in so many steps for each job.
    starts: int = 6
    steps_a_job: int = 3000
    steps_an_exact_pricing: int = 8_000_000
    steps_of_mending: int = 4_000_000
    steps_a_column: int = 8000
    steps_a_master: int = 100_000
    # A solve ends once so many passes have gained less than is near enough.
    patience: int = 6
    # The programme is solved once its bound is this near, in the cheapest machine's cost.
    near_enough: Fraction = Fraction(1, 50)
    dives: int = 6
    most_proofs: int = 100
    tolerance: float = 1e-6
    least_steps: int = 40_000_000


TUNING = CuttingStockTuning()


class CuttingStock(Algorithm):
    supports = ANY_QUANTITIES

    def __init__(self, search: Search):
        super().__init__(search)
        self._progress: Iterator[int] | None = None
        self._passes = 0
        self._worker: Worker
        self._finished = False
        problem = search.problem
        cost = set_cost_of(problem)
        self._near = TUNING.near_enough * min(filter(None, cost.opening), default=cost.step)
        leaders_conflict = np.zeros((len(problem), len(problem)), np.bool_)
        leaders_conflict[tuple(problem.graph.edges.T)] = True
        self._conflicts = (leaders_conflict | leaders_conflict.T)[
            np.ix_(problem.leaders, problem.leaders)
        ]

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        if len(problem) > TUNING.most_jobs or len(problem.machines) < TUNING.fewest_machines:
            return False
        return is_cutting_stock(problem) and len(MachineKinds(problem).members) <= TUNING.most_kinds

    def tasks(self, this_round: Round) -> list[Task]:
        share = max(1, TUNING.least_steps / this_round.effort)
        return [Task(self._run, share)] if this_round.long and not self._finished else []

    def _run(self, worker: Worker) -> None:
        from chromasched.search.general.branch_and_price.simplex import LpFailure

        self._worker, left = worker, worker.effort
        self._progress = self._progress or self._stages()
        with contextlib.suppress(LpFailure):
            for steps in self._progress:
                left -= steps
                if not worker.proceed(steps) or left <= 0:
                    return
        self._finished = True

    def _stages(self) -> Steps[None]:
        """Dive before the proof, whose exact pricing costs more, and a few times after it."""
        order = Order.of(self.search.problem)
        root = StockMaster(order, _first_columns(order, self._worker))
        for dive in range(TUNING.dives):
            yield from self._dive(root)
            if not dive:
                yield from self._prove(root)

    def _dive(self, master: StockMaster) -> Steps[None]:
        """Fix the machines that the programme uses whole, and plan the rest again."""
        rows: list[tuple[int, int, int]] = []
        while (uses := (yield from self._generate(master))).max(initial=0) > TUNING.tolerance:
            order = _after_fixing(master.order, master.columns, uses, rows)
            if not order.units.any() or not any(order.machines):
                break
            most_used = np.argsort(-uses, kind="stable")[: 2 * len(order.units)]
            master = StockMaster(order, [master.columns[index] for index in most_used])
            yield TUNING.steps_a_column * 3 * len(order.units)
        Repacker(self._worker, np.array(rows, np.int64).reshape(-1, 3)).improve(
            TUNING.steps_of_mending
        )
        yield TUNING.steps_of_mending

    def _generate(self, master: StockMaster) -> Steps[Floats]:
        """Add columns from the heuristic pricing while that pays, and return their uses."""
        values: list[Fraction] = []
        while True:
            value, uses, prices = master.solve()
            values.append(value)
            if len(values) > TUNING.patience and values[-1 - TUNING.patience] - value < self._near:
                return uses
            found = [c for kind in master.kinds for c in self._heavy(master, kind, uses, prices)]
            added = master.add_those_that_pay(found)
            pricing = len(master.kinds) * TUNING.steps_a_job * len(prices.weights)
            yield TUNING.steps_a_master + pricing + TUNING.steps_a_column * added
            if not added:
                return uses

    def _prove(self, master: StockMaster) -> Steps[None]:
        """Price every kind with CP-SAT and record the bound, until it is near the programme's."""
        order = master.order
        for _attempt in range(TUNING.most_proofs):
            value, _, prices = master.solve()
            found, heaviest = [], {}
            for kind in master.kinds:
                loads, heaviest[kind], steps = heaviest_loads(
                    self._worker,
                    order.machines[kind][0],
                    prices.weights,
                    order.units,
                    TUNING.steps_an_exact_pricing,
                )
                found += [Column(kind, units) for units in loads]
                yield steps
            bound = order.bound(prices, heaviest)
            self._worker.incumbent.trust(bound, "column generation")
            if bound is None or value - bound < self._near or not master.add_those_that_pay(found):
                return
            yield from self._generate(master)

    def _heavy(self, master: StockMaster, kind: int, uses: Floats, prices: Prices) -> list[Column]:
        """Price heuristically, from nothing and from columns in use."""
        order, self._passes = master.order, self._passes + 1
        problem, machine, count = order.problem, order.machines[kind][0], len(order.units)
        most = np.where(problem.machines_needed > 1, order.units > 0, order.units)
        most *= problem.usable.permits(np.arange(count), np.full(count, machine))
        demands, limits = Dimensions.of(problem)
        knapsack = Knapsack(prices.weights, most, demands, limits[machine], self._conflicts)
        seed = random_state(self.search.budget.seed, self._passes)
        in_use = [master.columns[index] for index in np.flatnonzero(uses).tolist()]
        starts = [units for at, units in in_use if at == kind]
        found = np.zeros((TUNING.starts, count), np.int64)
        for row, units in enumerate(
            random.Random(seed).sample(starts, min(len(starts), TUNING.starts - 1))
        ):
            found[row] = units
        empty = Load(np.zeros(count, np.int64), limits[machine].copy(), np.zeros(count, np.int64))
        improve_loads(TUNING.steps_a_job * count, knapsack, empty, found, seed)
        return [Column(kind, units) for units in found]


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
