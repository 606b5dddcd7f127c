"""The least sum of a term for each machine's load, over the loads that hold all the items."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

import numpy as np

from chromasched.verification.deadline import Deadline
from chromasched.verification.tree.claim import LoadCosts
from chromasched.verification.tree.region import Region
from chromasched.verification.tree.tuning import TUNING
from chromasched.verification.verdict import UncheckedError


def least_cost(costs: LoadCosts, region: Region, deadline: Deadline) -> int:
    """No job on a machine costs less than the one before it, so take the cheapest in turn."""
    loads, high = list(region.low), region.high

    def next_job(machine: int) -> tuple[int, int]:
        load = loads[machine]
        return costs.of_load(machine, load + 1) - costs.of_load(machine, load), machine

    upcoming = sorted(next_job(m) for m, load in enumerate(loads) if load < high[m])
    left = region.total - sum(loads)
    while left:
        deadline.check()
        price, machine = heapq.heappop(upcoming)
        added = min(left, high[machine] - loads[machine])
        before = costs.of_load(machine, loads[machine])
        if costs.of_load(machine, loads[machine] + added) > before + added * price:
            added = 1
        loads[machine] += added
        left -= added
        if loads[machine] < high[machine]:
            heapq.heappush(upcoming, next_job(machine))
    return sum(costs.of_load(machine, load) for machine, load in enumerate(loads))


def sum_reaches(terms: Sequence[Sequence[int | None]], slack: int, needed: int) -> bool:
    """Whether all choices of one term a row, at positions that add up to `slack`, reach `needed`.

    `None` cannot be chosen.
    """
    lowest = [min((term for term in row if term is not None), default=None) for row in terms]
    if None in lowest or sum(len(row) - 1 for row in terms) < slack:
        return True
    needed -= sum(filter(None, lowest))
    if needed <= 0:
        return True
    if (slack + 1) * sum(map(len, terms)) > TUNING.most_load_cells:
        raise UncheckedError("a leaf of the tree has too many loads to go through")
    # Less its row's lowest, no term is negative, so that all sums can be capped at what is needed.
    kind = np.int64 if needed < 2**62 else object
    margin = max(map(len, terms)) - 1
    least = np.full(margin + slack + 1, needed, kind)
    least[margin] = 0
    before = np.arange(margin, margin + slack + 1) - np.arange(margin + 1)[:, None]
    for row, floor in zip(terms, lowest, strict=True):
        if len(row) > 1:
            capped = [needed if term is None else min(needed, term - (floor or 0)) for term in row]
            sums = least[before[: len(row)]] + np.array(capped, kind)[:, None]
            least[margin:] = sums.min(axis=0, initial=needed)
    return bool(least[-1] >= needed)
