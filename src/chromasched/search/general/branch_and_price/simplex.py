"""A linear programme on HiGHS that grows by rows and columns, and is solved again and again."""

from __future__ import annotations

from collections.abc import Sequence

import highspy
import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints

_PRIMAL_SIMPLEX, _DUAL_SIMPLEX, _DEVEX = 4, 1, 1
_STATUS = np.array([highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], object)
_PERTURBATIONS = (
    "dual_simplex_cost_perturbation_multiplier",
    "primal_simplex_bound_perturbation_multiplier",
)


class LpFailure(Exception):  # noqa: N818
    """HiGHS could not solve the master. The node stays open, so no claim depends on it."""


class Simplex:
    """Minimises. `values` and `prices` are the last primal and dual solution, padded with zeros."""

    def __init__(self, most_iterations: int):
        self.values: Floats = np.zeros(0)
        self.prices: Floats = np.zeros(0)
        self._bounds_moved = self._stalled = False
        self._lp = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("presolve", "off"),
            ("simplex_scale_strategy", 0),
            ("simplex_dual_edge_weight_strategy", _DEVEX),
            ("dual_feasibility_tolerance", 1e-9),
            ("simplex_iteration_limit", most_iterations),
        ):
            self._lp.setOptionValue(option, value)

    @property
    def objective(self) -> float:
        return float(self._lp.getObjectiveValue())

    @property
    def entries(self) -> int:
        return int(self._lp.getNumNz())

    def solve(self) -> int:
        """Solve from the last basis, and return the number of iterations."""
        # New bounds leave that basis dual feasible, and new columns leave it primal feasible.
        solved = self._run(_DUAL_SIMPLEX if self._bounds_moved else _PRIMAL_SIMPLEX)
        self._bounds_moved, iterations = False, self._iterations
        if not solved:
            self._lp.clearSolver()
            self._stalled = True
            self._perturb(True)
            if not self._run(_DUAL_SIMPLEX):
                raise LpFailure
            iterations += self._iterations
        solution = self._lp.getSolution()
        self.values, self.prices = np.array(solution.col_value), np.array(solution.row_dual)
        return iterations

    def _run(self, strategy: int) -> bool:
        self._lp.setOptionValue("simplex_strategy", strategy)
        self._lp.run()
        if self._lp.getModelStatus() == highspy.HighsModelStatus.kNotset:
            # HiGHS refuses one thread if other code has already started its pool on this one.
            self._lp.setOptionValue("threads", 0)
            self._lp.run()
        return bool(self._lp.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    @property
    def _iterations(self) -> int:
        return max(0, int(self._lp.getInfoValue("simplex_iteration_count")[1]))

    def _perturb(self, on: bool) -> None:
        for option in _PERTURBATIONS:
            self._lp.setOptionValue(option, float(on))

    def basis(self) -> tuple[Flags, Flags]:
        """Tell which columns, and which rows' slacks, are basic."""
        columns, rows = np.zeros(len(self.values), np.bool_), np.zeros(len(self.prices), np.bool_)
        basic = self._lp.getBasicVariables()[1]
        columns[basic[basic >= 0]] = rows[-1 - basic[basic < 0]] = True
        return columns, rows

    def start_from(self, columns: Flags, rows: Flags) -> None:
        basis = highspy.HighsBasis()
        basis.col_status = _STATUS[columns.view(np.int8)].tolist()
        basis.row_status = _STATUS[rows.view(np.int8)].tolist()
        basis.valid, basis.alien = True, False
        self._lp.setBasis(basis)
        self._bounds_moved = True
        # The root's long, degenerate solves need perturbation. From here on solves are short, and
        # undoing it would cost a good part of each.
        self._perturb(self._stalled)

    def add_rows(self, count: int, lower: float, upper: float = np.inf) -> Ints:
        first, none = len(self.prices), np.zeros(0, np.int32)
        bounds = np.full(count, lower), np.full(count, upper)
        self._lp.addRows(count, *bounds, 0, np.zeros(count, np.int32), none, np.zeros(0))
        self.prices = np.append(self.prices, np.zeros(count))
        return np.arange(first, first + count)

    def add_row(self, columns: Ints, values: Floats, lower: float) -> int:
        self._lp.addRow(lower, np.inf, len(columns), columns.astype(np.int32), values)
        self.prices = np.append(self.prices, 0.0)
        return len(self.prices) - 1

    def bound_row(self, row: int, lower: float) -> None:
        self._lp.changeRowBounds(row, lower, np.inf)
        self._bounds_moved = True

    def add_columns(self, costs: Floats, owners: Ints, rows: Ints, values: Floats) -> Ints:
        """Entry e lies in new column `owners[e]`. Return the new columns' numbers."""
        first, count, order = len(self.values), len(costs), np.argsort(owners, kind="stable")
        starts = np.searchsorted(owners[order], np.arange(count)).astype(np.int32)
        entries = len(order), starts, rows[order].astype(np.int32), values[order]
        self._lp.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *entries)
        self.values = np.append(self.values, np.zeros(count))
        return np.arange(first, first + count, dtype=np.int32)

    def add_column(self, cost: float, rows: Sequence[int], values: Sequence[float]) -> None:
        """Add one column. The entries of a row that repeats add up."""
        distinct, at = np.unique(rows, return_inverse=True)
        self.add_columns(
            np.array([cost]),
            np.zeros_like(distinct),
            distinct,
            np.bincount(at, values).astype(np.float64),
        )

    def delete_columns(self, columns: Ints) -> None:
        self._lp.deleteCols(len(columns), columns)
        self.values = np.delete(self.values, columns)

    def bound_columns(self, columns: Ints, enabled: Flags, forced: Flags | None = None) -> None:
        """A column that is not `enabled` stays at 0, and one that is `forced` at 1 or more."""
        lower = np.zeros(len(columns)) if forced is None else forced.astype(np.float64)
        upper = np.where(enabled, np.inf, 0.0)
        self._lp.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)
        self._bounds_moved |= bool(self.values[columns[~enabled]].any() or lower.any())

    def fix_column(self, column: int, value: float) -> None:
        self._lp.changeColBounds(column, value, value)

    def set_costs(self, columns: Ints, cost: float) -> None:
        self._lp.changeColsCost(len(columns), columns.astype(np.int32), np.full(len(columns), cost))
