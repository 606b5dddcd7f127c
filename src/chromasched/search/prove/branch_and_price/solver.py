"""Branch and price for one problem: which trees to grow, and when to dive."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.problem import Problem, is_stronger
from chromasched.model.tree import Tree
from chromasched.runtime.steps import Steps
from chromasched.search.prove.branch_and_price.column_generation import ColumnGeneration
from chromasched.search.prove.branch_and_price.covering_master import CoveringMaster
from chromasched.search.prove.branch_and_price.diving import dive
from chromasched.search.prove.branch_and_price.load_master import LoadMaster
from chromasched.search.prove.branch_and_price.subproblem import Root
from chromasched.search.prove.branch_and_price.tree import SearchTree


@dataclass(frozen=True)
class SolverTuning:
    # The share of all steps that goes to dives.
    diving_share: float = 0.2
    # Up to this many jobs the tree finds schedules as soon as a dive would.
    fewest_jobs_to_dive: int = 20


TUNING = SolverTuning()


class BranchAndPrice:
    """For single jobs with narrow sizes. `schedule` and `value` are the best known, from anywhere.

    A sum needs one tree, whose cutoff falls with the incumbent. Other objectives need one for each
    value that is ruled out.
    """

    def __init__(self, problem: Problem, seed: int):
        self._root, self._seed = Root(problem), seed
        self._generation = ColumnGeneration(seed)
        self.schedule: Ints | None = None
        self.value: Fraction | None = None
        self.steps = self._diving_steps = 0
        self.finished = False
        self._floor = Fraction(0)
        self._tree: SearchTree | None = None
        self._proved: Tree | None = None
        self._work = self._solve()

    @property
    def hardness(self) -> int:
        """The steps of the latest exact pricing search."""
        return self._generation.hardness

    def offer(self, schedule: Ints) -> None:
        """Take note of a schedule that keeps conflicts and allowed machines."""
        overload, value, _ = self._root.problem.score(schedule)
        if not overload and is_stronger(self.value, value):
            self.schedule, self.value = schedule, value
            if self._tree is not None and isinstance(self._tree.master, LoadMaster):
                self._tree.master.cutoff = value

    def assume(self, bound: Fraction) -> None:
        """Spend nothing on ruling out the values below `bound`."""
        self._floor = max(self._floor, bound)

    def advance(self, steps: int) -> None:
        """Go on for about so many steps, or until there is nothing left to do."""
        end = self.steps + steps
        while self.steps < end and not self.finished:
            taken = next(self._work, None)
            self.steps, self.finished = self.steps + (taken or 0), taken is None

    @property
    def bound(self) -> Fraction | None:
        """The best bound that `certificate` can prove."""
        settled = Fraction(0) if self._proved is None else self._proved.bound
        return (
            self._tree.bound if self._tree and is_stronger(self._tree.bound, settled) else settled
        )

    def certificate(self) -> Tree:
        if self._proved is not None and self._proved.bound == self.bound:
            return self._proved
        assert self._tree is not None
        return self._tree.certificate()

    def _solve(self) -> Steps[None]:
        problem = self._root.problem
        if self.value is None:
            yield from self._grow(self._covering_tree(None))
        if self.value is None or self.value <= self._floor:
            return
        if not problem.machines.summed:
            yield from self._rule_out_values()
        elif problem.unit_members:
            master = LoadMaster(self._root, self.value)
            master.add_anywhere(self._known_sets())
            yield from self._grow(SearchTree(master, self._generation, self.offer))

    def _rule_out_values(self) -> Steps[None]:
        """Bisect for the bound of the relaxation, and then branch to raise it."""
        ceiling, share = self.value, Fraction(1)
        while (
            ceiling is not None
            and self.value is not None
            and self._floor < min(ceiling, self.value)
        ):
            cutoff = self._cutoff_between(min(ceiling, self.value), share)
            yield from self._grow(self._covering_tree(cutoff), nodes=1)
            if self._floor < cutoff:
                ceiling = self._value_below(cutoff)
            share = Fraction(1, 2) if share < 1 or self._floor >= cutoff else Fraction(0)
            share = share or (Fraction(1, 2) if self._proved else Fraction(0))
        share = Fraction(0)
        while self.value is not None and self._floor < self.value:
            cutoff, before = self._cutoff_between(self.value, share), (self._floor, self.value)
            yield from self._grow(self._covering_tree(cutoff))
            if before == (self._floor, self.value):
                return
            share = Fraction(1, 2)

    def _cutoff_between(self, ceiling: Fraction, share: Fraction) -> Fraction:
        """Return a possible value above the floor, about `share` of the way up to `ceiling`."""
        machines, level = self._root.machines, self._floor + share * (ceiling - self._floor)
        if machines.counted:
            return min(ceiling, Fraction(math.floor(level) + 1))
        later = [ceiling]
        peaks = np.unique(self._root.problem.peaks)
        for work, speed in zip(machines.work_by(level), machines.speeds, strict=True):
            if not machines.batch:
                later.append((work + 1) / speed)
            elif work < peaks[-1]:
                later.append(int(peaks[np.searchsorted(peaks, work, "right")]) / speed)
        return min(later)

    def _value_below(self, cutoff: Fraction) -> Fraction:
        machines = self._root.machines
        if machines.counted:
            return cutoff - 1
        peaks, earlier = np.unique(self._root.problem.peaks), [Fraction(0)]
        for work, speed in zip(
            machines.work_by(cutoff, strictly=True), machines.speeds, strict=True
        ):
            if not machines.batch:
                earlier.append(work / speed)
            elif work >= peaks[0]:
                earlier.append(int(peaks[peaks <= min(work, peaks[-1])][-1]) / speed)
        return max(earlier)

    def _covering_tree(self, cutoff: Fraction | None) -> SearchTree:
        master = CoveringMaster(self._root, cutoff)
        master.add_anywhere(self._known_sets())
        return SearchTree(master, self._generation, self.offer)

    def _known_sets(self) -> Flags:
        known = [np.zeros((0, len(self._root)), np.bool_)]
        if self.schedule is not None:
            known.append(np.unique(self.schedule)[:, None] == self.schedule)
        if self._tree is not None:
            known.append(self._tree.master.sets)
        return np.vstack(known)

    def _grow(self, tree: SearchTree, nodes: float = math.inf) -> Steps[None]:
        """Expand nodes until the tree is done, or a schedule or a bound makes its cutoff moot."""
        self._tree, master = tree, tree.master
        while not tree.exhausted and tree.nodes < nodes:
            due = tree.nodes and self._diving_steps <= TUNING.diving_share * self.steps
            diving = due and len(self._root) > TUNING.fewest_jobs_to_dive
            work = (
                dive(master, self._generation, self.offer, self._seed + self.steps)
                if diving
                else tree.expand()
            )
            for steps in work:
                self._diving_steps += steps if diving else 0
                yield steps
                if is_stronger(master.cutoff, self.value) or not is_stronger(
                    master.cutoff, self._floor
                ):
                    return
            if is_stronger(master.cutoff, self.value):
                return
        if is_stronger(tree.bound, Fraction(0) if self._proved is None else self._proved.bound):
            self._proved = tree.certificate()
            self.assume(self._proved.bound or self._floor)
