"""Choose among candidate branches by how far each has raised, or now raises, the master's value."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from chromasched.model.problem import is_stronger
from chromasched.model.tree import Branch
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.branching import Candidate
from chromasched.search.general.branch_and_price.master import Master
from chromasched.search.general.branch_and_price.subproblem import Decision, Subproblem


@dataclass(frozen=True)
class StrongBranchingTuning:
    # The most candidates that are tried at the root, and the fewest at any depth.
    most_trials: int = 16
    fewest_trials: int = 3
    # The number of trials halves over so many levels.
    halving: float = 4
    steps_a_trial: int = 30_000


TUNING = StrongBranchingTuning()


class StrongBranching:
    """A trial solves both cases with the sets in hand. Pseudo-costs remember what it found."""

    def __init__(self, master: Master):
        self._master = master
        self._gains: dict[Hashable, float] = {}

    def choose(self, decisions: Sequence[Decision], candidates: list[Candidate]) -> Steps[Branch]:
        """The master must have the node's solution, and is left with another."""
        master, trials = self._master, TUNING.most_trials / 2 ** (len(decisions) / TUNING.halving)
        trials = max(TUNING.fewest_trials, int(trials))
        if len(candidates) == 1 or trials < 2:
            return candidates[0].branch
        known = [c for c in candidates if c.branch in self._gains]
        known.sort(key=lambda c: -self._gains[c.branch] * c.balance)
        chosen = known[: trials // 2]
        chosen += [c for c in candidates if c not in chosen][: trials - len(chosen)]
        value, room, scores = master.value, master.headroom, []
        for branch, balance in chosen:
            gains = []
            for first in (True, False):
                risen = yield from self._try((*decisions, Decision(branch, first)))
                gains.append(max(1e-6, min(risen - value, room)))
            scores.append(math.sqrt(math.prod(gains)))
            rate = scores[-1] / balance
            self._gains[branch] = (self._gains.get(branch, rate) + rate) / 2
        return chosen[scores.index(max(scores))].branch

    def _try(self, decisions: Sequence[Decision]) -> Steps[float]:
        """Return the master's value under these decisions, without any new set."""
        master, node = self._master, Subproblem(self._master.root, decisions)
        yield TUNING.steps_a_trial + len(master.root) ** 2
        if not is_stronger(master.cutoff, master.plain_bound(node)):
            return math.inf
        master.restrict(node)
        yield master.solve()
        return master.value
