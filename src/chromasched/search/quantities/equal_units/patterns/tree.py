"""Set up the search over patterns, and settle each of its leaves exactly by flows."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.runtime.budget import Budget
from chromasched.search.quantities.equal_units.classes import Classes, members
from chromasched.search.quantities.equal_units.flows import settle
from chromasched.search.quantities.equal_units.patterns.kernel import (
    CHUNK,
    EXHAUSTED,
    LEAF,
    Chart,
    Path,
    Target,
    descend,
)
from chromasched.search.quantities.equal_units.patterns.levels import levels_to_beat, scale_of
from chromasched.search.quantities.equal_units.plan import WAITING, Plan


@dataclass(frozen=True)
class TreeTuning:
    # The machines needed are tabled for each set of the smallest so many classes.
    tabled_classes: int = 20
    most_cut_rows: int = 400
    steps_a_leaf: int = 15_000


TUNING = TreeTuning()


def maximal_patterns(conflicts: list[int], most: int) -> list[int] | None:
    """List the maximal sets without a conflict (Bron and Kerbosch), or give up beyond `most`."""
    found: list[int] = []
    stack = [(0, (1 << len(conflicts)) - 1, 0)]
    while stack and len(found) <= most:
        chosen, candidates, tried = stack.pop()
        if not candidates | tried:
            found.append(chosen)
            continue
        branches = ((conflicts[v] | 1 << v) & candidates for v in members(candidates | tried))
        for vertex in members(min(branches, key=int.bit_count)):
            friends = ~(conflicts[vertex] | 1 << vertex)
            stack.append((chosen | 1 << vertex, candidates & friends, tried & friends))
            candidates, tried = candidates ^ 1 << vertex, tried | 1 << vertex
    return found if len(found) <= most else None


class PatternTree:
    """`best` is the best whole plan so far. Once `exhausted`, none is better."""

    def __init__(self, classes: Classes, patterns: list[int]):
        self._classes, self._scale = classes, scale_of(classes)
        units = classes.units.tolist()
        weighed = sorted(
            (-sum(units[v] for v in members(pattern)), pattern) for pattern in patterns
        )
        self._units = -np.array([weight for weight, _ in weighed], np.int64)
        scaled = np.pad(classes.units.astype(np.int64) * self._scale, (0, -len(units) % CHUNK))
        self._chart = Chart(
            patterns=np.array([pattern for _, pattern in weighed], np.int64),
            everything=(1 << len(units)) - 1,
            units=np.concatenate([_sums_of_sets(part) for part in scaled.reshape(-1, CHUNK)]),
            colours=_machines_needed(patterns, min(len(units), TUNING.tabled_classes)),
        )
        self.best: Plan | None = None
        self.exhausted = False
        self._order: list[int] = []
        self._cuts: Ints
        self._aim()

    def beat(self, plan: Plan, budget: Budget) -> None:
        """Give a plan its best amounts, and from now on seek only better ones."""
        classes, tiers = self._classes, settle(plan, budget)
        if plan.loads[WAITING]:
            return
        if self.best is None or classes.cost(plan.loads) < classes.cost(self.best.loads):
            self.best = plan
            self._aim()
        if classes.adds_up and len(tiers) > 1 and not budget.spent:
            # Rounding would let ties through. A cheaper plan has more in the cheapest tiers.
            place = {machine: index for index, machine in enumerate(self._order)}
            rows = []
            for count in range(1, len(tiers)):
                group = [m for m in itertools.chain(*tiers[:count]) if m in place]
                last = max((place[m] for m in group), default=0)
                units = self._scale * sum(plan.loads[m] for m in group)
                rows.append(
                    (last, sum(1 << place[m] for m in group), units, len(tiers) - 1 - count)
                )
            kept = self._cuts if len(self._cuts) < TUNING.most_cut_rows else self._cuts[:0]
            self._cuts = np.vstack((kept, np.array(rows, np.int64)))

    def advance(self, steps: int, budget: Budget) -> None:
        while steps > 0 and not self.exhausted:
            reason, steps = descend(steps, self._chart, self._target, self._cuts, self._path)
            if reason == EXHAUSTED:
                self.exhausted = not budget.spent  # or else a flow may have been cut short
                return
            if reason == LEAF:
                plan = Plan(self._classes)
                plan.open = [0] * len(plan.open)
                chosen = self._chart.patterns[self._path.choices]
                for machine, pattern in zip(self._order, chosen, strict=True):
                    plan.open[machine] = int(pattern) & self._classes.allowed[machine]
                self._path.choices[-1] += 1
                self.beat(plan, budget)
                steps -= TUNING.steps_a_leaf

    def _aim(self) -> None:
        """Rebuild the tables for the best plan. The search goes on, unless a machine drops out."""
        classes = self._classes
        loads = None if self.best is None else self.best.loads[:WAITING]
        levels = levels_to_beat(classes, loads, int(self._units[0]))
        limits = levels.rooms[:, 0].tolist()
        useful = [machine for machine, limit in enumerate(limits) if limit]
        if sum(limits) < self._scale * classes.total:
            self.exhausted = True
            return
        if sorted(self._order) != useful:
            self._restart(useful, limits)
        order, rooms = self._order, levels.rooms[self._order]
        slack = np.maximum(rooms.sum(axis=0) - self._scale * classes.total, 0)
        needs = _sums_of_sets(rooms) - slack
        self._target = Target(
            allowed=np.array([classes.allowed[machine] for machine in order], np.int64),
            swaps_from=np.array([[self._swap_from(a, b, limits) for b in order] for a in order]),
            rooms=rooms,
            needs=needs,
            largest_need=needs.max(axis=1),
            weights=levels.weights,
            shift=levels.shift,
            allowance=levels.allowance,
        )
        unions, held = np.zeros((2, len(needs)), np.int64)
        excess = np.zeros((len(order) + 1, len(levels.weights)), np.int64)
        self._path = Path(self._choices, unions, held, excess)

    def _restart(self, useful: list[int], limits: list[int]) -> None:
        """The machines that weigh most in the cost choose first."""
        classes = self._classes
        self._order = useful
        if not (classes.batch and classes.adds_up):
            loads = limits if classes.batch else classes.ideal
            self._order = sorted(useful, key=lambda machine: -loads[machine])
        self._choices = np.zeros(len(useful), np.int64)
        self._cuts = np.empty((0, 4), np.int64)

    def _swap_from(self, first: int, second: int, limits: list[int]) -> int:
        """From which pattern on could `first` swap its load with `second` at no cost?

        The search has then already seen the patterns the other way round, heaviest first.
        """
        classes = self._classes
        alike = not classes.adds_up or classes.durations[first] == classes.durations[second]
        if (
            not alike
            or classes.allowed[first] != classes.allowed[second]
            or limits[first] < limits[second]
        ):
            return len(self._units)
        too_heavy = self._units * self._scale > limits[second]
        return 0 if limits[first] == limits[second] else int(too_heavy.sum())


def _machines_needed(patterns: list[int], count: int) -> Ints:
    """Return the chromatic number of each set of the first classes: some pattern has its last."""
    needed = np.zeros(1 << count, np.int8)
    for last in range(count):
        below, size = np.arange(1 << last, dtype=np.int32), 1 << last
        needed[size : 2 * size] = count
        for pattern in {pattern & size - 1 for pattern in patterns if pattern & size}:
            np.minimum(
                needed[size : 2 * size], needed[below & ~pattern] + 1, out=needed[size : 2 * size]
            )
    return needed


def _sums_of_sets(rows: Ints) -> Ints:
    """Entry k adds up the rows whose bits are set in k."""
    sums = np.zeros((1 << len(rows), *rows.shape[1:]), np.int64)
    for bit, row in enumerate(rows):
        np.add(sums[: 1 << bit], row, out=sums[1 << bit : 2 << bit])
    return sums
