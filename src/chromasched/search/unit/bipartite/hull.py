"""Trace the convex hull of the two fastest machines' loads, near the optimum of a bipartite graph.

A minimum cut at weights (w1, w2) gives an inequality that every schedule obeys, and a corner: two
independent sets that meet it. Cuts close in from outside and corners from inside, until the best
loads under the cuts lie between two corners.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.graphs.facts import GraphFacts
from chromasched.graphs.subgraph import induced
from chromasched.graphs.subset_sum import SubsetSums
from chromasched.graphs.traversal import traverse
from chromasched.model.arrays import Ints
from chromasched.model.certificates import Flow, Flows
from chromasched.search.engine.incumbent import Incumbent
from chromasched.search.engine.state import Cut
from chromasched.search.unit.bipartite.load_cuts import CutBound

# Each cut takes a maximum flow.
_MOST_CUTS = 24


class Corner(NamedTuple):
    """Classes 0 and 1 are independent sets of the given sizes, and class 2 is the rest."""

    first: int
    second: int
    classes: Ints


class Hull:
    """What is known of the pairs of loads that two machines can have.

    `corners` are ordered by their first load. `cuts` maps each inequality to its proof.
    """

    def __init__(self, facts: GraphFacts):
        self._facts, self._jobs = facts, len(facts.graph)
        pairs = facts.matching.pairs()
        by_matching = np.column_stack((pairs, np.ones(len(pairs), np.int64)))
        flow = Flow((1, 0), by_matching, np.empty((0, 3), np.int64), np.empty((0, 2), np.int64))
        self.cuts = {Cut(1, 0, self._jobs - len(pairs)): flow}
        rest = np.flatnonzero(~facts.matching.independent)
        around_largest = np.zeros(self._jobs, np.int8)
        around_largest[rest] = 1 + traverse(induced(facts.graph, rest)).larger_side_first()
        self.corners: list[Corner] = []
        self.add(facts.traversal.larger_side_first())
        self.add(around_largest)

    def add(self, classes: Ints) -> None:
        """Add a point, and drop those that it puts inside the hull."""
        sizes = (int(np.count_nonzero(classes == index)) for index in (0, 1))
        points = sorted(
            [*self.corners, Corner(next(sizes), next(sizes), classes)], key=lambda c: c[:2]
        )
        self.corners = []
        for point in points:
            while self.corners and (
                self.corners[-1].second <= point.second
                or (
                    len(self.corners) > 1
                    and _height(self.corners[-2], self.corners[-1], point[:2]) >= 0
                )
            ):
                self.corners.pop()
            self.corners.append(point)

    def edge_at(self, first: int) -> tuple[Corner, Corner]:
        """Return the corners on either side of a first load, or an end corner twice."""
        for left, right in itertools.pairwise(self.corners):
            if left.first <= first <= right.first:
                return left, right
        end = self.corners[0 if first < self.corners[0].first else -1]
        return end, end

    def tighten(self, incumbent: Incumbent) -> Iterator[None]:
        """Cut until the goal is inside the hull of the corners, pausing before each cut."""
        for _ in range(_MOST_CUTS):
            weights = None if incumbent.closed else self._separating_weights(incumbent.goal)
            if weights is None or any(cut[:2] == weights for cut in self.cuts):
                return
            yield
            pair = self._facts.double.heaviest_pair(*weights, self._facts.checkpoint)
            self.cuts[Cut(*weights, pair.weight)] = pair.flow
            self.add(pair.classes)
            self.publish(incumbent)

    def publish(self, incumbent: Incumbent) -> None:
        """Give the incumbent the bound of the cuts, with only the flows that it needs."""
        cuts = list(self.cuts)
        loads, bound = CutBound(self._jobs, incumbent.machines, cuts).solve()
        for cut in self.cuts:
            others = [other for other in cuts if other != cut]
            if others and CutBound(self._jobs, incumbent.machines, others).solve()[1] == bound:
                cuts = others
        incumbent.bound_by(loads, Flows(tuple(self.cuts[cut] for cut in cuts)), bound)
        if loads is not None and incumbent.bound == bound:
            incumbent.goal = loads

    def _separating_weights(self, goal: list[int]) -> tuple[int, int] | None:
        """Return weights by which the goal outweighs every corner, or `None` if there are none."""
        point = max(goal[:2]), min(goal[:2])
        left, right = self.edge_at(point[0])
        if left is right:
            last = left is self.corners[-1] and point[0] == left.first and point[1] > left.second
            return (self._jobs, 1) if last else None
        if _height(left, right, point) <= 0:
            return None
        normal = Fraction(right.first - left.first, left.second - right.second)
        # Cuts at small weights are quicker, and the hull's long edges have such slopes.
        for simple in map(normal.limit_denominator, (2, 4, 8, 16, 64)):
            heavy, light = simple.denominator, simple.numerator
            reached = max(heavy * corner.first + light * corner.second for corner in self.corners)
            if light and heavy * point[0] + light * point[1] > reached:
                return heavy, light
        return normal.denominator, normal.numerator


def _height(left: Corner, right: Corner, point: tuple[int, int]) -> int:
    """Return a number that is positive if `point` lies above the line through two corners."""
    across, up = right.first - left.first, right.second - left.second
    return across * (point[1] - left.second) - up * (point[0] - left.first)


def between(facts: GraphFacts, left: Corner, right: Corner, first: int) -> list[Ints]:
    """Return mixtures of two corners whose first load is nearest to `first`, from both sides.

    Each connected part of their difference can be switched alone.
    """
    differing = np.flatnonzero(left.classes != right.classes)
    if not len(differing):
        return [left.classes.copy()]
    parts = traverse(induced(facts.graph, differing))
    gains = parts.sum_by_component(
        (right.classes[differing] == 0).astype(np.int8) - (left.classes[differing] == 0)
    )
    sums = SubsetSums(np.maximum(gains, 0), facts.checkpoint)
    mixtures = []
    for gain in sums.around(first - left.first):
        switched = differing[sums.subset(gain)[parts.component_of]]
        mixtures.append(left.classes.copy())
        mixtures[-1][switched] = right.classes[switched]
    return mixtures
