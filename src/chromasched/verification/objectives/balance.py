"""The balance: the sum of load squared over speed, which is least where the loads are even."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.fleet import ScaledFleet, time_steps
from chromasched.verification.load_bounds import earliest_slots, merged_slots
from chromasched.verification.objectives.base import LoadSum
from chromasched.verification.objectives.set_cost import Entries, SetCost, Work
from chromasched.verification.placed import Placed


class Balance(LoadSum):
    name = "balance"

    def work(self, load: int) -> int:
        return load * load

    def factor(self, fleet: ScaledFleet) -> Fraction:
        return fleet.size_unit  # the speeds already hold the other of the two units

    def of_sizes(self, sizes: Ints, placed: Placed, fleet: ScaledFleet) -> Fraction:
        return self.of_loads(placed.loads, fleet)

    def spread(self, units: int, speeds: Sequence[Fraction], rooms: Sequence[int]) -> list[int]:
        """The k-th job of a machine adds (2k - 1) / speed, so take the cheapest such places."""
        # Those that cost at most t are the odd ones among the whole numbers up to t * speed.
        doubled = [2 * room for room in rooms]
        halves = earliest_slots(max(0, 2 * units - len(rooms)), speeds, doubled)
        loads = [(half + 1) // 2 for half in halves]
        places = [range(2 * load + 1, stop, 2) for load, stop in zip(loads, doubled, strict=True)]
        for _, machine in islice(merged_slots(places, speeds), units - sum(loads)):
            loads[machine] += 1
        return loads

    def set_cost(self, entries: Entries, fleet: ScaledFleet) -> SetCost:
        def work() -> Work:
            sizes = entries.by_item(entries.sizes * entries.units)
            pairs = 2 * np.outer(sizes, sizes)
            np.fill_diagonal(pairs, 0)
            return Work(sizes * sizes, pairs, sizes)

        square = entries.divisor**2 * fleet.size_unit
        rates = [square * entries.grain**2 / speed for speed in fleet.speeds]
        return SetCost(square * time_steps(fleet.speeds)[0], rates=rates, make_work=work)
