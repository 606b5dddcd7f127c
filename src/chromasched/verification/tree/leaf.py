"""Check one leaf: its limits must rule out every better schedule, and they must be true."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.tree import Leaf
from chromasched.verification.deadline import Deadline
from chromasched.verification.problem import check_range, integers, quoted, rational, whole_numbers
from chromasched.verification.tree.charges import Charges, merged_work
from chromasched.verification.tree.claim import LimitedSum, TreeClaim
from chromasched.verification.tree.limits import check_limits, check_tables
from chromasched.verification.tree.load_vectors import least_cost, sum_reaches
from chromasched.verification.tree.region import Region
from chromasched.verification.tree.searches import Searches
from chromasched.verification.verdict import FaultError

_MAX_WEIGHT = 2**45
_OPEN = "the leaf is not closed: its limits leave room for a better schedule"


def check_leaf(leaf: Leaf, region: Region, claim: TreeClaim, searches: Searches) -> None:
    if leaf.weights is None:
        if not _closed_without_weights(region, claim, searches.deadline):
            raise FaultError("the leaf has no weights, and the branches above do not close it")
        return
    weights = _merged_weights(leaf.weights, region)
    if (scale := rational(leaf.scale, "the scale")) < 0:
        raise FaultError("the scale is below 0")
    if not isinstance(leaf.tables, Sequence):
        raise FaultError(f"the tables are {quoted(leaf.tables)}, not a list")
    if leaf.tables:
        if not claim.by_load:
            raise FaultError("tables need equal sizes and a time to beat")
        tables = _tables(leaf, claim.machine_count)
        if not _closed_by_tables(tables, int(weights.sum()), scale, region, claim):
            raise FaultError(_OPEN)
        check_tables(weights, tables, region, searches)
        return
    most = _by_machine(leaf.most, claim.machine_count, "the limits")
    priced = _multipliers(leaf, claim) + ([(claim.own, scale)] if claim.own and scale else [])
    if int(weights.sum()) <= _most_weight(
        weights, most, priced, _counts(leaf, region), region, claim
    ):
        raise FaultError(_OPEN)
    charges = Charges(weights, [(row.cost, price) for row, price in priced], region.items)
    check_limits(charges, most, region, claim, searches)


def _multipliers(leaf: Leaf, claim: TreeClaim) -> list[tuple[LimitedSum, Fraction]]:
    if not isinstance(leaf.multipliers, Mapping):
        raise FaultError(f"the multipliers are {quoted(leaf.multipliers)}, not a mapping")
    priced = []
    for name, stated in leaf.multipliers.items():
        if (price := rational(stated, "the multiplier")) < 0:
            raise FaultError(f"the multiplier of {quoted(name)} is below 0")
        if price and name not in claim.earlier:
            raise FaultError(f"{quoted(name)} has a multiplier, but no ceiling that a leaf may use")
        if price:
            priced.append((claim.earlier[name], price))
    return priced


def _counts(leaf: Leaf, region: Region) -> list[int]:
    counts = whole_numbers(leaf.counts, "the counts")
    if len(counts) > len(region.counts):
        raise FaultError("the leaf has more counts than there are count branches above it")
    if min(counts, default=0) < 0:
        raise FaultError("the multiplier of a count branch is below 0")
    return counts


def _most_weight(
    weights: Ints,
    most: Sequence[int],
    priced: Sequence[tuple[LimitedSum, Fraction]],
    counts: Sequence[int],
    region: Region,
    claim: TreeClaim,
) -> Fraction | int:
    """Return the most weight that a schedule of the region could place or leave out.

    Each ceiling and count branch adds its multiplier times its slack, which is never below 0.
    """
    total: Fraction | int = sum(price * row.ceiling for row, price in priced)
    by_machine: list[Fraction | int] = list(most)
    by_item: list[Fraction | int] = weights.tolist()
    for (cost, _), price in priced:
        for machine, opening in enumerate(cost.opening):
            by_machine[machine] -= price * opening
        for item, omission in zip(region.items.leader.tolist(), cost.omission, strict=False):
            by_item[item] -= price * omission
    for (branch, at_most), count in zip(region.counts, counts, strict=False):
        total += count * branch.at_most if at_most else -count * (branch.at_most + 1)
        for machine in branch.machines:
            by_machine[machine] -= count if at_most else -count
    total += sum(max(0, by_item[item]) for item in np.flatnonzero(region.items.optional).tolist())
    gains = sorted((max(0, by_machine[machine]) for machine in region.open), reverse=True)
    return total + sum(gains[: claim.most_used])


def _merged_weights(stated: Any, region: Region) -> Ints:
    weights = integers(stated, "the list of weights")
    leader = region.items.leader
    if len(weights) != len(leader):
        raise FaultError(f"there are {len(weights):,} weights for {len(leader):,} jobs")
    check_range(weights, _MAX_WEIGHT, "a weight")
    merged = np.zeros(len(weights), np.int64)
    np.add.at(merged, leader, weights.astype(np.int64))
    return merged


def _by_machine(stated: Any, machines: int, what: str) -> list[int]:
    numbers = whole_numbers(stated, what)[:machines] or [0]
    return numbers + numbers[-1:] * (machines - len(numbers))


def _tables(leaf: Leaf, machines: int) -> list[list[int]]:
    tables = [whole_numbers(table, "a table") for table in leaf.tables]
    table_of = _by_machine(leaf.table_of, machines, "the tables' numbers")
    if wrong := [number for number in table_of if not 0 <= number < len(tables)]:
        raise FaultError(f"there is no table {quoted(wrong[0])}")
    return [tables[number] for number in table_of]


def _closed_without_weights(region: Region, claim: TreeClaim, deadline: Deadline) -> bool:
    items = region.items
    if items.required.any() and not claim.most_used:
        return True
    for needs, rooms in zip(items.needs, [region.high, *claim.rooms[1:]], strict=True):
        roomiest = sorted((rooms[machine] for machine in region.open), reverse=True)
        if sum(roomiest[: claim.most_used]) < int(needs[items.required].sum()):
            return True
    costs = claim.load_costs
    if costs is not None and least_cost(costs, region, deadline) >= costs.target:
        return True
    return claim.own is not None and _least_values(region, claim) > claim.own.ceiling


def _least_values(region: Region, claim: TreeClaim) -> Fraction:
    """Add up what each item costs by itself, in the cheapest place that it can have."""
    cost, items = claim.exact, region.items
    assert cost is not None
    least: dict[int, Fraction] = dict.fromkeys(np.flatnonzero(items.optional).tolist(), Fraction(0))
    for leader, omission in zip(items.leader.tolist(), cost.omission, strict=False):
        if leader in least:
            least[leader] += omission
    work = merged_work(cost.work, items)
    for machine in region.open:
        fitting = region.fitting[machine]
        alone = work.by_itself(machine)[fitting].tolist() if cost.rates else [0] * len(fitting)
        rate = cost.rates[machine] if cost.rates else Fraction(0)
        for item, each in zip(fitting.tolist(), alone, strict=True):
            least[item] = min(rate * each, least.get(item, rate * each))
    return sum(least.values(), Fraction(0))


def _closed_by_tables(
    tables: list[list[int]], total: int, scale: Fraction, region: Region, claim: TreeClaim
) -> bool:
    """Every schedule here has `scale * cost >= total + sum(scale * cost_i - limit_i)`."""
    costs = claim.load_costs
    scale *= costs.step if costs else 0
    above, below = scale.as_integer_ratio()
    terms: list[list[int | None]] = []
    for machine, (table, low, high) in enumerate(zip(tables, region.low, region.high, strict=True)):
        entries = enumerate(table[low : high + 1] if high else [0], low)
        terms.append(
            [
                None
                if limit < 0
                else (above * costs.of_load(machine, load) // below if costs else 0) - limit
                for load, limit in entries
            ]
        )
    needed = (math.floor(scale * (costs.target - 1)) if costs else 0) - total + 1
    return sum_reaches(terms, region.total - sum(region.low), needed)
