"""What cutting stock has to plan, and the exact bound that any prices on its units give."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.objectives import SetCost, SumObjective
from chromasched.model.problem import Problem
from chromasched.search.quantities.products.amounts_model import numbers_fit
from chromasched.search.quantities.products.machine_kinds import MachineKinds
from chromasched.search.quantities.products.packing import packings_apply
from chromasched.search.quantities.products.targets import all_costs


def is_cutting_stock(problem: Problem) -> bool:
    """Whether only using a machine, and leaving a unit out, cost anything."""
    if not (packings_apply(problem) and isinstance(problem.objective, SumObjective)):
        return False
    terms = {term for cost in all_costs(problem) for term in cost.term_names}
    return terms <= {"opening", "omission"} and numbers_fit(problem)


class Prices(NamedTuple):
    """A unit is worth `weights[job] * unit`. The costs count with their `multipliers`."""

    weights: Ints
    unit: Fraction
    multipliers: list[Fraction]


class Order(NamedTuple):
    """What is still to be planned: units of each job, and the machines of each kind.

    `costs` begins with the objective, and each later one may come to its entry of `ceilings`.
    """

    problem: Problem
    units: Ints
    machines: list[list[int]]
    costs: list[SetCost]
    ceilings: list[Fraction]

    @classmethod
    def of(cls, problem: Problem) -> Order:
        units, kinds = problem.job_units.astype(np.int64), MachineKinds(problem).members
        return cls(problem, units, kinds, all_costs(problem), [c.value for c in problem.ceilings])

    def openings(self, kind: int) -> list[Fraction]:
        """Return what a machine of a kind adds to each cost. The kind must have one left."""
        machine = self.machines[kind][0]
        return [cost.opening[machine] if cost.opening else Fraction(0) for cost in self.costs]

    def highest_costs(self) -> list[Fraction]:
        """Return each cost if every machine is used and every unit left out."""
        values = self.problem.values
        worth = 0 if values is None else int(values.whole @ self.units)
        return [sum(cost.opening) + cost.omission * worth for cost in self.costs]

    def bound(self, prices: Prices, heaviest: dict[int, int]) -> Fraction | None:
        """Return what every plan costs, if no machine of a kind holds more than its `heaviest`.

        This is Lagrange's bound. Prices at which a kind just breaks even are tried too (Farley).
        `None` says that no plan exists.
        """

        def charged(costs: list[Fraction]) -> Fraction:
            return sum(map(Fraction.__mul__, costs, prices.multipliers), Fraction(0))

        openings = {kind: charged(self.openings(kind)) for kind in heaviest}
        rate, values = charged([cost.omission for cost in self.costs]), self.problem.values

        def at(unit: Fraction) -> Fraction:
            scale = unit.denominator * rate.denominator
            worth = prices.weights.astype(object) * int(unit * scale)
            if values is not None:
                omitted = values.whole.astype(object) * int(rate * scale)
                worth = np.where(values.required, worth, np.minimum(worth, omitted))
            gains = (
                len(self.machines[kind]) * max(Fraction(0), weight * unit - openings[kind])
                for kind, weight in heaviest.items()
            )
            return Fraction(worth @ self.units.astype(object), scale) - sum(gains)

        even = {openings[kind] / weight for kind, weight in heaviest.items() if weight}
        bound = max(map(at, {prices.unit, *even})) - charged([Fraction(0), *self.ceilings])
        step = self.costs[0].step
        return math.ceil(bound / step) * step if bound <= self.highest_costs()[0] else None
