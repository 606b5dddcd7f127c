"""Choose a branch that cuts off the master's solution.

The decisions that move the bound most come first: loads, or how many machines are used; then
where a job goes; and last which jobs go together (Ryan and Foster).
"""

from __future__ import annotations

import numpy as np

from chromasched.model.tree import Branch, CountBranch, LoadBranch, PairBranch, PlaceBranch
from chromasched.search.general.branch_and_price.load_master import LoadMaster
from chromasched.search.general.branch_and_price.master import WHOLE, Master
from chromasched.search.general.branch_and_price.set_master import SetMaster

# How strongly a pair in large sets is preferred.
_LOAD_POWER = 8


def choose_branch(master: Master) -> Branch | None:
    """Return `None` if the solution is whole."""
    if isinstance(master, LoadMaster):
        return on_load(master) or on_pair(master)
    assert isinstance(master, SetMaster)
    return on_count(master) or on_place(master) or on_pair(master)


def on_count(master: SetMaster) -> CountBranch | None:
    """Where machines differ in what opening them costs, take all of them, or else one kind."""
    openings = master.openings
    if not openings.size or not np.ptp(openings, axis=1).any():
        return None
    kinds = np.vstack(
        (np.ones(len(master.in_use), np.bool_), np.eye(len(master.in_use), dtype=np.bool_))
    )
    counts = kinds @ master.in_use
    balance = np.abs(counts - np.rint(counts))
    score = (balance > WHOLE) * balance * (kinds @ (openings.sum(axis=0) + WHOLE))
    best = int(score.argmax())
    return (
        CountBranch(master.kinds.of_kinds(kinds[best]), int(counts[best])) if score[best] else None
    )


def on_place(master: SetMaster) -> PlaceBranch | None:
    """Take a heavy job that is split between the first classes and the rest, or being left out.

    Where no set is charged, it matters only whether a job is placed.
    """
    used, count = np.flatnonzero(master.amounts > WHOLE), len(master.kinds.class_machine)
    in_first = master.classes[used] <= np.arange(count)[:, None]
    shares = (in_first * master.amounts[used]) @ master.sets[used]
    if not count:
        return None
    balance = np.minimum(shares, shares[-1] + master.left_out - shares) * master.node.alive
    balance[:-1] *= master.lagrangian.charges_sets
    if balance.max() < WHOLE:
        return None
    weights = master.node.merged(master.job_prices)
    score = np.round(balance, 6) * (weights + 0.01 * weights.mean() + WHOLE)
    last, job = np.unravel_index(score.argmax(), score.shape)
    return PlaceBranch(int(job), master.kinds.in_classes(np.arange(count) <= last))


def on_load(master: LoadMaster) -> LoadBranch | None:
    """Take the load that is most evenly split."""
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
    loads = master.sets[used] @ np.maximum(master.root.sizes, 1.0)
    scarcity = (sets.T * (master.amounts[used] * (loads / loads.max()) ** _LOAD_POWER)) @ sets
    weights = master.node.merged(master.job_prices)[jobs]
    weights += 0.1 * weights.mean() + 1e-9
    score = np.round(balance, 6) * (scarcity / np.maximum(together, WHOLE) + 1e-9)
    score *= np.sqrt(weights[:, None] + weights)
    first, second = np.unravel_index(score.argmax(), score.shape)
    return PairBranch(int(jobs[first]), int(jobs[second]))
