"""What a sum costs for the sets of a tree's items, in the few terms that a leaf's check knows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.workload import Workload


class Entries:
    """The jobs within a tree's items: item `owners[k]` holds `units[k]` units of job `jobs[k]`.

    Charges count sizes in multiples of `grain` times their greatest common `divisor`, rounded down.
    """

    def __init__(self, workload: Workload, leaders: Ints, grain: int = 1):
        self.workload, self.leaders, self.count, self.grain = workload, leaders, len(leaders), grain
        self.jobs, self.owners = workload.members(leaders)
        self.units = workload.units_in_item(self.jobs)
        self.divisor = int(np.gcd.reduce(workload.sizes[self.jobs])) or 1

    @cached_property
    def sizes(self) -> Ints:
        """The entries' sizes, as Python integers if a product of two totals could overflow."""
        sizes = self.workload.sizes[self.jobs].astype(object) // (self.divisor * self.grain)
        largest = max(int((sizes * self.units).sum()), int(self.units.sum()))
        return np.asarray(sizes, np.int64 if largest < 2**30 else object)

    @cached_property
    def peaks(self) -> Ints:
        peaks = np.zeros(self.count, self.sizes.dtype)
        np.maximum.at(peaks, self.owners, self.sizes)
        return peaks

    def by_item(self, amounts: Ints) -> Ints:
        """Add up an amount for each entry."""
        totals = np.zeros(self.count, amounts.dtype)
        np.add.at(totals, self.owners, amounts)
        return totals


class Quota(NamedTuple):
    """A machine takes `free` of these items without work, and each further one is 1."""

    items: Ints
    free: int


class Meeting(NamedTuple):
    """A set that holds one of `first` and one of `second` has `work`, once."""

    first: tuple[int, ...]
    second: tuple[int, ...]
    work: int


@dataclass(frozen=True, eq=False)
class Work:
    """The work of a set of items is the sum of these whole terms. None is ever below 0.

    Each item has its work `alone`, less its entry of `relief` on some machines, and each two have
    their entry of `pairs`. With `counts`, each of an item's units has the set's highest peak. The
    `peaks` also say that a search does best to take the large items first.
    """

    alone: Ints | None = None
    pairs: Ints | None = None
    peaks: Ints | None = None
    counts: Ints | None = None
    relief: Mapping[int, Ints] = field(default_factory=dict)
    quotas: Mapping[int, Sequence[Quota]] = field(default_factory=dict)
    meetings: Sequence[Meeting] = ()

    def by_itself(self, machine: int) -> Ints:
        """Return each item's work if it is alone on the machine, without quotas and meetings."""
        if self.counts is not None and self.peaks is not None:
            return self.counts * self.peaks
        assert self.alone is not None
        return self.alone - self.relief[machine] if machine in self.relief else self.alone


@dataclass(frozen=True, eq=False)
class SetCost:
    """Machine i costs `opening[i]` if it is used, plus `rates[i]` times the work of its set.

    Leaving out item j costs `omission[j]`. Every value is a whole multiple of `grid`. The work is
    made only when asked for, since it has an entry for every two items.
    """

    grid: Fraction
    opening: Sequence[Fraction] = ()
    omission: Sequence[Fraction] = ()
    rates: Sequence[Fraction] = ()
    make_work: Callable[[], Work] = Work

    @cached_property
    def work(self) -> Work:
        return self.make_work()
