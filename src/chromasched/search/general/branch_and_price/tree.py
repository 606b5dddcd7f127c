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
from chromasched.model.tree import Branch, Leaf, LoadBranch
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price import branching, ties
from chromasched.search.general.branch_and_price.column_generation import ColumnGeneration
from chromasched.search.general.branch_and_price.master import Basis, Master, Proof
from chromasched.search.general.branch_and_price.set_master import SetMaster
from chromasched.search.general.branch_and_price.simplex import LpFailure
from chromasched.search.general.branch_and_price.small_weights import with_small_weights
from chromasched.search.general.branch_and_price.strong_branching import StrongBranching
from chromasched.search.general.branch_and_price.subproblem import Decision, Subproblem

_STEPS_A_NODE = 30_000


@dataclass(eq=False)
class _Node:
    """A node starts with its parent's proof, which holds for it too, and from its basis.

    `origin` is the candidate that the parent chose, and the parent's value.
    """

    decisions: tuple[Decision, ...]
    proof: Proof
    basis: Basis | None = None
    origin: tuple[branching.Candidate, float] | None = None
    branch: Branch | None = None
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
        self._branching = StrongBranching(master)
        self._floor = Fraction(0)
        self.root_basis: Basis | None = None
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

    def expand(self, floor: Fraction) -> Steps[None]:
        """Close or split the most promising open node. No bound up to `floor` is of any use."""
        self._floor = floor
        node = heapq.heappop(self._open)[2]
        self._unsettled.append(node)
        self.nodes += 1
        try:
            yield from self._solve(node)
        except LpFailure:
            return
        if node.branch is not None:
            assert node.proof.bound is not None
            for first in (True, False):
                decisions = (*node.decisions, Decision(node.branch, first))
                node.children.append(_Node(decisions, node.proof, node.basis, node.origin))
            node.basis = None
            for child in reversed(node.children):
                heapq.heappush(self._open, (node.proof.bound, next(self._serial), child))
        if node.branch is not None or self._closed(node):
            self._unsettled.remove(node)

    def _solve(self, node: _Node) -> Steps[None]:
        master, subproblem = self.master, Subproblem(self.master.root, node.decisions)
        basis, node.basis = node.basis, None
        yield _STEPS_A_NODE + len(master.root) ** 2
        self._improve(node, Proof(master.plain_bound(subproblem), Leaf()))
        if self._closed(node):
            return
        if basis is not None:
            master.return_to(basis)
        master.restrict(subproblem)
        candidates = yield from self._relax(node)
        if node.origin is not None:
            (chosen, before), node.origin = node.origin, None
            rise = master.value + min(0.0, master.headroom) - before
            self._branching.learn(chosen, node.decisions[-1].first, rise)
        if self._closed(node):
            if node is self._root and isinstance(master, SetMaster):
                node.proof = yield from with_small_weights(master, self._generation, node.proof)
            return
        node.basis = master.basis()
        self.root_basis = self.root_basis or node.basis
        if candidates:
            value = master.value
            chosen = yield from self._branching.choose(node.decisions, candidates)
            node.branch, node.origin = chosen.branch, (chosen, value)
        else:
            branch = self._break_tie(node)
            node.branch = None if self._closed(node) else branch

    def _relax(self, node: _Node) -> Steps[list[branching.Candidate]]:
        """Solve the node's relaxation, and again if its solution is a better schedule."""
        master = self.master
        while not self._closed(node):
            known = max(self._floor, node.proof.bound or self._floor)
            self._improve(node, (yield from self._generation.run(master, known)))
            if self._closed(node):
                break
            cutoff, candidates = master.cutoff, branching.candidates(master)
            if (not candidates or master.is_whole) and (schedule := master.rounded()) is not None:
                self._offer(schedule)
            if master.cutoff == cutoff:
                return candidates
        return []

    def _break_tie(self, node: _Node) -> Branch | None:
        """The solution is whole, but rounding has kept the node's bound below its value."""
        master = self.master
        if not isinstance(master, SetMaster) or not master.minimising:
            return None
        if not ties.adds_up_by_job(cost := master.sums[0].cost):
            return None
        self._improve(node, Proof(ties.least_total(master.node, master.kinds, cost), Leaf()))
        return ties.on_tie(master)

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
        jobs, grain = np.arange(len(root)), root.terms.grain
        return certificate.Tree(jobs, bound, tuple(nodes), ordered=ordered, grain=grain)
