"""Turn a tree certificate into the claim that its leaves must prove, and return its bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.tree import Tree
from chromasched.verification.deadline import Deadline
from chromasched.verification.fleet import time_steps
from chromasched.verification.objectives.base import (
    BottleneckObjective,
    LoadObjective,
    LoadSum,
    Stage,
    SumObjective,
)
from chromasched.verification.objectives.set_cost import Entries
from chromasched.verification.problem import IMPOSSIBLE, Bound, quoted, rational, whole_numbers
from chromasched.verification.tree.claim import LimitedSum, LoadCosts, TreeClaim
from chromasched.verification.tree.region import distinct_rows
from chromasched.verification.tree.tuning import TUNING
from chromasched.verification.tree.walk import check_tree
from chromasched.verification.verdict import FaultError, UncheckedError


def tree_bound(tree: Tree, jobs: Ints, stage: Stage, deadline: Deadline) -> Bound:
    need_few_items(len(jobs))
    leaders = stage.workload.leaders(jobs, "the tree")
    stage.workload.need_units_for(leaders, "the tree")
    stage = replace(stage, fleet=stage.fleet.only(machine_order(tree.machines, stage)))
    bound = None if tree.bound is None else rational(tree.bound, "the tree's bound")
    spare = stage.fleet.spare
    if bound is not None and bound <= 0:
        return Fraction(0)
    if bound is not None and spare:
        bound = min(bound, Fraction(spare + 1))  # more might fit on machines left out here
        stage = stage.first_machines(len(stage.fleet) - spare + math.ceil(bound) - 1)
    claim = _claim(tree, leaders, bound, stage)
    check_tree(tree.nodes, claim, deadline)
    if bound is not None:
        return bound
    if spare and not _fit_on_spare_machines(claim, spare):
        return Fraction(spare + 1)
    return IMPOSSIBLE


def _claim(tree: Tree, leaders: Ints, bound: Fraction | None, stage: Stage) -> TreeClaim:
    workload, fleet, objective = stage.workload, stage.fleet, stage.objective
    (grain,) = whole_numbers([tree.grain], "the tree's grain")
    if grain < 1:
        raise FaultError(f"the tree's grain is {quoted(grain)}, not 1 or more")
    entries, optional = Entries(workload, leaders, grain), workload.may_stay_behind(leaders)
    unit_jobs = bool((workload.sizes[entries.jobs] == 1).all() and not optional.any())
    by_load = unit_jobs and (bound is None or isinstance(objective, LoadObjective))
    allowed = _allowed(leaders, stage)

    def may_swap(first: int, second: int) -> bool:
        return not fleet.capacities[second] or (
            (bound is None or fleet.speeds[first] >= fleet.speeds[second])
            and fleet.capacities[first] >= fleet.capacities[second]
            and allowed[first].tobytes() == allowed[second].tobytes()
        )

    ordered = ordered_pairs(tree.ordered, len(fleet), may_swap if by_load else None)
    if bound is not None and isinstance(objective, BottleneckObjective):
        stage = objective.limited(stage, bound, strictly=True)
    # A swap of two machines' jobs may break a resource or a ceiling, so `ordered` drops those.
    needs = [column[leaders] for column in workload.items.needs[: 1 if ordered else None]]
    totals = [int(column.sum()) for column in needs]
    usable, kind_of = distinct_rows(_allowed(leaders, stage))
    claim = TreeClaim(
        conflicts=workload.conflicts(leaders),
        needs=needs,
        optional=optional,
        usable=usable,
        kind_of=kind_of,
        rooms=[
            [min(room, total) for room in rooms]
            for rooms, total in zip(stage.fleet.rooms, totals, strict=False)
        ],
        by_load=by_load,
        ordered=ordered,
        earlier={
            earlier.name: LimitedSum(earlier.set_cost(entries, fleet), ceiling)
            for earlier, ceiling in (() if ordered else stage.ceilings)
        },
        open_fleet=fleet.spare > 0 or stage.was_open,
    )
    if bound is None or isinstance(objective, BottleneckObjective):
        return claim
    assert isinstance(objective, SumObjective)
    return _with_own_sum(claim, objective, bound, entries, stage)


def _allowed(leaders: Ints, stage: Stage) -> Flags:
    """Return a row for each machine, with a flag for each item."""
    return stage.workload.items.choices.table(leaders).T[list(stage.fleet.indices)]


def _with_own_sum(
    claim: TreeClaim, objective: SumObjective, bound: Fraction, entries: Entries, stage: Stage
) -> TreeClaim:
    """A value below `bound` is at most the last point of the objective's grid before it."""
    fleet = stage.fleet
    cost = exact = objective.set_cost(entries, fleet)
    if entries.grain > 1:
        exact = objective.set_cost(Entries(stage.workload, entries.leaders), fleet)
    own = LimitedSum(cost, (math.ceil(bound / cost.grid) - 1) * cost.grid)
    load_costs = None
    if claim.by_load and isinstance(objective, LoadSum):
        step, durations = time_steps(fleet.speeds)
        step *= objective.factor(fleet)
        load_costs = LoadCosts(step, durations, objective.work, math.ceil(bound / step))
    return replace(claim, own=own, exact=exact, load_costs=load_costs)


def need_few_items(count: int) -> None:
    if count > TUNING.most_items:
        raise UncheckedError(f"a tree lists {count:,} jobs, and the limit is {TUNING.most_items:,}")


def machine_order(stated: Any, stage: Stage) -> list[int]:
    """Return the fleet's index for each of the certificate's machines."""
    everyone = list(range(len(stage.fleet)))
    order = everyone if stated is None else whole_numbers(stated, "the certificate's machines")
    is_open = stage.fleet.spare or stage.was_open
    if is_open and order == list(range(len(order))):
        return everyone
    if stage.fleet.spare or sorted(order) != everyone:
        raise FaultError("the certificate's machines are not those of the result, once each")
    return order


def ordered_pairs(
    stated: Any, machine_count: int, may_swap: Callable[[int, int], bool] | None
) -> list[tuple[int, int]]:
    """If the first machine of a pair held less than the second, they could swap at no loss."""
    if not isinstance(stated, Sequence):
        raise FaultError(f"the tree's ordered pairs are {quoted(stated)}, not a list")
    pairs = []
    for entry in stated:
        pair = whole_numbers(entry, "an ordered pair")
        if len(pair) != 2 or not 0 <= pair[0] < pair[1] < machine_count:
            raise FaultError(f"the ordered pair {quoted(pair)} is not a machine and a later one")
        if may_swap is None:
            raise FaultError("the tree orders loads, which needs equal sizes and a time to beat")
        if not may_swap(*pair):
            raise FaultError(
                f"the tree orders the loads of its machines {pair[0]} and {pair[1]}, but their "
                "speeds, capacities or allowed jobs forbid that"
            )
        pairs.append((pair[0], pair[1]))
    return sorted(pairs)


def _fit_on_spare_machines(claim: TreeClaim, spare: int) -> bool:
    """If first fit puts all items there that can go there, more such machines would not help."""
    needs = np.array(claim.needs, object).T
    limits = np.array([rooms[-1] for rooms in claim.rooms], object)
    barred, rooms = np.zeros((spare, len(needs)), np.bool_), np.tile(limits, (spare, 1))
    for item in np.flatnonzero(claim.usable[claim.kind_of[-1]] & (needs <= limits).all(axis=1)):
        fitting = np.flatnonzero(~barred[:, item] & (rooms >= needs[item]).all(axis=1))
        if not len(fitting):
            return False
        barred[fitting[0]] |= claim.conflicts[item]
        rooms[fitting[0]] -= needs[item]
    return True
