"""The bound that ignores the conflicts, for jobs with sizes, groups and pins."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, chain, islice, repeat

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification.load_bounds import limited_bound
from chromasched.verification.problem import IMPOSSIBLE, Bound, Plant, time_steps
from chromasched.verification.workload import Workload


def counting_bound(workload: Workload, plant: Plant, leaders: Ints | None = None) -> Bound:
    """Bound all jobs, or the items `leaders` alone."""
    plant, volume = plant.fastest_first(), workload.volume
    if leaders is None and workload.rules.uniform:
        return _as_unit_jobs(volume, plant)
    items = workload.items
    jobs: Ints
    if leaders is None:
        leaders, jobs = np.flatnonzero(items.count), np.flatnonzero(workload.quantities)
    else:
        jobs = workload.members(leaders)[0]
    sizes, quantities = workload.sizes[jobs], workload.quantities[jobs]
    bound = _as_unit_jobs(int((sizes * quantities).sum()), plant)
    if bound == IMPOSSIBLE or not len(jobs):
        return bound
    if plant.fewest:
        rows = items.table[np.unique(items.row[leaders])]
        return max(bound, Fraction(int(rows[rows.sum(axis=1) == 1].any(axis=0).sum())))
    if plant.makespan and plant.batch:
        return max(int(sizes.max()) / plant.speeds[0], int(sizes.min()) * Fraction(bound))
    if plant.makespan:
        largest = largest_first(items.size[leaders], items.count[leaders], len(plant))
        shares = zip(accumulate(largest), accumulate(plant.speeds), strict=False)
        return max(bound, *(work / pace for work, pace in shares))
    if plant.batch or workload.equal_sizes:
        return bound
    return _shortest_first_total(sizes, quantities, plant.speeds)


def largest_first(sizes: Ints, counts: Ints, most: int) -> list[int]:
    """Return the `most` largest of the sizes, each of which occurs `counts` >= 1 times."""
    top = np.argsort(-sizes)[:most]
    return list(islice(chain(*map(repeat, sizes[top].tolist(), counts[top].tolist())), most))


def _as_unit_jobs(volume: int, plant: Plant) -> Bound:
    return limited_bound([volume] + [0] * (len(plant) - 1), volume, plant)


def _shortest_first_total(sizes: Ints, quantities: Ints, speeds: Sequence[Fraction]) -> Fraction:
    """The k-th last job on a machine costs k / speed times its size: give the largest the least."""
    step, durations = time_steps(speeds)
    order = np.argsort(-sizes)
    sizes, larger = sizes[order], np.cumsum(quantities[order])
    # Each fall in size is paid for by the units before it, which hold the cheapest places.
    falls = sizes - np.append(sizes[1:], 0)
    falls, larger = falls[falls > 0].tolist(), larger[falls > 0]
    total = int(larger[-1])
    period = math.lcm(*durations)
    rates = [period // duration for duration in durations]
    if total > 10 * len(falls) * len(speeds):
        costs = [
            sum(
                time * math.comb(load + 1, 2)
                for time, load in zip(durations, _places(units, durations, rates), strict=True)
            )
            for units in larger.tolist()
        ]
    else:
        kind = np.int64 if max(durations) * total**2 < 2**63 else object
        held = zip(durations, _places(total, durations, rates), strict=True)
        places = np.concatenate([np.arange(1, load + 1).astype(kind) * time for time, load in held])
        costs = np.cumsum(np.sort(places))[larger - 1].tolist()
    return step * sum(fall * cost for fall, cost in zip(falls, costs, strict=True))


def _places(units: int, durations: list[int], rates: list[int]) -> list[int]:
    """Return how many of the `units` cheapest places each machine has."""
    pace = sum(rates)
    loads = [units * rate // pace for rate in rates]
    upcoming = [((load + 1) * durations[m], m) for m, load in enumerate(loads)]
    heapq.heapify(upcoming)
    for _ in range(units - sum(loads)):
        cost, machine = upcoming[0]
        loads[machine] += 1
        heapq.heapreplace(upcoming, (cost + durations[machine], machine))
    return loads
