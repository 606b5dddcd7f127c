"""The branches that cut off the master's solution, the most promising first.

The decisions that move the bound most are loads, or how many machines are used; then where a job
goes; and last which jobs go together (Ryan and Foster).
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Floats
from chromasched.model.tree import Branch, CountBranch, LoadBranch, PairBranch, PlaceBranch
from chromasched.search.general.branch_and_price.load_master import LoadMaster
from chromasched.search.general.branch_and_price.master import WHOLE, Master
from chromasched.search.general.branch_and_price.set_master import SetMaster


@dataclass(frozen=True)
class BranchingTuning:
    # The most candidates of one sort.
    candidates: int = 20
    # How strongly a pair in large sets is preferred.
    load_power: int = 8


TUNING = BranchingTuning()


class Candidate(NamedTuple):
    """A branch, and the shares of the solution that lie in its first and in its second case."""

    branch: Branch
    in_first: float
    in_second: float

    def cut_off(self, first: bool) -> float:
        return self.in_second if first else self.in_first


def candidates(master: Master) -> list[Candidate]:
    """Return none if the solution is whole. Sorts that compete take turns in the list.

    Where no set is charged, new sets undo what a trial of a pair shows, so pairs do not compete.
    """
    if isinstance(master, LoadMaster):
        return on_loads(master) or on_pairs(master)[:1]
    assert isinstance(master, SetMaster)
    if master.lagrangian.charges_sets:
        return _in_turns(on_places(master), on_counts(master), on_pairs(master))
    return on_counts(master) or on_places(master) or on_pairs(master)[:1]


def _in_turns(*sorts: list[Candidate]) -> list[Candidate]:
    return [each for turn in itertools.zip_longest(*sorts) for each in turn if each]


def _best(score: Floats, first: Floats, second: Floats) -> Iterator[tuple[int, int, float, float]]:
    """Yield row, column and both shares of the entries with the most score times balance."""
    balance = np.minimum(first, second) * (score > 0)
    at = np.nonzero(balance > WHOLE / 4)
    order = np.argsort(-np.round(balance[at], 6) * score[at], kind="stable")[: TUNING.candidates]
    return zip(*(each[order].tolist() for each in (*at, first[at], second[at])), strict=True)


def on_counts(master: SetMaster) -> list[Candidate]:
    """Take the machines of one kind, or those from some kind on, if using one has its own cost."""
    openings, count = master.openings, len(master.in_use)
    differ = openings.size and np.ptp(openings, axis=1).any()
    if not differ and not master.lagrangian.charges_sets:
        return []
    later = np.triu(np.ones((count, count), np.bool_))[:-1]
    kinds = np.vstack((later, np.eye(count, dtype=np.bool_)))
    used: Floats = kinds @ master.in_use
    above = (used % 1)[:, None]
    best = _best((kinds @ (openings.sum(axis=0) + WHOLE))[:, None], 1 - above, above)
    return [
        Candidate(CountBranch(master.kinds.of_kinds(kinds[row]), int(used[row])), *shares)
        for row, _, *shares in best
    ]


def on_places(master: SetMaster) -> list[Candidate]:
    """Take a heavy job that is split between the first classes and the rest, or being left out.

    Where no set is charged, it matters only whether a job is placed.
    """
    used, count = np.flatnonzero(master.amounts > WHOLE), len(master.kinds.class_machine)
    if not count:
        return []
    in_first = np.tri(count, dtype=np.bool_)
    shares = (in_first[:, master.classes[used]] * master.amounts[used]) @ master.sets[used]
    rest = shares[-1] + master.left_out - shares
    weights = master.node.merged(master.job_prices)
    score = np.outer(
        master.contrasts, (weights + 0.01 * weights.mean() + WHOLE) * master.node.alive
    )
    score[:-1] *= master.lagrangian.charges_sets
    # Each job has one candidate: its most even split between classes that differ much.
    merit = score * np.minimum(shares, rest)
    score *= merit == merit.max(axis=0)
    return [
        Candidate(PlaceBranch(job, master.kinds.in_classes(in_first[last])), *parts)
        for last, job, *parts in _best(score, shares, rest)
    ]


def on_loads(master: LoadMaster) -> list[Candidate]:
    """Take the loads that are most evenly split."""
    below = master.loads_at_most()
    best = _best(np.ones_like(below), below, 1 - below)
    found = [Candidate(LoadBranch(machine, load), *shares) for machine, load, *shares in best]
    if found or master.beats_cutoff:
        return found
    # Rounding lost a tie with the cutoff. Exact costs decide once these loads stand alone.
    for machine, (low, high) in enumerate(zip(*master.node.ranges, strict=True)):
        if low < high:
            load = min(int(np.argmax(below[machine] > 0.5)), high - 1)
            return [Candidate(LoadBranch(machine, load), 1.0, 1.0)]
    return []


def on_pairs(master: Master) -> list[Candidate]:
    """Take two jobs that the sets in use hold both together and apart.

    Large sets are scarce, so a branch within one does most. Small ones are easily replaced.
    """
    used = np.flatnonzero(master.amounts > WHOLE)
    if not len(used):
        return []
    jobs = np.flatnonzero(master.node.alive)
    sets = master.sets[used][:, jobs].astype(np.float64)
    together = (sets.T * master.amounts[used]) @ sets
    covered = np.diagonal(together)
    apart = (covered[:, None] + covered) / 2 - together
    loads = master.sets[used] @ np.maximum(master.root.sizes, 1.0)
    scarcity = (sets.T * (master.amounts[used] * (loads / loads.max()) ** TUNING.load_power)) @ sets
    weights = master.node.merged(master.job_prices)[jobs]
    weights += 0.1 * weights.mean() + 1e-9
    score = (scarcity / np.maximum(together, WHOLE) + 1e-9) * np.sqrt(weights[:, None] + weights)
    return [
        Candidate(PairBranch(int(jobs[first]), int(jobs[second])), *shares)
        for first, second, *shares in _best(np.triu(score), together, apart)
    ]
