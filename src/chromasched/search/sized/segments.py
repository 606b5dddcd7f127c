"""Total completion time on batch machines without conflicts: each takes one range of sizes."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Floats, Ints
from chromasched.model.support import (
    SIZED_JOBS,
)
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.local_search.jobs import JobArrays


@dataclass(frozen=True)
class SegmentTuning:
    # More sizes than this are rounded down.
    most_levels: int = 256
    # Speeds are rounded up until the programme has no more cells than this.
    most_cells: int = 8_000_000
    cells_a_pass: int = 10_000
    # Covers the error of floating point.
    margin: float = 1e-9


TUNING = SegmentTuning()


class Segments(NamedTuple):
    """`ceilings` is the largest size of each machine's range. `cost` is in `durations`."""

    ceilings: Ints
    cost: float


def best_segments(search: Search) -> Segments:
    """Cut the sorted sizes into ranges, by a programme over the machines used of each speed.

    A job does best on the cheapest machine that runs long enough for it, so ranges lose nothing.
    """
    jobs = search.shared(JobArrays.of)
    distinct, rank = np.unique(jobs.peaks, return_inverse=True)
    starts = np.arange(len(distinct))
    if len(distinct) > TUNING.most_levels:
        half = TUNING.most_levels // 2
        by_size = np.searchsorted(distinct, np.linspace(0, distinct[-1], half, endpoint=False))
        starts = np.union1d(by_size, np.arange(half) * len(distinct) // half)
    levels, tops = len(starts), distinct[np.append(starts[1:], len(distinct)) - 1]
    held = np.append(0, np.add.reduceat(np.bincount(rank, jobs.counts), starts).cumsum())
    # What the levels from a up to but not including b cost on one machine.
    costs = (held - held[:, None]) * np.append(0, distinct[starts])
    costs[np.tril_indices(levels + 1, -1)] = np.inf
    classes = _speed_classes(
        jobs.durations[:levels], TUNING.most_cells // (costs.size + TUNING.cells_a_pass)
    )
    best = {(0,) * len(classes): np.append(0, np.full(levels, np.inf))}

    def ways(used: tuple[int, ...]) -> list[tuple[int, tuple[int, ...]]]:
        """List each class that may take the last range, with the machines used before it."""
        return [
            (at, (*used[:at], count - 1, *used[at + 1 :])) for at, count in enumerate(used) if count
        ]

    def extended(at: int, fewer: tuple[int, ...]) -> Floats:
        table: Floats = best[fewer][:, None] + jobs.durations[classes[at][0]] * costs
        return table

    for used in list(itertools.product(*(range(len(members) + 1) for members in classes)))[1:]:
        best[used] = np.min([extended(*way).min(axis=0) for way in ways(used)], axis=0)
    used, end = tuple(map(len, classes)), levels
    cost, ceilings = best[used][end], np.zeros(jobs.width, np.int64)
    while end:
        at, used = min(ways(used), key=lambda way: extended(*way)[:, end].min())
        start = int(extended(at, used)[:, end].argmin())
        ceilings[classes[at][used[at]]], end = tops[end - 1] * (start < end), start
    return Segments(ceilings, float(cost))


def _speed_classes(durations: Floats, most_passes: int) -> list[range]:
    """Join the closest speeds until a pass for each class and set of machines is affordable."""
    firsts = np.flatnonzero(np.diff(durations, prepend=0)).tolist()
    while True:
        classes = list(itertools.starmap(range, itertools.pairwise([*firsts, len(durations)])))
        passes = len(classes) * math.prod(len(members) + 1 for members in classes)
        if passes <= most_passes or len(classes) == 1:
            return classes
        rates = 1 / durations[firsts]
        gains = -np.diff(rates) * [len(members) for members in classes[1:]]
        del firsts[1 + int(gains.argmin())]


def has_segments(search: Search) -> bool:
    problem, machines = search.problem, search.problem.machines
    return (
        machines.load_objective.sums_over_jobs
        and machines.load_objective.batch
        and not problem.has_unit_members
    )


class SegmentBound(Algorithm):
    """The checker cannot derive this bound, so it counts as a solver's word."""

    supports = SIZED_JOBS

    @staticmethod
    def applies(search: Search) -> bool:
        return has_segments(search) and search.problem.fits_int64

    def open(self) -> None:
        machines, cost = self.search.problem.machines, self.search.shared(best_segments).cost
        bound = Fraction(cost * (1 - TUNING.margin)) / machines.speeds[0]
        whole = math.ceil(bound / machines.time_unit) * machines.time_unit
        self.search.incumbent.trust(whole, "segments")
