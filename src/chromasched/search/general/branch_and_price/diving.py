"""Diving: fix the set that the master uses most, and price again, until all jobs are placed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.runtime.steps import Steps
from chromasched.search.general.branch_and_price.column_generation import ColumnGeneration
from chromasched.search.general.branch_and_price.master import WHOLE, Basis, Master
from chromasched.search.general.branch_and_price.simplex import LpFailure
from chromasched.search.general.branch_and_price.subproblem import Subproblem


@dataclass(frozen=True)
class DivingTuning:
    # How often a dive may take back a set that led nowhere.
    retreats: int = 6
    # Amounts are scaled by a random factor up to 1 + noise, so that dives differ.
    noise: float = 0.5


TUNING = DivingTuning()


def dive(
    master: Master,
    generation: ColumnGeneration,
    offer: Callable[[Ints], None],
    bound: Fraction,
    seed: int,
) -> Steps[None]:
    """Look for a schedule below the master's cutoff. None is below `bound`.

    Nothing that a dive does is a proof.
    """
    random, retreats = np.random.default_rng(seed), TUNING.retreats
    # Each step is the serials that it fixed, the doubtful one first.
    path: list[list[int]] = []
    bases: list[Basis] = []
    refused: list[int] = []
    while True:
        fixed = [serial for step in path for serial in step]
        node = Subproblem(master.root, (), is_dive=True)
        node.alive &= ~master.sets[np.isin(master.serials, fixed)].any(axis=0)
        master.restrict(node, fixed)
        try:
            yield from generation.run(master, bound, prove=False)
            promising = master.beats_cutoff
        except LpFailure:
            promising = False
        if not promising:
            if not path or not retreats:
                return
            refused.append(path.pop()[0])
            master.recall(bases.pop())
            retreats -= 1
            continue
        amounts = master.amounts * (master.sets & node.alive).any(axis=1)
        whole = amounts > 1 - WHOLE
        score = amounts * (1 + TUNING.noise * random.random(len(amounts))) * ~whole
        if score.max() < WHOLE:
            if (schedule := master.rounded()) is not None:
                offer(schedule)
            return
        score[np.isin(master.serials, refused)] *= 0.01
        bases.append(master.basis())
        path.append([master.serials[score.argmax()], *master.serials[whole]])
