"""What each batch machine gains from prices on the units, exactly and in 64-bit integers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromasched.graphs.subgraph import induced
from chromasched.model.arrays import Flags, Ints, sums_by
from chromasched.model.graph import build_graph
from chromasched.model.problem import Problem
from chromasched.search.quantities.equal_units.classes import conflict_sets
from chromasched.search.quantities.equal_units.patterns.tree import maximal_patterns
from chromasched.search.quantities.products.batch_prices.kernel import Stock, best_level_and_pattern


@dataclass(frozen=True)
class RelaxationTuning:
    # Sizes are rounded down to so many levels, and to fewer if there would be more cells than this,
    # one for each machine, level and job.
    most_levels: int = 128
    most_cells: int = 4_000_000
    # Rather than have fewer levels than this, jobs are merged by size and their conflicts ignored.
    fewest_levels: int = 16
    # The conflicts of the smaller families are ignored to keep within these.
    most_rivals: int = 64
    most_patterns: int = 400
    # All units of one job may be priced at so many times the value of the incumbent.
    dearest_job: int = 4


TUNING = RelaxationTuning()


class Batch(NamedTuple):
    """A machine runs as long as the sizes of `level` take, and is open to a pattern of families."""

    level: int
    pattern: int


class BatchRelaxation:
    """Prices and costs are whole multiples of `time_unit`.

    `unit_costs[machine, level]` is what one unit costs in a batch of that level, rounded down.
    `rivals` are the leaders of the families whose conflicts count. The caller's job j has the
    price of job `lot_of[j]` of `problem`.
    """

    def __init__(self, problem: Problem, value: Fraction):
        machines = problem.machines
        self.lot_of: Ints = np.arange(len(problem))
        cells = len(problem) * len(machines) * TUNING.fewest_levels
        if by_size := problem.has_single_jobs or cells > TUNING.most_cells:
            problem, self.lot_of = _by_size(problem)
        self.problem = problem
        self.rooms = np.array(machines.capacities, np.int64)
        self.most_on_a_machine = np.where(problem.machines_needed > 1, 1, problem.job_units)
        # No sum over the jobs can overflow, and every price stays exact as a float.
        self.top = min(2**52, 2**61 // len(problem))
        self.highest_prices = self.top // problem.job_units
        doublings = (TUNING.dearest_job * value / machines.time_unit / self.top).as_integer_ratio()
        exponent = doublings[0].bit_length() - doublings[1].bit_length() + 1
        self.time_unit = machines.time_unit * Fraction(2) ** exponent
        count = TUNING.most_cells // (len(problem) * len(machines))
        self.levels = _levels(problem.peaks, min(count, TUNING.most_levels))
        self.unit_costs = np.array(
            [
                [min(self.top, level // (speed * self.time_unit)) for level in self.levels.tolist()]
                for speed in machines.speeds
            ]
        )
        self.level_of = np.searchsorted(self.levels, problem.peaks, "right") - 1
        self._usable = problem.usable.table[problem.usable.row_of].T
        self.rivals, self._holds = _patterns(problem)
        self.keeps_conflicts = not by_size and len(self.rivals) == np.count_nonzero(
            problem.graph.degrees
        )
        family_of = np.zeros(len(problem), np.int64)
        family_of[self.rivals] = 1 + np.arange(len(self.rivals))
        patterns, members = np.nonzero(self._holds[:, 1:])
        self._stock = Stock(
            jobs=np.argsort(self.level_of, kind="stable"),
            ends=np.cumsum(np.bincount(self.level_of)),
            families=family_of[problem.leaders],
            units=self.most_on_a_machine.astype(np.int64),
            offsets=np.searchsorted(patterns, np.arange(len(self._holds) + 1)),
            members=members + 1,
            gains=np.zeros(len(self.rivals) + 1, np.int64),
        )
        self.steps_a_batch = 3000 + len(self.levels) * (len(problem) + len(members)) // 16

    def best_batch(self, machine: int, prices: Ints) -> tuple[int, Batch]:
        """Return the most that a machine gains if each unit pays its price, and by which batch."""
        gain, level, pattern = best_level_and_pattern(
            self._stock, prices * self._usable[machine], self.unit_costs[machine]
        )
        return gain, Batch(level, pattern)

    def admits(self, machine: int, batch: Batch) -> Flags:
        """Mark the jobs that may join a batch."""
        in_pattern = self._holds[batch.pattern, self._stock.families]
        admitted: Flags = in_pattern & (self.level_of <= batch.level) & self._usable[machine]
        return admitted


def _by_size(problem: Problem) -> tuple[Problem, Ints]:
    """Return a relaxation with a job for each level of size, and the level of each job."""
    sizes, counts = problem.member_sizes
    levels = _levels(
        sizes, min(TUNING.most_levels, math.isqrt(TUNING.most_cells // len(problem.machines)))
    )
    level_of = np.searchsorted(levels, sizes, "right") - 1
    graph = build_graph(np.empty((0, 2), np.int64), len(levels))
    quantities = sums_by(level_of, counts, len(levels))
    return Problem(graph, problem.machines, levels, quantities=quantities), level_of


def _levels(sizes: Ints, count: int) -> Ints:
    """Return rising sizes from the smallest: all of them, or `count` that are evenly spread."""
    sizes = np.unique(sizes)
    if len(sizes) <= count:
        return sizes
    by_size = np.searchsorted(sizes, np.linspace(0, sizes[-1], count // 2, endpoint=False))
    by_rank = np.arange(count // 2) * len(sizes) // (count // 2)
    levels: Ints = sizes[np.union1d(by_size, by_rank)]
    return levels


def _patterns(problem: Problem) -> tuple[Ints, Flags]:
    """Return the leaders of the largest families that have few maximal patterns, and those.

    Pattern p holds the k-th of them if `holds[p, k + 1]`. Column 0 stands for all the others.
    """
    volumes = np.bincount(problem.leaders, problem.job_sizes * problem.job_units, len(problem))
    ranked = np.argsort(-volumes, kind="stable")
    ranked = ranked[problem.graph.degrees[ranked] > 0][: TUNING.most_rivals]
    while True:
        conflicts = conflict_sets(induced(problem.graph, ranked))
        if (patterns := maximal_patterns(conflicts, TUNING.most_patterns)) is not None:
            break
        ranked = ranked[: len(ranked) * 9 // 10]
    holds = [[1, *(pattern >> bit & 1 for bit in range(len(ranked)))] for pattern in patterns]
    return ranked, np.array(holds, np.bool_)
