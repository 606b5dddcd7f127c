"""The linear programme of cutting stock: how often to use each load of a machine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.search.quantities.products.cutting_stock.order import Order, Prices


@dataclass(frozen=True)
class MasterTuning:
    # The dearest unit gets this weight.
    top_weight: int = 2**21
    # A required unit that no column covers, or a ceiling's excess, costs so many of the dearest.
    penalty: float = 1000.0
    most_iterations: int = 50_000
    tolerance: float = 1e-7


TUNING = MasterTuning()


class Column(NamedTuple):
    """A machine of a kind holds `units[job]` of each job."""

    kind: int
    units: Ints


class StockMaster:
    """Covers the order at the least cost. There is a row for each job, kind and ceiling."""

    def __init__(self, order: Order, columns: Sequence[Column]):
        from chromasched.search.general.branch_and_price.simplex import Simplex

        self.order, self.columns = order, list[Column]()
        self.kinds = [kind for kind, machines in enumerate(order.machines) if machines]
        jobs = range(len(order.units))
        charges = [*map(order.openings, self.kinds), *filter(None, map(self._omissions, jobs))]
        self._scales = [
            max([each[k] for each in charges], default=0) or Fraction(1)
            for k in range(len(order.costs))
        ]
        self._lp = Simplex(TUNING.most_iterations)
        ceilings = self._scaled([Fraction(0), *order.ceilings])[1:]
        for least in (*order.units, *(-len(m) for m in order.machines), *-ceilings):
            self._lp.add_rows(1, float(least))
        self._ceiling_rows = len(jobs) + len(order.machines) + np.arange(len(ceilings))
        for job in jobs:
            costs = self._omissions(job)
            self._add(None if costs is None else self._scaled(costs), [job], [1.0])
        for row in self._ceiling_rows.tolist():
            self._add(None, [row], [1.0])
        self._first, self._known = len(self._lp.values), set[tuple[int, bytes]]()
        for kind, units in columns:
            self._add_column(Column(kind, np.minimum(units, order.units)))

    def _add_column(self, column: Column) -> None:
        kind, jobs = column.kind, np.flatnonzero(column.units).tolist()
        if (
            jobs
            and self.order.machines[kind]
            and (key := (kind, column.units.tobytes())) not in self._known
        ):
            self._known.add(key)
            self.columns.append(column)
            rows, entries = [*jobs, len(column.units) + kind], [*column.units[jobs], -1.0]
            self._add(self._scaled(self.order.openings(kind)), rows, entries)

    def add_those_that_pay(self, columns: Sequence[Column]) -> int:
        """Add the new columns that would lower the last solution's value, and count them."""
        count = len(self.columns)
        for column in filter(self._pays, columns):
            self._add_column(column)
        return len(self.columns) - count

    def _pays(self, column: Column) -> bool:
        duals, count = self._lp.prices, len(column.units)
        costs = self._scaled(self.order.openings(column.kind))
        cost = costs[0] + duals[count + column.kind] + costs[1:] @ duals[self._ceiling_rows]
        return bool(column.units @ duals[:count] > cost * (1 + TUNING.tolerance) + TUNING.tolerance)

    def solve(self) -> tuple[Fraction, Floats, Prices]:
        """Return the value, how often each column is used, and the prices."""
        self._lp.solve()
        duals = np.maximum(self._lp.prices, 0)
        of_units = duals[: len(self.order.units)] * (self.order.units > 0)
        step = float(of_units.max()) / TUNING.top_weight or 1.0
        scale, *others = self._scales
        ratios = zip(duals[self._ceiling_rows].tolist(), others, strict=True)
        multipliers = [Fraction(1), *(Fraction(dual) * scale / other for dual, other in ratios)]
        prices = Prices(
            np.rint(of_units / step).astype(np.int64), Fraction(step) * scale, multipliers
        )
        return Fraction(self._lp.objective) * scale, self._lp.values[self._first :].clip(0), prices

    def _omissions(self, job: int) -> list[Fraction] | None:
        """Return what leaving out a unit adds to each cost, or `None` if it is required."""
        values = self.order.problem.values
        if values is None or values.required[job]:
            return None
        return [cost.omission * int(values.whole[job]) for cost in self.order.costs]

    def _scaled(self, costs: list[Fraction]) -> Floats:
        return np.array(
            [
                float(min(c / scale, Fraction(10**15)))
                for c, scale in zip(costs, self._scales, strict=True)
            ]
        )

    def _add(self, costs: Floats | None, rows: list[int], entries: list[float]) -> None:
        """Add a column with these costs, or else with the penalty."""
        cost = TUNING.penalty if costs is None else costs[0]
        if costs is not None:
            rows, entries = [*rows, *self._ceiling_rows], [*entries, *-costs[1:]]
        self._lp.add_column(cost, rows, entries)
