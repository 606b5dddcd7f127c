"""The batch that gains one machine most."""

from __future__ import annotations

from typing import NamedTuple

from chromasched.model.arrays import Ints
from chromasched.runtime.kernels import kernel, subroutine


class Stock(NamedTuple):
    """The jobs by rising level: those up to level l are the first `ends[l]` of `jobs`.

    A machine takes at most `units[job]`. Pattern p holds the families
    `members[offsets[p]:offsets[p + 1]]`, and always family 0, whose conflicts do not count.
    `gains` is scratch, by family.
    """

    jobs: Ints
    ends: Ints
    families: Ints
    units: Ints
    offsets: Ints
    members: Ints
    gains: Ints


@subroutine
def _add_up_gains(stock: Stock, prices: Ints, level: int, cost: int) -> int:
    total = 0
    for family in range(len(stock.gains)):
        stock.gains[family] = 0
    for position in range(stock.ends[level]):
        job = stock.jobs[position]
        gain = max(0, prices[job] - cost) * stock.units[job]
        stock.gains[stock.families[job]] += gain
        total += gain
    return total


@kernel
def best_level_and_pattern(stock: Stock, prices: Ints, costs: Ints) -> tuple[int, int, int]:
    """Return the highest gain, its level and its pattern. A unit pays `costs[level]`."""
    best, best_level, best_pattern, highest, seen = 0, 0, 0, 0, 0
    for level in range(len(costs)):
        while seen < stock.ends[level]:
            highest, seen = max(highest, prices[stock.jobs[seen]]), seen + 1
        if highest <= costs[level] or _add_up_gains(stock, prices, level, costs[level]) <= best:
            continue
        for pattern in range(len(stock.offsets) - 1):
            gain = stock.gains[0]
            for slot in range(stock.offsets[pattern], stock.offsets[pattern + 1]):
                gain += stock.gains[stock.members[slot]]
            if gain > best:
                best, best_level, best_pattern = gain, level, pattern
    return best, best_level, best_pattern
