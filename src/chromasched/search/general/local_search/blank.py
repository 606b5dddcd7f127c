"""The arrays of a walk before its first change, while every job is left out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.search.general.local_search import set_costs
from chromasched.search.general.local_search.jobs import JobArrays, Rooms
from chromasched.search.general.local_search.placement import Loads, Placement, Rivals, Weights
from chromasched.search.general.local_search.set_costs import JobCosts, Sets
from chromasched.search.general.local_search.sums import Sum

# Far below every load, so that the jobs that are left out overload nothing.
_BOTTOMLESS = -(1 << 62)


def all_left_out(jobs: JobArrays, seed: int) -> Placement:
    count, width, every = len(jobs), jobs.width, np.arange(len(jobs), dtype=np.int32)
    faults = np.arange(count + width + 1, dtype=np.int32)
    return Placement(
        machine_of=np.full(count, width, np.int32),
        first=np.append(np.full(width, -1), 0),
        following=np.roll(every, -1),
        preceding=np.roll(every, 1),
        faults=faults,
        fault_places=faults.copy(),
        banned_from=np.zeros(count, np.int32),
        banned_until=np.zeros(count, np.int64),
        movers=every,
        targets=every.copy(),
        moved=every.copy(),
        origins=np.full(count, -1, np.int32),
        counters=np.array([seed, 0, 0, 0, 0, 0]),
    )


def no_loads(jobs: JobArrays, rooms: Rooms, surcharge: float) -> Loads:
    excess = np.vstack((-rooms.limits, np.full(len(jobs.mean_demands), _BOTTOMLESS)))
    weights = np.tile(1 / jobs.mean_demands, (jobs.width + 1, 1))
    return Loads(jobs.demands, excess, weights, surcharge * np.sqrt(jobs.mean_demands))


def unburdened(jobs: JobArrays, offsets: Ints, neighbours: Ints, weights: Weights) -> Rivals:
    by_job, by_machine = np.zeros(len(jobs) + 1, np.float32), np.zeros(jobs.width + 1)
    return Rivals(offsets, neighbours, weights, np.zeros(len(jobs) + 1), by_job, by_machine)


def empty_sets(jobs: JobArrays, costs: JobCosts, sums: Sequence[Sum]) -> Sets:
    rows = jobs.width + 1
    rates = np.stack([*(each.rates for each in sums), np.zeros((rows, set_costs.TERMS))])
    delays, census = (
        np.zeros((rows, len(costs.level_sizes) * bool(rates[..., term].any())))
        for term in (set_costs.COMPLETION, set_costs.BATCH_COMPLETION)
    )
    totals, loads, top = np.zeros(len(sums)), np.zeros(rows), np.zeros(rows, np.int64)
    return Sets(rates, totals, totals.copy(), loads, loads.copy(), delays, census, top)
