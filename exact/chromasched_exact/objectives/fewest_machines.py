"""The number of machines that hold a job or a base load."""

from __future__ import annotations

from fractions import Fraction

from chromasched_exact.objectives.cost import Cost
from chromasched_exact.whole_numbers import Multiples


class FewestMachines(Cost):
    """The cost where every machine costs 1."""

    def _stated_prices(self) -> Multiples:
        return Multiples([1] * len(self.instance.machines), Fraction(1))
