"""Choose the exact pricer: the quickest for this graph, by the steps that each has taken."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.pricing.arrays import Jobs, Machines
from chromasched.search.general.branch_and_price.pricing.by_load import price_by_load
from chromasched.search.general.branch_and_price.pricing.frontier import (
    Diagram,
    build_diagram,
    price_by_diagram,
)
from chromasched.search.general.branch_and_price.pricing.general import GeneralPricer
from chromasched.search.general.branch_and_price.pricing.problem import PricingProblem
from chromasched.search.general.branch_and_price.subproblem import Subproblem

T = TypeVar("T")


@dataclass(frozen=True)
class PricerTuning:
    # A search that has found a set stops after so many steps.
    patience: int = 100_000
    # A branch and bound that needs more steps than this makes the diagram worth a try.
    steps_before_diagram: int = 1_000_000


TUNING = PricerTuning()


class ExactPricer:
    """`steps` counts the present pass, which is a search for each kind of machine."""

    def __init__(self) -> None:
        self.steps = 0
        self._general = GeneralPricer()
        self._diagram: Diagram | None = None
        self._diagram_pairs: object = None
        self._too_wide = False

    def begin_pass(self) -> None:
        self.steps = 0

    def by_load(
        self, node: Subproblem, weights: Ints, problem: PricingProblem, limit: float
    ) -> Steps[tuple[bool, Flags]]:
        """Return whether the problem's limits are now true, and sets that exceeded them.

        It may stop early with a set in hand, and gives up after about `limit` steps.
        """
        return (yield from self._counted(self._by_load(node, weights, problem, limit)))

    def in_general(
        self, jobs: Jobs, machines: Machines, limit: float
    ) -> Steps[tuple[bool, Flags, Ints]]:
        """The same for all the machines at once. Each set's machine is returned too."""
        return (
            yield from self._counted(self._general.price(jobs, machines, TUNING.patience, limit))
        )

    def _by_load(
        self, node: Subproblem, weights: Ints, problem: PricingProblem, limit: float
    ) -> Steps[tuple[bool, Flags]]:
        if self._diagram_pairs != node.pairs:
            self._diagram = None
        if self._diagram is None and self._diagram_pairs != node.pairs and not self._too_wide:
            first_try = min(limit, TUNING.steps_before_diagram)
            ended, sets = yield from price_by_load(
                node, weights, problem, TUNING.patience, first_try
            )
            if ended or len(sets) or first_try == limit:
                return ended, sets
            self._diagram, self._diagram_pairs = (yield from build_diagram(node)), node.pairs
            self._too_wide = self._diagram is None
        if self._diagram is None or not self._diagram.steps(problem.room) < limit:
            return (yield from price_by_load(node, weights, problem, TUNING.patience, limit))
        yield 5000 + int(self._diagram.steps(problem.room))
        return True, price_by_diagram(self._diagram, node, weights, problem)

    def _counted(self, work: Steps[T]) -> Steps[T]:
        try:
            while True:
                steps = next(work)
                self.steps += steps
                yield steps
        except StopIteration as stop:
            outcome: T = stop.value
            return outcome
