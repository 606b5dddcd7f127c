"""The value left out: what the units on no machine are worth."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.fleet import ScaledFleet
from chromasched.verification.objectives.base import Stage, SumObjective
from chromasched.verification.objectives.set_cost import Entries, SetCost
from chromasched.verification.placed import Placed
from chromasched.verification.problem import Bound
from chromasched.verification.usable import placeable
from chromasched.verification.workload import Amounts, Workload


class LeftOut(SumObjective):
    name = "left-out"
    argument = "values"
    leaves_jobs_out = True

    @property
    def measure(self) -> str:
        return "value left out"

    def describe(self, value: str) -> str:
        return f"that leaves out a value of {value}"

    def value(self, placed: Placed, workload: Workload, fleet: ScaledFleet) -> Fraction:
        values = _values(workload)
        kept = int((values.whole[placed.jobs] * placed.units).sum())
        return (workload.total(values.whole) - kept) * values.unit

    def set_cost(self, entries: Entries, fleet: ScaledFleet) -> SetCost:
        workload, leaders = entries.workload, entries.leaders
        values = _values(workload)
        worth = workload.by_item(values.whole)[leaders] * workload.may_stay_behind(leaders)
        divisor = int(np.gcd.reduce(worth))
        omission = [each * values.unit for each in worth.tolist()]
        return SetCost(divisor * values.unit or Fraction(1), omission=omission)

    def at_most(self, stage: Stage, value: Fraction) -> Stage:
        """An item that is worth more than may be left out is required."""
        workload = stage.workload
        if workload.optional is not None:
            values = _values(workload)
            worth = workload.by_item(values.whole)[workload.items.leader]
            optional = workload.optional & (worth <= value // values.unit)
            workload = replace(workload, optional=optional if optional.any() else None)
        return super().at_most(replace(stage, workload=workload), value)

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        """What fits nowhere is lost, and of the rest what the total room cannot take."""
        workload, values = stage.workload, _values(stage.workload)
        items = workload.items
        leaders = np.flatnonzero(items.count)
        leaders = leaders[workload.may_stay_behind(leaders)]
        worth = workload.by_item(values.whole)
        fitting = leaders[placeable(leaders, workload, stage.fleet)]
        counts, required = items.count[fitting], stage.required.workload.totals
        kept = min(
            _most_kept(worth[fitting] * counts, needs[fitting] * counts, sum(rooms) - taken)
            for needs, rooms, taken in zip(items.needs, stage.fleet.rooms, required, strict=True)
        )
        lost = int((worth[leaders] * items.count[leaders]).sum()) - kept
        divisor = int(np.gcd.reduce(worth[leaders])) or 1
        return math.ceil(lost / divisor) * divisor * values.unit


def _values(workload: Workload) -> Amounts:
    assert workload.values is not None
    return workload.values


def _most_kept(worth: Ints, needs: Ints, room: int) -> Fraction:
    """Bound a knapsack by a price on its room. Any price is valid; floats only choose the best."""
    if int(needs.sum()) <= room:
        return Fraction(int(worth.sum()))
    worth, needs = worth.astype(object), needs.astype(object)
    taking = np.flatnonzero(needs)
    pairs = zip(worth[taking].tolist(), needs[taking].tolist(), strict=True)
    ratios = np.array([math.log(w) - math.log(n) if w else -math.inf for w, n in pairs])
    order = taking[np.argsort(-ratios, kind="stable")]
    last = order[np.searchsorted(np.cumsum(needs[order]), room, "right")]
    surplus = np.maximum(worth * needs[last] - needs * worth[last], 0)
    return Fraction(surplus.sum() + room * worth[last], needs[last])
