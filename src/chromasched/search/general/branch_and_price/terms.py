"""The whole numbers that a `SetCost` multiplies, in dense arrays by job and by pair of jobs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints, sums_by
from chromasched.model.problem import Members, Problem

# Sizes are kept exact while no term of all the jobs passes the first of these. Otherwise a grain
# brings the terms down to about the second, which leaves digits for the rates that multiply them.
_LARGEST_EXACT_TERM, _COARSE_TERM = 2**42, 2**30


@dataclass(frozen=True, eq=False)
class Terms:
    """A job has `units` members, of total size `work` and at most `peaks` each.

    `waits[a, b]` adds up the smaller size of each member of a with each member of b, and
    `soft[a, b]` the weights of their soft conflicts. So the diagonals count a pair of members
    twice. Sizes are rounded down to multiples of `size_step`, which is `grain` times their divisor.
    """

    work: Ints
    units: Ints
    peaks: Ints
    waits: Ints
    soft: Ints
    size_step: int = 1
    grain: int = 1

    @classmethod
    def of(cls, problem: Problem, names: frozenset[str], soft: Ints) -> Terms:
        """Tabulate the terms with these names. `waits` is empty unless one of them needs it."""
        count, waits = len(problem), np.zeros((0, 0), np.int64)
        owners, sizes, counts = members_of(problem)
        divisor = int(np.gcd.reduce(sizes)) or 1
        grain = _grain(problem.volume // divisor, int(counts.sum()), names)
        sizes = sizes // (divisor * grain)
        if "completion" in names:
            starts = np.searchsorted(owners, np.arange(count))
            waits = np.minimum.outer(sizes, sizes) * np.outer(counts, counts)
            waits = np.add.reduceat(np.add.reduceat(waits, starts), starts, axis=1)
        work, units = sums_by(owners, sizes * counts, count), sums_by(owners, counts, count)
        peaks = problem.peaks // (divisor * grain)
        return cls(work, units, peaks, waits, soft, divisor * grain, grain)

    def merged(self, leader: Ints) -> Terms:
        """Give each leader the members of its followers, whose own entries mean nothing after."""
        followers = np.flatnonzero(leader != np.arange(len(leader)))
        if not len(followers):
            return self
        leaders = leader[followers]

        def folded(table: Ints, fold: np.ufunc = np.add) -> Ints:
            table = table.copy()
            for view in (table, table.T)[: table.ndim] if table.size else ():
                fold.at(view, leaders, view[followers])
            return table

        work, units, waits, soft = map(folded, (self.work, self.units, self.waits, self.soft))
        return Terms(
            work, units, folded(self.peaks, np.maximum), waits, soft, self.size_step, self.grain
        )

    @cached_property
    def alone(self) -> Ints:
        """For each job by itself, in rows: its completion, batch, squared and clashing terms."""
        none = np.zeros_like(self.work)
        completion = (self.waits.diagonal() + self.work) // 2 if self.waits.size else none
        clashing = self.soft.diagonal() // 2 if self.soft.size else none
        return np.array([completion, self.units * self.peaks, self.work**2, clashing])

    @cached_property
    def most(self) -> list[int]:
        """The first three terms of all the jobs together, which no set passes."""
        work, largest = int(self.work.sum()), int(self.peaks.max())
        completion = (int(self.waits.sum()) + work) // 2
        return [completion, int(self.units.sum()) * largest, work**2]

    def of_sets(self, sets: Flags) -> Floats:
        """Return the same four terms in columns, with a row for each set."""
        held, terms = sets.astype(np.float64), np.zeros((len(sets), 4))
        work = held @ self.work
        if self.waits.size:
            terms[:, 0] = (((held @ self.waits) * held).sum(axis=1) + work) / 2
        terms[:, 1], terms[:, 2] = (held @ self.units) * (held * self.peaks).max(axis=1), work**2
        if self.soft.size:
            terms[:, 3] = ((held @ self.soft) * held).sum(axis=1) / 2
        return terms


def members_of(problem: Problem) -> Members:
    """Return the members of the jobs, where a job that was not merged is its own."""
    return problem.members or Members(np.arange(len(problem)), *problem.member_sizes)


def _grain(volume: int, units: int, names: frozenset[str]) -> int:
    grain = 1
    if names & {"completion", "batch_completion"} and volume * units > _LARGEST_EXACT_TERM:
        grain = volume * units // _COARSE_TERM
    if "squared_load" in names and volume**2 > _LARGEST_EXACT_TERM:
        grain = max(grain, volume // math.isqrt(_COARSE_TERM))
    return min(grain, max(1, volume))
