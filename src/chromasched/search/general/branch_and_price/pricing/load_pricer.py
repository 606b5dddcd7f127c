"""Price unit jobs by load, with the exact search that has been quickest on this graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.pricing import search
from chromasched.search.general.branch_and_price.pricing.by_load import price_by_load
from chromasched.search.general.branch_and_price.pricing.frontier import (
    Diagram,
    build_diagram,
    price_by_diagram,
)
from chromasched.search.general.branch_and_price.pricing.problem import (
    NO_LIMIT,
    ClassSets,
    LoadProblem,
    joined,
    starting_sets,
)
from chromasched.search.general.branch_and_price.pricing.tabu_by_load import improve_sets
from chromasched.search.general.branch_and_price.subproblem import Subproblem


@dataclass(frozen=True)
class LoadPricerTuning:
    # A branch and bound that needs more steps than this makes the diagram worth a try.
    steps_before_diagram: int = 1_000_000
    steps_a_class: int = 15_000


TUNING = LoadPricerTuning()


class LoadPricer:
    """The same two methods as `GeneralPricer`, for a problem in each class."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._diagram: Diagram | None = None
        self._diagram_pairs: object = None
        self._too_wide = False

    def heuristically(
        self,
        node: Subproblem,
        weights: Ints,
        problems: list[LoadProblem],
        used: ClassSets,
        moves: int,
    ) -> Steps[tuple[ClassSets, Ints]]:
        found: list[ClassSets] = []
        excesses: list[Ints] = [np.zeros(0, np.int64)]
        count = max(search.TUNING.fewest_starts, search.TUNING.starts // max(1, len(problems)))
        for problem in problems:
            gains = weights * problem.jobs
            starts = starting_sets(used, problem.machine_class, gains, count, self._random)
            seed = int(self._random.integers(1, 2**60))
            sets, excess, steps = improve_sets(node, weights, problem, starts, moves, seed)
            best = np.argsort(-excess, kind="stable")[: search.TUNING.tabu_sets]
            found.append(ClassSets(sets[best], np.full(len(best), problem.machine_class)))
            excesses.append(excess[best])
            yield steps + TUNING.steps_a_class
        return joined(found, len(weights)), np.concatenate(excesses)

    def exactly(
        self,
        node: Subproblem,
        weights: Ints,
        problems: list[LoadProblem],
        margin: int,
        limit: float,
    ) -> Steps[tuple[bool, ClassSets]]:
        all_ended, found = True, []
        for problem in problems:
            problem.limits += margin * ((problem.limits >= 0) & (problem.limits < NO_LIMIT))
            ended, sets = yield from self._price(node, weights, problem, limit)
            if len(sets) and problem.monotone and len(weights) > search.TUNING.tiny:
                sets = improve_sets(node, weights, problem, sets, 0, 1)[0]
            found.append(ClassSets(sets, np.full(len(sets), problem.machine_class)))
            all_ended &= ended
        return all_ended, joined(found, len(weights))

    def _price(
        self, node: Subproblem, weights: Ints, problem: LoadProblem, limit: float
    ) -> Steps[tuple[bool, Flags]]:
        if self._diagram_pairs != node.pairs:
            self._diagram = None
        if self._diagram is None and self._diagram_pairs != node.pairs and not self._too_wide:
            first_try = min(limit, TUNING.steps_before_diagram)
            ended, sets = yield from price_by_load(node, weights, problem, first_try)
            if ended or len(sets) or first_try == limit:
                return ended, sets
            self._diagram, self._diagram_pairs = (yield from build_diagram(node)), node.pairs
            self._too_wide = self._diagram is None
        if self._diagram is None or not self._diagram.steps(problem.room) < limit:
            return (yield from price_by_load(node, weights, problem, limit))
        yield 5000 + int(self._diagram.steps(problem.room))
        return True, price_by_diagram(self._diagram, node, weights, problem)
