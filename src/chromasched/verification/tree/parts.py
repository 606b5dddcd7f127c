"""The `parts` certificate: a floor under the jobs' total price, and the bound that follows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.tree import Parts, Tree
from chromasched.verification.deadline import Deadline
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.load_bounds import first_true
from chromasched.verification.objectives.base import LoadSum, Stage
from chromasched.verification.objectives.makespan import FinishingTime
from chromasched.verification.problem import (
    IMPOSSIBLE,
    Bound,
    integers,
    quoted,
    rational,
    whole_numbers,
)
from chromasched.verification.tree.bound import machine_order, need_few_items, ordered_pairs
from chromasched.verification.tree.claim import LoadCosts, TreeClaim
from chromasched.verification.tree.walk import check_tree
from chromasched.verification.verdict import FaultError
from chromasched.verification.witness import Witness
from chromasched.verification.workload import conflict_matrix


def parts_bound(parts: Parts, stage: Stage, renumber: Ints | None, deadline: Deadline) -> Bound:
    """All sizes are equal, and the objective is a finishing time or a sum over the loads."""
    fleet = stage.fleet.only(machine_order(parts.machines, stage))
    objective, units = stage.objective, stage.workload.volume
    prices = whole_numbers(parts.prices, "the prices")
    if len(prices) != len(fleet) or min(prices) < 0:
        raise FaultError("the parts need one price of 0 or more for each machine")
    scale, shift = rational(parts.scale, "the scale"), rational(parts.shift, "the shift")
    if scale < 0:
        raise FaultError("the scale of the parts is below 0")
    floor = _price_floor(parts, prices, Witness(stage, renumber), deadline)
    if floor is None:
        return IMPOSSIBLE
    if isinstance(objective, FinishingTime):
        return _least_time(objective, prices, floor, units, fleet)
    assert isinstance(objective, LoadSum)
    bound = scale * floor + shift * units
    for price, speed, room in zip(prices, fleet.speeds, fleet.capacities, strict=True):
        bound += _least_term(
            objective, objective.factor(fleet) / speed, scale * price + shift, room
        )
    return objective.rounded_up(bound, fleet)


def _least_term(objective: LoadSum, rate: Fraction, worth: Fraction, room: int) -> Fraction:
    """Return the least that a machine costs if each job on it earns `worth`."""
    work = objective.work
    load = first_true(0, room, lambda k: (work(k + 1) - work(k)) * rate >= worth)
    return work(load) * rate - worth * load


def _price_floor(
    parts: Parts, prices: list[int], witness: Witness, deadline: Deadline
) -> int | None:
    """Return what every schedule pays at least, or `None` if there is none."""
    trees = parts.trees
    if not isinstance(trees, Sequence) or not all(isinstance(tree, Tree) for tree in trees):
        raise FaultError(f"the parts' trees are {quoted(trees)}, not a list of trees")
    members = witness.vertices(integers(parts.members, "the cliques"))
    jobs = [witness.vertices(integers(tree.jobs, "a tree's jobs")) for tree in trees]
    in_trees = np.concatenate([members[:0], *jobs])
    witness.need_distinct(np.append(members, in_trees), "the parts")
    witness.need_units(in_trees, "a tree")
    needs = witness.clique_needs(members, integers(parts.offsets, "the cliques' offsets"))
    floors = []
    for number, (tree, vertices) in enumerate(zip(trees, jobs, strict=True)):
        try:
            floors.append(_tree_floor(tree, vertices, prices, witness, deadline))
        except FaultError as error:
            raise FaultError(f"part {number}: {error.args[0]}") from None
    if None in floors or needs.max(initial=0) > len(prices):
        return None
    cheapest = accumulate(sorted(prices), initial=0)
    paid = sum(map(int.__mul__, cheapest, np.bincount(needs).tolist()))
    others = witness.units - int(needs.sum()) - len(in_trees)
    return sum(filter(None, floors)) + paid + others * min(prices)


def _tree_floor(
    tree: Tree, vertices: Ints, prices: list[int], witness: Witness, deadline: Deadline
) -> int | None:
    count, step = len(vertices), math.gcd(*prices) or 1
    need_few_items(count)
    floor = None if tree.bound is None else math.ceil(rational(tree.bound, "the tree's bound"))
    durations = [price // step for price in prices]
    claim = TreeClaim(
        conflicts=conflict_matrix(witness.instance, vertices, np.arange(count), count),
        needs=[np.ones(count, np.int64)],
        optional=np.zeros(count, np.bool_),
        usable=np.ones((1, count), np.bool_),
        kind_of=[0] * len(prices),
        rooms=[[count] * len(prices)],
        by_load=True,
        ordered=ordered_pairs(tree.ordered, len(prices), lambda a, b: prices[a] <= prices[b]),
        load_costs=None
        if floor is None
        else LoadCosts(Fraction(step), durations, int, -(-floor // step)),
    )
    check_tree(tree.nodes, claim, deadline)
    return floor


def _least_time(
    objective: FinishingTime, prices: list[int], floor: int, units: int, fleet: ScaledFleet
) -> Bound:
    """Return the first time by which the machines can hold jobs that pay `floor`."""
    machines = sorted(zip(fleet.speeds, fleet.capacities, prices, strict=True), reverse=True)
    dearest = sorted(range(len(fleet)), key=lambda machine: -machines[machine][2])

    def can_pay(rooms: Sequence[int]) -> bool:
        left, paid = units, 0
        for machine in dearest:
            load = min(left, rooms[machine])
            left, paid = left - load, paid + load * machines[machine][2]
        return not left and paid >= floor

    fleet = fleet.fastest_first()
    if not can_pay(fleet.capacities):
        return IMPOSSIBLE
    return objective.earliest(can_pay, units, fleet) if units else Fraction(0)
