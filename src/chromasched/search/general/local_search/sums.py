"""The sums of a problem in floating point, which steer the search. The exact scorer judges."""

from __future__ import annotations

from dataclasses import dataclass, fields
from fractions import Fraction

import numpy as np

from chromasched.model.arrays import Floats, Ints, positions_in_runs
from chromasched.model.objectives import SetCost, SumObjective
from chromasched.search.engine.state import Search
from chromasched.search.general.local_search import set_costs
from chromasched.search.general.local_search.jobs import JobArrays, as_floats
from chromasched.search.general.local_search.set_costs import JobCosts

# Sizes are grouped into levels where they are more, or would take more cells on all machines.
_MOST_LEVELS = 512
_MOST_CELLS, _MOST_CELLS_A_JOB = 1 << 20, 8


@dataclass(frozen=True, eq=False)
class Sum:
    """A `SetCost` as `rates` by machine and term, in multiples of `unit`.

    The last machine stands for being left out. `most` is the sum's ceiling, if it has one.
    """

    cost: SetCost
    unit: Fraction
    rates: Floats
    most: Fraction

    @classmethod
    def of(cls, cost: SetCost, width: int, most: Fraction = Fraction(0)) -> Sum:
        rates = np.zeros((width + 1, set_costs.TERMS))
        terms = {name: getattr(cost, name) for name in cost.term_names}
        rows = {name: term if isinstance(term, tuple) else (term,) for name, term in terms.items()}
        unit = min((each for row in rows.values() for each in row if each), default=Fraction(1))
        for column, field in enumerate(fields(cost)):
            if field.name in rows:
                rates[:-1, column] = as_floats(rows[field.name], unit)
        rates[-1, set_costs.OMISSION], rates[:-1, set_costs.OMISSION] = rates[0, -1], 0
        return cls(cost, unit, rates, most)

    @property
    def is_opening(self) -> bool:
        """Whether only the choice of machines decides it."""
        return self.cost.term_names == {"opening"}

    def threshold(self, most: Fraction) -> Fraction:
        """Return a number that parts the values up to `most` from the rest, with a margin."""
        return (most // self.cost.step + Fraction(1, 2)) * self.cost.step + most / 10**13


@dataclass(frozen=True, eq=False)
class Sums:
    """The objective if it is a sum, and otherwise a sum of nothing, and the ceilings that bind."""

    objective: Sum
    ceilings: tuple[Sum, ...]

    @classmethod
    def of(cls, search: Search) -> Sums:
        jobs = search.shared(JobArrays.of)
        problem, objective = jobs.problem, jobs.problem.objective
        cost = objective.set_cost(problem) if isinstance(objective, SumObjective) else SetCost()
        ceilings = ((each.set_cost(problem), most) for each, most in problem.ceilings)
        idle = set() if jobs.optional.any() else {"omission"}
        return cls(
            Sum.of(cost, jobs.width),
            tuple(Sum.of(c, jobs.width, most) for c, most in ceilings if c.term_names - idle),
        )


def job_costs(search: Search) -> JobCosts:
    jobs = search.shared(JobArrays.of)
    problem, values = jobs.problem, jobs.problem.values
    owners, levels, counts, level_sizes = _members_by_level(jobs)
    # A member is the smaller in its pairs with the larger ones, in both orders, and with itself.
    larger = np.cumsum(counts) - counts
    first_member = np.searchsorted(owners, np.arange(len(jobs) + 2))
    pairs = counts * (2 * (larger - larger[first_member[owners]]) + counts)
    home_owners, homes, home_units = _homes(jobs)
    return JobCosts(
        sizes=np.append(jobs.sizes, 0.0),
        counts=np.append(jobs.counts, 0.0),
        values=np.append(np.zeros(len(jobs)) if values is None else values.whole, 0.0),
        first_member=first_member,
        member_levels=np.append(levels, 0),
        member_counts=counts,
        level_sizes=level_sizes,
        own_delays=np.bincount(owners, pairs * level_sizes[levels], len(problem) + 1).astype(float),
        first_home=np.searchsorted(home_owners, np.arange(len(jobs) + 2)),
        homes=np.append(homes, 0).astype(np.int64),
        home_units=home_units.astype(np.float64),
    )


def _members_by_level(jobs: JobArrays) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the owner, level and count of each member, and each level's mean size."""
    if not jobs.term_names & {"completion", "batch_completion"}:
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(1)
    members = jobs.problem.members
    sizes, counts = jobs.problem.member_sizes
    distinct, rank = np.unique(np.append(0, sizes), return_inverse=True)
    cells = max(_MOST_CELLS, _MOST_CELLS_A_JOB * len(jobs))
    most, level = max(4, min(_MOST_LEVELS, cells // jobs.width)), np.arange(len(distinct))
    if len(distinct) > most:
        # Half the levels follow the ranks and half the sizes, or a few giants would share one.
        shares = (level / len(distinct) + distinct / distinct[-1]) / 2
        level = np.unique(np.ceil(shares * (most - 1)), return_inverse=True)[1]
    level_sizes: Floats = np.bincount(level, distinct) / np.bincount(level)
    levels = level[rank[1:]]
    if members is None:
        return np.arange(len(jobs)), levels, counts.astype(np.float64), level_sizes
    keys, at = np.unique((members.owners + 1) * np.int64(most) - 1 - levels, return_inverse=True)
    merged = np.bincount(at, counts).astype(np.float64)
    return keys // most, most - 1 - keys % most, merged, level_sizes


def _homes(jobs: JobArrays) -> tuple[Ints, Ints, Ints]:
    """Return rows (job, machine, units) of where units were, by rising job.

    The places of a product are dealt to its copies in turn, so that each has one at most.
    """
    previous, product_of = jobs.problem.previous, jobs.problem.product_of
    if previous is None:
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64)
    if product_of is None:
        return previous.jobs, previous.machines, previous.units
    by_product = np.argsort(product_of, kind="stable")
    starts = np.searchsorted(product_of[by_product], np.arange(len(jobs) + 1))
    copies = np.diff(starts)[previous.jobs]
    repeats = np.where(copies > 1, previous.units, 1)
    rows = np.arange(len(repeats)).repeat(repeats)
    products = previous.jobs[rows]
    turns = positions_in_runs(np.bincount(products)) % copies[rows]
    owners = by_product[starts[products] + turns]
    rows = rows[np.argsort(owners, kind="stable")]
    return np.sort(owners), previous.machines[rows], (previous.units // repeats)[rows]
