"""The search tree, best bound first and then depth first, and its certificate."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from chromasched.model import tree as certificate
from chromasched.model.arrays import Ints
from chromasched.model.problem import is_stronger
from chromasched.model.tree import Leaf, LoadBranch, PairBranch
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price import branching
from chromasched.search.general.branch_and_price.column_generation import ColumnGeneration
from chromasched.search.general.branch_and_price.load_master import LoadMaster
from chromasched.search.general.branch_and_price.master import Basis, Master, Proof
from chromasched.search.general.branch_and_price.simplex import LpFailure
from chromasched.search.general.branch_and_price.subproblem import Decision, Subproblem

_STEPS_A_NODE = 30_000


@dataclass(eq=False)
class _Node:
    """A node starts with its parent's proof, which holds for it too, and from its basis."""

    decisions: tuple[Decision, ...]
    proof: Proof
    basis: Basis | None = None
    branch: LoadBranch | PairBranch | None = None
    children: list[_Node] = field(default_factory=list)


class SearchTree:
    """Look for a schedule below the master's cutoff, and hand any that turns up to `offer`."""

    def __init__(self, master: Master, generation: ColumnGeneration, offer: Callable[[Ints], None]):
        self.master, self._generation, self._offer = master, generation, offer
        self._root = _Node((), Proof(Fraction(0), Leaf()))
        self._serial = itertools.count(0, -1)
        self._open: list[tuple[Fraction, int, _Node]] = [(Fraction(0), 1, self._root)]
        # Nodes in hand, and those that could be neither closed nor split.
        self._unsettled: list[_Node] = []
        self.nodes = 0

    @property
    def exhausted(self) -> bool:
        return not self._open or not is_stronger(self.master.cutoff, self._open[0][0])

    @property
    def branched(self) -> bool:
        return self._root.branch is not None

    @property
    def bound(self) -> Fraction | None:
        """No schedule has a value below this."""
        bound = self.master.cutoff
        for node in (*(entry[2] for entry in self._open[:1]), *self._unsettled):
            bound = node.proof.bound if is_stronger(bound, node.proof.bound) else bound
        return bound

    def expand(self) -> Steps[None]:
        """Close or split the most promising open node."""
        node = heapq.heappop(self._open)[2]
        self._unsettled.append(node)
        self.nodes += 1
        try:
            yield from self._solve(node)
        except LpFailure:
            return
        if node.branch is not None:
            assert node.proof.bound is not None
            basis = self.master.basis()
            for first in (True, False):
                decisions = (*node.decisions, Decision(node.branch, first))
                node.children.append(_Node(decisions, node.proof, basis))
            for child in reversed(node.children):
                heapq.heappush(self._open, (node.proof.bound, next(self._serial), child))
        if node.branch is not None or self._closed(node):
            self._unsettled.remove(node)

    def _solve(self, node: _Node) -> Steps[None]:
        master = self.master
        subproblem, summed = Subproblem(master.root, node.decisions), isinstance(master, LoadMaster)
        basis, node.basis = node.basis, None
        yield _STEPS_A_NODE + len(master.root) ** 2
        if summed:
            self._improve(node, Proof(subproblem.cheapest_total(), Leaf()))
        if self._closed(node):
            return
        if basis is not None:
            master.return_to(basis)
        master.restrict(subproblem)
        # Under a pair only closing counts, since the bound hardly moves before that.
        converge = summed and not subproblem.pairs
        self._improve(node, (yield from self._generation.run(master, converge=converge)))
        if self._closed(node):
            return
        branch = branching.on_load(master) or branching.on_pair(master)
        if branch is None and (sets := branching.partition(master)) is not None:
            schedule = master.schedule(sets)
            if schedule is not None:
                self._offer(schedule)
            if summed and not self._closed(node):
                branch = branching.on_load(master)
        node.branch = branch

    def _improve(self, node: _Node, proof: Proof | None) -> None:
        if proof is not None and is_stronger(proof.bound, node.proof.bound):
            node.proof = proof

    def _closed(self, node: _Node) -> bool:
        return not is_stronger(self.master.cutoff, node.proof.bound)

    def certificate(self) -> certificate.Tree:
        """Return the proof of `bound`, without the branches that it does not need."""
        bound, root, pending = self.bound, self.master.root, [self._root]
        nodes: list[certificate.Node] = []
        while pending:
            node = pending.pop()
            if node.branch is not None and is_stronger(bound, node.proof.bound):
                nodes.append(node.branch)
                pending += reversed(node.children)
            else:
                nodes.append(node.proof.leaf)
        ordered: tuple[tuple[int, int], ...] = ()
        if any(isinstance(node, LoadBranch) for node in nodes):
            left_out = range(len(root.machines) - 1, len(root.problem.machines))
            ordered = (*root.ordered, *itertools.pairwise(left_out))
        return certificate.Tree(np.arange(len(root)), bound, tuple(nodes), ordered=ordered)
