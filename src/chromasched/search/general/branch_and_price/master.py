"""The restricted master problem: a row for each job, and a column for each known set."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Bytes, Flags, Floats, Ints
from chromasched.model.tree import Leaf
from chromasched.search.general.branch_and_price.pricing.problem import GeneralProblem, LoadProblem
from chromasched.search.general.branch_and_price.root import Root
from chromasched.search.general.branch_and_price.simplex import Simplex
from chromasched.search.general.branch_and_price.subproblem import Subproblem

# Amounts and reduced costs below this are rounding noise.
TOLERANCE = 1e-7
# Amounts this near to a whole number are one.
WHOLE = 1e-5


@dataclass(frozen=True)
class MasterTuning:
    # The shares of the best prices so far that are mixed into the duals (Wentges).
    smoothings: tuple[float, ...] = (0.7, 0.4, 0.0)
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
    problem: list[LoadProblem] | GeneralProblem
    margin: int


class Proof(NamedTuple):
    """A leaf, and the bound that it proves for its node. `None` says that no schedule exists."""

    bound: Fraction | None
    leaf: Leaf


class Columns(NamedTuple):
    """For each set, its cost and its entries outside the jobs' rows. Row -1 says none fits."""

    costs: Floats
    rows: Ints
    values: Floats


class Centre(NamedTuple):
    """Prices at which no set has a negative reduced cost, and the bound that they give."""

    prices: Floats
    bound: float


class Basis(NamedTuple):
    """An optimal basis, in terms that outlast the deletion of columns."""

    solves: int
    packed_sets: Bytes
    classes: Ints
    other_columns: Flags
    rows: Flags
    centre: Centre | None


class Master:
    """Looks for a schedule of less than `cutoff`. A subclass adds the rows for the machines.

    After `solve`, `amounts[c]` is how much of `sets[c]` is used, on machines of `classes[c]`.
    Sets come and go, but each keeps its entry of `serials`.
    """

    # Whether its value is the objective's, so that the cutoff may fall while a tree grows.
    minimising = True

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
        self._slacks = self._lp.add_columns(
            np.full(len(root), penalty), jobs, jobs, np.ones(len(root))
        )
        self._centre: Centre | None = None

    # What a subclass supplies.

    @property
    def beats_cutoff(self) -> bool:
        """Whether the sets in hand already show that the relaxation cannot close the node."""
        raise NotImplementedError

    @property
    def headroom(self) -> float:
        """By how much the value would have to rise to close the node."""
        raise NotImplementedError

    def is_settled(self, bound: Fraction) -> bool:
        """Whether more sets could not raise a node's bound enough to be worth finding."""
        raise NotImplementedError

    def duals(self, closeness: float = 0.0, smoothing: float = 0.0) -> Duals:
        """Where the node cannot be closed, the margin may cost `closeness` of its gap."""
        raise NotImplementedError

    def proof(self, duals: Duals) -> Proof | None:
        """Return what duals prove, once an exact pricer has made all their limits true."""
        raise NotImplementedError

    def plain_bound(self, node: Subproblem) -> Fraction | None:
        """Return what the branches prove by themselves, for a leaf without weights."""
        return Fraction(0)

    def schedule(self, sets: Flags, classes: Ints) -> Ints | None:
        """Give machines to disjoint sets. The jobs in none of them are left out."""
        raise NotImplementedError

    def _columns_for(self, sets: Flags, classes: Ints) -> Columns:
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

    def add(self, sets: Flags, classes: Ints | int) -> int:
        """Add the sets that are new, and return their number. The node must admit them."""
        classes = np.broadcast_to(classes, len(sets))
        keys = zip(
            _keys(np.packbits(sets, axis=1), classes), np.any(sets, axis=1).tolist(), strict=True
        )
        new = {
            key: at for at, (key, held) in enumerate(keys) if held and key not in self._serial_of
        }
        if not new:
            return 0
        sets, classes = sets[list(new.values())], classes[list(new.values())]
        costs, rows, values = self._columns_for(sets, classes)
        fits = rows[:, 0] >= 0
        self._serial_of.update(zip(itertools.compress(new, fits), itertools.count(self._added)))
        if fits.any():
            self._add_sets(
                sets[fits], classes[fits], Columns(costs[fits], rows[fits], values[fits])
            )
        return int(fits.sum())

    def _add_sets(self, sets: Flags, classes: Ints, entries: Columns) -> None:
        count = len(sets)
        owners, jobs = np.nonzero(sets)
        columns = self._lp.add_columns(
            entries.costs,
            np.concatenate((owners, np.arange(count).repeat(entries.rows.shape[1]))),
            np.concatenate((jobs, entries.rows.reshape(-1))),
            np.concatenate((np.ones(len(jobs)), entries.values.reshape(-1))),
        )
        self.sets = np.vstack((self.sets, sets))
        self.classes = np.append(self.classes, classes)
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
        for key in _keys(np.packbits(self.sets[stale], axis=1), self.classes[stale]):
            del self._serial_of[key]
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
        self._slacks = (self._slacks - np.searchsorted(deleted, self._slacks)).astype(np.int32)

    # The solver.

    def solve(self) -> int:
        """Solve from the last basis, and return about how many steps that took."""
        iterations, entries = self._lp.solve(), self._lp.entries
        self.value, self.amounts = self._lp.objective, self._lp.values[self._columns]
        self.uncovered = float(self._lp.values[self._slacks].sum())
        self._solves += 1
        self._last_used[self.amounts > TOLERANCE] = self._solves
        each = TUNING.iteration_steps_an_entry * entries
        each += TUNING.iteration_steps_a_set * np.count_nonzero(self.amounts > TOLERANCE)
        return TUNING.steps_a_solve + int(TUNING.steps_an_entry * entries + iterations * each)

    def smoothings(self) -> Sequence[float]:
        """Return the shares of the centre to try in the duals, until one of them gives a set."""
        return (0.0,) if self._centre is None else TUNING.smoothings

    def _smoothed_prices(self, smoothing: float) -> Floats:
        prices = self._lp.prices * (1 - smoothing)
        if self._centre is not None:
            prices[: len(self._centre.prices)] += smoothing * self._centre.prices
        return prices

    def _offer_centre(self, centre: Centre) -> None:
        if self._centre is None or centre.bound > self._centre.bound:
            self._centre = centre

    @property
    def job_prices(self) -> Floats:
        return np.maximum(self._lp.prices[: len(self.root)], 0)

    @property
    def is_whole(self) -> bool:
        return bool((np.abs(self.amounts - np.rint(self.amounts)) < WHOLE).all())

    def rounded(self) -> Ints | None:
        """Make a schedule of the sets in use, fullest first and each less the jobs before it."""
        used = np.flatnonzero(self.amounts > WHOLE)
        used = used[np.argsort(-self.amounts[used], kind="stable")]
        sets = self.sets[used]
        if not (sets.any(axis=0) | self.root.optional).all():
            return None
        sets &= sets.cumsum(axis=0) == 1
        kept = sets.any(axis=1)
        return self.schedule(sets[kept], self.classes[used[kept]])

    def raise_penalty(self) -> bool:
        """Make slack dearer, if that is all that covers some job. Tell whether it did."""
        if self.uncovered < TOLERANCE or self._penalty > 1e5:
            return False
        self._penalty *= 30
        self._lp.set_costs(self._slacks, self._penalty)
        return True

    def basis(self) -> Basis:
        columns, rows = self._lp.basis()
        basic = columns[self._columns]
        packed, others = np.packbits(self.sets[basic], axis=1), np.delete(columns, self._columns)
        return Basis(self._solves, packed, self.classes[basic], others, rows, self._centre)

    def recall(self, basis: Basis) -> None:
        """Add again those sets of a basis that have been deleted. Call `restrict` after this."""
        sets = np.unpackbits(basis.packed_sets, axis=1, count=len(self.root)).view(np.bool_)
        self.add(sets, basis.classes)

    def return_to(self, basis: Basis) -> None:
        """Start the next solve from an earlier basis. Call `restrict` after this."""
        self._centre = basis.centre
        if basis.solves == self._solves:
            return
        self.recall(basis)
        keys = _keys(basis.packed_sets, basis.classes)
        basic = np.searchsorted(self.serials, [self._serial_of[key] for key in keys])
        self._last_used[basic] = self._solves + 1
        columns = np.zeros(len(self._lp.values), np.bool_)
        others = np.delete(np.arange(len(columns)), self._columns)[: len(basis.other_columns)]
        columns[self._columns[basic]], columns[others] = True, basis.other_columns
        newer_rows = np.ones(len(self._lp.prices) - len(basis.rows), np.bool_)
        self._lp.start_from(columns, np.append(basis.rows, newer_rows))


def _keys(packed_sets: Bytes, classes: Ints) -> list[bytes]:
    rows = np.column_stack((packed_sets, classes.astype(np.int32)[:, None].view(np.uint8)))
    return list(rows.view(f"V{rows.shape[1]}").ravel().tolist())
