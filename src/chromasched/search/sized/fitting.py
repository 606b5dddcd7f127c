"""List scheduling: each job in turn takes the cheapest machine that it fits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chromasched.model.arrays import Flags, Floats, Ints
from chromasched.runtime.kernels import kernel, subroutine
from chromasched.search.sized.jobs import Limits, SizedJobs

_FITTING, _OVERLOADING, _CLASHING = range(3)
_NEVER = 1e300


class Prices(NamedTuple):
    """A machine costs `base + per_size * load + per_job * jobs`, with the new job counted in."""

    base: Floats
    per_size: Floats
    per_job: Floats

    @classmethod
    def fixed(cls, base: Floats) -> Prices:
        return cls(base, np.zeros(len(base)), np.zeros(len(base)))

    @classmethod
    def natural(cls, jobs: SizedJobs) -> Prices:
        """First fit on batch machines; else the earliest finish, or the lowest multiplier."""
        machines, free = jobs.problem.machines, np.zeros(jobs.width)
        if machines.load_objective.batch:
            ranks = np.arange(jobs.width, dtype=np.float64)
            if machines.load_objective.counts_machines:  # machines with a pin are in use anyway
                ranks[jobs.pins[jobs.pins >= 0]] -= jobs.width
            return cls.fixed(ranks)
        if machines.load_objective.sums_over_jobs:
            return cls(free, free, jobs.durations)
        return cls(free, jobs.durations, free)


def fit(
    jobs: SizedJobs,
    schedule: Ints,
    order: Ints,
    limits: Limits,
    prices: Prices,
    *,
    force: bool = True,
) -> bool:
    """Give each job of `order` whose machine is -1 a machine, in about O((n + e) log m).

    With `force`, a job that fits nowhere overloads the emptiest machine that is free of its rivals,
    or else joins a rival. The ceilings always hold, so it may still be left at -1.
    Return whether all these jobs have a machine without a rival.
    """
    leaves = 1 << (jobs.width - 1).bit_length()
    loads = jobs.loads(schedule)
    held = np.bincount(schedule + 1, jobs.counts, jobs.width + 1)[1:]
    # Tournament trees over the machines. Spare room is negated, so that the least always wins.
    trees = np.full((4, 2 * leaves), _NEVER)
    costs = prices.base + prices.per_size * loads + prices.per_job * held
    overloads = np.where(limits.ceilings > 0, loads - limits.rooms, _NEVER)
    trees[:, leaves : leaves + jobs.width] = costs, overloads, prices.per_size, prices.per_job
    level = leaves
    while level := level // 2:
        children = trees[:, 2 * level : 4 * level]
        trees[:, level : 2 * level] = np.minimum(children[:, ::2], children[:, 1::2])
    return not _fit(
        jobs.graph.offsets,
        jobs.graph.neighbours,
        jobs.sizes,
        jobs.peaks,
        jobs.counts,
        jobs.rows,
        jobs.usable,
        schedule,
        order[schedule[order] < 0].astype(np.int64),
        limits.rooms - loads,
        limits.ceilings,
        trees[0],
        trees[1],
        trees[2],
        trees[3],
        np.full(jobs.width + 1, -1),
        np.zeros(64, np.int64),
        _CLASHING if force else _FITTING,
    )


@subroutine
def _replay(tree: Floats, leaf: int, value: float) -> None:
    tree[leaf] = value
    while leaf > 1:
        leaf >>= 1
        tree[leaf] = min(tree[2 * leaf], tree[2 * leaf + 1])


@kernel
def _fit(
    offsets: Ints,
    neighbours: Ints,
    sizes: Ints,
    peaks: Ints,
    counts: Ints,
    rows: Ints,
    usable: Flags,
    schedule: Ints,
    order: Ints,
    spare: Ints,
    ceilings: Ints,
    cost: Floats,
    overload: Floats,
    per_size: Floats,
    per_job: Floats,
    barred: Ints,
    stack: Ints,
    last_attempt: int,
) -> int:
    """Branch and bound down the trees. Machine i is entry i + 1 of `barred`."""
    leaves, failures = len(cost) // 2, 0
    for job in order:
        for slot in range(offsets[job], offsets[job + 1]):
            barred[schedule[neighbours[slot]] + 1] = job
        size, count, chosen, lowest = sizes[job], counts[job], -1, _NEVER
        for attempt in range(last_attempt + 1):
            key = cost if attempt == _FITTING else overload
            stack[0], depth = 1, 1
            while depth:
                depth -= 1
                node = stack[depth]
                price = overload[node]
                if attempt == _FITTING:
                    if price > -float(size):
                        continue
                    price = cost[node] + size * per_size[node] + count * per_job[node]
                if price >= lowest:
                    continue
                if node < leaves:
                    first = 2 * node + (key[2 * node + 1] < key[2 * node])
                    stack[depth], stack[depth + 1], depth = first ^ 1, first, depth + 2
                    continue
                machine = node - leaves
                if (
                    (barred[machine + 1] != job or attempt == _CLASHING)
                    and (spare[machine] >= size or attempt != _FITTING)
                    and peaks[job] <= ceilings[machine]
                    and usable[rows[job] + machine]
                ):
                    chosen, lowest = machine, price
            if chosen >= 0:
                break
        failures += chosen < 0 or barred[chosen + 1] == job
        if chosen < 0:
            continue
        schedule[job], leaf = chosen, leaves + chosen
        spare[chosen] -= size
        _replay(cost, leaf, cost[leaf] + size * per_size[leaf] + count * per_job[leaf])
        _replay(overload, leaf, -float(spare[chosen]))
    return failures
