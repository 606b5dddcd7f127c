"""Build first schedules by placing the jobs one by one, in a few orders, largest first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chromasched.model.allowed import Allowed
from chromasched.model.arrays import Floats, Ints
from chromasched.model.objectives import LoadObjective
from chromasched.model.support import ANY_SINGLE_JOBS, UNIT_JOBS
from chromasched.runtime.supervisor import GRACE_SECONDS
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.general.local_search import set_costs
from chromasched.search.general.local_search.fitting import Prices, fit
from chromasched.search.general.local_search.jobs import JobArrays, inverse
from chromasched.search.general.local_search.sums import Sums

# Copies of a product are only approximated, which the exact scorer then judges.
SUPPORT = ANY_SINGLE_JOBS.also("product_of")
EVERY_JOB_REQUIRED = replace(SUPPORT, features=SUPPORT.features - {"values"})
# In several dimensions, a pass over so many jobs times machines is too slow to try more orders.
_SLOW_PASS = 10**8


def has_no_faster_way(search: Search) -> bool:
    """Whether the searches for the paper's unit jobs leave the problem to the general one."""
    return len(search.problem) > 0 and not UNIT_JOBS.covers(search.problem)


class Greedy(Algorithm):
    """Each job takes the machine where it adds least to the objective, or the first that fits.

    That is longest processing time first for a makespan, and first fit decreasing for a packing.
    """

    supports = SUPPORT
    essential = True

    @staticmethod
    def applies(search: Search) -> bool:
        return has_no_faster_way(search)

    def open(self) -> None:
        search, incumbent = self.search, self.search.incumbent
        jobs, prices = search.shared(JobArrays.of), search.shared(natural_prices)
        is_slow = len(jobs.total_demands) > 1 and len(jobs) * jobs.width > _SLOW_PASS
        for order in self._orders(jobs):
            self._offer(jobs, order, prices)
            if incumbent.closed or (is_slow and incumbent.value is not None):
                return
            search.budget.check(GRACE_SECONDS if incumbent.value is None else 0)
        if incumbent.value is None:  # first fit needs the fewest machines and the least room
            self._offer(jobs, order, Prices.fixed(np.arange(jobs.width)))

    def _offer(self, jobs: JobArrays, order: Ints, prices: Prices) -> None:
        schedule = staying_put(jobs, order)
        if fit(jobs, schedule, order, jobs.rooms(), prices):
            self.search.incumbent.offer(schedule)

    def _orders(self, jobs: JobArrays) -> Iterator[Ints]:
        problem, degrees = jobs.problem, jobs.graph.degrees + np.diff(jobs.soft.offsets)
        order = first_order(jobs)
        yield order
        if problem.allowed is not None:
            yield order[np.argsort(jobs.allowed.choices[order], kind="stable")]
        crowding = self.search.incumbent.value is None or "opening" in jobs.term_names
        if not degrees.any() or not (crowding or problem.soft or problem.values):
            return
        yield first_order(jobs, jobs.bulks / (jobs.bulks.mean() or 1) + degrees / degrees.mean())
        if crowding:
            order = self.search.facts.cores[0]
            yield order[np.argsort(jobs.allowed.choices[order], kind="stable")]


def first_order(jobs: JobArrays, bulks: Floats | None = None) -> Ints:
    """Order the jobs by falling bulk, but those that may be left out last, by value for bulk."""
    order: Ints = jobs.largest_first
    if bulks is not None:
        order = np.argsort(-bulks, kind="stable")
    elif jobs.problem.members_matter:
        order = np.argsort(-jobs.peaks, kind="stable")
    if (values := jobs.problem.values) is None:
        return order
    bulk_for_value = (jobs.bulks if bulks is None else bulks) / values.whole.clip(1e-9)
    return order[np.argsort(np.where(jobs.optional, bulk_for_value, -1)[order], kind="stable")]


def staying_put(jobs: JobArrays, order: Ints) -> Ints:
    """Return a schedule of the pinned jobs, and of those that still fit where they were before."""
    schedule, previous = np.full(len(jobs), -1, np.int32), jobs.problem.previous
    prices, pinned = Prices.fixed(np.zeros(jobs.width)), np.flatnonzero(jobs.pins >= 0)
    if len(pinned):
        fit(jobs, schedule, pinned, jobs.rooms(), prices, force=False)
    if previous is not None:
        kept = jobs.allowed.permits(previous.jobs, previous.machines)
        pairs = previous.jobs[kept], previous.machines[kept]
        homes = Allowed.from_pairs(np.arange(len(jobs)), *pairs, len(jobs), jobs.width)
        fit(jobs, schedule, order, jobs.rooms(), prices, force=False, allowed=homes)
    return schedule


def natural_prices(search: Search) -> Prices:
    """Price a machine by what a job adds to the objective there, or else by its rank."""
    jobs, rates = search.shared(JobArrays.of), search.shared(Sums.of).objective.rates[:-1]
    objective = jobs.problem.objective
    free, by_load = np.zeros(jobs.width), rates[:, set_costs.SQUARED_LOAD]
    if isinstance(objective, LoadObjective) and not objective.batch and not rates.any():
        by_load = jobs.durations  # the earliest finish
    if by_load.any() or rates[:, set_costs.COMPLETION].any():
        return Prices(free, by_load, rates[:, set_costs.COMPLETION])
    room = (jobs.rooms().limits / jobs.total_demands.clip(1)).min(axis=1)
    cost_for_room = rates[:, set_costs.OPENING] / room.clip(1e-100)
    cost_for_room[jobs.pins[jobs.pins >= 0]] *= 0  # machines with a pin are in use anyway
    return Prices.fixed(inverse(np.argsort(cost_for_room, kind="stable")))
