"""Build a first schedule of whole amounts greedily, for any objective and rules."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.problem import Problem
from chromasched.model.support import ANY_QUANTITIES, QUANTITIES
from chromasched.runtime.supervisor import GRACE_SECONDS
from chromasched.search.engine.algorithm import Algorithm
from chromasched.search.engine.state import Search
from chromasched.search.quantities.products.estimates import Estimates, FloatCost
from chromasched.search.quantities.products.filling import fill_in, hardest_first, send_home
from chromasched.search.quantities.products.first_fit import FirstFit
from chromasched.search.quantities.products.packing import Dimensions, Packing, packings_apply
from chromasched.search.quantities.products.targets import set_cost_of


@dataclass(frozen=True)
class FirstPackingTuning:
    # Up to this many jobs, each is placed where it costs least.
    most_priced_jobs: int = 3000
    # Where even loads are wanted, first fit fills the machines to these multiples of their shares.
    shares: tuple[float, ...] = (1.0, 1.03, 1.1, 1.3, 2.0)


TUNING = FirstPackingTuning()


class FirstPacking(Algorithm):
    """First fit keeps rival classes apart and is fast. Prices see every term of the cost."""

    supports = ANY_QUANTITIES

    @staticmethod
    def applies(search: Search) -> bool:
        """Where only sizes count, the fluid relaxation starts better, unless machines cost."""
        problem = search.problem
        has_better = QUANTITIES.covers(problem) and not set_cost_of(problem).opening
        return packings_apply(problem) and not has_better

    def open(self) -> None:
        problem, incumbent = self.search.problem.rounded, self.search.incumbent
        guide, order = Estimates(problem).guide, hardest_first(problem)
        # A class at a time leaves most machines open to the classes that are still to come.
        by_family = order[np.argsort(_family_ranks(problem, order)[order], kind="stable")]
        for jobs in (order, by_family):
            if not incumbent.closed:
                self.search.budget.check(GRACE_SECONDS if incumbent.value is None else 0)
                incumbent.offer(_first_fit(problem, guide, jobs, evenly=True))
        if len(problem) <= TUNING.most_priced_jobs and not incumbent.closed:
            incumbent.offer(self._completed(problem, guide, np.empty((0, 3), np.int64), order))
        if incumbent.value is None:
            rows = _first_fit(problem, guide, by_family, evenly=False)
            incumbent.offer(self._completed(problem, guide, rows, order))

    def _completed(self, problem: Problem, guide: FloatCost, rows: Ints, order: Ints) -> Ints:
        packing = Packing(problem, rows)
        jobs = order[packing.missing[order] > 0][: TUNING.most_priced_jobs].tolist()
        for job in jobs:
            send_home(packing, job)
        for job in jobs:
            self.search.budget.check(GRACE_SECONDS)
            fill_in(packing, guide, job)
        return packing.rows()


def _family_ranks(problem: Problem, order: Ints) -> Ints:
    """Rank each job by the first of its family in the order, but required jobs before others."""
    keys = 2 * problem.leaders + (0 if problem.values is None else problem.values.required)
    _, firsts, family = np.unique(keys[order], return_index=True, return_inverse=True)
    ranks = np.empty(len(order), np.int64)
    ranks[order] = firsts[family]
    return ranks


def _first_fit(problem: Problem, guide: FloatCost, jobs: Ints, *, evenly: bool) -> Ints:
    fit, width = FirstFit(problem), len(problem.machines)
    if evenly and (plan := problem.previous) is not None:
        homes = np.column_stack((plan.jobs, plan.machines, plan.machines + 1, plan.units))
        fit.place(homes, np.arange(width))
    machines = np.arange(width)
    if guide.opening.size:
        demands, limits = Dimensions.of(problem)
        held = (limits / np.maximum(problem.job_units @ demands, 1)).min(axis=1)
        machines = np.argsort(guide.opening / np.maximum(held, 1e-30), kind="stable")
    slowness = guide.squared_load if guide.squared_load.size else guide.completion
    if evenly and slowness.size and not guide.opening.size:
        shares = problem.volume / slowness / (1 / slowness).sum()
        for factor in TUNING.shares:
            fit.place_anywhere(jobs, machines, np.ceil(factor * shares).astype(np.int64))
    fit.place_anywhere(jobs, machines)
    return fit.rows()
