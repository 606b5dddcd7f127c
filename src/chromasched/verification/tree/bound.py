"""Turn a tree certificate into the claim that its leaves must prove, and return its bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.tree import Tree
from chromasched.verification.deadline import Deadline
from chromasched.verification.problem import (
    IMPOSSIBLE,
    Bound,
    Plant,
    quoted,
    rational,
    time_steps,
    whole_numbers,
)
from chromasched.verification.tree.claim import Costs, TreeClaim
from chromasched.verification.tree.tuning import TUNING
from chromasched.verification.tree.walk import check_tree
from chromasched.verification.verdict import FaultError, UncheckedError
from chromasched.verification.workload import Workload


def tree_bound(
    tree: Tree, jobs: Ints, workload: Workload, plant: Plant, deadline: Deadline
) -> Bound:
    need_few_items(len(jobs))
    items, leaders = workload.items, workload.leaders(jobs, "the tree")
    workload.need_units_for(leaders, "the tree")
    order = machine_order(tree.machines, plant)
    plant = plant.only(order)
    bound = None if tree.bound is None else rational(tree.bound, "the tree's bound")
    if plant.fewest and plant.spare and bound is not None:
        bound = min(bound, Fraction(plant.spare + 1))  # more might fit on machines left out here
    sizes, allowed = items.size[leaders], items.table[items.row[leaders]].T[order]
    total = int(sizes.sum())
    rooms, usable = [min(room, total) for room in plant.capacities], allowed
    machine_limit = costs = None
    if bound is None:
        pass
    elif plant.fewest:
        machine_limit = math.ceil(bound) - 1
    elif plant.makespan:
        within = [min(total, max(0, math.ceil(bound * speed) - 1)) for speed in plant.speeds]
        if plant.batch:
            usable = allowed & (items.peak[leaders] <= np.array(within, sizes.dtype)[:, None])
        else:
            rooms = list(map(min, rooms, within))
    elif workload.equal_sizes:
        step, durations = time_steps(plant.speeds)
        costs = Costs(step, durations, plant.batch, math.ceil(bound / step))
    else:
        raise FaultError("a tree cannot bound the total completion time of jobs of unequal sizes")

    def may_swap(first: int, second: int) -> bool:
        return (
            plant.speeds[first] >= plant.speeds[second]
            and plant.capacities[first] >= plant.capacities[second]
            and allowed[first].tobytes() == allowed[second].tobytes()
        )

    by_load = workload.equal_sizes and not plant.fewest
    usable, kind_of = _distinct_rows(usable)
    claim = TreeClaim(
        conflicts=workload.conflicts(leaders),
        sizes=sizes,
        usable=usable,
        kind_of=kind_of,
        rooms=rooms,
        by_load=by_load,
        ordered=ordered_pairs(tree.ordered, len(plant), may_swap if by_load else None),
        machine_limit=machine_limit,
        costs=costs,
    )
    if bound is not None and bound <= 0:
        return Fraction(0)
    check_tree(tree.nodes, claim, deadline)
    if bound is not None:
        return bound
    if plant.spare and not _fit_on_spare_machines(claim, allowed[-1], plant.spare):
        return Fraction(plant.spare + 1)
    return IMPOSSIBLE


def _distinct_rows(table: Flags) -> tuple[Flags, list[int]]:
    """Return the rows that differ, and for each of the table's its number among those."""
    numbers: dict[bytes, int] = {}
    number_of = [numbers.setdefault(row.tobytes(), len(numbers)) for row in table]
    return table[np.unique(number_of, return_index=True)[1]], number_of


def need_few_items(count: int) -> None:
    if count > TUNING.most_items:
        raise UncheckedError(f"a tree lists {count:,} jobs, and the limit is {TUNING.most_items:,}")


def machine_order(stated: Any, plant: Plant) -> list[int]:
    """Return the fleet's index for each of the certificate's machines."""
    everyone = list(range(len(plant)))
    order = everyone if stated is None else whole_numbers(stated, "the certificate's machines")
    if plant.spare and order == list(range(len(order))):
        return everyone
    if plant.spare or sorted(order) != everyone:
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


def _fit_on_spare_machines(claim: TreeClaim, free: Flags, spare: int) -> bool:
    """If first fit puts all `free` items there, then more such machines would not help."""
    barred = np.zeros((spare, len(free)), np.bool_)
    rooms = np.full(spare, claim.rooms[-1], claim.sizes.dtype)
    for item in np.flatnonzero(free & (claim.sizes <= claim.rooms[-1])):
        fitting = np.flatnonzero(~barred[:, item] & (rooms >= claim.sizes[item]))
        if not len(fitting):
            return False
        barred[fitting[0]] |= claim.conflicts[item]
        rooms[fitting[0]] -= claim.sizes[item]
    return True
