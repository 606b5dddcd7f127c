"""What a leaf charges a set of items on each machine, as a profit that can be searched."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.objectives.set_cost import Meeting, Quota, SetCost, Work
from chromasched.verification.tree.profit import Profit, capped_product
from chromasched.verification.tree.region import Items
from chromasched.verification.verdict import UncheckedError


class Charges:
    """A leaf's weights, and the work of each sum at a whole rate for each machine."""

    def __init__(self, weights: Ints, priced: Sequence[tuple[SetCost, Fraction]], items: Items):
        self.weights, self._items = weights, items
        self._rows = [
            (merged_work(cost.work, items), [math.floor(price * rate) for rate in cost.rates])
            for cost, price in priced
            if cost.rates and price
        ]
        # A set that is charged this much has no profit, so no term need be larger.
        self._cap = int(weights.sum()) + 1

    @property
    def any(self) -> bool:
        return bool(self._rows)

    def kind(self, machine: int) -> Hashable:
        """Return something that only machines with the same charges share."""
        return tuple(
            (rates[machine], machine if machine in work.relief else -1)
            for work, rates in self._rows
        )

    def best_single(self, machine: int, candidates: Ints) -> int:
        """Return the highest profit of one item by itself."""
        profits = self.weights[candidates].astype(object)
        for work, rates in self._rows:
            profits -= work.by_itself(machine)[candidates].astype(object) * rates[machine]
        return int(profits.max())

    def profit(self, machine: int, rooms: Sequence[int]) -> Profit:
        """Return each item's weight less its own charge, and the charges for two together."""
        profit = Profit(self._items.conflicts, self.weights, self._items.needs, rooms)
        for work, rates in self._rows:
            if not (rate := min(rates[machine], self._cap)):
                continue
            gains = profit.gains - capped_product(work.by_itself(machine), rate, self._cap)
            profit = replace(profit, gains=np.maximum(gains, 0))
            if work.pairs is not None:
                before = 0 if profit.penalties is None else profit.penalties
                penalties = before + capped_product(work.pairs, rate, self._cap)
                profit = replace(profit, penalties=np.minimum(penalties, self._cap))
            if work.counts is not None:
                drag = capped_product(work.counts, rate, self._cap)
                profit = replace(profit, peaks=work.peaks, drag=drag)
            elif work.peaks is not None and profit.peaks is None:
                profit = replace(profit, peaks=work.peaks)
        return profit

    def with_tokens(
        self, machine: int, profit: Profit, candidates: Ints
    ) -> tuple[Profit, Ints, int]:
        """Express the charges that are not by item or by pair through further items, the tokens.

        Return the new profit and candidates, and by how much the best set's profit has risen.
        """
        risen = 0
        for work, rates in self._rows:
            rate, present = min(rates[machine], self._cap), set(candidates.tolist())
            meetings = [
                each._replace(work=min(each.work * rate, self._cap))
                for each in work.meetings
                if rate and present.intersection(each.first) and present.intersection(each.second)
            ]
            quotas = [quota for quota in work.quotas.get(machine, ()) if rate]
            risen += sum(each.work for each in meetings)
            risen += sum(rate * (len(quota.items) - quota.free) for quota in quotas)
            if self._cap + 2 * risen >= 2**60:
                raise UncheckedError("the charges in a leaf of the tree need more than 60 bits")
            count = len(profit.gains)
            profit = _with_absences(profit, meetings) if meetings else profit
            for quota in quotas:
                profit = _with_refunds(profit, quota, rate)
            candidates = np.append(candidates, np.arange(count, len(profit.gains)))
        return profit, candidates, risen


def merged_work(work: Work, items: Items) -> Work:
    """Return the work of the items that the branches have put together."""
    if not items.merges:
        return work
    alone, pairs, peaks, counts = (
        None if each is None else each.copy()
        for each in (work.alone, work.pairs, work.peaks, work.counts)
    )
    relief = {machine: each.copy() for machine, each in work.relief.items()}
    for one, other in items.merges:
        for additive in (alone, counts, *relief.values()):
            if additive is not None:
                additive[one] += additive[other]
        if peaks is not None:
            peaks[one] = max(peaks[one], peaks[other])
        if pairs is not None and alone is not None:
            alone[one] += pairs[one, other]
            pairs[one] += pairs[other]
            pairs[:, one] = pairs[one]
            pairs[one, one] = 0
    leader = items.leader.tolist()
    quotas = {
        machine: [Quota(items.leader[quota.items], quota.free) for quota in each]
        for machine, each in work.quotas.items()
    }
    meetings = [
        Meeting(tuple(leader[j] for j in first), tuple(leader[j] for j in second), weight)
        for first, second, weight in work.meetings
    ]
    return Work(alone, pairs, peaks, counts, relief, quotas, meetings)


def _with_absences(profit: Profit, meetings: Sequence[Meeting]) -> Profit:
    """Add a token for each side of the meetings, which only a set without that side can take.

    A meeting of charge w gives w for either token and takes w back for both, so a set gains w
    exactly if it escapes the charge.
    """
    sides = dict.fromkeys(side for meeting in meetings for side in meeting[:2])
    token_of = {side: token for token, side in enumerate(sides, len(profit.gains))}
    profit = _widened(profit, len(sides))
    penalties = profit.penalties
    penalties = np.zeros(profit.conflicts.shape, np.int64) if penalties is None else penalties
    for side, token in token_of.items():
        profit.conflicts[token, list(side)] = profit.conflicts[list(side), token] = True
    for first, second, charge in meetings:
        tokens = sorted({token_of[first], token_of[second]})
        profit.gains[tokens] += charge
        penalties[tokens, tokens[::-1]] += charge * (len(tokens) - 1)
    return replace(profit, penalties=penalties)


def _with_refunds(profit: Profit, quota: Quota, rate: int) -> Profit:
    """Add a token for each unit beyond the free ones, which a set takes if it lacks that unit."""
    count = len(profit.gains)
    profit = _widened(profit, len(quota.items) - quota.free)
    profit.gains[count:] = rate
    units = np.bincount(quota.items, minlength=len(profit.gains))
    units[count:] = 1
    return replace(
        profit, demands=[*profit.demands, units], rooms=[*profit.rooms, len(quota.items)]
    )


def _widened(profit: Profit, tokens: int) -> Profit:
    """Return a copy with further items that gain, need and conflict with nothing."""

    def padded(array: np.ndarray) -> np.ndarray:
        wider = np.zeros([length + tokens for length in array.shape], array.dtype)
        wider[tuple(map(slice, array.shape))] = array
        return wider

    optional = (profit.penalties, profit.peaks, profit.drag)
    return Profit(
        padded(profit.conflicts),
        padded(profit.gains),
        list(map(padded, profit.demands)),
        profit.rooms,
        *(None if each is None else padded(each) for each in optional),
    )
