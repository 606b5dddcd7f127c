"""Choose a branch that cuts off the master's solution: on a load first, and then on a pair."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags
from chromasched.model.tree import LoadBranch, PairBranch
from chromasched.search.general.branch_and_price.load_master import LoadMaster
from chromasched.search.general.branch_and_price.master import Master

# Amounts this near to a whole number are one.
WHOLE = 1e-5
# How strongly a pair in large sets is preferred.
_LOAD_POWER = 8


def on_load(master: Master) -> LoadBranch | None:
    """Take the load that is most evenly split."""
    if not isinstance(master, LoadMaster):
        return None
    below = master.loads_at_most()
    balance = np.minimum(below, 1 - below)
    if balance.max() > WHOLE:
        return LoadBranch(*divmod(int(np.round(balance, 6).argmax()), balance.shape[1]))
    if master.beats_cutoff:
        return None
    # Rounding lost a tie with the cutoff. Exact costs decide once these loads stand alone.
    for machine, (low, high) in enumerate(zip(*master.node.ranges, strict=True)):
        if low < high:
            return LoadBranch(machine, min(int(np.argmax(below[machine] > 0.5)), high - 1))
    return None


def on_pair(master: Master) -> PairBranch | None:
    """Take two jobs that the sets in use hold both together and apart.

    Large sets are scarce, so a branch within one does most. Small ones are easily replaced.
    """
    used = np.flatnonzero(master.amounts > WHOLE)
    jobs = np.flatnonzero(master.node.alive)
    sets = master.sets[used][:, jobs].astype(np.float64)
    together = (sets.T * master.amounts[used]) @ sets
    covered = np.diagonal(together)
    balance = np.minimum(together, (covered[:, None] + covered) / 2 - together)
    if balance.max(initial=0) < WHOLE / 4:
        return None
    loads = (master.sets[used] @ master.root.sizes).astype(np.float64)
    scarcity = (sets.T * (master.amounts[used] * (loads / loads.max()) ** _LOAD_POWER)) @ sets
    weights = master.node.merged(master.duals().weights)[jobs].astype(np.float64)
    weights += 0.1 * weights.mean() + 1
    score = np.round(balance, 6) * (scarcity / np.maximum(together, WHOLE) + 1e-9)
    score *= np.sqrt(weights[:, None] + weights)
    first, second = np.unravel_index(score.argmax(), score.shape)
    return PairBranch(int(jobs[first]), int(jobs[second]))


def partition(master: Master) -> Flags | None:
    """Return the sets in use, fullest first and each less the jobs before it, if they hold all."""
    used = np.flatnonzero(master.amounts > WHOLE)
    sets = master.sets[used[np.argsort(-master.amounts[used], kind="stable")]]
    if not sets.any(axis=0).all():
        return None
    owner = sets.argmax(axis=0)
    parts: Flags = np.unique(owner)[:, None] == owner
    return parts
