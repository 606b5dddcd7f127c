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
from chromasched.verification.tree.limits import check_limits, check_tables
from chromasched.verification.tree.load_vectors import least_cost, sum_reaches
from chromasched.verification.tree.region import Region
from chromasched.verification.tree.searches import Searches
from chromasched.verification.verdict import FaultError

_MAX_WEIGHT = 2**45
_OPEN = "the leaf is not closed: its limits leave room for a better schedule"


def check_leaf(leaf: Leaf, region: Region, claim: TreeClaim, searches: Searches) -> None:
    machines = len(claim.rooms)
    if leaf.weights is None:
        if not _closed_by_loads(region, claim, searches.deadline):
            raise FaultError("the leaf has no weights, and the branches above do not close it")
        return
    weights = _merged_weights(leaf.weights, region)
    total = int(weights.sum())
    if not isinstance(leaf.tables, Sequence):
        raise FaultError(f"the tables are {quoted(leaf.tables)}, not a list")
    if leaf.tables:
        if not claim.by_load:
            raise FaultError("tables need equal sizes and a time to beat")
        tables = _tables(leaf, machines)
        if not _closed_by_tables(tables, total, rational(leaf.scale, "the scale"), region, claim):
            raise FaultError(_OPEN)
        check_tables(weights, tables, region, searches)
    else:
        most = _by_machine(leaf.most, machines, "the limits")
        limits = [limit for limit, room in zip(most, region.high, strict=True) if room]
        if sum(sorted(limits, reverse=True)[: claim.machine_limit]) >= total:
            raise FaultError(_OPEN)
        check_limits(weights, most, region, searches)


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
    if claim.costs is not None:
        return least_cost(claim.costs, region, deadline) >= claim.costs.target
    return sum(sorted(region.high, reverse=True)[: claim.machine_limit]) < region.total


def _closed_by_tables(
    tables: list[list[int]], total: int, scale: Fraction, region: Region, claim: TreeClaim
) -> bool:
    """Every schedule here has `scale * cost >= total + sum(scale * cost_i - limit_i)`."""
    if scale < 0:
        raise FaultError("the scale is below 0")
    costs = claim.costs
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
