"""The master for the total completion time of unit jobs.

Only a machine's load decides its cost, so sets need not belong to machines. A column z(i, k) says
that machine i has load k, and supplies one set of that size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.model.tree import Leaf
from chromasched.search.general.branch_and_price.assignment import assign_sets
from chromasched.search.general.branch_and_price.master import (
    TOLERANCE,
    Columns,
    Duals,
    Master,
    Proof,
)
from chromasched.search.general.branch_and_price.pricing.problem import NO_LIMIT, LoadProblem
from chromasched.search.general.branch_and_price.root import Root, in_one_chain
from chromasched.search.general.branch_and_price.subproblem import Subproblem

_LARGEST_WEIGHT, _LARGEST_COST = 2**40, 2**53
_LEAST_SCALE = 2**24


@dataclass(eq=False)
class _LoadDuals(Duals):
    """`charges[i, k]` is the cost of load k on machine i, plus `shift` for each of its jobs."""

    scale: Fraction
    shift: int
    charges: Ints


class LoadMaster(Master):
    """Costs are in `_unit`s, the mean cost of a job in the first incumbent."""

    def __init__(self, root: Root, cutoff: Fraction):
        super().__init__(root, cutoff, penalty=10.0)
        machines, self._volume = root.machines, root.problem.volume
        self._class_jobs, self._class_of = np.unique(root.allowed, axis=0, return_inverse=True)
        # Every value is a multiple of this.
        self._step = root.problem.machines.time_unit
        self._unit = cutoff / self._volume
        loads = np.arange(max(machines.capacities) + 1)
        self._work = np.array(list(map(machines.load_objective.unit_work, loads.tolist())))
        ceiling = Fraction(4 * self._volume)  # any cost above the cutoff is as good as infinite
        times = [float(min(1 / (speed * self._unit), ceiling)) for speed in machines.speeds]
        self._costs = np.minimum(np.outer(times, self._work), float(ceiling))
        self._chained = in_one_chain(root.problem)
        self._costs_at: dict[Fraction, Ints] = {}
        self._choice_rows = self._lp.add_rows(len(machines), 1.0, 1.0)
        self._volume_row = int(self._lp.add_rows(1, -self._volume)[0])
        self._level_rows = np.full((len(self._class_jobs), len(loads)), -1)
        self._choices = np.full(self._costs.shape, -1, np.int32)
        self._in_range = np.ones(self._costs.shape, np.bool_)
        self.restrict(self.node)

    def add_anywhere(self, sets: Flags) -> None:
        for machine_class, jobs in enumerate(self._class_jobs):
            self.add(sets & jobs, machine_class)

    def restrict(self, node: Subproblem, fixed: Sequence[int] = ()) -> None:
        super().restrict(node, fixed)
        low, high = (np.array(ends)[:, None] for ends in node.ranges)
        loads = np.arange(len(self._work))
        in_range = (low <= loads) & (loads <= high)
        changed = (in_range != self._in_range) & (self._choices >= 0)
        self._lp.bound_columns(self._choices[changed], in_range[changed])
        self._in_range = in_range
        self._add_choices(loads == low)

    def _usable(self, node: Subproblem) -> Flags:
        placed = ~node.alive[node.leader]
        return node.admits(self.sets) & ~self.sets[:, placed].any(axis=1)

    def _columns_for(self, sets: Flags, classes: Ints) -> Columns:
        rows = list(map(self._level_row, classes.tolist(), (sets @ self.root.sizes).tolist()))
        return Columns(np.zeros(len(rows)), np.array(rows)[:, None], np.full((len(rows), 1), -1.0))

    def _level_row(self, machine_class: int, load: int) -> int:
        if load >= len(self._work):
            return -1
        if self._level_rows[machine_class, load] < 0:
            # Loads mostly fall with speed, so only so many machines are likely to hold this one.
            wanted = np.zeros(self._costs.shape, np.bool_)
            wanted[
                np.flatnonzero(self._class_of == machine_class)[: 1 + self._volume // load],
                load,
            ] = True
            self._add_choices(wanted)
        return int(self._level_rows[machine_class, load])

    def _add_choices(self, wanted: Flags) -> int:
        machines, loads = np.nonzero(wanted & (self._choices < 0))
        if not len(machines):
            return 0
        classes = self._class_of[machines]
        for level in sorted(set(zip(classes.tolist(), loads.tolist(), strict=True))):
            if self._level_rows[level] < 0:
                self._level_rows[level] = self._lp.add_rows(1, 0.0)[0]
        count, ones = len(machines), np.ones(len(machines))
        rows = (
            self._choice_rows[machines],
            self._level_rows[classes, loads],
            np.full(count, self._volume_row),
        )
        columns = self._choices[machines, loads] = self._lp.add_columns(
            self._costs[machines, loads],
            np.tile(np.arange(count), 3),
            np.concatenate(rows),
            np.concatenate((ones, ones, -loads)),
        )
        self._lp.bound_columns(columns, self._in_range[machines, loads])
        return count

    def _renumber(self, deleted: Ints) -> None:
        super()._renumber(deleted)
        self._choices -= np.searchsorted(deleted, self._choices).astype(np.int32)

    def solve(self) -> int:
        steps: int = 0
        while True:
            steps += super().solve() + int(self._costs.size)
            rows, duals = self._level_rows[self._class_of], self._lp.prices
            reduced = self._costs + duals[self._volume_row] * np.arange(len(self._work))
            reduced -= duals[self._choice_rows, None] + duals[rows]
            if not self._add_choices((rows >= 0) & self._in_range & (reduced < -1e-9)):
                return steps

    def loads_at_most(self) -> Floats:
        """Return to what extent machine i has a load of k or less, in row i and column k."""
        shares = np.where(self._choices >= 0, self._lp.values[self._choices], 0.0)
        at_most: Floats = np.cumsum(shares, axis=1)
        if self._chained:
            # Machines of equal speed swap loads for nothing, so only their number says anything.
            above = len(shares) - at_most.sum(axis=0)
            at_most = 1 - np.clip(above - np.arange(len(shares))[:, None], 0, 1)
        return at_most

    @property
    def _excess(self) -> float:
        """By how much the master's value lies above the best that would beat the cutoff."""
        assert self.cutoff is not None
        return self.value - float((self.cutoff - self._step) / self._unit)

    @property
    def headroom(self) -> float:
        return -self._excess

    @property
    def beats_cutoff(self) -> bool:
        return self._excess < -TOLERANCE and self.uncovered < TOLERANCE

    def is_settled(self, bound: Fraction) -> bool:
        # Under a pair, and in a dive, only closing counts: the bound hardly moves before that.
        return self.beats_cutoff and bool(self.node.pairs or self.node.is_dive)

    def plain_bound(self, node: Subproblem) -> Fraction | None:
        return node.cheapest_total()

    def duals(self, closeness: float = 0.0, smoothing: float = 0.0) -> Duals:
        jobs, prices = len(self.root), self._lp.prices
        values, shift = np.maximum(prices[:jobs], 0), max(prices[self._volume_row], 0)
        # Rounding should cost far less than the step between two values of the objective.
        fine = max(Fraction(_LEAST_SCALE), 2**8 * self._volume**2 * self._unit / self._step)
        per_unit = min(fine, Fraction(_LARGEST_WEIGHT / max(values.max(), shift, 1)))
        ratio = per_unit / self._unit
        scale = Fraction(2) ** (ratio.numerator.bit_length() - ratio.denominator.bit_length())
        factor = float(scale * self._unit)
        charges = self._scaled_costs(scale) + round(shift * factor) * np.arange(len(self._work))
        rents = np.rint(prices[self._choice_rows] * factor).astype(np.int64)
        limits = np.where(self._in_range, charges - rents[:, None] + self._work + jobs, NO_LIMIT)
        problems = []
        for machine_class, allowed in enumerate(self._class_jobs):
            table = np.maximum(limits[self._class_of == machine_class].min(axis=0), -1)
            table[0] = 0
            room = int(np.flatnonzero(table < NO_LIMIT)[-1])
            within = self.node.leaders_within(allowed)
            problems.append(LoadProblem(machine_class, within, table[: room + 1], False))
        spare = 0.99 * self._excess if self._excess > 0 else -closeness * self._excess
        margin = int(spare * factor) // len(rents)
        weights = np.rint(values * factor).astype(np.int64)
        return _LoadDuals(weights, problems, margin, scale, round(shift * factor), charges)

    def _scaled_costs(self, scale: Fraction) -> Ints:
        """Return the costs in weights, rounded down."""
        if scale not in self._costs_at:
            speeds = self.root.machines.speeds
            times = np.array([[min(scale // speed, _LARGEST_COST)] for speed in speeds])
            work = np.minimum(self._work, _LARGEST_COST // np.maximum(times, 1))
            self._costs_at[scale] = times * work
        return self._costs_at[scale]

    def proof(self, duals: Duals) -> Proof:
        assert isinstance(duals, _LoadDuals)
        assert isinstance(duals.problem, list)
        tables = np.full(self._level_rows.shape, -1)
        for problem in duals.problem:
            tables[problem.machine_class, : problem.room + 1] = problem.limits
        tables[:, 0], tables[tables >= NO_LIMIT] = 0, -1
        held = tables[self._class_of]
        least = np.where(self._in_range & (held >= 0), duals.charges - held, NO_LIMIT).min(axis=1)
        total = int(duals.weights.sum()) - duals.shift * self._volume + sum(least.tolist())
        step = self._step
        bound = None if least.max() == NO_LIMIT else math.ceil(total / duals.scale / step) * step
        listed = tuple(tuple(tables[p.machine_class, : p.room + 1].tolist()) for p in duals.problem)
        table_of = tuple(self._class_of.tolist()) if len(listed) > 1 else ()
        return Proof(bound, Leaf(duals.weights, duals.scale, tables=listed, table_of=table_of))

    def schedule(self, sets: Flags, classes: Ints) -> Ints | None:
        loads = sets @ self.root.sizes
        barred = (sets @ ~self._class_jobs.T)[:, self._class_of]
        barred |= ~self._in_range[:, loads].T
        # A machine that must hold something comes before any cost.
        urgency = 8.0 * self._volume * len(sets) * ~self._in_range[:, 0]
        return assign_sets(sets, np.where(barred, np.inf, self._costs[:, loads].T - urgency))
