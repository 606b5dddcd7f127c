"""Settle a tie that is too close for weights: fix the solution by branches, and score it."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from chromasched.model.machine_sets import MachineSets
from chromasched.model.objectives import SetCost
from chromasched.model.tree import PairBranch, PlaceBranch
from chromasched.search.general.branch_and_price.kinds import MachineKinds
from chromasched.search.general.branch_and_price.master import WHOLE
from chromasched.search.general.branch_and_price.set_master import SetMaster
from chromasched.search.general.branch_and_price.subproblem import Subproblem
from chromasched.search.general.branch_and_price.terms import members_of


def adds_up_by_job(cost: SetCost) -> bool:
    """Whether jobs cost no less together than each by itself, in a way that the checker knows."""
    return cost.term_names <= {"completion", "batch_completion", "squared_load", "omission"}


def least_total(node: Subproblem, kinds: MachineKinds, cost: SetCost) -> Fraction | None:
    """Add up what each merged job costs at the least, alone on a machine or left out."""
    root, (owners, sizes, counts) = node.root, members_of(node.root.problem)
    alone = MachineSets(sizes, counts, node.leader[owners], len(root))
    machines = kinds.kind_machine
    usable = node.leaders_within(
        kinds.class_jobs[kinds.level_class[kinds.kind_level]] & node.allowed[machines]
    )
    usable &= (node.demands <= kinds.level_rooms[kinds.kind_level, None]).all(axis=2)
    optional, values = node.leaders_within(node.optional), node.merged(root.values).tolist()
    total = Fraction(0)
    for job in np.flatnonzero(node.alive).tolist():
        terms = (
            (cost.completion, alone.completions[job]),
            (cost.batch_completion, alone.counts[job] * alone.largest[job]),
            (cost.squared_load, alone.loads[job] ** 2),
        )
        choices = [cost.omission * values[job]] if optional[job] else []
        for machine in machines[usable[:, job]].tolist():
            choices.append(sum((by[machine] * term for by, term in terms if by), Fraction(0)))
        if not choices:
            return None
        total += min(choices)
    return total


def on_tie(master: SetMaster) -> PairBranch | PlaceBranch | None:
    """Return a branch whose first case keeps a whole solution, and fixes more of it."""
    node, kinds = master.node, master.kinds
    used = np.flatnonzero(master.amounts > WHOLE)
    allowed = node.leaders_within(kinds.class_jobs & node.allowed[kinds.class_machine])
    optional = node.leaders_within(node.optional)
    for held, machine_class in zip(master.sets[used], master.classes[used], strict=True):
        first, *others = np.flatnonzero(held & node.alive).tolist()
        if others:
            return PairBranch(first, others[0])
        if allowed[:, first].sum() > 1 or optional[first]:
            return PlaceBranch(first, kinds.in_classes(np.arange(len(allowed)) == machine_class))
    placeable = allowed.any(axis=0) & ~master.sets[used].any(axis=0) & optional
    everywhere = tuple(kinds.machines.tolist())
    return PlaceBranch(int(placeable.argmax()), everywhere) if placeable.any() else None
