"""Branch and price for one problem: which trees to grow, and when to dive."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.objectives import SumObjective
from chromasched.model.problem import Problem, is_stronger
from chromasched.model.tree import Tree
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.column_generation import ColumnGeneration
from chromasched.search.general.branch_and_price.diving import dive
from chromasched.search.general.branch_and_price.load_master import LoadMaster
from chromasched.search.general.branch_and_price.root import Root, costs_by_load, in_one_chain
from chromasched.search.general.branch_and_price.set_master import SetMaster
from chromasched.search.general.branch_and_price.tree import SearchTree


@dataclass(frozen=True)
class SolverTuning:
    # The share of all steps that goes to dives.
    diving_share: float = 0.2
    # All dives may take this many times the steps of the trees, and so many more.
    longest_dive: float = 1.0
    short_dive: int = 10_000_000
    # Up to this many jobs the tree finds schedules as soon as a dive would.
    fewest_jobs_to_dive: int = 20


TUNING = SolverTuning()


class BranchAndPrice:
    """For single jobs whose numbers fit 64 bits. `schedule` and `value` are the best known.

    A sum needs one tree, whose cutoff falls with the incumbent. A makespan needs one for each
    value that is ruled out.
    """

    def __init__(self, problem: Problem, seed: int):
        self._root, self._seed = Root(problem, len(problem.machines)), seed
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

    @property
    def branched(self) -> bool:
        """Whether the relaxation at the root is solved, and was not enough."""
        return self._tree is not None and self._tree.branched

    def offer(self, schedule: Ints) -> None:
        """Take note of a schedule that keeps conflicts and allowed machines."""
        overload, value, _ = self._root.problem.score(schedule)
        if not overload and is_stronger(self.value, value):
            self.schedule, self.value = schedule, value
            if self._tree is not None and self._tree.master.minimising:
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
            yield from self._grow(self._general_tree(None))
        if self.value is None or self.value <= self._floor:
            return
        if not isinstance(problem.objective, SumObjective):
            yield from self._rule_out_values()
        elif costs_by_load(problem):
            # A sum over a chain of machines needs no more of them than there are jobs.
            count = problem.volume if in_one_chain(problem) else len(problem.machines)
            master = LoadMaster(Root(problem, count), self.value)
            master.add_anywhere(self._known_sets())
            yield from self._grow(SearchTree(master, self._generation, self.offer))
        else:
            yield from self._grow(self._general_tree(self.value))

    def _rule_out_values(self) -> Steps[None]:
        """Find the bound of the relaxation, and then branch to raise it.

        That bound is mostly the incumbent's value, or else the floor. So those two are tried first,
        and bisection after them.
        """
        problem, ceiling = self._root.problem, self._best
        for share in _then_halves(1, 0):
            if self._floor >= (ceiling := min(ceiling, self._best)):
                break
            cutoff = self._cutoff_towards(ceiling, share)
            yield from self._grow(self._general_tree(cutoff), nodes=1)
            if self._floor < cutoff:
                ceiling = problem.objective.value_below(problem, cutoff)
        for share in _then_halves(0):
            before = self._floor, self._best
            if self._floor < self._best:
                yield from self._grow(self._general_tree(self._cutoff_towards(self._best, share)))
            if before == (self._floor, self._best):
                return

    @property
    def _best(self) -> Fraction:
        assert self.value is not None
        return self.value

    def _cutoff_towards(self, ceiling: Fraction, share: Fraction) -> Fraction:
        """Return a value above the floor, about `share` of the way up to `ceiling`."""
        problem = self._root.problem
        above = problem.objective.value_above(
            problem, self._floor + share * (ceiling - self._floor)
        )
        return ceiling if above is None else min(ceiling, above)

    def _general_tree(self, cutoff: Fraction | None) -> SearchTree:
        master = SetMaster(self._root, cutoff)
        master.add_anywhere(self._known_sets())
        return SearchTree(master, self._generation, self.offer)

    def _known_sets(self) -> Flags:
        known = [np.zeros((0, len(self._root)), np.bool_)]
        if self.schedule is not None:
            known.append(np.unique(self.schedule[self.schedule >= 0])[:, None] == self.schedule)
        if self._tree is not None:
            known.append(self._tree.master.sets)
        return np.vstack(known)

    def _grow(self, tree: SearchTree, nodes: float = math.inf) -> Steps[None]:
        """Expand nodes until the tree is done, or a schedule or a bound makes its cutoff moot."""
        self._tree, master = tree, tree.master
        while not tree.exhausted and tree.nodes < nodes:
            due = tree.nodes and self._diving_steps <= TUNING.diving_share * self.steps
            diving = due and len(self._root) > TUNING.fewest_jobs_to_dive
            work = self._dive(tree) if diving else tree.expand(self._floor)
            for steps in work:
                self._diving_steps += steps if diving else 0
                yield steps
                if self._is_moot(master.cutoff):
                    return
                if diving and self._diving_steps > self._most_diving_steps:
                    break
            if self._is_moot(master.cutoff):
                return
        if is_stronger(tree.bound, Fraction(0) if self._proved is None else self._proved.bound):
            self._proved = tree.certificate()
            self.assume(self._proved.bound or self._floor)

    @property
    def _most_diving_steps(self) -> float:
        """A dive is broken off once it starves the tree, unless no schedule is known."""
        tree_steps = self.steps - self._diving_steps
        return (
            math.inf if self.value is None else TUNING.longest_dive * tree_steps + TUNING.short_dive
        )

    def _dive(self, tree: SearchTree) -> Steps[None]:
        bound = max(self._floor, tree.bound or self._floor)
        if tree.root_basis is not None:
            tree.master.recall(tree.root_basis)
        return dive(tree.master, self._generation, self.offer, bound, self._seed + self.steps)

    def _is_moot(self, cutoff: Fraction | None) -> bool:
        return is_stronger(cutoff, self.value) or not is_stronger(cutoff, self._floor)


def _then_halves(*shares: int) -> Iterator[Fraction]:
    return itertools.chain(map(Fraction, shares), itertools.repeat(Fraction(1, 2)))
