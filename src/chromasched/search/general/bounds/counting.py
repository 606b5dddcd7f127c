"""The bound that ignores the conflicts, and so needs no witness."""

from __future__ import annotations

import itertools
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Ints, positions_in_runs
from chromasched.model.certificates import Counting
from chromasched.model.loads import best_loads, ideal_loads
from chromasched.model.machines import Machines
from chromasched.model.problem import Problem
from chromasched.model.support import (
    QUANTITIES,
)
from chromasched.search.engine.algorithm import Algorithm


class CountingBound(Algorithm):
    supports = QUANTITIES
    essential = True

    def open(self) -> None:
        loads, bound = counting_bound(self.search.problem)
        self.search.incumbent.bound_by(loads, Counting(), bound)


def counting_bound(problem: Problem) -> tuple[list[int] | None, Fraction | None]:
    """Return the best loads if jobs could be cut into unit jobs, and a bound, or `None` twice."""
    machines = problem.machines
    loads = best_loads(problem.volume, machines)
    if loads is None:
        return None, None
    bound = machines.value(loads)
    if machines.load_objective.counts_machines:
        return loads, max(bound, Fraction(_pinned_machines(problem)))
    if problem.sizes is None or not len(problem):
        return loads, bound
    sizes, counts = problem.member_sizes
    if machines.load_objective.sums_over_jobs:
        return loads, bound if machines.load_objective.batch else _shortest_first_total(
            sizes, counts, machines
        )
    if machines.load_objective.batch:
        return loads, max(int(sizes.max()) / machines.speeds[0], int(sizes.min()) * bound)
    return loads, max(bound, _largest_on_fastest(problem))


def _pinned_machines(problem: Problem) -> int:
    if problem.allowed is None:
        return 0
    pins = problem.allowed.pins
    return len(np.unique(pins[pins >= 0]))


def _largest_on_fastest(problem: Problem) -> Fraction:
    """Any j jobs run on j machines at most."""
    sizes, count = problem.job_sizes, len(problem.machines)
    jobs = np.argpartition(-sizes, min(count, len(sizes)) - 1)[:count]
    jobs = jobs[np.argsort(-sizes[jobs])]
    repeats = map(itertools.repeat, sizes[jobs].tolist(), problem.job_units[jobs].tolist())
    work = itertools.accumulate(itertools.chain.from_iterable(repeats))
    pace = itertools.accumulate(problem.machines.rates)
    scale = problem.machines.rates[0] / problem.machines.speeds[0]
    return scale * max(map(Fraction, work, pace))


def _shortest_first_total(sizes: Ints, counts: Ints, machines: Machines) -> Fraction:
    """The k-th last job of a machine delays k jobs, so the largest take the lowest k / speed."""
    distinct, rank = np.unique(sizes, return_inverse=True)
    units = np.zeros(len(distinct), np.int64)
    np.add.at(units, rank, counts)
    total, width = int(units.sum()), len(machines)
    at_least = np.cumsum(units[::-1])[::-1]
    durations = machines.durations
    if 8 * len(distinct) * width < total:
        costs = []
        for jobs in at_least.tolist():
            loads = ideal_loads(jobs, machines.rates, [jobs] * width)
            costs.append(
                sum(k * (k + 1) // 2 * time for k, time in zip(loads, durations, strict=True))
            )
    else:
        held = np.array(ideal_loads(total, machines.rates, [total] * width))
        narrow = max(durations) * total**2 < 2**63
        slots = np.array(durations, np.int64 if narrow else object).repeat(held)
        slots = np.sort(slots * (positions_in_runs(held) + 1), kind="stable")  # merges the runs
        costs = np.cumsum(slots)[at_least - 1].tolist()
    # A job is a stack of layers, one for each distinct size up to its own.
    layers = np.diff(distinct, prepend=0).tolist()
    return machines.time_unit * sum(layer * cost for layer, cost in zip(layers, costs, strict=True))
