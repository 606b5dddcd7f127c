"""Choose among candidate branches by how far each has raised, or now raises, the master's value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from chromasched.model.problem import is_stronger
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.branching import Candidate
from chromasched.search.general.branch_and_price.master import Master
from chromasched.search.general.branch_and_price.subproblem import Decision, Subproblem


@dataclass(frozen=True)
class StrongBranchingTuning:
    # The most candidates that are tried at the root, and the fewest at any depth.
    most_trials: int = 8
    fewest_trials: int = 1
    # The number of trials halves over so many levels.
    halving: float = 4
    # New sets take back part of what a trial gains. About this share stays.
    trust: float = 0.5
    steps_a_trial: int = 30_000


TUNING = StrongBranchingTuning()


class StrongBranching:
    """Pseudo-costs say how far a decision raises the value, for each share that it cuts off.

    A candidate without them gets a trial, which solves both its cases with the sets in hand.
    """

    def __init__(self, master: Master):
        self._master = master
        self._pseudo_costs: dict[Decision, float] = {}

    def choose(
        self, decisions: Sequence[Decision], candidates: list[Candidate]
    ) -> Steps[Candidate]:
        """The master must have the node's solution, and is left with another."""
        master, trials = self._master, TUNING.most_trials / 2 ** (len(decisions) / TUNING.halving)
        trials = max(TUNING.fewest_trials, int(trials)) if len(candidates) > 1 else 0
        value, headroom, best, most = master.value, master.headroom, candidates[0], 0.0
        for candidate in candidates:
            cases = [Decision(candidate.branch, first) for first in (True, False)]
            if trials and cases[0] not in self._pseudo_costs:
                trials -= 1
                for case in cases:
                    risen = yield from self._try((*decisions, case))
                    self.learn(candidate, case.first, TUNING.trust * min(risen - value, headroom))
            if cases[0] in self._pseudo_costs:
                rises = (self._pseudo_costs.get(c, 0) * candidate.cut_off(c.first) for c in cases)
                score = math.prod(max(1e-6, min(rise, headroom)) for rise in rises)
                if score > most:
                    best, most = candidate, score
        return best

    def learn(self, candidate: Candidate, first: bool, rise: float) -> None:
        decision, cost = Decision(candidate.branch, first), max(rise, 0) / candidate.cut_off(first)
        self._pseudo_costs[decision] = (self._pseudo_costs.get(decision, cost) + cost) / 2

    def _try(self, decisions: Sequence[Decision]) -> Steps[float]:
        """Return the master's value under these decisions, without any new set."""
        master, node = self._master, Subproblem(self._master.root, decisions)
        yield TUNING.steps_a_trial + len(master.root) ** 2
        if not is_stronger(master.cutoff, master.plain_bound(node)):
            return math.inf
        master.restrict(node)
        yield master.solve()
        return master.value
