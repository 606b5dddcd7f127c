"""Check one leaf: its limits must rule out every better schedule, and they must be true."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.tree import Leaf
from chromasched.verification.deadline import Deadline
from chromasched.verification.problem import check_range, integers, quoted, rational, whole_numbers
from chromasched.verification.tree.claim import TreeClaim
from chromasched.verification.tree.limits import check_lines, check_tables
from chromasched.verification.tree.load_vectors import least_convex_sum, sum_reaches
from chromasched.verification.tree.region import Region
from chromasched.verification.verdict import FaultError

_MAX_WEIGHT = 2**45
_OPEN = "the leaf is not closed: its limits leave room for a better schedule"


def check_leaf(leaf: Leaf, region: Region, claim: TreeClaim, deadline: Deadline) -> None:
    machines = len(claim.rooms)
    if leaf.weights is None:
        if not _closed_by_loads(region, claim, deadline):
            raise FaultError("the leaf has no weights, and the branches above do not close it")
        return
    weights = _merged_weights(leaf.weights, region)
    total = int(weights.sum())
    scale = rational(leaf.scale, "the scale")
    if scale < 0:
        raise FaultError("the scale is below 0")
    # From here on it is the weight of one step of cost.
    scale *= claim.costs.step if claim.costs else 0
    if not isinstance(leaf.tables, Sequence):
        raise FaultError(f"the tables are {quoted(leaf.tables)}, not a list")
    prices = _by_machine(leaf.prices, machines, "the prices")
    if (leaf.tables or any(prices)) and not claim.by_load:
        raise FaultError("tables and prices need equal sizes and a time to beat")
    if leaf.tables:
        tables = _tables(leaf, machines)
        if not _closed_by_tables(tables, total, scale, region, claim):
            raise FaultError(_OPEN)
        check_tables(weights, tables, region, deadline)
    else:
        most = _by_machine(leaf.most, machines, "the limits")
        if not _closed_by_lines(most, prices, total, scale, region, claim, deadline):
            raise FaultError(_OPEN)
        check_lines(weights, most, prices, region, deadline)


def _merged_weights(stated: Any, region: Region) -> Ints:
    weights = integers(stated, "the list of weights")
    if len(weights) != len(region.sizes):
        raise FaultError(f"there are {len(weights):,} weights for {len(region.sizes):,} jobs")
    check_range(weights, _MAX_WEIGHT, "a weight")
    merged = np.zeros(len(weights), np.int64)
    np.add.at(merged, region.leader, weights.astype(np.int64))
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


def _closed_by_loads(region: Region, claim: TreeClaim, deadline: Deadline) -> bool:
    if claim.machine_limit is not None:
        return sum(sorted(region.high, reverse=True)[: claim.machine_limit]) < region.total
    nothing = [0] * len(claim.rooms)
    scale = Fraction(claim.costs is not None)
    return _closed_by_lines(nothing, nothing, 0, scale, region, claim, deadline)


def _closed_by_lines(
    most: list[int],
    prices: list[int],
    total: int,
    scale: Fraction,
    region: Region,
    claim: TreeClaim,
    deadline: Deadline,
) -> bool:
    limits = [limit for limit, room in zip(most, region.high, strict=True) if room]
    if claim.machine_limit is not None:
        return sum(sorted(limits, reverse=True)[: claim.machine_limit]) < total
    costs = claim.costs
    # The k-th job on a machine adds slope * k + offset, in parts of the scale's denominator.
    slopes, offsets = [0] * len(most), [-price * scale.denominator for price in prices]
    if costs is not None:
        times = [scale.numerator * duration for duration in costs.durations]
        if costs.batch:
            offsets = list(map(int.__add__, offsets, times))
        else:
            slopes = times
    least = least_convex_sum(slopes, offsets, region, deadline)
    surplus = total - sum(limits) + Fraction(least, scale.denominator)
    return surplus > (scale * (costs.target - 1) if costs else 0)


def _closed_by_tables(
    tables: list[list[int]], total: int, scale: Fraction, region: Region, claim: TreeClaim
) -> bool:
    costs, (above, below) = claim.costs, scale.as_integer_ratio()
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
