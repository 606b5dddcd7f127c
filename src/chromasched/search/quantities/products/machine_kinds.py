"""Find the machines that are alike, and those that are no worse than others in any way."""

from __future__ import annotations

import itertools
import operator
from fractions import Fraction
from typing import Any

from chromasched.model.objectives import SetCost
from chromasched.model.problem import Problem
from chromasched.search.quantities.products.packing import Dimensions
from chromasched.search.quantities.products.targets import all_costs


class MachineKinds:
    """`members[k]` lists the machines of kind k, which no limit, cost or rule tells apart.

    A row (better, worse, alike) of `preferences` says that the worse machine is needed only if the
    better one is used too. Some best schedule keeps all of them.
    """

    def __init__(self, problem: Problem):
        self._costs = all_costs(problem)
        limits = Dimensions.of(problem).limits.tolist()
        homes = set() if problem.previous is None else set(problem.previous.machines.tolist())
        kinds: dict[tuple[Any, ...], list[int]] = {}
        for machine, rooms in enumerate(limits):
            allowed = problem.allowed and problem.allowed.table[:, machine].tobytes()
            # Less is better in every one of these.
            burdens = *(-room for room in rooms), *self._coefficients(machine)
            key = (allowed, machine if machine in homes else -1), burdens
            kinds.setdefault(key, []).append(machine)
        self.members = list(kinds.values())
        self.preferences = [
            (*pair, True) for run in self.members for pair in itertools.pairwise(run)
        ]
        for ((rules, burdens), run), ((others, heavier), later) in itertools.pairwise(
            kinds.items()
        ):
            if rules == others and all(map(operator.le, burdens, heavier)):
                self.preferences.append((run[-1], later[0], False))

    def affordable(self, most: list[Fraction | None]) -> list[int]:
        """Return the machines that can be used if each cost, objective first, is at most this."""
        before = {worse: better for better, worse, _ in self.preferences}
        machines = [machine for run in self.members for machine in run]
        for cost, ceiling in zip(self._costs, most, strict=True):
            if cost.opening and ceiling is not None:
                spent: dict[int | None, Fraction] = {None: Fraction(0)}
                for machine in itertools.chain(*self.members):
                    spent[machine] = spent[before.get(machine)] + cost.opening[machine]
                machines = [machine for machine in machines if spent[machine] <= ceiling]
        return machines

    def _coefficients(self, machine: int) -> list[Fraction]:
        return [term[machine] for cost in self._costs for term in _by_machine(cost) if term]


def _by_machine(cost: SetCost) -> list[tuple[Fraction, ...]]:
    return [cost.opening, cost.completion, cost.batch_completion, cost.squared_load]
