"""The general master: cover the jobs by sets, each of which costs what its machine charges for it.

Beside the jobs' rows there is one for each level of machine, which sets draw on and the machines
in use supply; one for each kind, which limits those; one for each ceiling; and one for each count
that a branch has limited. A set draws on the least room that holds it, which may borrow from the
next. With no sum to minimise, the master minimises the factor by which machines and ceilings would
have to grow, and a factor above 1 closes the node.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.model.objectives import BottleneckObjective, Limits, SumObjective
from chromasched.model.problem import Problem
from chromasched.search.general.branch_and_price.assignment import assign_sets
from chromasched.search.general.branch_and_price.kinds import MachineKinds
from chromasched.search.general.branch_and_price.lagrangian import Lagrangian, Sum
from chromasched.search.general.branch_and_price.master import TOLERANCE, Columns, Master
from chromasched.search.general.branch_and_price.pricing.arrays import CLASH
from chromasched.search.general.branch_and_price.products import shared_terms
from chromasched.search.general.branch_and_price.root import Root
from chromasched.search.general.branch_and_price.subproblem import Subproblem

# A cost of more units than this is as good as infinite.
_LARGEST_COST = 10**6


class SetProgramme(Master):
    """The linear programme. Each sum is counted in its entry of `units`, so that costs are near 1.

    It is `minimising` if the objective is a sum and has a cutoff. That is then the first of `sums`.
    """

    def __init__(self, root: Root, cutoff: Fraction | None):
        problem = root.problem
        self.sums = [Sum(str(o.name), o.set_cost(problem), most) for o, most in problem.ceilings]
        self.units = [each.ceiling or each.cost.step for each in self.sums]
        self.minimising = False
        if isinstance(objective := problem.objective, SumObjective) and cutoff is not None:
            self.minimising = True
            self.sums.insert(0, Sum(str(objective.name), objective.set_cost(problem), None))
            self.units.insert(0, cutoff / len(root))
        super().__init__(root, cutoff, penalty=10.0 if self.minimising else 2.0)
        self.kinds = MachineKinds(root, _limits(problem, cutoff), [each.cost for each in self.sums])
        self.lagrangian = Lagrangian(root, self.kinds, self.sums)
        shape = len(self.sums), len(self.kinds.class_machine), 5
        self._coefficients = self._in_units(self.lagrangian.coefficients).reshape(shape)
        self._class_jobs = self.kinds.class_jobs
        self._count_rows: dict[tuple[tuple[int, ...], bool], int] = {}
        self._count_bounds: dict[int, float] = {}
        self._add_rows()
        self._add_machines()
        self._add_omissions()

    def _in_units(self, by_sum: Sequence[Sequence[object]]) -> Floats:
        """Return exact costs, listed for each sum, as floats."""
        scaled = [np.array(c, object) / unit for c, unit in zip(by_sum, self.units, strict=True)]
        return np.array([np.minimum(each, _LARGEST_COST) for each in scaled], np.float64)

    def _add_rows(self) -> None:
        """Where sets are charged, a machine in use must hold one, so that a count can bind."""
        kinds, lp, ceilings = self.kinds, self._lp, self.sums[self.minimising :]
        exact = self.lagrangian.charges_sets and not self.root.stays.size
        self.level_rows = lp.add_rows(len(kinds.level_class), 0.0, 0.0 if exact else np.inf)
        self.ceiling_rows = lp.add_rows(len(ceilings), 0.0)
        self._kind_rows = lp.add_rows(len(kinds.supply), 0.0)
        rows = np.concatenate((self.ceiling_rows, self._kind_rows))
        supply = np.concatenate(([float(bool(each.ceiling)) for each in ceilings], kinds.supply))
        cost = np.full(1, 0.0 if self.minimising else 1.0)
        factor = lp.add_columns(cost, np.zeros(len(rows), int), rows, supply)
        if self.minimising:
            lp.fix_column(int(factor[0]), 1.0)
        lenders = 1 + np.flatnonzero(np.diff(kinds.level_class) == 0)
        rows = self.level_rows[np.column_stack((lenders - 1, lenders))]
        self._add_others(np.zeros((0, len(rows))), rows, [1.0, -1.0])

    def _add_machines(self) -> None:
        kinds, machines = self.kinds, self.kinds.kind_machine.tolist()
        openings = [each.cost.opening or [0] * len(self.root.machines) for each in self.sums]
        self.openings = self._in_units([[each[m] for m in machines] for each in openings])
        self.openings = self.openings.reshape(len(self.sums), len(machines))
        rows = np.column_stack((self.level_rows[kinds.kind_level], self._kind_rows))
        self._in_use = self._add_others(self.openings, rows, [1.0, -1.0])

    def _add_omissions(self) -> None:
        jobs = self._optional = np.flatnonzero(self.root.optional)
        values, moves = (
            each[jobs].astype(object) for each in (self.root.values, self.root.at_stake)
        )
        costs = self._in_units([c.omission * values + c.move * moves for _, c, _ in self.sums])
        self.omission_costs = costs.reshape(len(self.sums), len(jobs))
        self._omissions = self._add_others(self.omission_costs, jobs[:, None], [1.0])

    def _add_others(self, by_sum: Floats, rows: Ints, values: list[float]) -> Ints:
        """Add columns that are no sets. They come before all sets, and so keep their numbers."""
        costs, rows, entries = self._with_sums(by_sum, rows, np.tile(values, (len(rows), 1)))
        owners = np.arange(len(rows)).repeat(rows.shape[1])
        return self._lp.add_columns(costs, owners, rows.reshape(-1), entries.reshape(-1))

    def _with_sums(self, by_sum: Floats, rows: Ints, values: Floats) -> Columns:
        """Make columns of these entries, and of what each costs in each sum, if in any."""
        count = len(rows)
        costs = by_sum[0] if self.minimising and len(by_sum) else np.zeros(count)
        if len(by_sum) > self.minimising:
            rows = np.column_stack((rows, np.tile(self.ceiling_rows, (count, 1))))
            values = np.column_stack((values, -by_sum[int(self.minimising) :].T))
        return Columns(costs, rows, values)

    def _columns_for(self, sets: Flags, classes: Ints) -> Columns:
        levels = self.kinds.least_level(sets @ self.root.demands, classes)
        rows = np.where(levels < 0, -1, self.level_rows[levels])[:, None]
        return self._with_sums(self._charges(sets, classes), rows, np.full(rows.shape, -1.0))

    def _charges(self, sets: Flags, classes: Ints) -> Floats:
        """Return what each set costs on its class, in a row for each sum, or in none if nothing."""
        if not self.lagrangian.charges_sets:
            return np.zeros((0, len(sets)))
        root, machines = self.root, self.kinds.class_machine[classes]
        terms = np.column_stack(
            (root.terms.of_sets(sets), (sets * root.moved[machines]).sum(axis=1))
        )
        if root.stays.size:
            terms[:, CLASH:] += np.column_stack(
                shared_terms(root.products, sets, root.stays[machines])
            )
        charges: Floats = (self._coefficients[:, classes] * terms).sum(axis=2)
        return np.minimum(charges, _LARGEST_COST)

    def add_anywhere(self, sets: Flags) -> None:
        """Add sets without conflicts, cut down to what each class allows."""
        for machine_class, jobs in enumerate(self.kinds.class_jobs):
            self.add(sets & jobs, machine_class)

    def restrict(self, node: Subproblem, fixed: Sequence[int] = ()) -> None:
        self._class_jobs = self.kinds.class_jobs & node.allowed[self.kinds.class_machine]
        super().restrict(node, fixed)
        if len(self._optional):
            self._lp.bound_columns(self._omissions, node.optional[self._optional])
        bounds = dict.fromkeys(self._count_bounds, -float(len(self.root.machines)))
        for branch, at_most in node.counts:
            row = self.count_row(branch.machines, at_most)
            bounds[row] = -branch.at_most if at_most else branch.at_most + 1
        for row, lower in bounds.items():
            if self._count_bounds.get(row) != lower:
                self._lp.bound_row(row, lower)
        self._count_bounds = bounds

    def _usable(self, node: Subproblem) -> Flags:
        usable: Flags = node.admits(self.sets) & (self.sets <= self._class_jobs[self.classes]).all(
            1
        )
        return usable

    def count_row(self, machines: tuple[int, ...], at_most: bool) -> int:
        """Return the row that limits how many of these machines are used. It has slack."""
        if (machines, at_most) not in self._count_rows:
            kinds = np.unique(self.kinds.kind_of[np.isin(self.kinds.machines, machines)])
            signs = np.full(len(kinds), -1.0 if at_most else 1.0)
            row = self._count_rows[machines, at_most] = self._lp.add_row(
                self._in_use[kinds], signs, 0
            )
            entry = np.zeros(1, int), np.full(1, row), np.ones(1)
            slack = self._lp.add_columns(np.full(1, self._penalty), *entry)
            self._slacks = np.append(self._slacks, slack)
        return self._count_rows[machines, at_most]

    @cached_property
    def contrasts(self) -> Floats:
        """How much each class differs from the next in what it charges. The last has 1."""
        rates = self._coefficients[:, :, :CLASH].sum(axis=(0, 2))
        steps = np.abs(np.diff(rates)) / np.maximum(np.maximum(rates[1:], rates[:-1]), 1e-300)
        return np.append(steps + 0.02, 1.0)

    @property
    def in_use(self) -> Floats:
        """How many machines of each kind the solution uses."""
        return self._lp.values[self._in_use]

    @property
    def left_out(self) -> Floats:
        """To what extent the solution leaves each job out."""
        shares = np.zeros(len(self.root))
        shares[self._optional] = self._lp.values[self._omissions]
        return shares

    def schedule(self, sets: Flags, classes: Ints) -> Ints | None:
        """Keep to the sets' classes and to the machines in use, as far as that is possible."""
        kinds = self.kinds
        barred = (sets @ ~kinds.class_jobs.T)[:, kinds.class_of]
        demands = (sets @ self.root.demands)[:, None]
        barred |= (demands > kinds.level_rooms[kinds.level_of]).any(axis=2)
        order = np.argsort(kinds.kind_of, kind="stable")
        rank = np.argsort(order) - (np.cumsum(kinds.supply) - kinds.supply)[kinds.kind_of]
        unused = rank >= self.in_use[kinds.kind_of] - 100 * TOLERANCE
        strayed = (classes[:, None] != kinds.class_of) & self.lagrangian.charges_sets
        costs = len(sets) * strayed + unused * self.openings.any()
        table = np.full((len(sets), len(self.root.machines)), np.inf)
        table[:, kinds.machines] = np.where(barred, np.inf, costs + 1e-9 * kinds.machines)
        return assign_sets(sets, table)


def _limits(problem: Problem, cutoff: Fraction | None) -> Limits:
    if isinstance(problem.objective, BottleneckObjective) and cutoff is not None:
        return problem.objective.limits(problem.machines, cutoff, strictly=True)
    return Limits(list(problem.machines.capacities), list(problem.machines.capacities))
