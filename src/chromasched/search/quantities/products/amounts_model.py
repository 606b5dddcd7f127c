"""A CP-SAT model of how many units of each job each machine holds. It copies no unit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import SetCost
from chromasched.model.problem import Problem
from chromasched.search.engine.worker import Worker
from chromasched.search.general.cpsat.runner import solve_model
from chromasched.search.quantities.products.machine_kinds import MachineKinds
from chromasched.search.quantities.products.packing import Dimensions


@dataclass(frozen=True)
class ModelTuning:
    # CP-SAT gets no larger total of a size or a demand, and no sum that can be larger than this.
    largest_total: int = 2**40
    largest_sum: int = 2**50
    # A cost is left out of the model if it takes more products of two variables.
    most_products: int = 60
    steps_of_building: int = 800_000


TUNING = ModelTuning()


class Term(NamedTuple):
    """A cost of `coefficient * amount`, where the amount is an expression from 0 to `most`."""

    coefficient: Fraction
    amount: Any
    most: int


def numbers_fit(problem: Problem) -> bool:
    """Whether the sizes and demands are small enough for CP-SAT."""
    if not problem.fits_int64:
        return False
    return int((problem.job_units @ Dimensions.of(problem).demands).max()) <= TUNING.largest_total


def can_state(problem: Problem, cost: SetCost) -> bool:
    """Whether a cost has few enough products of variables, and small enough ones."""
    sizes, counts = problem.member_sizes
    products = len(cost.completion) * len(np.unique(sizes))
    products += len(cost.batch_completion) + len(cost.squared_load)
    units, room = int(counts.sum()), max(problem.machines.capacities)
    largest = max(
        bool(cost.completion) * units * (units + 1),
        bool(cost.batch_completion) * units * int(sizes.max()),
        bool(cost.squared_load) * room * room,
    )
    return products <= TUNING.most_products and largest <= TUNING.largest_sum // 2**10


class MachineLoad:
    """The `units` of each job on one machine: up to `most`, without conflict, within its limits."""

    def __init__(self, model: Any, problem: Problem, machine: int, most: Ints):
        self._model, self._problem, self.machine = model, problem, machine
        demands, limits = Dimensions.of(problem)
        fitting = np.where(demands > 0, limits[machine] // np.maximum(demands, 1), most[:, None])
        most = np.minimum(
            fitting.min(axis=1), np.where(problem.machines_needed > 1, most > 0, most)
        )
        most *= problem.usable.permits(np.arange(len(problem)), np.full(len(problem), machine))
        self.most: dict[int, int] = {job: int(most[job]) for job in np.flatnonzero(most).tolist()}
        self.units = {job: model.new_int_var(0, top, "") for job, top in self.most.items()}
        self.used = model.new_bool_var("")
        self._holds: dict[int, Any] = {}
        leaders = problem.leaders.tolist()
        carries = {leaders[job]: model.new_bool_var("") for job in self.units}
        for job, units in self.units.items():
            model.add(units <= self.most[job] * carries[leaders[job]])
        for carried in carries.values():
            model.add_implication(carried, self.used)
        for first, second in problem.graph.edges.tolist():
            if first in carries and second in carries:
                model.add_at_most_one(carries[first], carries[second])
        for column, limit in zip(demands.T, limits[machine].tolist(), strict=True):
            model.add(self.total(column) <= limit * self.used)

    def total(self, weights: Ints) -> Any:
        """Return the sum of a weight for each unit."""
        from ortools.sat.python.cp_model import LinearExpr

        return LinearExpr.weighted_sum(
            list(self.units.values()), weights[list(self.units)].tolist()
        )

    def holds(self, job: int) -> Any:
        """Return a literal that is true if any unit of the job is here."""
        if job not in self._holds:
            self._holds[job] = self._model.new_bool_var("")
            self._model.add(self.units[job] <= self.most[job] * self._holds[job])
        return self._holds[job]

    def terms(self, cost: SetCost) -> list[Term]:
        """State what this machine's set costs, but for moves and omissions."""
        problem, machine, terms = self._problem, self.machine, []
        if cost.opening:
            terms.append(Term(cost.opening[machine], self.used, 1))
        if cost.squared_load:
            load = self.total(problem.job_sizes), problem.machines.capacities[machine]
            terms.append(Term(cost.squared_load[machine], *self._product(load, load)))
        if cost.completion:
            # A unit is a stack of layers, and the k units that reach a layer cost k (k + 1) / 2.
            sizes = np.unique(problem.member_sizes[0]).tolist()
            for below, size in zip([0, *sizes], sizes, strict=False):
                count, most = self._count_from(size)
                square, largest = self._product((count, most), (count, most))
                rate = cost.completion[machine] * (size - below) / 2
                terms.append(Term(rate, square + count, largest + most))
        if cost.batch_completion:
            peak = self._model.new_int_var(0, tallest := int(problem.peaks.max()), "")
            for job in self.units:
                self._model.add(peak >= int(problem.peaks[job]) * self.holds(job))
            product = self._product(self._count_from(0), (peak, tallest))
            terms.append(Term(cost.batch_completion[machine], *product))
        if cost.clash and problem.soft is not None:
            for (a, b), weight in zip(
                problem.soft.pairs.tolist(), problem.soft.whole.tolist(), strict=True
            ):
                if a in self.units and b in self.units:
                    both = self._model.new_bool_var("")
                    self._model.add_bool_or(~self.holds(a), ~self.holds(b), both)
                    terms.append(Term(cost.clash * weight, both, 1))
        return terms

    def _count_from(self, size: int) -> tuple[Any, int]:
        """Count the caller's units of at least that size, and say how many there can be."""
        problem = self._problem
        counts = (problem.job_sizes >= size).astype(np.int64)
        if (members := problem.members) is not None:
            counts = np.zeros(len(problem), np.int64)
            np.add.at(counts, members.owners, members.counts * (members.sizes >= size))
        return self.total(counts), sum(int(counts[job]) * most for job, most in self.most.items())

    def _product(self, first: tuple[Any, int], second: tuple[Any, int]) -> tuple[Any, int]:
        """Multiply two expressions, each given with its largest value."""
        model, factors = self._model, []
        for amount, most in (first,) if first[0] is second[0] else (first, second):
            factors.append(model.new_int_var(0, most, ""))
            model.add(factors[-1] == amount)
        product = model.new_int_var(0, first[1] * second[1], "")
        model.add_multiplication_equality(product, [factors[0], factors[-1]])
        return product, first[1] * second[1]


def heaviest_loads(
    worker: Worker, machine: int, weights: Ints, most: Ints, steps: int
) -> tuple[Ints, int, int]:
    """Solve one machine's knapsack with conflicts, for up to `most` units of each job.

    Return ever heavier loads, a limit on the weight of any load, and the steps taken.
    """
    from ortools.sat.python.cp_model import CpModel

    model = CpModel()
    load = MachineLoad(model, worker.problem, machine, most * (weights > 0))
    model.maximize(load.total(weights))
    solved = solve_model(worker, model, steps, should_stop=lambda: worker.budget.spent)
    heaviest = sum(int(weights[job]) * units for job, units in load.most.items())
    if solved.bound is not None and solved.solutions and heaviest < 2**53:
        heaviest = min(heaviest, math.ceil(solved.bound))
    loads = np.zeros((len(solved.solutions), len(weights)), np.int64)
    for job, units in load.units.items():
        loads[:, job] = [values[units.index] for values in solved.solutions]
    return loads, heaviest, solved.steps + TUNING.steps_of_building


class AmountsModel:
    """Holds every schedule on `machines`, up to swaps that cost nothing.

    Where a cost has to be rounded or left out, it holds some schedules above a ceiling too.
    """

    def __init__(self, problem: Problem, kinds: MachineKinds, machines: list[int]):
        from ortools.sat.python import cp_model

        self.model, self._problem, self._sum = cp_model.CpModel(), problem, cp_model.LinearExpr.sum
        self._loads = {m: MachineLoad(self.model, problem, m, problem.job_units) for m in machines}
        self._missing = {}
        for job, quantity in enumerate(problem.job_units.tolist()):
            optional = problem.values is not None and not problem.values.required[job]
            self._missing[job] = self.model.new_int_var(0, quantity * optional, "")
            placed = [load.units[job] for load in self._loads.values() if job in load.units]
            self.model.add(self._sum(placed) + self._missing[job] == quantity)
        for better, worse, alike in kinds.preferences:
            if better in self._loads and worse in self._loads:
                first, second = self._loads[better], self._loads[worse]
                self.model.add_implication(second.used, first.used)
                if alike:
                    self.model.add(
                        first.total(problem.job_sizes) >= second.total(problem.job_sizes)
                    )
        for objective, most in problem.ceilings:
            if can_state(problem, cost := objective.set_cost(problem)):
                self._limit(cost, most)

    def minimise(self, cost: SetCost, most: Fraction | None) -> Fraction:
        """Seek the least cost, of at most `most`. Return what 1 of the model's objective is."""
        total, unit = self._limit(cost, most)
        self.model.minimize(total)
        return unit

    def rows(self, values: list[int]) -> Ints:
        """Turn the values of all variables into rows (job, machine, units)."""
        rows = [
            (job, machine, values[units.index])
            for machine, load in self._loads.items()
            for job, units in load.units.items()
            if values[units.index]
        ]
        return np.array(rows, np.int64).reshape(-1, 3)

    def _limit(self, cost: SetCost, most: Fraction | None) -> tuple[Any, Fraction]:
        """State a cost in whole multiples of a unit, rounded down, and keep it within `most`."""
        terms = [term for load in self._loads.values() for term in load.terms(cost)]
        terms = [term for term in (*terms, *self._job_terms(cost)) if term.most]
        if most is not None:  # any larger coefficient rules out just the same
            terms = [t._replace(coefficient=min(t.coefficient, most + cost.step)) for t in terms]
        coefficients = {term.coefficient for term in terms}
        unit = Fraction(
            math.gcd(*(each.numerator for each in coefficients)) or 1,
            math.lcm(*(each.denominator for each in coefficients)),
        )
        highest = sum(term.coefficient * term.most for term in terms)
        unit *= max(1, math.ceil(highest / unit / TUNING.largest_sum))
        total = self._sum([term.coefficient // unit * term.amount for term in terms])
        if most is not None and most < highest:
            self.model.add(total <= most // unit)
        return total, unit

    def _job_terms(self, cost: SetCost) -> list[Term]:
        problem, terms = self._problem, []
        quantities = problem.job_units.tolist()
        if cost.omission and problem.values is not None:
            for job in np.flatnonzero(~problem.values.required).tolist():
                value = cost.omission * int(problem.values.whole[job])
                terms.append(Term(value, self._missing[job], quantities[job]))
        if cost.move and (plan := problem.previous) is not None:
            stays = []
            for job, machine, before in np.column_stack(
                (plan.jobs, plan.machines, plan.units)
            ).tolist():
                if machine in self._loads and job in (units := self._loads[machine].units):
                    stays.append(self.model.new_int_var(0, before, ""))
                    # A job of one unit may stand for all the units of a group.
                    self.model.add(
                        stays[-1] <= units[job] * (before if quantities[job] == 1 else 1)
                    )
            at_stake = int(plan.at_stake.sum())
            moved = self.model.new_int_var(0, at_stake, "")
            self.model.add(moved == at_stake - self._sum(stays))
            terms.append(Term(cost.move, moved, at_stake))
        return terms
