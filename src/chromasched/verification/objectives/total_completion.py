"""The total completion time: the sum of the times at which the jobs end."""

from __future__ import annotations

import heapq
import math
from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.verification import flow_bounds
from chromasched.verification.fleet import ScaledFleet, time_steps
from chromasched.verification.flow_bounds import Cut
from chromasched.verification.load_bounds import fill_fastest
from chromasched.verification.objectives.base import LoadSum, Objective, Stage
from chromasched.verification.objectives.set_cost import Entries, SetCost, Work
from chromasched.verification.placed import Placed
from chromasched.verification.problem import Bound


class CompletionSum(LoadSum):
    """What the total completion time is on standard and on batch machines alike."""

    name = "total-completion"

    @abstractmethod
    def work_of_sets(self, entries: Entries) -> Work: ...

    def set_cost(self, entries: Entries, fleet: ScaledFleet) -> SetCost:
        return SetCost(
            entries.divisor * time_steps(fleet.speeds)[0],
            rates=[entries.divisor * entries.grain / speed for speed in fleet.speeds],
            make_work=partial(self.work_of_sets, entries),
        )


class TotalCompletion(CompletionSum):
    """Each machine runs its shortest job first."""

    def on_batch_machines(self) -> Objective:
        return BatchTotalCompletion()

    def work(self, load: int) -> int:
        return load * (load + 1) // 2

    def of_sizes(self, sizes: Ints, placed: Placed, fleet: ScaledFleet) -> Fraction:
        order = np.lexsort((sizes, placed.machines))
        sizes, units, machines = sizes[order], placed.units[order], placed.machines[order]
        if 4 * max(1, int((sizes * units).sum())) * int(units.sum()) >= 2**63:
            sizes, units = sizes.astype(object), units.astype(object)
        before = np.cumsum(sizes * units) - sizes * units
        starts = before - before[np.searchsorted(machines, machines)]
        completions = np.empty_like(starts)
        completions[order] = units * starts + sizes * units * (units + 1) // 2
        return self.of_work(placed.totals(completions), fleet)

    def work_of_sets(self, entries: Entries) -> Work:
        """A unit waits for itself, and of any two the larger waits for the smaller."""
        sizes, units = entries.sizes, entries.units
        pairs = np.minimum.outer(entries.peaks, entries.peaks)
        for group in np.flatnonzero(entries.by_item(units) > 1):
            own = np.flatnonzero(entries.owners == group)
            own = own[np.argsort(sizes[own])]
            smaller = np.searchsorted(sizes[own], sizes)
            below = np.append(0, np.cumsum(sizes[own] * units[own]))[smaller]
            above = units[own].sum() - np.append(0, np.cumsum(units[own]))[smaller]
            pairs[group] = pairs[:, group] = entries.by_item((below + above * sizes) * units)
        alone = (pairs.diagonal() + entries.by_item(sizes * units)) // 2
        np.fill_diagonal(pairs, 0)
        return Work(alone, pairs, entries.peaks)

    def counting_bound(self, stage: Stage, needed: int) -> Bound:
        workload = stage.required.workload
        if workload.equal_sizes or not workload.volume:
            return super().counting_bound(stage, needed)
        jobs = np.flatnonzero(workload.quantities)
        sizes, quantities = workload.sizes[jobs], workload.quantities[jobs]
        return _shortest_first_total(sizes, quantities, stage.fleet.speeds)

    def least_under_cuts(self, cuts: Sequence[Cut], units: int, fleet: ScaledFleet) -> Fraction:
        return flow_bounds.least_total(cuts, units, fleet)


class BatchTotalCompletion(CompletionSum):
    """All jobs of a machine end when its largest does."""

    def work(self, load: int) -> int:
        return load

    def spread(self, units: int, speeds: Sequence[Fraction], rooms: Sequence[int]) -> list[int]:
        return fill_fastest(units, speeds, rooms)

    def of_sizes(self, sizes: Ints, placed: Placed, fleet: ScaledFleet) -> Fraction:
        held = zip(placed.largest(sizes), placed.counts, strict=True)
        return self.of_work([size * count for size, count in held], fleet)

    def work_of_sets(self, entries: Entries) -> Work:
        return Work(peaks=entries.peaks, counts=entries.by_item(entries.units))

    def least_under_cuts(self, cuts: Sequence[Cut], units: int, fleet: ScaledFleet) -> Fraction:
        return flow_bounds.least_batch_total(cuts, units, fleet)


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
