"""Cutting stock for any number of products, with the machines of each kind pooled into one.

Units may then be cut, and conflicts are ignored. That leaves a linear programme with few rows that
bind, one for each kind and dimension, which Dantzig-Wolfe decomposition solves: at given prices on
those, each product simply goes to the kind where it costs least, or is left out.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.support import ANY_QUANTITIES
from chromasched.search.engine.algorithm import Algorithm, Round, Task
from chromasched.search.engine.state import Search
from chromasched.search.engine.worker import Worker
from chromasched.search.quantities.products.cutting_stock.order import (
    Order,
    Prices,
    is_cutting_stock,
)
from chromasched.search.quantities.products.filling import hardest_first
from chromasched.search.quantities.products.first_fit import FirstFit
from chromasched.search.quantities.products.machine_kinds import MachineKinds
from chromasched.search.quantities.products.packing import Dimensions


@dataclass(frozen=True)
class PoolTuning:
    most_kinds: int = 40
    most_passes: int = 200
    # The programme is solved once a pass could gain less than this share of the highest cost.
    tolerance: float = 1e-6
    # Breaking a ceiling, or placing nothing, costs so many times the highest cost.
    penalty: float = 1000.0
    # The highest price of a whole machine gets this weight.
    top_weight: int = 2**56
    steps_a_plan: int = 150_000
    steps_a_job: int = 200


TUNING = PoolTuning()


class PooledStock(Algorithm):
    """Gives a bound that sees all dimensions at once, and plans by first fit within each kind."""

    supports = ANY_QUANTITIES

    def __init__(self, search: Search):
        super().__init__(search)
        self._order = Order.of(search.problem)
        self._amounts: Floats | None = None

    @staticmethod
    def applies(search: Search) -> bool:
        problem = search.problem
        return is_cutting_stock(problem) and len(MachineKinds(problem).members) <= TUNING.most_kinds

    def tasks(self, this_round: Round) -> list[Task]:
        return [Task(self._run, 1 / (1 + this_round.stalled))] if this_round.long else []

    def _run(self, worker: Worker) -> None:
        from chromasched.search.general.branch_and_price.simplex import LpFailure

        if self._amounts is None:
            pool = _Pool(self._order)
            try:
                self._amounts = pool.solve(worker)
            except LpFailure:
                self._amounts = np.zeros((len(worker.problem), 1))
            worker.incumbent.trust(self._order.bound(*pool.prices()), "linear programming")
        steps = TUNING.steps_a_plan + TUNING.steps_a_job * len(worker.problem)
        chance, hardest = np.random.default_rng(worker.seed), hardest_first(worker.problem)
        for _ in range(1 + worker.effort // steps):
            if worker.proceed(steps):
                worker.offer(self._plan(self._amounts, hardest, chance))

    def _plan(self, amounts: Floats, hardest: Ints, chance: np.random.Generator) -> Ints:
        """Load a class at a time. In random order, its products fill all dimensions alike."""
        problem, kinds = self._order.problem, self._order.machines
        firsts = np.cumsum([0, *map(len, kinds)])
        jobs, kind = np.nonzero(amounts >= 0.5)
        units = np.rint(amounts[jobs, kind]).astype(np.int64)
        optional = np.zeros(len(problem)) if problem.values is None else ~problem.values.required
        turn = chance.random(len(problem))[problem.leaders]
        order = np.lexsort((chance.random(len(jobs)), turn[jobs], optional[jobs]))
        fit, machines = FirstFit(problem), np.concatenate(kinds)
        fit.place(np.column_stack((jobs, firsts[kind], firsts[kind + 1], units))[order], machines)
        # What is left goes to the machines that are in use first.
        machines = np.argsort(
            -np.bincount(fit.rows()[:, 1], minlength=len(machines)), kind="stable"
        )
        fit.place_anywhere(hardest[fit.missing[hardest] > 0], machines)
        return fit.rows()


class _Pool:
    """Rooms count in shares of a kind's total, and each cost in shares of its highest."""

    def __init__(self, order: Order):
        from chromasched.search.general.branch_and_price.simplex import Simplex

        self._order, problem = order, order.problem
        self._demands, limits = Dimensions.of(problem)
        firsts, counts = [run[0] for run in order.machines], [len(run) for run in order.machines]
        self._limits, self._scales = (
            limits[firsts],
            [c or Fraction(1) for c in order.highest_costs()],
        )
        self._rooms = np.maximum(self._limits, 1) * np.array(counts, np.float64)[:, None]
        usable = problem.usable.table[:, firsts][problem.usable.row_of]
        self._fits = usable & (self._demands[:, None] <= self._limits).all(axis=2)
        self._lp, self._duals = Simplex(most_iterations=50_000), np.zeros(self._limits.shape)
        self._room_rows = self._lp.add_rows(self._limits.size, 0.0).reshape(self._limits.shape)
        ceilings = self._shares([Fraction(0), *order.ceilings])[1:]
        self._sum_rows = [int(self._lp.add_rows(1, least)[0]) for least in (1.0, *-ceilings)]
        self._multipliers = np.append(1.0, np.zeros(len(ceilings)))
        for kind, count in enumerate(counts):
            rows = [*self._room_rows[kind], *self._lp.add_rows(1, -1.0)]
            self._add(
                count * self._shares(order.openings(kind)), rows, [*[1.0] * (len(rows) - 1), -1.0]
            )
        for row in self._sum_rows:
            self._add(np.append(TUNING.penalty, np.zeros(len(ceilings))), [row], [1.0])

    def solve(self, worker: Worker) -> Floats:
        """Return the units of each job on each kind."""
        order, values = self._order, self._order.problem.values
        omissions, kinds = self._shares([cost.omission for cost in order.costs]), len(self._limits)
        worth = np.zeros(len(order.units)) if values is None else values.whole.astype(np.float64)
        required = self._fits.any(axis=1) & (True if values is None else values.required)
        first, choices, best = len(self._lp.values), list[Ints](), -np.inf
        duals, multipliers = self._duals, self._multipliers
        demands = self._demands.astype(np.float64)
        totals = [each * order.units for each in (*demands.T, worth)]
        while len(choices) < TUNING.most_passes and worker.proceed(len(worth) * kinds):
            costs = np.where(self._fits, demands @ (duals / self._rooms).T, np.inf)
            costs = np.column_stack(
                (costs, np.where(required, np.inf, multipliers @ omissions * worth))
            )
            if choices:
                gain = self._lp.prices[self._sum_rows[0]] - costs.min(axis=1) @ order.units
                if self._lp.objective - gain > best:
                    best, self._duals, self._multipliers = (
                        self._lp.objective - gain,
                        duals,
                        multipliers,
                    )
                if self._lp.objective - best < TUNING.tolerance:
                    break
            choices.append(choice := costs.argmin(axis=1).astype(np.int8))
            *used, lost = (np.bincount(choice, each, kinds + 1) for each in totals)
            shares = (np.transpose(used)[:kinds] / self._rooms).ravel()
            self._add(
                omissions * lost[kinds], [*self._room_rows.flat, self._sum_rows[0]], [*-shares, 1.0]
            )
            self._lp.solve()
            duals = self._lp.prices[self._room_rows].clip(0)
            multipliers = np.append(1.0, self._lp.prices[self._sum_rows[1:]].clip(0))
        amounts = np.zeros((len(worth), kinds + 1))
        for share, choice in zip(self._lp.values[first:], choices, strict=True):
            amounts[np.arange(len(worth)), choice] += share * order.units
        return amounts[:, :kinds]

    def prices(self) -> tuple[Prices, dict[int, int]]:
        """Return the best prices in whole numbers, and the most that each kind can then hold."""
        rates = self._duals / self._rooms
        step = (
            float((rates * np.maximum(self._limits, 1)).sum(axis=1).max()) / TUNING.top_weight
            or 1.0
        )
        whole = (rates / step).astype(np.int64)
        by_kind = (np.minimum(self._demands[:, None], self._limits) * whole).sum(axis=2)
        weights = np.where(self._fits, by_kind, 4 * TUNING.top_weight).min(axis=1)
        scale = self._scales[0]
        multipliers = [
            Fraction(m) * scale / s for m, s in zip(self._multipliers, self._scales, strict=True)
        ]
        heaviest = dict(enumerate((whole * self._limits).sum(axis=1).tolist()))
        return Prices(weights, Fraction(step) * scale, multipliers), heaviest

    def _shares(self, costs: list[Fraction]) -> Floats:
        return np.array(
            [float(min(c / s, Fraction(1))) for c, s in zip(costs, self._scales, strict=True)]
        )

    def _add(self, costs: Floats, rows: list[int], entries: list[float]) -> None:
        rows, entries = [*rows, *self._sum_rows[1:]], [*entries, *-costs[1:]]
        self._lp.add_column(float(costs[0]), rows, entries)
