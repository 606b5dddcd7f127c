"""The restricted master problem: a row for each job, and a column for each known set."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Bytes, Flags, Floats, Ints
from chromasched.model.tree import Leaf
from chromasched.search.general.branch_and_price.pricing.problem import PricingProblem
from chromasched.search.general.branch_and_price.simplex import Simplex
from chromasched.search.general.branch_and_price.subproblem import Root, Subproblem

# Amounts and reduced costs below this are rounding noise.
TOLERANCE = 1e-7


@dataclass(frozen=True)
class MasterTuning:
    # Once there are more sets than this for each row, the longest unused half is deleted.
    sets_a_row: int = 8
    fewest_sets: int = 800
    # The cost of a solve in steps, fitted to measured times: a fixed part and one for each entry of
    # the matrix, and in each iteration parts for each entry and for each set in use.
    steps_a_solve: int = 30_000
    steps_an_entry: float = 3.0
    iteration_steps_an_entry: float = 0.3
    iteration_steps_a_set: float = 14.0


TUNING = MasterTuning()


@dataclass(eq=False)
class Duals:
    """The duals in integers. Each set may exceed its limit by `margin`, at no loss that matters."""

    weights: Ints
    problems: list[PricingProblem]
    margin: int


class Proof(NamedTuple):
    """A leaf, and the bound that it proves for its node. `None` says that no schedule exists."""

    bound: Fraction | None
    leaf: Leaf


class Basis(NamedTuple):
    """An optimal basis, in terms that outlast the deletion of columns."""

    solves: int
    packed_sets: Bytes
    classes: Ints
    other_columns: Flags
    rows: Flags


class Master:
    """Looks for a schedule of less than `cutoff`. A subclass adds the rows for the machines.

    After `solve`, `amounts[c]` is how much of `sets[c]` is used, on machines of `classes[c]`.
    Sets come and go, but each keeps its entry of `serials`.
    """

    def __init__(self, root: Root, cutoff: Fraction | None, penalty: float):
        self.root, self.cutoff, self.node = root, cutoff, Subproblem(root, ())
        self.sets: Flags = np.zeros((0, len(root)), np.bool_)
        self.classes: Ints = np.zeros(0, np.int64)
        self.amounts: Floats = np.zeros(0)
        self.serials: Ints = np.zeros(0, np.int64)
        self._added = 0
        self.value = self.uncovered = 0.0
        self._columns: Ints = np.zeros(0, np.int32)
        self._last_used: Ints = np.zeros(0, np.int64)
        self._enabled: Flags = np.zeros(0, np.bool_)
        self._fixed: Flags = np.zeros(0, np.bool_)
        self._serial_of: dict[bytes, int] = {}
        self._solves, self._penalty = 0, penalty
        self._lp = Simplex(most_iterations=100 * (len(root) + 100))
        # Costly slack in each job's row keeps the master feasible.
        jobs = self._lp.add_rows(len(root), 1.0)
        self._lp.add_columns(np.full(len(root), penalty), jobs, jobs, np.ones(len(root)))

    # What a subclass supplies.

    @property
    def beats_cutoff(self) -> bool:
        """Whether the sets in hand already show that the relaxation cannot close the node."""
        raise NotImplementedError

    def duals(self, closeness: float = 0.0) -> Duals:
        """Where the node cannot be closed, the margin may cost `closeness` of its gap."""
        raise NotImplementedError

    def proof(self, duals: Duals) -> Proof | None:
        """Return what duals prove, once an exact pricer has made all their limits true."""
        raise NotImplementedError

    def schedule(self, sets: Flags) -> Ints | None:
        """Give machines to disjoint sets that hold all jobs."""
        raise NotImplementedError

    def _machine_rows(self, machine_class: int, load: int) -> list[int] | None:
        """Return the rows from which a set takes 1, or `None` if no machine can hold it."""
        raise NotImplementedError

    # The columns.

    def restrict(self, node: Subproblem, fixed: Sequence[int] = ()) -> None:
        """Use only the sets that a node admits. Those with the serials `fixed` must be used."""
        self.node = node
        enabled, forced = self._usable(node), np.isin(self.serials, fixed)
        enabled |= forced
        changed = np.flatnonzero((enabled != self._enabled) | (forced != self._fixed))
        self._lp.bound_columns(self._columns[changed], enabled[changed], forced[changed])
        self._enabled, self._fixed = enabled, forced

    def _usable(self, node: Subproblem) -> Flags:
        return node.admits(self.sets)

    def add(self, sets: Flags, machine_class: int) -> int:
        """Add the sets that are new, and return their number. The node must admit them."""
        kept: list[int] = []
        machine_rows = []
        loads, packed = (sets @ self.root.sizes).tolist(), np.packbits(sets, axis=1)
        for index, load in enumerate(loads):
            key = _key(packed[index], machine_class)
            if load and key not in self._serial_of:
                rows = self._machine_rows(machine_class, load)
                if rows is not None:
                    self._serial_of[key] = self._added + len(kept)
                    kept.append(index)
                    machine_rows.append(rows)
        if kept:
            self._add_sets(sets[kept], machine_class, np.array(machine_rows))
        return len(kept)

    def _add_sets(self, sets: Flags, machine_class: int, machine_rows: Ints) -> None:
        count = len(sets)
        owners, jobs = np.nonzero(sets)
        columns = self._lp.add_columns(
            np.zeros(count),
            np.concatenate((owners, np.arange(count).repeat(machine_rows.shape[1]))),
            np.concatenate((jobs, machine_rows.reshape(-1))),
            np.concatenate((np.ones(len(jobs)), -np.ones(machine_rows.size))),
        )
        self.sets = np.vstack((self.sets, sets))
        self.classes = np.append(self.classes, np.full(count, machine_class))
        self.amounts = np.append(self.amounts, np.zeros(count))
        self.serials = np.append(self.serials, self._added + np.arange(count))
        self._added += count
        self._columns = np.append(self._columns, columns)
        self._last_used = np.append(self._last_used, np.full(count, self._solves))
        self._enabled = np.append(self._enabled, np.ones(count, np.bool_))
        self._fixed = np.append(self._fixed, np.zeros(count, np.bool_))

    def forget_unused(self) -> None:
        """Keep the master small, since HiGHS passes over all of it in each iteration."""
        most = max(TUNING.fewest_sets, TUNING.sets_a_row * len(self.root))
        if len(self.sets) <= most:
            return
        basic = self._lp.basis()[0][self._columns]
        self._last_used[basic | self._fixed] = self._solves + 1
        stale = np.argsort(self._last_used, kind="stable")[: len(self.sets) - most // 2]
        stale = np.sort(stale[self._last_used[stale] < self._solves])
        for row, machine_class in zip(
            np.packbits(self.sets[stale], axis=1), self.classes[stale].tolist(), strict=True
        ):
            del self._serial_of[_key(row, machine_class)]
        deleted, kept = self._columns[stale], np.delete(np.arange(len(self.sets)), stale)
        self._lp.delete_columns(deleted)
        self._renumber(deleted)
        self.sets, self.classes, self.amounts = (
            self.sets[kept],
            self.classes[kept],
            self.amounts[kept],
        )
        self._columns, self._last_used = self._columns[kept], self._last_used[kept]
        self._enabled, self._fixed = self._enabled[kept], self._fixed[kept]
        self.serials = self.serials[kept]

    def _renumber(self, deleted: Ints) -> None:
        self._columns = (self._columns - np.searchsorted(deleted, self._columns)).astype(np.int32)

    # The solver.

    def solve(self) -> int:
        """Solve from the last basis, and return about how many steps that took."""
        iterations, entries = self._lp.solve(), self._lp.entries
        self.value, self.amounts = self._lp.objective, self._lp.values[self._columns]
        self.uncovered = float(self._lp.values[: len(self.root)].sum())
        self._solves += 1
        self._last_used[self.amounts > TOLERANCE] = self._solves
        each = TUNING.iteration_steps_an_entry * entries
        each += TUNING.iteration_steps_a_set * np.count_nonzero(self.amounts > TOLERANCE)
        return TUNING.steps_a_solve + int(TUNING.steps_an_entry * entries + iterations * each)

    def raise_penalty(self) -> bool:
        """Make slack dearer, if that is all that covers some job. Tell whether it did."""
        if self.uncovered < TOLERANCE or self._penalty > 1e5:
            return False
        self._penalty *= 30
        self._lp.set_costs(np.arange(len(self.root)), self._penalty)
        return True

    def basis(self) -> Basis:
        columns, rows = self._lp.basis()
        basic = columns[self._columns]
        packed, others = np.packbits(self.sets[basic], axis=1), np.delete(columns, self._columns)
        return Basis(self._solves, packed, self.classes[basic], others, rows)

    def return_to(self, basis: Basis) -> None:
        """Start the next solve from an earlier basis. Call `restrict` after this."""
        if basis.solves == self._solves:
            return
        sets = np.unpackbits(basis.packed_sets, axis=1, count=len(self.root)).view(np.bool_)
        for machine_class in np.unique(basis.classes).tolist():
            self.add(sets[basis.classes == machine_class], machine_class)
        keys = map(_key, basis.packed_sets, basis.classes.tolist())
        basic = np.searchsorted(self.serials, [self._serial_of[key] for key in keys])
        self._last_used[basic] = self._solves + 1
        columns = np.zeros(len(self._lp.values), np.bool_)
        others = np.delete(np.arange(len(columns)), self._columns)[: len(basis.other_columns)]
        columns[self._columns[basic]], columns[others] = True, basis.other_columns
        newer_rows = np.ones(len(self._lp.prices) - len(basis.rows), np.bool_)
        self._lp.start_from(columns, np.append(basis.rows, newer_rows))


def _key(packed_set: Bytes, machine_class: int) -> bytes:
    return packed_set.tobytes() + machine_class.to_bytes(2)
